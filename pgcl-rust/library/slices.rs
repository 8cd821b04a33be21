// Arrays and slices.

fn length<T>(items: [T]) -> usize;
fn repeat<T, const N: usize>(item: T) -> [T; N];

fn array_from_fn<T, const N: usize, F: FnMut(usize) -> T>(mut make: F) -> [T; N] {
    let unset: T;
    let mut items = [unset; N];
    for index in 0..N { items[index] = make(index) }
    items
}

/// The two ends of `items[range]`.
fn window<R: Bounds<Bound = usize>>(range: R, length: usize) -> (Big, Big) {
    let (start, end) = (range.least_member().unwrap_or(0), range.greatest_member().map_or(big(length), |last| last + 1));
    assert!(start <= end && end <= big(length), "range out of bounds of the slice");
    (start, end)
}

impl<T> [T] {
    fn len(&self) -> usize { length(self) }
    fn is_empty(&self) -> bool { self.len() == 0 }
    fn as_slice(&self) -> &[T] { self }
    fn as_mut_slice(&mut self) -> &mut [T] { self }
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

    fn get(&self, index: usize) -> Option<&T> { if index < self.len() { Some(self[index]) } else { None } }
    fn get_mut(&mut self, index: usize) -> Option<&mut T> { if index < self.len() { Some(&mut self[index]) } else { None } }
    fn first(&self) -> Option<&T> { self.get(0) }
    fn last(&self) -> Option<&T> { self.get(self.len().wrapping_sub(1)) }
    fn contains(&self, wanted: &T) -> bool { self.iter().fold(false, |any, item| any | (item == wanted)) }
    fn split_at(&self, middle: usize) -> (&[T], &[T]) { (self[..middle], self[middle..]) }
    fn split_at_mut(&mut self, middle: usize) -> (&mut [T], &mut [T]) { (&mut self[..middle], &mut self[middle..]) }

    fn swap(&mut self, first: usize, second: usize) { (self[first], self[second]) = (self[second], self[first]); }
    fn fill(&mut self, value: T) { for item in self { *item = value.clone() } }
    fn reverse(&mut self) { for index in 0..self.len() / 2 { self.swap(index, self.len() - 1 - index) } }
    fn copy_from_slice(&mut self, source: &[T]) {
        assert!(self.len() == source.len(), "the slices differ in length");
        for index in 0..self.len() { self[index] = source[index] }
    }
    fn rotate_left(&mut self, count: usize) {
        assert!(count <= self.len(), "assertion failed: mid <= self.len()");
        let old = *self;
        for index in 0..self.len() { self[index] = old[(index + count) % old.len()] }
    }
    fn rotate_right(&mut self, count: usize) { self.rotate_left(self.len() - count) }
    fn sort(&mut self) {
        for end in 1..self.len() {
            for index in (0..end).rev() { if self[index + 1] < self[index] { self.swap(index, index + 1) } }
        }
    }
    fn sort_unstable(&mut self) { self.sort() }
}

impl<T> IntoIterator for [T] { type Item = T; type IntoIter = Iter<T>; fn into_iter(self) -> Iter<T> { self.iter() } }
impl<T> IntoIterator for &mut [T] { type Item = &mut T; type IntoIter = IterMut<T>; fn into_iter(self) -> IterMut<T> { self.iter_mut() } }

#[derive(Clone)]
struct Iter<T>([T], Range<usize>);
impl<T> Iterator for Iter<T> {
    type Item = T;
    fn next(&mut self) -> Option<T> { match self.1.next() { Some(index) => Some(self.0[index]), None => None } }
    fn next_back(&mut self) -> Option<T> { match self.1.next_back() { Some(index) => Some(self.0[index]), None => None } }
    fn nth(&mut self, count: usize) -> Option<T> { match self.1.nth(count) { Some(index) => Some(self.0[index]), None => None } }
    fn len(&self) -> usize { self.1.len() }
}

struct IterMut<T>(&mut [T], Range<usize>);
impl<T> Iterator for IterMut<T> {
    type Item = &mut T;
    fn next(&mut self) -> Option<&mut T> { match self.1.next() { Some(index) => Some(&mut self.0[index]), None => None } }
    fn next_back(&mut self) -> Option<&mut T> { match self.1.next_back() { Some(index) => Some(&mut self.0[index]), None => None } }
    fn len(&self) -> usize { self.1.len() }
}

#[derive(Clone)]
struct Windows<T> { items: [T], start: usize, size: usize, step: usize, least: usize }
impl<T> Iterator for Windows<T> {
    type Item = [T];
    fn next(&mut self) -> Option<[T]> {
        let rest = self.items[self.start..];
        if rest.len() < self.least { return None }
        self.start += min(self.step, rest.len());
        Some(rest[..min(self.size, rest.len())])
    }
}
