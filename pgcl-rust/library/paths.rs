// What the standard library, `rand` and `fastrand` mean. This folder is read by `src/items`, and never compiled.
//
// It is Rust with a few liberties. Nothing checks moves and lifetimes, or that a bound is written. `impl<T: Integer> T`
// gives every integer type a method. A function with no body is in `src/machine/intrinsic.rs`. A member whose name starts
// with `pgcl_` is the library's own. This file has the paths under which the items are known.

mod prelude {
    pub use crate::Option::{self, None, Some};
    pub use crate::Result::{self, Err, Ok};
    pub use crate::std::{boxed::Box, string::String, vec::Vec};
    pub use crate::{AsMut, AsRef, Clone, Copy, Default, Drop, Eq, From, Into, Ord, PartialEq, PartialOrd, TryFrom, TryInto};
    pub use crate::{DoubleEndedIterator, ExactSizeIterator, Extend, FromIterator, IntoIterator, Iterator};
    pub use crate::{Fn, FnMut, FnOnce, Future, Send, Sized, Sync, Unpin, drop, size_of};
    pub use crate::{Fn as AsyncFn, FnMut as AsyncFnMut, FnOnce as AsyncFnOnce};
}

mod std {
    pub mod prelude { pub use crate::prelude as v1; }
    pub mod any { pub use crate::Any; }
    pub mod array { pub use crate::{IntoIter, TryFromSliceError, array_from_fn as from_fn}; }
    pub mod boxed { pub use crate::Box; }
    pub mod collections { pub use crate::VecDeque; }
    pub mod rc { pub use crate::Rc; }
    pub mod sync { pub use crate::Arc; }
    pub mod vec { pub use crate::{Drain as IntoIter, Vec}; }
    pub mod clone { pub use crate::Clone; }
    pub mod cmp { pub use crate::{Eq, Ord, Ordering, PartialEq, PartialOrd, Reverse, max, min}; }
    pub mod convert { pub use crate::{AsMut, AsRef, From, Into, Never as Infallible, TryFrom, TryInto, identity}; }
    pub mod default { pub use crate::Default; }
    pub mod fmt {
        pub use crate::{Debug, Display};
        pub type Result = crate::Result<(), self::Error>;
    }
    pub mod future { pub use crate::Future; }
    pub mod hash { pub use crate::Hash; }
    pub mod hint { pub use crate::identity as black_box; }
    pub mod io { pub type Result<T> = crate::Result<T, self::Error>; }
    pub mod iter {
        pub use crate::{Chain, Cloned, Copied, Enumerate, Filter, FilterMap, Map, Rev, Skip, SkipWhile, StepBy, Take, TakeWhile, Zip};
        pub use crate::{DoubleEndedIterator, ExactSizeIterator, Extend, FromIterator, IntoIterator, Iterator, Product, Sum};
        pub use crate::{Cycle, Flatten, Fuse, Inspect, MapWhile, Peekable, Scan};
        pub use crate::{from_fn, once, repeat, repeat_with, successors, zip};
    }
    pub mod marker { pub use crate::{Copy, PhantomData, Send, Sized, Sync, Unpin}; }
    pub mod mem { pub use crate::{drop, replace, size_of, swap, take}; }
    pub mod num { pub use crate::{TryFromIntError, Wrapping}; }
    pub mod ops {
        pub use crate::{Add, BitAnd, BitOr, BitXor, Div, Mul, Neg, Not, Rem, Shl, Shr, Sub};
        pub use crate::{AddAssign, BitAndAssign, BitOrAssign, BitXorAssign, DivAssign, MulAssign, RemAssign, ShlAssign, ShrAssign, SubAssign};
        pub use crate::{Deref, DerefMut, Drop, Fn, FnMut, FnOnce, Index, IndexMut};
        pub use crate::{Range, RangeBounds, RangeFrom, RangeFull, RangeInclusive, RangeTo, RangeToInclusive};
    }
    pub mod option { pub use crate::Option; }
    pub mod result { pub use crate::Result; }
    pub mod slice { pub use crate::{Iter, IterMut}; }
    pub mod time { pub use crate::Duration; }
}

mod rand {
    pub use crate::{CryptoRng, Rng, Rng as RngCore, Rng as RngExt, generator as rng, generator as thread_rng, random};
    pub fn random_range<T, R: crate::RangeBounds<T>>(range: R) -> T { rng().random_range(range) }
    pub fn random_bool(probability: f64) -> bool { rng().random_bool(probability) }
    pub fn random_ratio(above: u32, below: u32) -> bool { rng().random_ratio(above, below) }
    pub mod rngs {
        pub use crate::{Generator as OsRng, Generator as SmallRng, Generator as StdRng, Generator as ThreadRng};
    }
    pub mod seq { pub use crate::{SliceRandom, SliceRandom as IndexedMutRandom, SliceRandom as IndexedRandom}; }
    pub mod prelude {
        pub use super::{CryptoRng, Rng, RngCore, RngExt, random, thread_rng};
        pub use super::{rngs::*, seq::*};
    }
}

mod fastrand {
    pub use crate::fast::Rng;
    use crate::RangeBounds;
    pub fn bool() -> bool { Rng.bool() }
    pub fn fill(bytes: &mut [u8]) { Rng.fill(bytes) }
    pub fn shuffle<T>(items: &mut [T]) { Rng.shuffle(items) }
    pub fn choice<I: IntoIterator>(source: I) -> Option<I::Item> { Rng.choice(source) }
    pub fn u8(range: impl RangeBounds<u8>) -> u8 { Rng.u8(range) }
    pub fn u16(range: impl RangeBounds<u16>) -> u16 { Rng.u16(range) }
    pub fn u32(range: impl RangeBounds<u32>) -> u32 { Rng.u32(range) }
    pub fn u64(range: impl RangeBounds<u64>) -> u64 { Rng.u64(range) }
    pub fn u128(range: impl RangeBounds<u128>) -> u128 { Rng.u128(range) }
    pub fn usize(range: impl RangeBounds<usize>) -> usize { Rng.usize(range) }
    pub fn i8(range: impl RangeBounds<i8>) -> i8 { Rng.i8(range) }
    pub fn i16(range: impl RangeBounds<i16>) -> i16 { Rng.i16(range) }
    pub fn i32(range: impl RangeBounds<i32>) -> i32 { Rng.i32(range) }
    pub fn i64(range: impl RangeBounds<i64>) -> i64 { Rng.i64(range) }
    pub fn i128(range: impl RangeBounds<i128>) -> i128 { Rng.i128(range) }
    pub fn isize(range: impl RangeBounds<isize>) -> isize { Rng.isize(range) }
}
