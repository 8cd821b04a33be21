// What the standard library means. This folder is read by `src/items`, and never compiled.
//
// It is Rust with a few liberties. A shared reference is its target. `impl<T: Integer> T` gives every integer type
// a method, and an operator is a method such as `op_add`. A function with no body is in `src/machine/intrinsic.rs`.

mod std {
    pub mod prelude {
        pub use crate::Iterator as DoubleEndedIterator;
        pub use crate::Iterator as ExactSizeIterator;
        pub use crate::Option::{self, None, Some};
        pub use crate::Result::{self, Err, Ok};
        pub use crate::{Clone, Default, From, Future, Into, IntoIterator, Iterator, Ord, TryFrom, TryInto, drop, size_of};
    }
    pub mod array { pub use crate::array_from_fn as from_fn; }
    pub mod clone { pub use crate::Clone; }
    pub mod cmp { pub use crate::{Ord, Ordering, max, min}; }
    pub mod convert { pub use crate::{From, Into, TryFrom, TryInto}; }
    pub mod default { pub use crate::Default; }
    pub mod future { pub use crate::Future; }
    pub mod iter { pub use crate::{IntoIterator, Iterator, once, repeat_with, successors}; }
    pub mod mem { pub use crate::{drop, replace, size_of, swap, take}; }
    pub mod num { pub use crate::Wrapping; }
    pub mod ops { pub use crate::{Range, RangeFrom, RangeFull, RangeInclusive, RangeTo, RangeToInclusive}; }
    pub mod option { pub use crate::Option; }
    pub mod result { pub use crate::Result; }
    pub mod time { pub use crate::Duration; }
}

/// An integer with no bounds. Its `/` and `%` are Euclidean.
struct Big;
/// These three are known to `src/types`. `S: Is<T>` makes two types the same.
trait Integer {}
trait Is<T> {}
trait Future {}

fn equal<T>(left: T, right: T) -> bool;
fn less<T>(left: T, right: T) -> bool;
fn unequal<T>(left: T, right: T) -> bool { !equal(left, right) }
fn greater<T>(left: T, right: T) -> bool { less(right, left) }
fn at_most<T>(left: T, right: T) -> bool { !less(right, left) }
fn at_least<T>(left: T, right: T) -> bool { !less(left, right) }

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Ordering { Less = -1, Equal = 0, Greater = 1 }

impl Ordering {
    fn is_lt(self) -> bool { self == Ordering::Less }
    fn is_le(self) -> bool { self != Ordering::Greater }
    fn is_eq(self) -> bool { self == Ordering::Equal }
    fn is_ge(self) -> bool { self != Ordering::Less }
    fn is_gt(self) -> bool { self == Ordering::Greater }
}

trait Ord {
    fn min(self, other: Self) -> Self { if other < self { other } else { self } }
    fn max(self, other: Self) -> Self { if other < self { self } else { other } }
    fn clamp(self, min: Self, max: Self) -> Self {
        assert!(min <= max, "min > max");
        if self < min { min } else if self > max { max } else { self }
    }
    fn cmp(&self, other: &Self) -> Ordering {
        if self < other { Ordering::Less } else if self == other { Ordering::Equal } else { Ordering::Greater }
    }
}
impl<T> Ord for T {}

fn min<T>(left: T, right: T) -> T { Ord::min(left, right) }
fn max<T>(left: T, right: T) -> T { Ord::max(left, right) }

fn copy<T>(value: T) -> T;
trait Clone {
    fn clone(&self) -> Self { copy(self) }
}
impl<T> Clone for T {}

fn default_of<T>() -> T;
trait Default {
    fn default() -> Self { default_of() }
}
impl<T> Default for T {}

fn cast<A, B>(value: A) -> B;
fn convert<A, B>(value: A) -> B;
trait From<A> {
    fn from(value: A) -> Self { convert(value) }
}
impl<T, A> From<A> for T {}
trait Into<B> {
    fn into(self) -> B { convert(self) }
}
impl<T, B> Into<B> for T {}

#[derive(Clone, Copy, PartialEq)]
struct TryFromIntError;
fn narrow<A, B>(value: A) -> Result<B, TryFromIntError> { checked::<B>(big(value)).ok_or(TryFromIntError) }
trait TryFrom<A> {
    fn try_from(value: A) -> Result<Self, TryFromIntError> { narrow(value) }
}
impl<T: Integer, A> TryFrom<A> for T {}
trait TryInto<B> {
    fn try_into(self) -> Result<B, TryFromIntError> { narrow(self) }
}
impl<T: Integer, B> TryInto<B> for T {}

fn drop<T>(value: T) {}
fn size_of<T>() -> usize { trusted(width::<T>() / 8) }
fn replace<T>(place: &mut T, value: T) -> T { let old = *place; *place = value; old }
fn take<T>(place: &mut T) -> T { replace(place, Default::default()) }
fn swap<T>(first: &mut T, second: &mut T) { *second = replace(first, *second); }

impl bool {
    fn op_not(self) -> bool { if self { false } else { true } }
    fn op_and(self, other: bool) -> bool { self && other }
    fn op_or(self, other: bool) -> bool { self || other }
    fn op_xor(self, other: bool) -> bool { if self { !other } else { other } }
    fn then<T>(self, make: impl FnOnce() -> T) -> Option<T> { if self { Some(make()) } else { None } }
    fn then_some<T>(self, value: T) -> Option<T> { if self { Some(value) } else { None } }
}
