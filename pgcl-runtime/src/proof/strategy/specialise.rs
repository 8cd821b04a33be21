//! Follows known values much further than is done at the start, then iterates or solves.

use super::iterate::{has_cycle, iterate};
use super::{Strategy, Task};
use crate::graph::Rule;
use crate::proof::Side;
use crate::proof::obstacle::Attempt;
use crate::proof::turn::Turn;
use crate::tuning::strategies::MANY_STEPS;

#[derive(Clone, Copy)]
pub(super) struct SpecialiseFurther;

impl Strategy for SpecialiseFurther {
    fn run(&self, task: &Task<'_>, turn: &Turn) -> Attempt<()> {
        let (graph, ..) = task.subject.specialised_graph(MANY_STEPS, &|units| turn.spend(units))?;
        if graph.steps.len() == task.graph.steps.len() {
            return Ok(());
        }
        if has_cycle(graph.schedule()) && task.has(|rule| matches!(rule, Rule::Auto)) {
            return task.try_rules(&graph, Side::Upper, turn);
        }
        iterate(task, &graph, turn)
    }
}
