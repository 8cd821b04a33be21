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

/// What `concat` and `join` make of a slice of this.
trait Joined { type Whole: Default; fn pgcl_add_to(&self, whole: &mut Self::Whole); }
impl<T> Joined for Vec<T> { type Whole = Vec<T>; fn pgcl_add_to(&self, whole: &mut Vec<T>) { whole.extend_from_slice(self) } }
impl<T> Joined for [T] { type Whole = Vec<T>; fn pgcl_add_to(&self, whole: &mut Vec<T>) { whole.extend_from_slice(self) } }
impl<T, const N: usize> Joined for [T; N] { type Whole = Vec<T>; fn pgcl_add_to(&self, whole: &mut Vec<T>) { whole.extend_from_slice(self) } }
impl Joined for String { type Whole = String; fn pgcl_add_to(&self, whole: &mut String) { whole.push_str(self) } }
impl Joined for str { type Whole = String; fn pgcl_add_to(&self, whole: &mut String) { whole.push_str(self) } }
impl<J: Joined + ?Sized> Joined for &J { type Whole = J::Whole; fn pgcl_add_to(&self, whole: &mut J::Whole) { J::pgcl_add_to(*self, whole) } }

/// The ranges of so many elements each. The last may be shorter, or is left out.
fn chunked(length: usize, size: usize, is_exact: bool) -> impl Iterator<Item = Range<usize>> {
    assert!(size != 0, "chunk size must be non-zero");
    (0..if is_exact { length / size } else { length.div_ceil(size) }).map(move |count| count * size..count * size + min(size, length - count * size))
}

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
    fn strip_prefix<P: AsRef<[T]> + ?Sized>(&self, start: &P) -> Option<&[T]> { let start = start.as_ref(); self.starts_with(start).then(|| &self[start.len()..]) }
    fn strip_suffix<P: AsRef<[T]> + ?Sized>(&self, end: &P) -> Option<&[T]> { let end = end.as_ref(); self.ends_with(end).then(|| &self[..self.len() - end.len()]) }
    fn into_vec(self: Box<Self>) -> Vec<T> { Vec(self.0) }
    fn repeat(&self, count: usize) -> Vec<T> { let mut all = Vec::new(); for _ in 0..count { for item in self { all.push(*item) } } all }
    fn concat(&self) -> T::Whole where T: Joined { let mut whole = Default::default(); for part in self { T::pgcl_add_to(part, &mut whole) } whole }
    fn join<S: Joined<Whole = T::Whole>>(&self, separator: S) -> T::Whole where T: Joined {
        let mut whole = Default::default();
        for index in 0..self.len() { if index > 0 { S::pgcl_add_to(&separator, &mut whole) } T::pgcl_add_to(&self[index], &mut whole) }
        whole
    }

    fn fill_with<F: FnMut() -> T>(&mut self, mut make: F) { for item in self { *item = make() } }
    fn clone_from_slice(&mut self, source: &[T]) { self.copy_from_slice(&unseen(|| source.to_vec())) }
    fn swap_with_slice(&mut self, other: &mut [T]) { let old = &*self; self.copy_from_slice(other); other.copy_from_slice(old) }
    fn copy_within<R: RangeBounds<usize>>(&mut self, range: R, to: usize) {
        let (start, end) = window(range, self.len());
        let part = &self[trusted::<usize>(start)..trusted(end)];
        self[to..][..part.len()].copy_from_slice(part)
    }
    fn split_first_mut(&mut self) -> Option<(&mut T, &mut [T])> { if let [first, rest @ ..] = self { Some((first, rest)) } else { None } }
    fn split_last_mut(&mut self) -> Option<(&mut T, &mut [T])> { if let [rest @ .., last] = self { Some((last, rest)) } else { None } }
    fn split_at_checked(&self, middle: usize) -> Option<(&[T], &[T])> { (middle <= self.len()).then(|| self.split_at(middle)) }
    fn first_chunk<const N: usize>(&self) -> Option<&[T; N]> { (N <= self.len()).then(|| &array_from_fn(|index| self[index])) }
    fn last_chunk<const N: usize>(&self) -> Option<&[T; N]> { self[self.len().checked_sub(N)?..].first_chunk() }
    fn split_first_chunk<const N: usize>(&self) -> Option<(&[T; N], &[T])> { Some((self.first_chunk()?, &self[N..])) }
    fn chunks_exact(&self, size: usize) -> ChunksExact<T> { ChunksExact(at_once(chunked(self.len(), size, true).map(|own| &self[own])), &self[self.len() / size * size..]) }
    fn chunks_mut(&mut self, size: usize) -> Drain<&mut [T]> { at_once(chunked(self.len(), size, false).map(|own| &mut self[own])) }
    fn chunks_exact_mut(&mut self, size: usize) -> Drain<&mut [T]> { at_once(chunked(self.len(), size, true).map(|own| &mut self[own])) }
    fn rchunks(&self, size: usize) -> Drain<&[T]> { at_once(chunked(self.len(), size, false).map(|own| &self[self.len() - own.end..self.len() - own.start])) }
    fn split<F: FnMut(&T) -> bool>(&self, mut test: F) -> Drain<&[T]> {
        let (mut parts, mut start) = (Vec::new(), 0);
        for index in 0..self.len() { if unseen(|| test(&self[index])) { parts.push(&self[replace(&mut start, index + 1)..index]) } }
        parts.push(&self[start..]);
        parts.into_iter()
    }
    fn chunk_by<F: FnMut(&T, &T) -> bool>(&self, mut test: F) -> Drain<&[T]> {
        let (mut parts, mut start) = (Vec::new(), 0);
        for end in 1..=self.len() { if end == self.len() || !unseen(|| test(&self[end - 1], &self[end])) { parts.push(&self[replace(&mut start, end)..end]) } }
        parts.into_iter()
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

impl<T, const N: usize> TryFrom<Vec<T>> for [T; N] {
    type Error = Vec<T>;
    fn try_from(items: Vec<T>) -> Result<Self, Vec<T>> { <Self as TryFrom<&[T]>>::try_from(&items).map_err(|_| items) }
}

impl<T> IntoIterator for &[T] { type Item = &T; type IntoIter = Iter<T>; fn into_iter(self) -> Iter<T> { self.iter() } }
impl<T> IntoIterator for &mut [T] { type Item = &mut T; type IntoIter = IterMut<T>; fn into_iter(self) -> IterMut<T> { self.iter_mut() } }
impl<T, const N: usize> IntoIterator for &[T; N] { type Item = &T; type IntoIter = Iter<T>; fn into_iter(self) -> Iter<T> { self.iter() } }
impl<T, const N: usize> IntoIterator for &mut [T; N] { type Item = &mut T; type IntoIter = IterMut<T>; fn into_iter(self) -> IterMut<T> { self.iter_mut() } }
impl<T, const N: usize> IntoIterator for [T; N] { type Item = T; type IntoIter = IntoIter<T, N>; fn into_iter(self) -> IntoIter<T, N> { IntoIter(self, 0..N) } }

impl<T> Iter<T> { fn as_slice(&self) -> &[T] { &self.0[self.1] } }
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

struct ChunksExact<T>(Drain<&[T]>, &[T]);
impl<T> ChunksExact<T> { fn remainder(&self) -> &[T] { self.1 } }
impl<T> Iterator for ChunksExact<T> {
    type Item = &[T];
    fn next(&mut self) -> Option<&[T]> { self.0.next() }
    fn pgcl_length(&self) -> Option<Big> { self.0.pgcl_length() }
}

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
