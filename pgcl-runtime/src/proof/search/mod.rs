//! Finds candidates for the rules to check. A fault in here can cost an answer, never falsify one.
//!
//! Both searches put unknown coefficients in the leaves of a loop's own diagram. [`exact`] solves
//! linear equations for them, and [`synthesis`] linear inequalities.

mod basis;
mod closed;
mod exact;
mod farkas;
mod linear;
mod parametric;
mod problem;
mod synthesis;
mod template;

pub(super) use closed::{bound_in_closed_form, solve_in_closed_form};
pub(super) use exact::solve_exactly;
pub(super) use synthesis::synthesise;
