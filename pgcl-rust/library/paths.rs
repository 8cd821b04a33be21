// What the standard library, `rand` and `fastrand` mean. This folder is read by `src/items`, and never compiled.
//
// It is Rust with a few liberties. Nothing checks moves and lifetimes, or that a bound is written. `impl<T: Integer> T`
// gives every integer type a method. A function with no body is in `src/machine/intrinsic.rs`. A member whose name starts
// with `pgcl_` is the library's own. A struct that is marked `family` is several types, which its last parameter names.
// This file has the paths under which the items are known.

mod name {
    pub struct Rc; pub struct Arc; pub struct Ref; pub struct RefMut; pub struct Mutex; pub struct RwLock;
    pub struct MutexGuard; pub struct RwLockReadGuard; pub struct RwLockWriteGuard;
    pub struct UniformInt; pub struct UniformFloat;
    pub struct OnceCell; pub struct OnceLock; pub struct LazyCell; pub struct LazyLock;
    pub struct HashMap; pub struct BTreeMap; pub struct HashSet; pub struct BTreeSet;
    pub struct AtomicBool; pub struct AtomicU8; pub struct AtomicU16; pub struct AtomicU32; pub struct AtomicU64; pub struct AtomicUsize;
    pub struct AtomicI8; pub struct AtomicI16; pub struct AtomicI32; pub struct AtomicI64; pub struct AtomicIsize;
}

mod prelude {
    pub use crate::Option::{self, None, Some};
    pub use crate::Result::{self, Err, Ok};
    pub use crate::{Box, String, ToOwned, ToString, Vec};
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
    pub mod borrow { pub use crate::{Borrow, ToOwned}; }
    pub mod cell {
        pub use crate::{BorrowError, Cell, RefCell};
        pub type Ref<T> = crate::Guard<T, crate::name::Ref>;
        pub type RefMut<T> = crate::Guard<T, crate::name::RefMut>;
        pub type OnceCell<T> = crate::SetOnce<T, crate::name::OnceCell>;
        pub type LazyCell<T> = crate::Lazy<T, crate::name::LazyCell>;
    }
    pub mod char { pub use crate::{char_from_digit as from_digit, char_from_u32 as from_u32}; }
    pub mod collections {
        use crate::{Set, Table, name};
        pub use crate::{BinaryHeap, VecDeque};
        pub type HashMap<K, V, S = ()> = Table<K, V, S, name::HashMap>;
        pub type BTreeMap<K, V> = Table<K, V, (), name::BTreeMap>;
        pub type HashSet<T, S = ()> = Set<T, S, name::HashSet>;
        pub type BTreeSet<T> = Set<T, (), name::BTreeSet>;
        pub mod hash_map { pub use crate::{Entry, OccupiedEntry, VacantEntry, std::collections::HashMap}; }
        pub mod btree_map { pub use crate::{Entry, OccupiedEntry, VacantEntry, std::collections::BTreeMap}; }
        pub mod hash_set { pub use super::HashSet; }
        pub mod btree_set { pub use super::BTreeSet; }
    }
    pub use crate::{double as f64, single as f32};
    pub mod rc { pub type Rc<T> = crate::Counted<T, crate::name::Rc>; }
    pub mod str { pub use crate::{CharIndices, Chars, FromStr, Utf8Error, from_utf8}; }
    pub mod string { pub use crate::{String, ToString, Utf8Error as FromUtf8Error}; }
    pub mod sync {
        use crate::{Guard, Lock, name};
        pub use crate::{LockResult, PoisonError};
        pub type Arc<T> = crate::Counted<T, name::Arc>;
        pub type Mutex<T> = Lock<T, name::Mutex>;
        pub type RwLock<T> = Lock<T, name::RwLock>;
        pub type MutexGuard<T> = Guard<T, name::MutexGuard>;
        pub type RwLockReadGuard<T> = Guard<T, name::RwLockReadGuard>;
        pub type RwLockWriteGuard<T> = Guard<T, name::RwLockWriteGuard>;
        pub type OnceLock<T> = crate::SetOnce<T, name::OnceLock>;
        pub type LazyLock<T> = crate::Lazy<T, name::LazyLock>;
        pub mod atomic {
            use crate::{Atomic, name};
            pub use crate::MemoryOrder as Ordering;
            pub type AtomicBool = Atomic<bool, name::AtomicBool>;
            pub type AtomicU8 = Atomic<u8, name::AtomicU8>; pub type AtomicI8 = Atomic<i8, name::AtomicI8>;
            pub type AtomicU16 = Atomic<u16, name::AtomicU16>; pub type AtomicI16 = Atomic<i16, name::AtomicI16>;
            pub type AtomicU32 = Atomic<u32, name::AtomicU32>; pub type AtomicI32 = Atomic<i32, name::AtomicI32>;
            pub type AtomicU64 = Atomic<u64, name::AtomicU64>; pub type AtomicI64 = Atomic<i64, name::AtomicI64>;
            pub type AtomicUsize = Atomic<usize, name::AtomicUsize>; pub type AtomicIsize = Atomic<isize, name::AtomicIsize>;
        }
    }
    pub mod thread { pub use crate::LocalKey; }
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
        pub use crate::{empty, from_fn, once, repeat, repeat_n, repeat_with, successors, zip};
    }
    pub mod marker { pub use crate::{Copy, PhantomData, Send, Sized, Sync, Unpin}; }
    pub mod mem { pub use crate::{drop, replace, size_of, swap, take}; }
    pub mod num { pub use crate::{FpCategory, ParseIntError, TryFromIntError, Wrapping}; }
    pub mod ops {
        pub use crate::{Add, BitAnd, BitOr, BitXor, Div, Mul, Neg, Not, Rem, Shl, Shr, Sub};
        pub use crate::{AddAssign, BitAndAssign, BitOrAssign, BitXorAssign, DivAssign, MulAssign, RemAssign, ShlAssign, ShrAssign, SubAssign};
        pub use crate::{Bound, ControlFlow, Deref, DerefMut, Drop, Fn, FnMut, FnOnce, Index, IndexMut};
        pub use crate::{Range, RangeBounds, RangeFrom, RangeFull, RangeInclusive, RangeTo, RangeToInclusive};
    }
    pub mod option { pub use crate::Option; }
    pub mod result { pub use crate::Result; }
    pub mod slice { pub use crate::{Iter, IterMut}; }
    pub mod time { pub use crate::{Duration, Instant, SystemTime, SystemTimeError, TryFromFloatSecsError, UNIX_EPOCH}; }
}

mod rand {
    pub use crate::{CryptoRng, Rng, Rng as RngCore, Rng as RngExt, generator as rng, generator as thread_rng, random};
    pub fn random_range<T, R: crate::RangeBounds<T>>(range: R) -> T { rng().random_range(range) }
    pub fn random_bool(probability: f64) -> bool { rng().random_bool(probability) }
    pub fn random_ratio(above: u32, below: u32) -> bool { rng().random_ratio(above, below) }
    pub mod rngs {
        pub use crate::{Generator as OsRng, Generator as SmallRng, Generator as StdRng, Generator as ThreadRng};
    }
    pub fn random_iter<T>() -> crate::Samples<crate::StandardUniform, crate::Generator, T> { rng().random_iter() }
    pub fn fill<T>(items: &mut [T]) { rng().fill(items) }
    pub fn make_rng<R>() -> R { crate::ideal::<R>(); crate::same(rng()) }
    pub mod seq {
        pub use crate::{IteratorRandom, SliceRandom, SliceRandom as IndexedMutRandom, SliceRandom as IndexedRandom};
        pub mod index { pub use crate::{IndexVec, sample_indices as sample}; }
    }
    pub mod distr {
        pub use crate::{Alphabetic, Alphanumeric, Bernoulli, Distribution, Open01, OpenClosed01, SampleString, StandardUniform};
        pub type Uniform<T> = crate::Uniform<T, false>;
        pub mod uniform {
            pub use crate::{Invalid as Error, RangeBounds as SampleRange, SampleUniform, UniformSampler, rand::distr::Uniform};
            pub type UniformInt<T> = crate::Sampler<T, false, crate::name::UniformInt>;
            pub type UniformFloat<T> = crate::Sampler<T, false, crate::name::UniformFloat>;
        }
        pub mod weighted { pub use crate::{Invalid as Error, WeightedIndex}; }
    }
    /// That of `rand` 0.8.
    pub mod distributions {
        pub use crate::{Alphanumeric, Bernoulli, Distribution, Invalid as WeightedError, Open01, OpenClosed01, WeightedIndex};
        pub use crate::{SampleString as DistString, StandardUniform as Standard};
        pub type Uniform<T> = crate::Uniform<T, true>;
        pub mod uniform {
            pub use crate::{RangeBounds as SampleRange, SampleUniform, UniformSampler, rand::distributions::Uniform};
            pub type UniformInt<T> = crate::Sampler<T, true, crate::name::UniformInt>;
            pub type UniformFloat<T> = crate::Sampler<T, true, crate::name::UniformFloat>;
        }
    }
    pub mod prelude {
        pub use super::{CryptoRng, Rng, RngCore, RngExt, random, thread_rng};
        pub use super::{distr::Distribution, rngs::*, seq::{IndexedMutRandom, IndexedRandom, IteratorRandom, SliceRandom}};
    }
}

mod fastrand {
    pub use crate::fast::Rng;
    use crate::RangeBounds;
    pub fn bool() -> bool { Rng.bool() }
    pub fn f32() -> f32 { Rng.f32() }
    pub fn f64() -> f64 { Rng.f64() }
    pub fn char(range: impl RangeBounds<char>) -> char { Rng.char(range) }
    pub fn alphanumeric() -> char { Rng.alphanumeric() }
    pub fn alphabetic() -> char { Rng.alphabetic() }
    pub fn lowercase() -> char { Rng.lowercase() }
    pub fn uppercase() -> char { Rng.uppercase() }
    pub fn digit(base: u32) -> char { Rng.digit(base) }
    pub fn choose_multiple<I: IntoIterator>(source: I, amount: usize) -> Vec<I::Item> { Rng.choose_multiple(source, amount) }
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
