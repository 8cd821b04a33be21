// Arrays and slices.

fn length<T>(items: &[T]) -> usize;
fn repeated<T, const N: usize>(item: T) -> [T; N];

fn array_from_fn<T, const N: usize, F: FnMut(usize) -> T>(mut make: F) -> [T; N] {
    let unset: T;
    let mut items = [unset; N];
    for index in 0..N { items[index] = make(index) }
    items
}

/// The two ends of `items[range]`.
fn window<R: RangeBounds<usize>>(range: R, length: usize) -> (Big, Big) {
    let Some(ends) = ends_within(&range, length) else { panic!("range out of bounds of the slice") };
    ends
}
fn ends_within<R: RangeBounds<usize>>(range: &R, length: usize) -> Option<(Big, Big)> {
    let (start, end) = (range.pgcl_least().unwrap_or(0), range.pgcl_greatest().map_or(big(length), |last| last + 1));
    (start <= end && end <= big(length)).then_some((start, end))
}

/// Which pairs a sort compares is not specified, so comparing must have no effect.
fn sort_with<T, F: FnMut(&T, &T) -> bool>(items: &mut [T], mut is_less: F) {
    for end in 1..items.len() {
        for index in (0..end).rev() { if unseen(|| is_less(&items[index + 1], &items[index])) { items.swap(index, index + 1) } }
    }
}
/// Calls a closure, and refuses if that has an effect.
fn unseen<T, F: FnOnce() -> T>(work: F) -> T;
fn call<T, F: FnOnce() -> T>(work: F) -> T { work() }

trait SliceIndex<T> {
    type Output: ?Sized;
    fn pgcl_get(self, items: &[T]) -> Option<&Self::Output>;
    fn pgcl_get_mut(self, items: &mut [T]) -> Option<&mut Self::Output>;
}
impl<T> SliceIndex<T> for usize {
    type Output = T;
    fn pgcl_get(self, items: &[T]) -> Option<&T> { if self < items.len() { Some(&items[self]) } else { None } }
    fn pgcl_get_mut(self, items: &mut [T]) -> Option<&mut T> { if self < items.len() { Some(&mut items[self]) } else { None } }
}
impl<T, R: RangeBounds<usize>> SliceIndex<T> for R {
    type Output = [T];
    fn pgcl_get(self, items: &[T]) -> Option<&[T]> { ends_within(&self, items.len()).map(|(a, b)| &items[trusted::<usize>(a)..trusted(b)]) }
    fn pgcl_get_mut(self, items: &mut [T]) -> Option<&mut [T]> {
        ends_within(&self, items.len()).map(|(a, b)| &mut items[trusted::<usize>(a)..trusted(b)])
    }
}

impl<T, const N: usize> [T; N] {
    fn as_slice(&self) -> &[T] { self }
    fn as_mut_slice(&mut self) -> &mut [T] { self }
    fn map<F: FnMut(T) -> U, U>(self, mut change: F) -> [U; N] { array_from_fn(|index| change(self[index])) }
}

impl<T> [T] {
    fn len(&self) -> usize { length(self) }
    fn is_empty(&self) -> bool { self.len() == 0 }
    fn iter(&self) -> Iter<T> { Iter(self, 0..self.len()) }
    fn iter_mut(&mut self) -> IterMut<T> { IterMut(self, 0..self.len()) }
    fn windows(&self, size: usize) -> Windows<T> {
        assert!(size != 0, "window size must be non-zero");
        Windows { items: self, start: 0, size, step: 1, least: size }
    }
    fn chunks(&self, size: usize) -> Windows<T> {
        assert!(size != 0, "chunk size must be non-zero");
        Windows { items: self, start: 0, size, step: size, least: 1 }
    }

    fn get<I: SliceIndex<T>>(&self, index: I) -> Option<&I::Output> { index.pgcl_get(self) }
    fn get_mut<I: SliceIndex<T>>(&mut self, index: I) -> Option<&mut I::Output> { index.pgcl_get_mut(self) }
    fn first(&self) -> Option<&T> { self.get(0usize) }
    fn last(&self) -> Option<&T> { self.get(self.len().wrapping_sub(1)) }
    fn first_mut(&mut self) -> Option<&mut T> { self.get_mut(0usize) }
    fn last_mut(&mut self) -> Option<&mut T> { self.get_mut(self.len().wrapping_sub(1)) }
    fn split_first(&self) -> Option<(&T, &[T])> { if let [first, rest @ ..] = self { Some((first, rest)) } else { None } }
    fn split_last(&self) -> Option<(&T, &[T])> { if let [rest @ .., last] = self { Some((last, rest)) } else { None } }
    fn contains(&self, wanted: &T) -> bool { self.iter().fold(false, |any, item| any || equal(item, wanted).1) }
    fn split_at(&self, middle: usize) -> (&[T], &[T]) { (&self[..middle], &self[middle..]) }
    fn split_at_mut(&mut self, middle: usize) -> (&mut [T], &mut [T]) { (&mut self[..middle], &mut self[middle..]) }

    fn swap(&mut self, first: usize, second: usize) { (self[first], self[second]) = (self[second], self[first]); }
    fn fill(&mut self, value: T) {
        if let [rest @ .., last] = self {
            for item in rest { *item = copy(&value) }
            *last = value;
        }
    }
    fn reverse(&mut self) { for index in 0..self.len() / 2 { self.swap(index, self.len() - 1 - index) } }
    fn copy_from_slice(&mut self, source: &[T]) {
        assert!(self.len() == source.len(), "the slices differ in length");
        for index in 0..self.len() { self[index] = source[index] }
    }
    fn rotate_left(&mut self, count: usize) {
        assert!(count <= self.len(), "assertion failed: mid <= self.len()");
        let old = &*self;
        for index in 0..self.len() { self[index] = old[(index + count) % old.len()] }
    }
    fn rotate_right(&mut self, count: usize) { self.rotate_left(self.len() - count) }
    fn to_vec(&self) -> Vec<T> { Vec(copy(self)) }
    fn starts_with(&self, start: &[T]) -> bool { start.len() <= self.len() && equal(start, &self[..start.len()]).1 }
    fn ends_with(&self, end: &[T]) -> bool { end.len() <= self.len() && equal(end, &self[self.len() - end.len()..]).1 }
    fn sort(&mut self) { sort_with(self, |a, b| *a < *b) }
    fn sort_by<F: FnMut(&T, &T) -> Ordering>(&mut self, mut order: F) { sort_with(self, |a, b| order(a, b).is_lt()) }
    fn sort_by_key<K, F: FnMut(&T) -> K>(&mut self, mut key: F) { sort_with(self, |a, b| key(a) < key(b)) }
    fn sort_unstable(&mut self) {
        for item in self.iter() { has_no_ties(item, item); }
        self.sort()
    }
}

impl<T> AsRef<[T]> for [T] { fn as_ref(&self) -> &[T] { self } }
impl<T> AsMut<[T]> for [T] { fn as_mut(&mut self) -> &mut [T] { self } }
impl<T, const N: usize> AsRef<[T]> for [T; N] { fn as_ref(&self) -> &[T] { self } }
impl<T, const N: usize> AsMut<[T]> for [T; N] { fn as_mut(&mut self) -> &mut [T] { self } }

#[derive(Clone, Copy, Debug)]
struct TryFromSliceError;
impl<T, const N: usize> TryFrom<&[T]> for [T; N] {
    type Error = TryFromSliceError;
    fn try_from(items: &[T]) -> Result<Self, TryFromSliceError> {
        if items.len() == N { Ok(array_from_fn(|index| items[index])) } else { Err(TryFromSliceError) }
    }
}

impl<T> IntoIterator for &[T] { type Item = &T; type IntoIter = Iter<T>; fn into_iter(self) -> Iter<T> { self.iter() } }
impl<T> IntoIterator for &mut [T] { type Item = &mut T; type IntoIter = IterMut<T>; fn into_iter(self) -> IterMut<T> { self.iter_mut() } }
impl<T, const N: usize> IntoIterator for &[T; N] { type Item = &T; type IntoIter = Iter<T>; fn into_iter(self) -> Iter<T> { self.iter() } }
impl<T, const N: usize> IntoIterator for &mut [T; N] { type Item = &mut T; type IntoIter = IterMut<T>; fn into_iter(self) -> IterMut<T> { self.iter_mut() } }
impl<T, const N: usize> IntoIterator for [T; N] { type Item = T; type IntoIter = IntoIter<T, N>; fn into_iter(self) -> IntoIter<T, N> { IntoIter(self, 0..N) } }

impl<T> Clone for Iter<T> { fn clone(&self) -> Self { *self } }
struct Iter<T>(&[T], Range<usize>);
impl<T> Iterator for Iter<T> {
    type Item = &T;
    fn next(&mut self) -> Option<&T> { match self.1.next() { Some(index) => Some(&self.0[index]), None => None } }
    fn nth(&mut self, count: usize) -> Option<&T> { match self.1.nth(count) { Some(index) => Some(&self.0[index]), None => None } }
    fn pgcl_length(&self) -> Option<Big> { self.1.pgcl_length() }
}
impl<T> DoubleEndedIterator for Iter<T> { fn next_back(&mut self) -> Option<&T> { self.1.next_back().map(|index| &self.0[index]) } }
impl<T> ExactSizeIterator for Iter<T> { fn len(&self) -> usize { self.1.len() } }

struct IterMut<T>(&mut [T], Range<usize>);
impl<T> Iterator for IterMut<T> {
    type Item = &mut T;
    fn next(&mut self) -> Option<&mut T> { match self.1.next() { Some(index) => Some(&mut self.0[index]), None => None } }
    fn nth(&mut self, count: usize) -> Option<&mut T> { self.1.nth(count).map(|index| &mut self.0[index]) }
    fn pgcl_length(&self) -> Option<Big> { self.1.pgcl_length() }
}
impl<T> DoubleEndedIterator for IterMut<T> { fn next_back(&mut self) -> Option<&mut T> { self.1.next_back().map(|index| &mut self.0[index]) } }
impl<T> ExactSizeIterator for IterMut<T> { fn len(&self) -> usize { self.1.len() } }

#[derive(Clone)]
struct IntoIter<T, const N: usize>([T; N], Range<usize>);
impl<T, const N: usize> Iterator for IntoIter<T, N> {
    type Item = T;
    fn next(&mut self) -> Option<T> { match self.1.next() { Some(index) => Some(self.0[index]), None => None } }
    fn nth(&mut self, count: usize) -> Option<T> { self.1.nth(count).map(|index| self.0[index]) }
    fn pgcl_length(&self) -> Option<Big> { self.1.pgcl_length() }
}
impl<T, const N: usize> DoubleEndedIterator for IntoIter<T, N> { fn next_back(&mut self) -> Option<T> { self.1.next_back().map(|index| self.0[index]) } }
impl<T, const N: usize> ExactSizeIterator for IntoIter<T, N> { fn len(&self) -> usize { self.1.len() } }

impl<T> Clone for Windows<T> { fn clone(&self) -> Self { *self } }
struct Windows<T> { items: &[T], start: usize, size: usize, step: usize, least: usize }
impl<T> Iterator for Windows<T> {
    type Item = &[T];
    fn pgcl_length(&self) -> Option<Big> { Some(big((self.items.len() - self.start + self.step).saturating_sub(self.least) / self.step)) }
    fn next(&mut self) -> Option<&[T]> {
        let rest = &self.items[self.start..];
        if rest.len() < self.least { return None }
        self.start += min(self.step, rest.len());
        Some(&rest[..min(self.size, rest.len())])
    }
}
