//! The verifier behind the `pgcl` crate, which re-exports what users need. Not a stable interface.
//!
//! Data flows one way, and each module uses only those before it:
//!
//! `tuning` → `resources` → `term` → `solver` → `tedd` → `program` → `lowering` → `analysis` → `graph`
//! → `markov` → `states` → `proof` → `report` → `api`
//!
//! The `interpreter` stands apart from all of them, and `api` holds each answer against it.

mod analysis;
mod api;
mod graph;
mod interpreter;
mod lowering;
mod markov;
mod program;
mod proof;
mod report;
mod resources;
mod solver;
mod states;
mod tedd;
mod term;
#[cfg(test)]
mod tests;
mod tuning;

pub use api::{Case, Expectation, Model, Options, Strategy};
#[doc(hidden)]
pub use api::{generated, tooling};
pub use num_rational::{BigRational, Ratio};
pub use proof::Precision;
pub use report::{
    Counterexample, Distribution, Error, ErrorKind, Number, Reason, Report, Run, Stats, Step, Value, Verdict, Warning,
};
pub use solver::SolverKind;
