// The distributions of `rand`, and what it does with slices and iterators.

trait Distribution<T> {
    fn sample<R: Rng + ?Sized>(&self, generator: &mut R) -> T;
    fn sample_iter<R: Rng>(self, generator: R) -> Samples<Self, R, T> { Samples(self, generator) }
}
impl<T, D: Distribution<T> + ?Sized> Distribution<T> for &D { fn sample<R: Rng + ?Sized>(&self, generator: &mut R) -> T { <D as Distribution<T>>::sample(*self, generator) } }

struct Samples<D, R, T>(D, R);
impl<D: Distribution<T>, R: Rng, T> Iterator for Samples<D, R, T> {
    type Item = T;
    fn next(&mut self) -> Option<T> { Some(<D as Distribution<T>>::sample(&self.0, &mut self.1)) }
    fn pgcl_length(&self) -> Option<Big> { endless() }
}

/// Why a distribution cannot be made. It does not say more, since the reasons differ between versions.
#[derive(Clone, Copy, Debug)]
struct Invalid;

#[derive(Clone, Copy, Debug, Default)] struct StandardUniform;
trait Drawn {}
#[structural] impl<T> Drawn for T {}
impl<T: Drawn> Distribution<T> for StandardUniform { fn sample<R: Rng + ?Sized>(&self, generator: &mut R) -> T { Rng::random(generator) } }
/// For a type that the user has given that distribution.
fn by_standard<T>() -> T { <StandardUniform as Distribution<T>>::sample(&StandardUniform, &mut Generator) }

#[derive(Clone, Copy, Debug, Default)] struct OpenClosed01;
impl<T: Float> Distribution<T> for OpenClosed01 { fn sample<R: Rng + ?Sized>(&self, generator: &mut R) -> T { generator.pgcl_check(); on_the_grid(uniform(1, grid::<T>())) } }
#[derive(Clone, Copy, Debug, Default)] struct Open01;
impl<T: Float> Distribution<T> for Open01 {
    fn sample<R: Rng + ?Sized>(&self, generator: &mut R) -> T { generator.pgcl_check(); on_the_grid(2 * uniform(0, grid::<T>() / 2 - 1) + 1) }
}

#[derive(Clone, Copy, Debug, Default)] struct Alphanumeric;
impl Distribution<u8> for Alphanumeric { fn sample<R: Rng + ?Sized>(&self, generator: &mut R) -> u8 { generator.pgcl_check(); letter(0..62) as u8 } }
#[derive(Clone, Copy, Debug, Default)] struct Alphabetic;
impl Distribution<u8> for Alphabetic { fn sample<R: Rng + ?Sized>(&self, generator: &mut R) -> u8 { generator.pgcl_check(); letter(10..62) as u8 } }

trait SampleString {
    fn append_string<R: Rng + ?Sized>(&self, generator: &mut R, text: &mut String, length: usize);
    fn sample_string<R: Rng + ?Sized>(&self, generator: &mut R, length: usize) -> String { let mut text = String::new(); self.append_string(generator, &mut text, length); text }
}
impl SampleString for Alphanumeric {
    fn append_string<R: Rng + ?Sized>(&self, generator: &mut R, text: &mut String, length: usize) { for _ in 0..length { text.push(self.sample(generator) as char) } }
}

#[derive(Clone, Copy, Debug)]
struct Bernoulli(Result<f64, (u32, u32)>);
impl Bernoulli {
    fn new(probability: f64) -> Result<Self, Invalid> { if 0.0 <= probability && probability <= 1.0 { Ok(Bernoulli(Ok(probability))) } else { Err(Invalid) } }
    fn from_ratio(above: u32, below: u32) -> Result<Self, Invalid> { if below != 0 && above <= below { Ok(Bernoulli(Err((above, below)))) } else { Err(Invalid) } }
}
impl Distribution<bool> for Bernoulli {
    fn sample<R: Rng + ?Sized>(&self, generator: &mut R) -> bool {
        generator.pgcl_check();
        match self.0 { Ok(probability) => flip_float(probability), Err((above, below)) => flip(big(above), big(below)) }
    }
}

/// With whether its end is included. In `rand` 0.8 it panics where later ones give an error.
struct Uniform<T, const IS_OLD: bool>(T, T, bool);
impl<T: SampleUniform> Uniform<T, false> {
    fn pgcl_checked(self) -> Result<Self, Invalid> { if T::pgcl_spans(self.0, self.1, self.2) { Ok(self) } else { Err(Invalid) } }
    fn new<A: SampleBorrow<T>, B: SampleBorrow<T>>(low: A, high: B) -> Result<Self, Invalid> { Uniform::<T, false>(same(low), same(high), false).pgcl_checked() }
    fn new_inclusive<A: SampleBorrow<T>, B: SampleBorrow<T>>(low: A, high: B) -> Result<Self, Invalid> { Uniform::<T, false>(same(low), same(high), true).pgcl_checked() }
}
impl<T: SampleUniform> Uniform<T, true> {
    fn pgcl_checked(self) -> Self { assert!(T::pgcl_spans(self.0, self.1, self.2), "cannot sample empty range"); self }
    fn new<A: SampleBorrow<T>, B: SampleBorrow<T>>(low: A, high: B) -> Self { Uniform::<T, true>(same(low), same(high), false).pgcl_checked() }
    fn new_inclusive<A: SampleBorrow<T>, B: SampleBorrow<T>>(low: A, high: B) -> Self { Uniform::<T, true>(same(low), same(high), true).pgcl_checked() }
}
impl<T, const IS_OLD: bool> Clone for Uniform<T, IS_OLD> { fn clone(&self) -> Self { *self } }
impl<T, const IS_OLD: bool> Copy for Uniform<T, IS_OLD> {}
impl<T, const IS_OLD: bool> Debug for Uniform<T, IS_OLD> {}
impl<T: SampleUniform> From<Range<T>> for Uniform<T, true> { fn from(range: Range<T>) -> Self { Self::new(range.start, range.end) } }
impl<T: SampleUniform> From<RangeInclusive<T>> for Uniform<T, true> { fn from(range: RangeInclusive<T>) -> Self { Self::new_inclusive(*range.start(), *range.end()) } }
impl<T: SampleUniform> TryFrom<Range<T>> for Uniform<T, false> { type Error = Invalid; fn try_from(range: Range<T>) -> Result<Self, Invalid> { Self::new(range.start, range.end) } }
impl<T: SampleUniform> TryFrom<RangeInclusive<T>> for Uniform<T, false> {
    type Error = Invalid;
    fn try_from(range: RangeInclusive<T>) -> Result<Self, Invalid> { Self::new_inclusive(*range.start(), *range.end()) }
}
impl<T: SampleUniform, const IS_OLD: bool> Distribution<T> for Uniform<T, IS_OLD> {
    fn sample<R: Rng + ?Sized>(&self, generator: &mut R) -> T { generator.pgcl_check(); if self.2 { within(self.0..=self.1) } else { within(self.0..self.1) } }
}

/// `UniformInt` and `UniformFloat`, which stand behind `Uniform`.
#[family] struct Sampler<T, const IS_OLD: bool, N>(T);
trait UniformSampler {
    type X;
    type PgclDrawn;
    fn sample_single<R: Rng + ?Sized, A: SampleBorrow<Self::X>, B: SampleBorrow<Self::X>>(low: A, high: B, generator: &mut R) -> Self::PgclDrawn {
        Self::pgcl_draw(same(low), same(high), false, generator)
    }
    fn sample_single_inclusive<R: Rng + ?Sized, A: SampleBorrow<Self::X>, B: SampleBorrow<Self::X>>(low: A, high: B, generator: &mut R) -> Self::PgclDrawn {
        Self::pgcl_draw(same(low), same(high), true, generator)
    }
    fn pgcl_draw<R: Rng + ?Sized>(low: Self::X, high: Self::X, has_its_end: bool, generator: &mut R) -> Self::PgclDrawn;
}
impl<T: SampleUniform, N> UniformSampler for Sampler<T, true, N> {
    type X = T;
    type PgclDrawn = T;
    fn pgcl_draw<R: Rng + ?Sized>(low: T, high: T, has_its_end: bool, generator: &mut R) -> T { Uniform::<T, true>(low, high, has_its_end).sample(generator) }
}
impl<T: SampleUniform, N> UniformSampler for Sampler<T, false, N> {
    type X = T;
    type PgclDrawn = Result<T, Invalid>;
    fn pgcl_draw<R: Rng + ?Sized>(low: T, high: T, has_its_end: bool, generator: &mut R) -> Result<T, Invalid> {
        if !T::pgcl_spans(low, high, has_its_end) { refuse("a single draw from a range that may be empty") }
        Ok(Uniform::<T, false>(low, high, has_its_end).sample(generator))
    }
}

/// A value, or a reference to one.
trait SampleBorrow<T> {}
impl<T: SampleUniform> SampleBorrow<T> for T {}
impl<T: SampleUniform> SampleBorrow<T> for &T {}

/// The running totals of the weights but for the last, and that.
#[derive(Clone, Debug)]
struct WeightedIndex<T>(Vec<T>, T);
impl<T: SampleUniform + Default> WeightedIndex<T> {
    fn new<I: IntoIterator>(weights: I) -> Result<Self, Invalid> where I::Item: SampleBorrow<T> {
        let (mut totals, zero) = (Vec::<T>::new(), T::default());
        for weight in weights {
            let weight: T = same(weight);
            if !(weight >= zero) { return Err(Invalid) }
            totals.push(same(*totals.last().unwrap_or(&zero) + weight));
        }
        match totals.pop() { Some(total) if T::pgcl_spans(zero, total, false) => Ok(WeightedIndex(totals, total)), _ => Err(Invalid) }
    }
}
impl<T: SampleUniform + Default> Distribution<usize> for WeightedIndex<T> {
    fn sample<R: Rng + ?Sized>(&self, generator: &mut R) -> usize {
        generator.pgcl_check();
        let chosen: T = within(T::default()..self.1);
        (0..self.0.len()).fold(0, |found, index| if self.0[index] <= chosen { index + 1 } else { found })
    }
}

/// So many different positions, in a random order. They are the start of a shuffle, traced back through its swaps.
fn positions(length: usize, amount: usize) -> Vec<usize> {
    let swaps: Vec<usize> = (0..amount).map(|step| within(step..length)).collect();
    (0..amount).map(|step| (0..step).rev().fold(swaps[step], |at, earlier| if at == swaps[earlier] { earlier } else { at })).collect()
}
fn sample_indices<R: Rng + ?Sized>(generator: &mut R, length: usize, amount: usize) -> IndexVec {
    generator.pgcl_check();
    assert!(amount <= length, "`amount` of samples must be less than or equal to `length`");
    IndexVec(positions(length, amount))
}
#[derive(Clone, Debug)]
struct IndexVec(Vec<usize>);
impl IndexVec {
    fn len(&self) -> usize { self.0.len() }
    fn index(&self, at: usize) -> usize { self.0[at] }
    fn iter(&self) -> Drain<usize> { self.0.into_iter() }
    fn into_vec(self) -> Vec<usize> { self.0 }
}
impl IntoIterator for IndexVec { type Item = usize; type IntoIter = Drain<usize>; fn into_iter(self) -> Drain<usize> { self.iter() } }

/// `IndexedRandom` and `IndexedMutRandom` too.
trait SliceRandom {
    type Item;
    fn pgcl_items(&self) -> &[Self::Item] { refuse("a draw from what is no slice") }
    fn pgcl_items_mut(&mut self) -> &mut [Self::Item] { refuse("a draw from what is no slice") }
    fn shuffle<R: Rng + ?Sized>(&mut self, generator: &mut R) { generator.pgcl_check(); shuffle(self.pgcl_items_mut()) }
    fn partial_shuffle<R: Rng + ?Sized>(&mut self, generator: &mut R, amount: usize) -> (&mut [Self::Item], &mut [Self::Item]) {
        generator.pgcl_check();
        let items = self.pgcl_items_mut();
        let rest = items.len().saturating_sub(amount);
        for last in (rest..items.len()).rev() { items.swap(last, within(..=last)) }
        scatter(&mut items[..rest]);
        (&mut items[rest..], &mut items[..rest])
    }
    fn choose<R: Rng + ?Sized>(&self, generator: &mut R) -> Option<&Self::Item> { generator.pgcl_check(); choice(self.pgcl_items().iter()) }
    fn choose_mut<R: Rng + ?Sized>(&mut self, generator: &mut R) -> Option<&mut Self::Item> { generator.pgcl_check(); choice(self.pgcl_items_mut().iter_mut()) }
    fn choose_multiple<R: Rng + ?Sized>(&self, generator: &mut R, amount: usize) -> Drain<&Self::Item> {
        let items = self.pgcl_items();
        at_once(sample_indices(generator, items.len(), min(amount, items.len())).iter().map(|at| &items[at]))
    }
    fn sample<R: Rng + ?Sized>(&self, generator: &mut R, amount: usize) -> Drain<&Self::Item> { SliceRandom::choose_multiple(self, generator, amount) }
    fn choose_weighted<R: Rng + ?Sized, F: Fn(&Self::Item) -> B, B: SampleBorrow<X>, X: SampleUniform + Default>(&self, generator: &mut R, weight: F) -> Result<&Self::Item, Invalid> {
        let items = self.pgcl_items();
        Ok(&items[WeightedIndex::<X>::new(items.iter().map(weight))?.sample(generator)])
    }
}
impl<T> SliceRandom for [T] {
    type Item = T;
    fn pgcl_items(&self) -> &[T] { self }
    fn pgcl_items_mut(&mut self) -> &mut [T] { self }
}

/// How many items `choose` takes is not specified, so taking them must have no effect.
trait IteratorRandom: Iterator + Sized {
    fn choose<R: Rng + ?Sized>(mut self, generator: &mut R) -> Option<Self::Item> {
        generator.pgcl_check();
        self.pgcl_forget_order();
        match self.pgcl_length() {
            Some(0) => None,
            Some(length) => { let at = trusted(uniform(0, length - 1)); unseen(move || self.nth(at)) }
            None => choice(unseen(move || at_once(self))),
        }
    }
    fn choose_stable<R: Rng + ?Sized>(self, generator: &mut R) -> Option<Self::Item> { IteratorRandom::choose(self, generator) }
    fn choose_multiple<R: Rng + ?Sized>(self, generator: &mut R, amount: usize) -> Vec<Self::Item> { generator.pgcl_check(); reservoir(self, amount) }
    fn sample<R: Rng + ?Sized>(self, generator: &mut R, amount: usize) -> Vec<Self::Item> { IteratorRandom::choose_multiple(self, generator, amount) }
}
impl<I: Iterator> IteratorRandom for I {}

fn reservoir<I: Iterator>(items: I, amount: usize) -> Vec<I::Item> {
    let mut kept = Vec::new();
    items.enumerate().for_each(|(count, item)| if count < amount { kept.push(item) } else if let Some(own) = kept.get_mut(within::<usize, _>(..=count)) { *own = item });
    kept
}
