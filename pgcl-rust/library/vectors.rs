// `Vec`. It holds a slice as a value.

fn pushed<T>(items: &[T], item: T) -> [T];
fn vec_of<T, const N: usize>(items: [T; N]) -> Vec<T> { Vec(items[..]) }
fn vec_repeated<T>(item: T, count: usize) -> Vec<T> { let mut all = Vec::new(); all.resize(count, item); all }

#[heap] struct Vec<T>([T]);

impl<T> Vec<T> {
    fn new() -> Self { vec_of([]) }
    fn with_capacity(count: usize) -> Self { let mut own = Vec::new(); own.reserve(count); own }
    fn reserve(&mut self, count: usize) { assert!(count <= u32::MAX as usize, "capacity overflow") }
    fn shrink_to_fit(&mut self) {}
    fn len(&self) -> usize { self.0.len() }
    fn is_empty(&self) -> bool { self.0.is_empty() }
    fn as_slice(&self) -> &[T] { &self.0 }
    fn as_mut_slice(&mut self) -> &mut [T] { &mut self.0 }
    fn into_boxed_slice(self) -> Box<[T]> { Box(self.0) }

    fn push(&mut self, item: T) { self.0 = pushed(&self.0, item) }
    fn pop(&mut self) -> Option<T> { let (last, rest) = self.0.split_last()?; self.0 = *rest; Some(*last) }
    fn push_mut(&mut self, item: T) -> &mut T { let at = self.len(); self.push(item); &mut self.0[at] }
    fn insert_mut(&mut self, index: usize, item: T) -> &mut T { self.insert(index, item); &mut self.0[index] }
    fn pop_if(&mut self, test: impl FnOnce(&mut T) -> bool) -> Option<T> { if test(self.0.last_mut()?) { self.pop() } else { None } }
    fn resize_with<F: FnMut() -> T>(&mut self, count: usize, mut make: F) { self.truncate(count); for _ in self.len()..count { self.push(make()) } }
    fn retain_mut<F: FnMut(&mut T) -> bool>(&mut self, mut test: F) { for mut item in take(self) { if test(&mut item) { self.push(item) } } }
    fn dedup_by<F: FnMut(&mut T, &mut T) -> bool>(&mut self, mut is_same: F) {
        for mut item in take(self) { if !self.0.last_mut().is_some_and(|last| is_same(&mut item, last)) { self.push(item) } }
    }
    fn dedup_by_key<F: FnMut(&mut T) -> K, K>(&mut self, mut key: F) { self.dedup_by(|a, b| key(a) == key(b)) }
    fn truncate(&mut self, count: usize) { if count < self.len() { self.0 = self.0[..count] } }
    fn clear(&mut self) { *self = Vec::new() }
    fn insert(&mut self, index: usize, item: T) {
        assert!(index <= self.len(), "insertion index is out of bounds");
        let old = &self.0;
        self.push(item);
        for position in 0..old.len() { if index <= position { self.0[position + 1] = old[position] } }
        self.0[index] = item;
    }
    fn remove(&mut self, index: usize) -> T {
        assert!(index < self.len(), "removal index is out of bounds");
        let item = self.0[index];
        for position in 1..self.len() { if index < position { self.0[position - 1] = self.0[position] } }
        self.pop();
        item
    }
    fn swap_remove(&mut self, index: usize) -> T {
        assert!(index < self.len(), "swap_remove index is out of bounds");
        self.0.swap(index, self.len() - 1);
        self.pop().unwrap()
    }
    fn resize(&mut self, count: usize, item: T) {
        self.truncate(count);
        if count > self.len() {
            for _ in self.len() + 1..count { self.push(copy(&item)) }
            self.push(item);
        }
    }
    fn append(&mut self, other: &mut Self) { self.extend(take(other)) }
    fn extend_from_slice(&mut self, items: &[T]) { self.extend(items.to_vec()) }
    fn split_off(&mut self, count: usize) -> Self { let rest = Vec(self.0[count..]); self.truncate(count); rest }
    fn retain<F: FnMut(&T) -> bool>(&mut self, test: F) { *self = take(self).into_iter().filter(test).collect() }
    fn dedup(&mut self) { self.dedup_by(|a, b| equal(&*a, &*b).1) }
    fn drain<R: RangeBounds<usize>>(&mut self, range: R) -> Drain<T> {
        let (old, (start, end)) = (&self.0, window(range, self.len()));
        self.truncate(trusted(start));
        self.extend(Vec(old[trusted::<usize>(end)..]));
        Drain(old, trusted(start)..trusted(end))
    }
}

impl<T> Deref for Vec<T> { type Target = [T]; fn deref(&self) -> &[T] { &self.0 } }
impl<T> DerefMut for Vec<T> { fn deref_mut(&mut self) -> &mut [T] { &mut self.0 } }
impl<T> AsRef<[T]> for Vec<T> { fn as_ref(&self) -> &[T] { &self.0 } }
impl<T> Default for Vec<T> { fn default() -> Self { Vec::new() } }
impl<T: Clone> Clone for Vec<T> { fn clone(&self) -> Self { self.0.to_vec() } }
impl<T: Debug> Debug for Vec<T> {}
impl<T: Hash> Hash for Vec<T> {}
impl<T, const N: usize> From<[T; N]> for Vec<T> { fn from(items: [T; N]) -> Self { vec_of(items) } }
impl<T, const N: usize> From<&[T; N]> for Vec<T> { fn from(items: &[T; N]) -> Self { items.to_vec() } }
impl<T> From<&[T]> for Vec<T> { fn from(items: &[T]) -> Self { items.to_vec() } }

impl<T: PartialEq> PartialEq for Vec<T> { fn eq(&self, other: &Self) -> bool { equal(&self.0, &other.0).1 } }
impl<T: PartialEq> PartialEq<[T]> for Vec<T> { fn eq(&self, other: &[T]) -> bool { equal(&self.0, other).1 } }
impl<T: PartialEq> PartialEq<&[T]> for Vec<T> { fn eq(&self, other: &&[T]) -> bool { equal(&self.0, *other).1 } }
impl<T: PartialEq> PartialEq<Vec<T>> for &[T] { fn eq(&self, other: &Vec<T>) -> bool { equal(*self, &other.0).1 } }
impl<T: PartialEq, const N: usize> PartialEq<[T; N]> for Vec<T> { fn eq(&self, other: &[T; N]) -> bool { equal(&self.0, other).1 } }
impl<T: PartialEq, const N: usize> PartialEq<&[T; N]> for Vec<T> { fn eq(&self, other: &&[T; N]) -> bool { equal(&self.0, *other).1 } }
impl<T: PartialEq> PartialEq<Vec<T>> for [T] { fn eq(&self, other: &Vec<T>) -> bool { equal(self, &other.0).1 } }
impl<T: Eq> Eq for Vec<T> {}
impl<T: PartialOrd> PartialOrd for Vec<T> { fn partial_cmp(&self, other: &Self) -> Option<Ordering> { PartialOrd::partial_cmp(&self.0, &other.0) } }
impl<T: Ord> Ord for Vec<T> { fn cmp(&self, other: &Self) -> Ordering { Ord::cmp(&self.0, &other.0) } }

impl<T> Extend<T> for Vec<T> { fn extend<I: IntoIterator<Item = T>>(&mut self, items: I) { items.into_iter().for_each(|item| self.push(item)) } }
impl<T: Copy> Extend<&T> for Vec<T> { fn extend<I: IntoIterator<Item = &T>>(&mut self, items: I) { items.into_iter().for_each(|item| self.push(*item)) } }
impl<T> FromIterator<T> for Vec<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self { extended(Vec::<T>::new(), items) }
}
impl<T> IntoIterator for Vec<T> { type Item = T; type IntoIter = Drain<T>; fn into_iter(self) -> Drain<T> { Drain(&self.0, 0..self.len()) } }
impl<T> IntoIterator for &Vec<T> { type Item = &T; type IntoIter = Iter<T>; fn into_iter(self) -> Iter<T> { self.0.iter() } }
impl<T> IntoIterator for &mut Vec<T> { type Item = &mut T; type IntoIter = IterMut<T>; fn into_iter(self) -> IterMut<T> { self.0.iter_mut() } }

/// The elements that have left a `Vec`.
struct Drain<T>(&[T], Range<usize>);
impl<T> Iterator for Drain<T> {
    type Item = T;
    fn next(&mut self) -> Option<T> { match self.1.next() { Some(index) => Some(self.0[index]), None => None } }
    fn nth(&mut self, count: usize) -> Option<T> { self.1.nth(count).map(|index| self.0[index]) }
    fn pgcl_length(&self) -> Option<Big> { self.1.pgcl_length() }
}
impl<T> DoubleEndedIterator for Drain<T> { fn next_back(&mut self) -> Option<T> { self.1.next_back().map(|index| self.0[index]) } }
impl<T> ExactSizeIterator for Drain<T> { fn len(&self) -> usize { self.1.len() } }
impl<T: Clone> Clone for Drain<T> { fn clone(&self) -> Self { self.0[self.1].to_vec().into_iter() } }
