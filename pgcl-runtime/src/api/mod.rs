//! The entry points, which take a model through the layers and back.

mod algebra;
mod answer;
pub mod files;
pub mod generated;
mod model;
mod options;
mod run;

pub use model::Model;
pub use options::Options;
