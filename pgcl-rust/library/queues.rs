// `VecDeque`.

#[heap] #[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct VecDeque<T>(Vec<T>);

impl<T> VecDeque<T> {
    fn new() -> Self { VecDeque(Vec::new()) }
    fn with_capacity(count: usize) -> Self { VecDeque(Vec::with_capacity(count)) }
    fn len(&self) -> usize { self.0.len() }
    fn is_empty(&self) -> bool { self.0.is_empty() }
    fn clear(&mut self) { self.0.clear() }
    fn truncate(&mut self, count: usize) { self.0.truncate(count) }
    fn resize(&mut self, count: usize, item: T) { self.0.resize(count, item) }
    fn resize_with(&mut self, count: usize, make: impl FnMut() -> T) { self.0.resize_with(count, make) }
    fn push_back(&mut self, item: T) { self.0.push(item) }
    fn push_front(&mut self, item: T) { self.0.insert(0, item) }
    fn pop_back(&mut self) -> Option<T> { self.0.pop() }
    fn pop_front(&mut self) -> Option<T> { let (first, rest) = self.0.split_first()?; self.0 = Vec(*rest); Some(*first) }
    fn pop_back_if(&mut self, test: impl FnOnce(&mut T) -> bool) -> Option<T> { self.0.pop_if(test) }
    fn pop_front_if(&mut self, test: impl FnOnce(&mut T) -> bool) -> Option<T> { if test(self.front_mut()?) { self.pop_front() } else { None } }
    fn insert(&mut self, index: usize, item: T) { self.0.insert(index, item) }
    fn remove(&mut self, index: usize) -> Option<T> { if index < self.len() { Some(self.0.remove(index)) } else { None } }
    fn swap_remove_back(&mut self, index: usize) -> Option<T> { if index < self.len() { Some(self.0.swap_remove(index)) } else { None } }
    fn append(&mut self, other: &mut Self) { self.0.append(&mut other.0) }
    fn split_off(&mut self, count: usize) -> Self { VecDeque(self.0.split_off(count)) }
    fn drain<R: RangeBounds<usize>>(&mut self, range: R) -> Drain<T> { self.0.drain(range) }
    fn retain<F: FnMut(&T) -> bool>(&mut self, test: F) { self.0.retain(test) }
    fn retain_mut<F: FnMut(&mut T) -> bool>(&mut self, test: F) { self.0.retain_mut(test) }

    fn front(&self) -> Option<&T> { self.0.first() }
    fn back(&self) -> Option<&T> { self.0.last() }
    fn front_mut(&mut self) -> Option<&mut T> { self.0.first_mut() }
    fn back_mut(&mut self) -> Option<&mut T> { self.0.last_mut() }
    fn get(&self, index: usize) -> Option<&T> { self.0.get(index) }
    fn get_mut(&mut self, index: usize) -> Option<&mut T> { self.0.get_mut(index) }
    fn contains(&self, item: &T) -> bool { self.0.contains(item) }
    fn iter(&self) -> Iter<T> { self.0.iter() }
    fn iter_mut(&mut self) -> IterMut<T> { self.0.iter_mut() }
    fn range<R: RangeBounds<usize>>(&self, range: R) -> Iter<T> { let (start, end) = window(range, self.len()); Iter(&self.0, trusted(start)..trusted(end)) }
    fn swap(&mut self, first: usize, second: usize) { self.0.swap(first, second) }
    fn rotate_left(&mut self, count: usize) { self.0.rotate_left(count) }
    fn rotate_right(&mut self, count: usize) { self.0.rotate_right(count) }
    fn make_contiguous(&mut self) -> &mut [T] { &mut self.0 }
    fn binary_search(&self, wanted: &T) -> Result<usize, usize> { self.0.binary_search(wanted) }
    fn partition_point<F: FnMut(&T) -> bool>(&self, test: F) -> usize { self.0.partition_point(test) }
}

impl<T> Default for VecDeque<T> { fn default() -> Self { VecDeque::new() } }
impl<T> Index<usize> for VecDeque<T> { type Output = T; fn index(&self, index: usize) -> &T { &self.0[index] } }
impl<T> IndexMut<usize> for VecDeque<T> { fn index_mut(&mut self, index: usize) -> &mut T { &mut self.0[index] } }
impl<T> From<Vec<T>> for VecDeque<T> { fn from(items: Vec<T>) -> Self { VecDeque(items) } }
impl<T> From<VecDeque<T>> for Vec<T> { fn from(items: VecDeque<T>) -> Self { items.0 } }
impl<T, const N: usize> From<[T; N]> for VecDeque<T> { fn from(items: [T; N]) -> Self { VecDeque(vec_of(items)) } }
impl<T: PartialEq> PartialEq<Vec<T>> for VecDeque<T> { fn eq(&self, other: &Vec<T>) -> bool { self.0 == *other } }
impl<T: PartialEq, const N: usize> PartialEq<[T; N]> for VecDeque<T> { fn eq(&self, other: &[T; N]) -> bool { self.0 == *other } }
impl<T: PartialEq, const N: usize> PartialEq<&[T; N]> for VecDeque<T> { fn eq(&self, other: &&[T; N]) -> bool { self.0 == **other } }
impl<T> Extend<T> for VecDeque<T> { fn extend<I: IntoIterator<Item = T>>(&mut self, items: I) { Extend::<T>::extend(&mut self.0, items) } }
impl<T: Copy> Extend<&T> for VecDeque<T> { fn extend<I: IntoIterator<Item = &T>>(&mut self, items: I) { Extend::<&T>::extend(&mut self.0, items) } }
impl<T> FromIterator<T> for VecDeque<T> { fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self { VecDeque(Vec::from_iter(items)) } }
impl<T> IntoIterator for VecDeque<T> { type Item = T; type IntoIter = Drain<T>; fn into_iter(self) -> Drain<T> { self.0.into_iter() } }
impl<T> IntoIterator for &VecDeque<T> { type Item = &T; type IntoIter = Iter<T>; fn into_iter(self) -> Iter<T> { self.iter() } }
impl<T> IntoIterator for &mut VecDeque<T> { type Item = &mut T; type IntoIter = IterMut<T>; fn into_iter(self) -> IterMut<T> { self.iter_mut() } }
