// The draws of `rand` and `fastrand`. Each is ideal, and independent of all others.

/// From `low` to `high`, both included.
#[draws] fn uniform(low: Big, high: Big) -> Big;
#[draws] fn flip(above: Big, below: Big) -> bool;
#[draws] fn flip_literal(probability: f64) -> bool;
#[draws] fn random<T>() -> T;
/// These refuse: any type but a `Generator`, and always.
fn ideal<R: ?Sized>();
fn cloned_generator<R>() -> R;

fn within<T, R: RangeBounds<T>>(range: R) -> T {
    let (low, high) = (range.pgcl_least().unwrap_or_else(least::<T>), range.pgcl_greatest().unwrap_or_else(most::<T>));
    assert!(low <= high, "cannot sample empty range");
    trusted(uniform(low, high))
}
fn shuffle<T>(items: &mut [T]) { for last in 1..items.len() { items.swap(last, within(..=last)) } }
fn choice<I: ExactSizeIterator>(mut items: I) -> Option<I::Item> { if items.len() == 0 { None } else { items.nth(within(..items.len())) } }

/// Any generator of `rand` that the model passes as `_`, or that is seeded by the system.
struct Generator;
fn generator() -> Generator { Generator }
impl Generator {
    fn from_entropy() -> Generator { Generator }
    fn from_os_rng() -> Generator { Generator }
}
impl Default for Generator { fn default() -> Generator { Generator } }
impl Clone for Generator { fn clone(&self) -> Generator { cloned_generator() } }
impl Debug for Generator {}

trait CryptoRng {}
impl CryptoRng for Generator {}
impl<R: CryptoRng + ?Sized> CryptoRng for &mut R {}

/// `RngCore` and `RngExt` too. The names that start with `gen` are those of `rand` 0.8.
trait Rng {
    fn next_u32(&mut self) -> u32 { self.pgcl_check(); random() }
    fn next_u64(&mut self) -> u64 { self.pgcl_check(); random() }
    fn fill_bytes(&mut self, bytes: &mut [u8]) { Rng::fill(self, bytes) }
    fn fill<T>(&mut self, items: &mut [T]) { self.pgcl_check(); for item in items { *item = random() } }

    fn random<T>(&mut self) -> T { self.pgcl_check(); random() }
    fn random_bool(&mut self, probability: f64) -> bool { self.pgcl_check(); flip_literal(probability) }
    fn random_range<T, R: RangeBounds<T>>(&mut self, range: R) -> T { self.pgcl_check(); within(range) }
    fn random_ratio(&mut self, above: u32, below: u32) -> bool {
        self.pgcl_check();
        assert!(below != 0 && above <= below, "the ratio is outside [0, 1]");
        flip(big(above), big(below))
    }

    fn gen<T>(&mut self) -> T { Rng::random(self) }
    fn gen_bool(&mut self, probability: f64) -> bool { Rng::random_bool(self, probability) }
    fn gen_range<T, R: RangeBounds<T>>(&mut self, range: R) -> T { Rng::random_range(self, range) }
    fn gen_ratio(&mut self, above: u32, below: u32) -> bool { Rng::random_ratio(self, above, below) }

    /// Refuses unless it is a `Generator`, also behind a `dyn`.
    fn pgcl_check(&mut self) { ideal::<Self>() }
}
impl Rng for Generator {}
impl<G: Rng + ?Sized> Rng for &mut G {
    fn next_u32(&mut self) -> u32 { G::next_u32(*self) }
    fn next_u64(&mut self) -> u64 { G::next_u64(*self) }
    fn fill_bytes(&mut self, bytes: &mut [u8]) { G::fill_bytes(*self, bytes) }
    fn pgcl_check(&mut self) { G::pgcl_check(*self) }
}

trait SliceRandom {
    type Item;
    fn shuffle<R: Rng + ?Sized>(&mut self, generator: &mut R);
    fn choose<R: Rng + ?Sized>(&self, generator: &mut R) -> Option<&Self::Item>;
    fn choose_mut<R: Rng + ?Sized>(&mut self, generator: &mut R) -> Option<&mut Self::Item>;
}
impl<T> SliceRandom for [T] {
    type Item = T;
    fn shuffle<R: Rng + ?Sized>(&mut self, generator: &mut R) { generator.pgcl_check(); shuffle(self) }
    fn choose<R: Rng + ?Sized>(&self, generator: &mut R) -> Option<&T> { generator.pgcl_check(); choice(self.iter()) }
    fn choose_mut<R: Rng + ?Sized>(&mut self, generator: &mut R) -> Option<&mut T> { generator.pgcl_check(); choice(self.iter_mut()) }
}

mod fast {
    use crate::{RangeBounds, within};

    pub struct Rng;
    impl Default for Rng { fn default() -> Rng { Rng } }
    impl Clone for Rng { fn clone(&self) -> Rng { crate::cloned_generator() } }
    impl Rng {
        fn new() -> Rng { Rng }
        fn bool(&mut self) -> bool { crate::random() }
        fn fill(&mut self, bytes: &mut [u8]) { for byte in bytes { *byte = crate::random() } }
        fn shuffle<T>(&mut self, items: &mut [T]) { crate::shuffle(items) }
        fn choice<I: IntoIterator>(&mut self, source: I) -> Option<I::Item> { crate::choice(source.into_iter()) }
        fn u8(&mut self, range: impl RangeBounds<u8>) -> u8 { within(range) }
        fn u16(&mut self, range: impl RangeBounds<u16>) -> u16 { within(range) }
        fn u32(&mut self, range: impl RangeBounds<u32>) -> u32 { within(range) }
        fn u64(&mut self, range: impl RangeBounds<u64>) -> u64 { within(range) }
        fn u128(&mut self, range: impl RangeBounds<u128>) -> u128 { within(range) }
        fn usize(&mut self, range: impl RangeBounds<usize>) -> usize { within(range) }
        fn i8(&mut self, range: impl RangeBounds<i8>) -> i8 { within(range) }
        fn i16(&mut self, range: impl RangeBounds<i16>) -> i16 { within(range) }
        fn i32(&mut self, range: impl RangeBounds<i32>) -> i32 { within(range) }
        fn i64(&mut self, range: impl RangeBounds<i64>) -> i64 { within(range) }
        fn i128(&mut self, range: impl RangeBounds<i128>) -> i128 { within(range) }
        fn isize(&mut self, range: impl RangeBounds<isize>) -> isize { within(range) }
    }
}
