// A number for any value, by which a compiled expression is compared with the one that is read. Both use this file.

pub use std::cell::{Cell, LazyCell, OnceCell, RefCell};
pub use std::cmp::{Ordering, Reverse};
pub use std::collections::{BTreeMap, BTreeSet, BinaryHeap, HashMap, HashSet, VecDeque, btree_map::Entry};
pub use std::num::FpCategory;
pub use std::ops::{Bound, ControlFlow, RangeBounds};
pub use std::rc::Rc;
pub use std::sync::atomic::{AtomicBool, AtomicU8, Ordering::*};
pub use std::sync::{Arc, LazyLock, Mutex, OnceLock, RwLock};
pub use std::time::{Duration, SystemTime, UNIX_EPOCH};

pub trait Digest {
    fn digest(&self) -> u64;
}

pub fn mixed(first: u64, second: u64) -> u64 {
    (first % 1_000_003 * 131 + second % 1_000_003 + 1) % 1_000_003
}

pub fn all<T: Digest>(items: impl IntoIterator<Item = T>) -> u64 {
    items.into_iter().fold(7, |sum, item| mixed(sum, item.digest()))
}

/// The same in any order.
pub fn bag<T: Digest>(items: impl IntoIterator<Item = T>) -> u64 {
    items.into_iter().map(|item| mixed(item.digest(), 0)).sum()
}

/// What some work gives, and what it leaves of a value.
pub fn after<T: Digest, R: Digest>(mut value: T, work: impl FnOnce(&mut T) -> R) -> u64 {
    mixed(work(&mut value).digest(), value.digest())
}

macro_rules! digests {
    ($([$($generics:tt)*] $ty:ty = |$own:ident| $value:expr;)*) => {
        $(impl<$($generics)*> Digest for $ty { fn digest(&self) -> u64 { let $own = self; $value } })*
    };
}

macro_rules! numbers {
    ($($ty:ty)*) => { digests! { $([] $ty = |own| *own as u64 % 1_000_003;)* } };
}

numbers!(bool char u8 i8 u16 u32 i32 u64 i64 usize u128 Ordering);

digests! {
    [] () = |_own| 1;
    [] f64 = |own| if own.is_nan() { 5 } else { own.to_bits() % 1_000_003 };
    [] f32 = |own| (*own as f64).digest();
    [] str = |own| all(own.bytes());
    [] String = |own| own.as_str().digest();
    [] Duration = |own| own.as_nanos().digest();
    [T: Digest + ?Sized] &T = |own| T::digest(own);
    [T: Digest + ?Sized] &mut T = |own| T::digest(own);
    [T: Digest + ?Sized] Box<T> = |own| T::digest(own);
    [T: Digest] Option<T> = |own| all(own);
    [T: Digest, E] Result<T, E> = |own| all(own.as_ref().ok());
    [T: Digest] [T] = |own| all(own);
    [T: Digest, const N: usize] [T; N] = |own| all(own);
    [T: Digest] Vec<T> = |own| all(own);
    [T: Digest] VecDeque<T> = |own| all(own);
    [T: Digest] BTreeSet<T> = |own| all(own);
    [T: Digest] HashSet<T> = |own| bag(own);
    [T: Digest] BinaryHeap<T> = |own| bag(own);
    [K: Digest, V: Digest] BTreeMap<K, V> = |own| all(own);
    [K: Digest, V: Digest] HashMap<K, V> = |own| bag(own);
    [A: Digest, B: Digest] (A, B) = |own| mixed(own.0.digest(), own.1.digest());
    [A: Digest, B: Digest, C: Digest] (A, B, C) = |own| (&own.0, (&own.1, &own.2)).digest();
    [A: Digest, B: Digest, C: Digest, D: Digest] (A, B, C, D) = |own| (&own.0, &own.1, (&own.2, &own.3)).digest();
}

pub fn text(n: usize) -> &'static str {
    ["", " a,b;;C, ", "é,ß\r\n東 x\n", "aaa,a"][n]
}

pub fn letter(n: usize) -> char {
    ['7', 'Q', 'ß', '\u{1f600}'][n]
}

pub fn real(n: usize) -> f64 {
    [-2.5, -0.0, 0.3, 1e308][n]
}

pub fn list(n: usize) -> Vec<usize> {
    [3, 1, 1, 2, 5][..n + n / 2].to_vec()
}

pub fn queue(n: usize) -> VecDeque<usize> {
    list(n).into()
}

pub fn map(n: usize) -> HashMap<usize, usize> {
    HashMap::from([(2, 5), (n, 6)])
}

pub fn tree(n: usize) -> BTreeMap<usize, usize> {
    BTreeMap::from([(3, 4), (1, 5), (n, 6)])
}

pub fn set(n: usize) -> BTreeSet<usize> {
    BTreeSet::from([2, n, 3 - n])
}
