//! From pre-expectations to verdicts.
//!
//! [`rules`] holds all that is trusted about loops. [`search`] finds candidates for those rules and
//! is trusted with nothing. Strategies combine the two, take turns in a [`race`], and report
//! [`Estimate`]s, from which [`prove`] draws a verdict and [`compute`] answers a query.
//! [`inference`] builds whole distributions on top of that.

mod breach;
mod choices;
mod claim;
mod digits;
mod estimate;
mod formula;
mod inference;
mod parts;
mod query;
mod race;
mod rules;
mod search;
mod strategy;
mod turn;

pub(crate) use breach::{Breach, is_never_broken, look_for_breach};
pub(crate) use choices::best_choices;
pub(crate) use claim::{Conclusion, Doubt, Refutation, prove};
pub(crate) use digits::{Pinned, pin_down};
pub use estimate::Precision;
pub(crate) use estimate::{Estimate, Finding, Hindrance, Method, Obstacle, Side, Sides};
pub(crate) use formula::{Enclosures, compute_formula, prove_formula};
pub(crate) use inference::{Inference, Trouble, infer};
pub(crate) use parts::{Part, Source, parts};
pub(crate) use query::{Unsolved, compute};
pub(crate) use strategy::{Setting, Wish, bounds_by_listing};
