//! The proof rules for loops, and the pass that applies them to a program.
//!
//! Every goal is a least fixed point, so each rule has one direction:
//!
//! | Rule | Gives | File |
//! | --- | --- | --- |
//! | iteration from 0 | a lower bound, and an upper one once it stops changing | `iteration.rs` |
//! | k-induction | an upper bound | `induction.rs` |
//! | a subinvariant with a witness | a lower bound | `subinvariant.rs` |
//! | a variant | that runs end, so that a subinvariant is a bound | `variant.rs` |
//! | unbounded gain | where the value is infinite | `divergence.rs` |
//!
//! A rule is checked in the states that satisfy its loop's facts. Those include every state that
//! a run can reach, and what a run is worth depends on no others.

mod divergence;
mod induction;
mod iteration;
mod pass;
mod subinvariant;
mod system;
mod variant;

pub(super) use pass::{Approach, Author, Pass, Searcher, Solution};
pub(super) use system::{Exits, Policy, Sweep, System, Terms};

/// Tells whoever listens how far a rule has come.
fn progress(rule: &str, iteration: u64, value: &crate::tedd::Tedd) {
    tracing::debug!(rule, iteration, nodes = value.nodes().count(), "round finished");
}
