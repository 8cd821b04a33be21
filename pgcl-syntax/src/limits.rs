//! The limits on input. `docs/limits.md` states them for users.

/// The size of a source text.
pub const FILE_BYTES: usize = 16 << 20;
/// How deep blocks and expressions nest.
pub const NESTING: usize = 256;
/// How many copies `for`, `sum` and bounded quantifiers make in one model, all told.
pub const UNROLLING: u64 = 1_000_000;
/// The size of the numerator or denominator of a number that a model writes down.
pub const CONSTANT_BITS: u64 = 1 << 16;
/// How deep calls nest.
pub const CALLS: usize = 256;
/// How deep blocks nest once calls are inlined.
pub const INLINED_NESTING: usize = 2048;
/// How many statements a model has once calls are inlined.
pub const INLINED_STATEMENTS: usize = 1_000_000;
