//! Follows known values much further than is done at the start, then iterates or solves.

use super::iterate::{has_cycle, iterate};
use super::{Strategy, Task};
use crate::graph::{Rule, Specialised, specialise};
use crate::proof::Side;
use crate::proof::estimate::Attempt;
use crate::proof::turn::Turn;
use crate::tuning::strategies::MANY_STEPS;

#[derive(Clone, Copy)]
pub(super) struct SpecialiseFurther;

impl Strategy for SpecialiseFurther {
    fn run(&self, task: &Task<'_>, turn: &Turn) -> Attempt<()> {
        let Specialised { graph, .. } =
            specialise(task.program, task.goal, MANY_STEPS, &task.store.budget, &|units| turn.spend(units))?;
        if graph.steps.len() == task.graph.steps.len() {
            return Ok(());
        }
        let schedule = graph.schedule();
        if has_cycle(&schedule) && task.has(|rule| matches!(rule, Rule::Auto)) {
            return task.try_rules(&graph, Side::Upper, turn);
        }
        iterate(task, &graph, &schedule, turn)
    }
}
