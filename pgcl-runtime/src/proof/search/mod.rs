//! Finds candidates for the rules to check. A fault in here can cost an answer, never falsify one.
//!
//! Both searches put unknown coefficients in the leaves of a loop's own diagram. [`exact`] solves
//! linear equations for them, and [`synthesis`] linear inequalities.

mod exact;
mod farkas;
mod linear;
mod problem;
mod synthesis;
mod template;

pub(super) use exact::solve_exactly;
pub(super) use synthesis::synthesise;
