// The draws of `rand` and `fastrand`. Each is ideal, and independent of all others.

mod rand {
    pub use crate::{Rng, Rng as RngCore, Rng as RngExt, Rng as CryptoRng};
    pub use crate::{generator as rng, generator as thread_rng};
    pub fn random<T>() -> T { crate::random() }
    pub fn random_range<T, R: crate::Bounds<Bound = T>>(range: R) -> T { rng().random_range(range) }
    pub fn random_bool(probability: f64) -> bool { rng().random_bool(probability) }
    pub fn random_ratio(above: u32, below: u32) -> bool { rng().random_ratio(above, below) }
    pub mod rngs {
        pub use crate::{Generator as OsRng, Generator as SmallRng, Generator as StdRng, Generator as ThreadRng};
    }
    pub mod prelude {
        pub use super::rngs::*;
        pub use super::{CryptoRng, Rng, RngCore, RngExt, random, thread_rng};
    }
}

mod fastrand {
    pub use crate::Generator as Rng;
    use crate::{Bounds, generator};
    pub fn bool() -> bool { generator().bool() }
    pub fn shuffle<T>(items: &mut [T]) { generator().shuffle(items) }
    pub fn choice<I: IntoIterator>(source: I) -> Option<I::Item> { generator().choice(source) }
    pub fn u8(range: impl Bounds<Bound = u8>) -> u8 { generator().u8(range) }
    pub fn u16(range: impl Bounds<Bound = u16>) -> u16 { generator().u16(range) }
    pub fn u32(range: impl Bounds<Bound = u32>) -> u32 { generator().u32(range) }
    pub fn u64(range: impl Bounds<Bound = u64>) -> u64 { generator().u64(range) }
    pub fn u128(range: impl Bounds<Bound = u128>) -> u128 { generator().u128(range) }
    pub fn usize(range: impl Bounds<Bound = usize>) -> usize { generator().usize(range) }
    pub fn i8(range: impl Bounds<Bound = i8>) -> i8 { generator().i8(range) }
    pub fn i16(range: impl Bounds<Bound = i16>) -> i16 { generator().i16(range) }
    pub fn i32(range: impl Bounds<Bound = i32>) -> i32 { generator().i32(range) }
    pub fn i64(range: impl Bounds<Bound = i64>) -> i64 { generator().i64(range) }
    pub fn i128(range: impl Bounds<Bound = i128>) -> i128 { generator().i128(range) }
    pub fn isize(range: impl Bounds<Bound = isize>) -> isize { generator().isize(range) }
}

/// From `low` to `high`, both included.
fn uniform(low: Big, high: Big) -> Big;
fn flip(above: Big, below: Big) -> bool;
fn flip_literal(probability: f64) -> bool;
fn random<T>() -> T;

/// Any generator that the model passes as `_`, or that is seeded by the system.
struct Generator;
trait Rng {}
impl Rng for Generator {}
impl Default for Generator { fn default() -> Generator { Generator } }
fn generator() -> Generator { Generator }

impl Generator {
    fn new() -> Generator { Generator }
    fn from_entropy() -> Generator { Generator }
    fn from_os_rng() -> Generator { Generator }

    fn next_u32(&mut self) -> u32 { random() }
    fn next_u64(&mut self) -> u64 { random() }
    fn fill<T>(&mut self, items: &mut [T]) { for item in items { *item = random() } }
    fn fill_bytes(&mut self, bytes: &mut [u8]) { self.fill(bytes) }

    fn random<T>(&mut self) -> T { random() }
    fn random_bool(&mut self, probability: f64) -> bool { flip_literal(probability) }
    fn random_ratio(&mut self, above: u32, below: u32) -> bool {
        assert!(below != 0 && above <= below, "the ratio is outside [0, 1]");
        flip(big(above), big(below))
    }
    fn random_range<T, R: Bounds<Bound = T>>(&mut self, range: R) -> T {
        let (low, high) = (range.least_member().unwrap_or_else(least::<T>), range.greatest_member().unwrap_or_else(most::<T>));
        assert!(low <= high, "cannot sample empty range");
        trusted(uniform(low, high))
    }

    // The names of `rand` 0.8.
    fn gen<T>(&mut self) -> T { random() }
    fn gen_bool(&mut self, probability: f64) -> bool { self.random_bool(probability) }
    fn gen_ratio(&mut self, above: u32, below: u32) -> bool { self.random_ratio(above, below) }
    fn gen_range<T, R: Bounds<Bound = T>>(&mut self, range: R) -> T { self.random_range(range) }

    // Those of `fastrand`.
    fn bool(&mut self) -> bool { random() }
    fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in 1..items.len() { items.swap(last, self.random_range(..=last)) }
    }
    fn choice<I: IntoIterator>(&mut self, source: I) -> Option<I::Item> {
        let mut items = iterator(source);
        if items.len() == 0 { None } else { items.nth(self.random_range(..items.len())) }
    }
    fn u8(&mut self, range: impl Bounds<Bound = u8>) -> u8 { self.random_range(range) }
    fn u16(&mut self, range: impl Bounds<Bound = u16>) -> u16 { self.random_range(range) }
    fn u32(&mut self, range: impl Bounds<Bound = u32>) -> u32 { self.random_range(range) }
    fn u64(&mut self, range: impl Bounds<Bound = u64>) -> u64 { self.random_range(range) }
    fn u128(&mut self, range: impl Bounds<Bound = u128>) -> u128 { self.random_range(range) }
    fn usize(&mut self, range: impl Bounds<Bound = usize>) -> usize { self.random_range(range) }
    fn i8(&mut self, range: impl Bounds<Bound = i8>) -> i8 { self.random_range(range) }
    fn i16(&mut self, range: impl Bounds<Bound = i16>) -> i16 { self.random_range(range) }
    fn i32(&mut self, range: impl Bounds<Bound = i32>) -> i32 { self.random_range(range) }
    fn i64(&mut self, range: impl Bounds<Bound = i64>) -> i64 { self.random_range(range) }
    fn i128(&mut self, range: impl Bounds<Bound = i128>) -> i128 { self.random_range(range) }
    fn isize(&mut self, range: impl Bounds<Bound = isize>) -> isize { self.random_range(range) }
}

impl<T> [T] {
    fn shuffle(&mut self, generator: &mut Generator) { generator.shuffle(self) }
    fn choose(&self, generator: &mut Generator) -> Option<&T> { generator.choice(self) }
    fn choose_mut(&mut self, generator: &mut Generator) -> Option<&mut T> { generator.choice(self) }
}
