// `HashSet`, `BTreeSet` and `BinaryHeap`.

#[family] #[heap] struct Set<T, S, N: Keeping>(Table<T, (), S, N::Map>);

impl<T, N: Keeping> Set<T, (), N> {
    fn new() -> Self { Set(Table::new()) }
    fn with_capacity(count: usize) -> Self { Set(Table::with_capacity(count)) }
}
impl<T, S, N: Keeping> Set<T, S, N> {
    fn len(&self) -> usize { self.0.len() }
    fn is_empty(&self) -> bool { self.0.is_empty() }
    fn clear(&mut self) { self.0.clear() }
    fn insert(&mut self, item: T) -> bool { self.0.insert(item, ()).is_none() }
    fn contains<Q: ?Sized>(&self, item: &Q) -> bool where T: Borrow<Q> { self.0.contains_key(item) }
    fn get<Q: ?Sized>(&self, item: &Q) -> Option<&T> where T: Borrow<Q> { self.0.get_key_value(item).map(first_of) }
    fn remove<Q: ?Sized>(&mut self, item: &Q) -> bool where T: Borrow<Q> { self.0.remove(item).is_some() }
    fn take<Q: ?Sized>(&mut self, item: &Q) -> Option<T> where T: Borrow<Q> { self.0.remove_entry(item).map(first_of) }
    fn retain<F: FnMut(&T) -> bool>(&mut self, mut test: F) { self.0.retain(move |item, _| test(item)) }
    fn iter(&self) -> Members<&T, &()> { self.0.keys() }
    fn drain(&mut self) -> Members<T, ()> { self.0.drain().map(first_of) }

    fn first(&self) -> Option<&T> { self.0.first_key_value().map(first_of) }
    fn last(&self) -> Option<&T> { self.0.last_key_value().map(first_of) }
    fn pop_first(&mut self) -> Option<T> { self.0.pop_first().map(first_of) }
    fn pop_last(&mut self) -> Option<T> { self.0.pop_last().map(first_of) }
    fn split_off<Q: ?Sized>(&mut self, item: &Q) -> Self where T: Borrow<Q> { Set(self.0.split_off(item)) }
    fn range<Q: ?Sized, R: RangeBounds<Q>>(&self, range: R) -> Members<&T, &()> where T: Borrow<Q> { self.0.range(range).map(first_of) }

    /// Those of both that pass a test on whether they are in the first, and in the second.
    fn pgcl_select(&self, other: &Self, test: impl Fn(bool, bool) -> bool) -> Members<&T, &()> {
        if N::IS_SORTED && !has_plain_order::<T>() { refuse::<()>("joining B-trees whose keys have an order of their own") }
        let mut all = *self;
        for own in &other.0.0 { all.insert(own.0); }
        all.0.0.retain(|own| test(self.contains::<T>(&own.0), other.contains::<T>(&own.0)));
        all.iter()
    }
    fn union(&self, other: &Self) -> Members<&T, &()> { self.pgcl_select(other, |_, _| true) }
    fn intersection(&self, other: &Self) -> Members<&T, &()> { self.pgcl_select(other, |first, second| first && second) }
    fn difference(&self, other: &Self) -> Members<&T, &()> { self.pgcl_select(other, |_, second| !second) }
    fn symmetric_difference(&self, other: &Self) -> Members<&T, &()> { self.pgcl_select(other, |first, second| first != second) }
    fn is_subset(&self, other: &Self) -> bool { self.0.0.iter().fold(true, |all, own| all && other.contains::<T>(&own.0)) }
    fn is_superset(&self, other: &Self) -> bool { other.is_subset(self) }
    fn is_disjoint(&self, other: &Self) -> bool { self.0.0.iter().fold(true, |all, own| all && !other.contains::<T>(&own.0)) }
}
type Members<T, U> = Map<Scattered<(T, U)>, fn((T, U)) -> T>;

impl<T, S, N: Keeping> Default for Set<T, S, N> { fn default() -> Self { Set(Table::default()) } }
impl<T: Clone, S, N: Keeping> Clone for Set<T, S, N> { fn clone(&self) -> Self { Set(self.0.clone()) } }
impl<T: Debug, S, N: Keeping> Debug for Set<T, S, N> {}
impl<T, S, N: Keeping> PartialEq for Set<T, S, N> { fn eq(&self, other: &Self) -> bool { self.len() == other.len() && self.is_subset(other) } }
impl<T, S, N: Keeping> Eq for Set<T, S, N> {}
impl<T, S, N: Keeping> Extend<T> for Set<T, S, N> {
    fn extend<I: IntoIterator<Item = T>>(&mut self, items: I) {
        let mut items = items.into_iter();
        if !N::IS_SORTED || has_plain_order::<T>() { items.pgcl_forget_order(); }
        items.for_each(|own| { self.insert(own); })
    }
}
impl<T, S, N: Keeping> FromIterator<T> for Set<T, S, N> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        if N::IS_SORTED && !has_plain_order::<T>() { refuse::<()>("collecting a B-tree whose keys have an order of their own") }
        extended(Self::default(), items)
    }
}
impl<T, N: Keeping, const C: usize> From<[T; C]> for Set<T, (), N> { fn from(items: [T; C]) -> Self { items.into_iter().collect() } }
impl<T, S, N: Keeping> IntoIterator for Set<T, S, N> { type Item = T; type IntoIter = Members<T, ()>; fn into_iter(self) -> Members<T, ()> { self.0.into_keys() } }
impl<T, S, N: Keeping> IntoIterator for &Set<T, S, N> { type Item = &T; type IntoIter = Members<&T, &()>; fn into_iter(self) -> Members<&T, &()> { self.iter() } }

/// Sorted, with the greatest last. Which of several equal ones that is may change with each change.
#[heap] #[derive(Clone, Debug)]
struct BinaryHeap<T>(Vec<T>);
impl<T> BinaryHeap<T> {
    fn pgcl_settled(mut items: Vec<T>) -> Self { items.sort_unstable(); BinaryHeap(items) }
    fn new() -> Self { BinaryHeap(Vec::new()) }
    fn with_capacity(count: usize) -> Self { BinaryHeap(Vec::with_capacity(count)) }
    fn len(&self) -> usize { self.0.len() }
    fn is_empty(&self) -> bool { self.0.is_empty() }
    fn clear(&mut self) { self.0.clear() }
    fn peek(&self) -> Option<&T> { self.0.last() }
    fn push(&mut self, item: T) {
        self.0.push(item);
        let last = self.len() - 1;
        sink(&mut self.0, last, &mut |a: &T, b: &T| unseen(|| *a < *b));
        self.pgcl_pick_the_top()
    }
    fn pop(&mut self) -> Option<T> { let top = self.0.pop(); self.pgcl_pick_the_top(); top }
    fn pgcl_pick_the_top(&mut self) {
        if has_plain_order::<T>() { return }
        for index in 1..self.len() { if unseen(|| !(self.0[index - 1] < self.0[index])) && unspecified() { self.0.swap(index - 1, index) } }
    }
    fn append(&mut self, other: &mut Self) { self.extend(take(&mut other.0)) }
    fn iter(&self) -> Scattered<&T> { scattered(same(self.0), true) }
    fn drain(&mut self) -> Scattered<T> { scattered(take(&mut self.0), true) }
    fn into_vec(self) -> Vec<T> { self.into_iter().collect() }
    fn into_sorted_vec(self) -> Vec<T> { Self::pgcl_settled(self.0).0 }
}
impl<T> Default for BinaryHeap<T> { fn default() -> Self { BinaryHeap::new() } }
impl<T> From<Vec<T>> for BinaryHeap<T> { fn from(items: Vec<T>) -> Self { Self::pgcl_settled(items) } }
impl<T, const C: usize> From<[T; C]> for BinaryHeap<T> { fn from(items: [T; C]) -> Self { Self::pgcl_settled(vec_of(items)) } }
impl<T> Extend<T> for BinaryHeap<T> { fn extend<I: IntoIterator<Item = T>>(&mut self, items: I) { items.into_iter().for_each(|own| self.push(own)) } }
impl<T> FromIterator<T> for BinaryHeap<T> { fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self { Self::pgcl_settled(Vec::from_iter(items)) } }
impl<T> IntoIterator for BinaryHeap<T> { type Item = T; type IntoIter = Scattered<T>; fn into_iter(self) -> Scattered<T> { scattered(self.0, true) } }
impl<T> IntoIterator for &BinaryHeap<T> { type Item = &T; type IntoIter = Scattered<&T>; fn into_iter(self) -> Scattered<&T> { self.iter() } }
