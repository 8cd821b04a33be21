//! The entry points, which take a model through the layers and back.

mod algebra;
mod answer;
pub(crate) mod audit;
mod expectation;
pub mod generated;
mod infer;
mod model;
mod options;
mod run;
pub mod tooling;

pub use expectation::{Case, Expectation};
pub use model::Model;
pub use options::Options;
