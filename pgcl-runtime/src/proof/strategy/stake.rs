//! Solves the loops for those initial states alone in which a claim says anything.
//!
//! A bound such as `ite(n == 6 && tries == 0, 1/6, 1)` on a probability fixes values as `requires` would, and with
//! those a loop may have few states.

use pgcl_syntax::ast::Relation;

use super::{Job, Strategy, Target, Task};
use crate::analysis::annotate;
use crate::graph::{Specialised, specialise};
use crate::program::Program;
use crate::proof::estimate::Attempt;
use crate::proof::rules::{Approach, Author, Pass};
use crate::proof::search::solve_exactly;
use crate::proof::turn::Turn;
use crate::proof::{Estimate, Side};
use crate::resources::Outcome;
use crate::tedd::{Store, Tedd};
use crate::term::{State, Support};
use crate::tuning::strategies::FEW_STEPS;

#[derive(Clone, Copy)]
pub(super) struct SolveAtStake;

impl Strategy for SolveAtStake {
    fn run(&self, task: &Task<'_>, turn: &Turn) -> Attempt<()> {
        let store = task.store;
        let mut program = Program { requires: task.program.requires.and(&task.at_stake), ..task.program.clone() };
        annotate(&mut program, &store.budget)?;
        let Specialised { mut graph, .. } =
            specialise(&program, task.goal, FEW_STEPS, &store.budget, &|units| turn.spend(units))?;
        // What is found for some states is no annotation.
        graph.is_plain = false;
        let approach = Approach::Prove { side: Side::Upper, searcher: solve_exactly, author: Author::Verifier };
        let estimate = Pass::new(store, &graph, turn).run(&graph.schedule(), approach)?;
        for side in Side::BOTH.into_iter().filter(|&side| estimate.sides.has(side)) {
            let value = task.beyond_stake(&estimate.value, side)?;
            turn.wait_until_due()?;
            if task.listener.is_curious() {
                task.listener.estimate(Estimate {
                    value,
                    sides: side.into(),
                    is_settled: false,
                    ..estimate.clone()
                })?;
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

impl Job<'_> {
    /// A bound in every state, from one in those that are at stake.
    pub(super) fn beyond_stake(&self, bound: &Tedd, side: Side) -> Outcome<Tedd> {
        self.store.ite(&self.store.lift(self.at_stake.clone())?, bound, &self.widest[side])
    }
}
