//! Solves the loops for those initial states alone in which a claim says anything.
//!
//! A bound such as `ite(n == 6 && tries == 0, 1/6, 1)` on a probability fixes values as `requires` would, and with
//! those a loop may have few states.

use pgcl_syntax::ast::Relation;

use super::{Strategy, Target, Task};
use crate::proof::Side;
use crate::proof::obstacle::Attempt;
use crate::proof::rules::{Approach, Author, Pass};
use crate::proof::search::solve_exactly;
use crate::proof::turn::Turn;
use crate::resources::Outcome;
use crate::tedd::{Store, Tedd};
use crate::term::{State, Support};
use crate::tuning::strategies::FEW_STEPS;

#[derive(Clone, Copy)]
pub(super) struct SolveAtStake;

impl Strategy for SolveAtStake {
    fn run(&self, task: &Task<'_>, turn: &Turn) -> Attempt<()> {
        let narrowed = task.subject.assuming(&task.at_stake).analysed()?;
        let graph = narrowed.specialised_graph(FEW_STEPS, &|units| turn.spend(units))?.0.without_findings();
        let approach = Approach::Prove { side: Side::Upper, searcher: solve_exactly, author: Author::Verifier };
        let estimate = Pass::new(task.store, &graph, turn).run(approach)?;
        for side in Side::BOTH {
            let Some(everywhere) = task.subject.by_one_case(&task.at_stake, &estimate, side)? else { continue };
            turn.wait_until_due()?;
            if task.listener.is_curious() {
                task.listener.estimate(everywhere)?;
            }
        }
        Ok(())
    }
}

impl Target<'_> {
    /// The initial values that are the same wherever the bound is not met by any value at all.
    pub(super) fn at_stake(&self, store: &Store, highest: &Tedd) -> Outcome<State> {
        let bound = store.lift_quantity(&self.bound)?;
        let matters = match self.relation {
            _ if bound.test().is_none() => return Ok(State::default()),
            Relation::AtMost => store.compare(&bound, Relation::Less, highest)?,
            Relation::AtLeast => store.compare(&bound, Relation::Greater, &store.leaf(0))?,
            _ => return Ok(State::default()),
        };
        let known = store.multiply(self.requires, &matters)?.hull().unwrap_or_default();
        let mut pins = State::default();
        for (factor, value) in known.solved(&Support::default())?.assignments() {
            pins.0.extend(value.as_constant().map(|value| (factor.clone(), value.clone())));
        }
        Ok(pins)
    }
}
