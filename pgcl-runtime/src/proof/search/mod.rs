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
mod renewal;
mod synthesis;
mod template;

pub(super) use closed::{bound_by_ranking, bound_in_closed_form, solve_in_closed_form};
pub(super) use exact::solve_exactly;
pub(crate) use renewal::solve_by_renewal;
pub(super) use synthesis::synthesise;
