//! Checks the user's invariants, or subinvariants.

use std::sync::atomic::Ordering::Relaxed;

use super::{Strategy, Task};
use crate::proof::obstacle::Attempt;
use crate::proof::rules::{Approach, Author, Pass};
use crate::proof::search::solve_exactly;
use crate::proof::turn::Turn;
use crate::proof::{Hindrance, Obstacle, Side};
use crate::resources::Stop;

/// Uses the annotations that bound from this side.
#[derive(Clone, Copy)]
pub(super) struct CheckAnnotations(pub Side);

impl Strategy for CheckAnnotations {
    fn run(&self, task: &Task<'_>, turn: &Turn) -> Attempt<()> {
        let mut pass = Pass::new(task.store, &task.graph, turn);
        let approach = Approach::Prove { side: self.0, searcher: solve_exactly, author: Author::User };
        let mut estimate = pass.run(approach);
        // A subtraction that stops at 0 is a test, which can put a draw out of reach although it never does stop.
        if let Err(Obstacle { hindrance: Hindrance::Stopped(Stop::WideDraw(_)) | Hindrance::WeakWitness, .. }) =
            estimate
            && task.graph.steps.iter().any(|step| step.action.is_open_draw())
        {
            pass.tidies_annotations = true;
            estimate = pass.run(approach);
        }
        turn.wait_until_due()?;
        if estimate.is_err() {
            pass.obstacles.drain(..).for_each(|noticed| task.listener.obstacle(noticed));
        }
        task.listener.estimate(estimate?)?;
        task.listener.obstacle(Obstacle { place: None, hindrance: Hindrance::TooLoose });
        Ok(())
    }

    fn has_a_chance(&self, task: &Task<'_>) -> bool {
        self.0 == Side::Lower || !task.is_invariant_refuted.load(Relaxed)
    }
}
