// The draws of `rand` and `fastrand`. Each is ideal, and independent of all others.

/// From `low` to `high`, both included.
#[acts] fn uniform(low: Big, high: Big) -> Big;
#[acts] fn flip(above: Big, below: Big) -> bool;
#[acts] fn flip_float(probability: f64) -> bool;
#[acts] fn random<T>() -> T;
/// Refuses any type but a `Generator`.
fn ideal<R: ?Sized>();
/// Either will do. The machine takes the one that leaves fewer draws that matter.
fn from_the_back() -> bool;
fn cloned_generator<R>() -> R { refuse("a cloned generator, which would repeat its draws,") }

/// How many values a float from 0 to 1 is drawn from.
fn grid<T>() -> Big { if size_of::<T>() == 4 { 0x100_0000 } else { 0x20_0000_0000_0000 } }
fn on_the_grid<T>(step: Big) -> T { same(cast::<Big, T>(step) / cast::<Big, T>(grid::<T>())) }
fn unit<T>() -> T { on_the_grid(uniform(0, grid::<T>() - 1)) }
fn any_char() -> char { within(char::MIN..=char::MAX) }
/// Among the digits, the small letters and the capitals.
fn letter(range: Range<usize>) -> char { b"0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"[within::<usize, _>(range)] as char }

trait SampleUniform: Sized {
    /// Whether a range can be drawn from.
    fn pgcl_spans(low: Self, high: Self, has_its_end: bool) -> bool { big(low) < big(high) + big(has_its_end) }
    fn pgcl_within<R: RangeBounds<Self>>(range: R) -> Self {
        let (low, high) = (range.pgcl_least().unwrap_or_else(least::<Self>), range.pgcl_greatest().unwrap_or_else(most::<Self>));
        assert!(low <= high, "cannot sample empty range");
        trusted(uniform(low, high))
    }
}
impl<T: Integer> SampleUniform for T {}
impl SampleUniform for char {}
impl SampleUniform for Duration {}
impl<T: Float> SampleUniform for T {
    fn pgcl_spans(low: T, high: T, has_its_end: bool) -> bool { (low < high || has_its_end && low == high) && (high - low).is_finite() }
    fn pgcl_within<R: RangeBounds<T>>(range: R) -> T {
        let (low, high, has_its_end) = match (range.start_bound(), range.end_bound()) {
            (Bound::Included(low), Bound::Included(high)) => (*low, *high, true),
            (Bound::Included(low), Bound::Excluded(high)) => (*low, *high, false),
            _ => refuse("a range of floats with an open end"),
        };
        assert!(T::pgcl_spans(low, high, has_its_end), "cannot sample empty range");
        (low + (high - low) * unit::<T>()).min(if has_its_end { high } else { high.next_down() })
    }
}

fn within<T, R: RangeBounds<T>>(range: R) -> T { <T as SampleUniform>::pgcl_within(range) }
fn shuffle<T>(items: &mut [T]) {
    let (length, from_the_back) = (items.len(), from_the_back());
    for step in 1..length {
        if from_the_back { items.swap(length - step, within(..=length - step)) } else { items.swap(step - 1, within(step - 1..length)) }
    }
}
fn choice<I: ExactSizeIterator>(mut items: I) -> Option<I::Item> { if items.len() == 0 { None } else { items.nth(within(..items.len())) } }

/// Any generator of `rand` that the model passes as `_`, or that is seeded by the system.
struct Generator;
fn generator() -> Generator { Generator }
impl Generator {
    fn from_entropy() -> Generator { Generator }
    fn from_os_rng() -> Generator { Generator }
    fn from_rng<R: Rng>(mut source: R) -> Generator { source.pgcl_check(); Generator }
    /// In `rand` 0.8, `from_rng` gives a `Result`.
    fn unwrap(self) -> Generator { self }
    fn expect(self, message: &str) -> Generator { self }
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
    fn random_bool(&mut self, probability: f64) -> bool {
        self.pgcl_check();
        assert!(0.0 <= probability && probability <= 1.0, "the probability is outside [0, 1]");
        flip_float(probability)
    }
    fn sample<T, D: Distribution<T>>(&mut self, distribution: D) -> T { <D as Distribution<T>>::sample(&distribution, self) }
    fn sample_iter<T, D: Distribution<T>>(self, distribution: D) -> Samples<D, Self, T> { Samples(distribution, self) }
    fn random_iter<T>(self) -> Samples<StandardUniform, Self, T> { Samples(StandardUniform, self) }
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

mod fast {
    use crate::{RangeBounds, within};

    pub struct Rng;
    impl Default for Rng { fn default() -> Rng { Rng } }
    impl Clone for Rng { fn clone(&self) -> Rng { crate::cloned_generator() } }
    impl Rng {
        fn new() -> Rng { Rng }
        fn fork(&mut self) -> Rng { Rng }
        fn bool(&mut self) -> bool { crate::random() }
        fn f32(&mut self) -> f32 { crate::unit() }
        fn f64(&mut self) -> f64 { crate::unit() }
        fn char(&mut self, range: impl RangeBounds<char>) -> char { within(range) }
        fn alphanumeric(&mut self) -> char { crate::letter(0..62) }
        fn alphabetic(&mut self) -> char { crate::letter(10..62) }
        fn lowercase(&mut self) -> char { within('a'..='z') }
        fn uppercase(&mut self) -> char { within('A'..='Z') }
        fn digit(&mut self, base: u32) -> char { assert!(base <= 36, "base cannot be larger than 36"); crate::letter(0..base as usize) }
        fn choose_multiple<I: IntoIterator>(&mut self, source: I, amount: usize) -> Vec<I::Item> { crate::reservoir(source.into_iter(), amount) }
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
