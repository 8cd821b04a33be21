//! Searches for annotations that are just good enough for the claim.

use pgcl_syntax::ast::Relation;

use super::{Strategy, Target, Task};
use crate::proof::Side;
use crate::proof::obstacle::Attempt;
use crate::proof::search::synthesise;
use crate::proof::turn::Turn;

#[derive(Clone, Copy)]
pub(super) struct Synthesise<'a> {
    pub target: &'a Target<'a>,
    /// One half of the target's relation.
    pub relation: Relation,
    /// That of the templates.
    pub degree: usize,
}

impl Strategy for Synthesise<'_> {
    fn run(&self, task: &Task<'_>, turn: &Turn) -> Attempt<()> {
        let bound = task.store.lift_quantity(&self.target.bound)?;
        match synthesise(task.store, task.plain()?, turn, self.target.requires, self.relation, &bound, self.degree)? {
            Some(graph) => task.try_rules(&graph, Side::that_proves(self.relation), turn),
            None => Ok(()),
        }
    }
}
