//! Reads the Dice language (Holtzen, Van den Broeck and Millstein, OOPSLA 2020).
//!
//! A program is parsed, type-checked, and lowered to a model in which each variable is written once.

mod check;
mod lower;
mod operators;
mod parser;
mod sample;
mod tree;
mod value;

use crate::ast::{Model, Query, Shape, Subject};
use crate::{Diagnostic, Place, Sources, with_deep_stack};
use lower::Fault;
pub use tree::Program;

/// How deep recursion that depends on chance is inlined at first, and at most.
pub const SHALLOWEST: usize = 4;
const DEEPEST: usize = 256;

impl Program {
    /// Parses and type-checks the program at `text`.
    pub fn read(sources: &Sources, text: Place) -> Result<Self, Diagnostic> {
        with_deep_stack(|| {
            let program = parser::parse(sources, text)?;
            check::check(&program).map(|()| program)
        })
    }

    /// A model whose one query, `result`, is a pair: a fault code that is 0 if the run went well,
    /// and the program's value. A call that is nested deeper than `depth` by chance is a fault.
    pub fn lower(&self, sources: &Sources, depth: usize) -> Result<Model, Diagnostic> {
        with_deep_stack(|| lower::lower(self, sources, depth))
    }

    /// Raises `depth` if that may avoid the fault with this code, and otherwise says what went wrong.
    pub fn after_fault(&self, code: u32, depth: &mut usize) -> Result<(), Diagnostic> {
        let (fault, place) = Fault::decode(code);
        Err(match fault {
            Fault::TooDeep if *depth < DEEPEST => {
                *depth *= 2;
                return Ok(());
            }
            Fault::TooDeep => {
                Diagnostic::new(place, format!("this recursion can pass the limit of {DEEPEST} nested calls"))
                    .help("exact inference needs bounded recursion: pass a counter, and stop when it reaches 0")
            }
            Fault::EmptyList => Diagnostic::new(place, "this list may be empty").help("test its `length` first"),
            Fault::ZeroDivisor => Diagnostic::new(place, "this divisor may be zero").help("test it first"),
        })
    }
}

/// The query of a model from [`Program::lower`], with the fault code and the value.
pub fn query_of(model: &Model) -> (&Query, [&Shape; 2]) {
    match &model.queries[..] {
        [query @ Query { subject: Subject::Distribution(Shape::Tuple(pair)), .. }] => (query, [&pair[0], &pair[1]]),
        _ => unreachable!("the model was lowered from Dice"),
    }
}
