// Sorting and searching, and the orders that the standard library leaves open.

/// A claim must hold for either value.
fn unspecified() -> bool;
/// Whether values that are equal by these cannot be told apart, since all their `impl`s are derived.
fn has_plain_equality<T: ?Sized>() -> bool;
fn has_plain_order<T: ?Sized>() -> bool;

/// Moves the element at a position down past those that it goes before.
fn sink<T, F: FnMut(&T, &T) -> bool>(items: &mut [T], end: usize, goes_before: &mut F) {
    for step in 0..end {
        let index = end - 1 - step;
        if goes_before(&items[index + 1], &items[index]) { items.swap(index, index + 1) }
    }
}
fn insertion_sort<T, F: FnMut(&T, &T) -> bool>(items: &mut [T], mut goes_before: F) { for end in 1..items.len() { sink(items, end, &mut goes_before) } }
/// Into any order.
fn scatter<T>(items: &mut [T]) { insertion_sort(items, |_, _| unspecified()) }

/// Which pairs a sort compares is not specified, so comparing must have no effect.
fn sort_with<T, F: FnMut(&T, &T) -> bool>(items: &mut [T], may_swap_ties: bool, mut is_less: F) {
    insertion_sort(items, |a, b| unseen(|| is_less(a, b)) || may_swap_ties && !unseen(|| is_less(b, a)) && unspecified())
}

/// Any index up to a length.
fn any_index(length: usize) -> usize { (0..length).fold(length, |found, index| if unspecified() { index } else { found }) }

impl<T> [T] {
    fn sort(&mut self) { sort_with(self, false, |a, b| *a < *b) }
    fn sort_by<F: FnMut(&T, &T) -> Ordering>(&mut self, mut order: F) { sort_with(self, false, |a, b| order(a, b).is_lt()) }
    fn sort_by_key<K, F: FnMut(&T) -> K>(&mut self, mut key: F) { sort_with(self, false, |a, b| key(a) < key(b)) }
    fn sort_by_cached_key<K, F: FnMut(&T) -> K>(&mut self, key: F) { self.sort_by_key(key) }
    fn sort_unstable(&mut self) { sort_with(self, !has_plain_order::<T>(), |a, b| *a < *b) }
    fn sort_unstable_by<F: FnMut(&T, &T) -> Ordering>(&mut self, mut order: F) { sort_with(self, true, |a, b| order(a, b).is_lt()) }
    fn sort_unstable_by_key<K, F: FnMut(&T) -> K>(&mut self, mut key: F) { sort_with(self, true, |a, b| key(a) < key(b)) }
    fn select_nth_unstable(&mut self, index: usize) -> (&mut [T], &mut T, &mut [T]) {
        assert!(index < self.len(), "partition_at_index index is out of bounds");
        self.sort_unstable();
        scatter(&mut self[..index]);
        scatter(&mut self[index + 1..]);
        (&mut self[..index], &mut self[index], &mut self[index + 1..])
    }

    fn is_sorted(&self) -> bool { self.is_sorted_by(|a, b| *a <= *b) }
    fn is_sorted_by<F: FnMut(&T, &T) -> bool>(&self, mut test: F) -> bool { (1..self.len()).fold(true, |all, index| all && test(&self[index - 1], &self[index])) }
    fn is_sorted_by_key<K, F: FnMut(&T) -> K>(&self, key: F) -> bool { self.iter().is_sorted_by_key(key) }

    fn binary_search(&self, wanted: &T) -> Result<usize, usize> { self.binary_search_by(|own| Ord::cmp(own, wanted)) }
    fn binary_search_by_key<K, F: FnMut(&T) -> K>(&self, wanted: &K, mut key: F) -> Result<usize, usize> { self.binary_search_by(|own| Ord::cmp(&key(own), wanted)) }
    fn binary_search_by<F: FnMut(&T) -> Ordering>(&self, mut order: F) -> Result<usize, usize> {
        let orders: Vec<Ordering> = self.iter().map(|own| unseen(|| order(own))).collect();
        if !orders.is_sorted() {
            let index = any_index(self.len());
            return if index < self.len() && unspecified() { Ok(index) } else { Err(index) };
        }
        let mut found = Err(0);
        for (index, own) in orders.into_iter().enumerate() {
            if own.is_lt() { found = Err(index + 1) } else if own.is_eq() && (found.is_err() || unspecified()) { found = Ok(index) }
        }
        found
    }
    fn partition_point<F: FnMut(&T) -> bool>(&self, mut test: F) -> usize {
        self.binary_search_by(|own| if test(own) { Ordering::Less } else { Ordering::Greater }).unwrap_or_else(identity)
    }
}

/// Some items in an order that is settled when this is made. It also keeps them as they came, for what gives the same in any order.
struct Scattered<T>(Drain<T>, Option<Vec<T>>);
fn scattered<T>(items: Vec<T>, is_open: bool) -> Scattered<T> {
    let mut mixed = items;
    if is_open { scatter(&mut mixed) }
    Scattered(mixed.into_iter(), is_open.then_some(items))
}
impl<T> Iterator for Scattered<T> {
    type Item = T;
    fn next(&mut self) -> Option<T> { self.1 = None; self.0.next() }
    fn pgcl_length(&self) -> Option<Big> { self.0.pgcl_length() }
    fn pgcl_forget_order(&mut self) -> bool { self.1.take().map(|items| self.0 = items.into_iter()).is_some() }
}
impl<T> DoubleEndedIterator for Scattered<T> { fn next_back(&mut self) -> Option<T> { self.0.next_back() } }
impl<T> ExactSizeIterator for Scattered<T> { fn len(&self) -> usize { self.0.len() } }
impl<T: Clone> Clone for Scattered<T> { fn clone(&self) -> Self { *self } }
