//! Why a state could not be expanded.

use super::slots::Slot;
use crate::term::{Rational, Var};

/// Boxed, so that a step that goes well returns a single word.
pub(super) type Run<T> = Result<T, Box<Halt>>;

pub(super) enum Halt {
    /// This value does not fit its slot. The states are packed anew.
    Widen(Slot, Rational),
    /// An array is written at this index, past its last slot. The search starts again.
    Extend(Var, u32),
    /// The obligation with this number fails in this state.
    Broken(usize, Vec<u64>),
    /// A run reads what has no value, or meets a range or a number that is too large to list.
    Unsuited,
}

pub(super) fn unsuited<T>() -> Run<T> {
    Err(Box::new(Halt::Unsuited))
}
