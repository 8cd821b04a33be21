//! What users get back: verdicts, expectations and distributions, and their text.

mod distribution;
mod error;
mod expectation;
mod explain;
mod notation;
mod outline;
mod sampling;
mod snapshot;
mod value;
mod verdict;

pub use distribution::Distribution;
pub use error::{Error, ErrorKind};
pub use expectation::{Case, Expectation};
pub(crate) use expectation::{Function, UNDEFINED};
pub(crate) use explain::{Explainer, solver_failure};
pub(crate) use notation::Notation;
pub use outline::{Outline, OutlineNode};
pub use value::{Number, Value};
pub(crate) use verdict::Entry;
pub use verdict::{Counterexample, Reason, Report, Stats, Verdict};
