//! Unrolls all loops together, ever further. Without a cycle, one pass is the answer.

use std::sync::atomic::Ordering::Relaxed;

use super::{Strategy, Task};
use crate::graph::Item;
use crate::proof::Hindrance;
use crate::proof::obstacle::Attempt;
use crate::proof::rules::{Approach, Pass, SubjectGraph};
use crate::proof::turn::Turn;

#[derive(Clone, Copy)]
pub(super) struct Iterate;

impl Strategy for Iterate {
    fn run(&self, task: &Task<'_>, turn: &Turn) -> Attempt<()> {
        iterate(task, &task.graph, turn)
    }
}

pub(super) fn iterate(task: &Task<'_>, graph: &SubjectGraph, turn: &Turn) -> Attempt<()> {
    let mut pass = Pass::new(task.store, graph, turn);
    let mut done = 0_u64;
    let is_nested = graph.schedule().iter().any(|item| matches!(item, Item::Cycle(outer) if has_cycle(&outer.items)));
    loop {
        // Inner loops start afresh in each round, so they need the whole depth.
        let rounds = 2 + if is_nested { done } else { done / 3 };
        let estimate = pass.run(Approach::Iterate(rounds))?;
        done = done.saturating_add(rounds);
        let is_settled = estimate.is_settled;
        task.report(estimate, turn)?;
        for obstacle in pass.obstacles.drain(..) {
            task.is_invariant_refuted.fetch_or(matches!(obstacle.hindrance, Hindrance::NoBound(_)), Relaxed);
            task.listener.obstacle(obstacle);
        }
        if is_settled || !task.listener.is_curious() {
            return Ok(());
        }
        turn.spend(20)?;
    }
}

pub(super) fn has_cycle(schedule: &[Item]) -> bool {
    schedule.iter().any(|item| matches!(item, Item::Cycle(_)))
}
