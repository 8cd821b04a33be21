//! Searches for the exact value of each loop.

use super::{Strategy, Task};
use crate::proof::Side;
use crate::proof::obstacle::Attempt;
use crate::proof::turn::Turn;

#[derive(Clone, Copy)]
pub(super) enum Solve {
    /// On the graph with one head for each loop, so that what is found can be printed as an annotation.
    Plain,
    /// On the graph with a head for each combination of known values.
    Specialised,
}

impl Strategy for Solve {
    fn run(&self, task: &Task<'_>, turn: &Turn) -> Attempt<()> {
        let graph = match self {
            Self::Plain => task.plain()?,
            Self::Specialised => &task.graph,
        };
        task.try_rules(graph, Side::Upper, turn)
    }
}
