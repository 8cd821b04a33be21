//! From text to the typed syntax tree, for the `pgcl` crate. Not a stable interface.
//!
//! The macro and `.pgcl` files share one [`parser`]; [`dice`] reads Dice programs into the same
//! [`ast`]. Nothing here needs a solver, so all of it can run at compile time.

pub mod ast;
mod cursor;
mod diagnostic;
pub mod dice;
mod file;
mod habit;
pub mod inline;
mod lexer;
pub mod limits;
pub mod parser;
mod sort;
mod source;
mod value;

pub use diagnostic::Diagnostic;
pub use file::{decode, read_bytes, read_file};
pub use lexer::parse_number;
pub use sort::{Sort, Word};
pub use source::{Place, Sources};

/// The stack that recursion over a model may use, given the [`limits`].
pub const STACK_BYTES: usize = 64 << 20;

/// Runs `work` with at least half of [`STACK_BYTES`] to spare, however small the caller's stack is.
pub fn with_deep_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(STACK_BYTES / 2, STACK_BYTES, work)
}
