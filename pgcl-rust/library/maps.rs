// `HashMap` and `BTreeMap`. Each is a list of entries, which the second keeps sorted. So does the first if its keys are
// integers, since equal maps are then one state. `S` is the hasher.

trait Borrow<B: ?Sized> { fn borrow(&self) -> &B; }
impl<T: ?Sized> Borrow<T> for T { fn borrow(&self) -> &T { self } }
impl<T: ?Sized> Borrow<T> for &T { fn borrow(&self) -> &T { *self } }
impl<T: ?Sized> Borrow<T> for Box<T> { fn borrow(&self) -> &T { &self.0 } }
impl<T> Borrow<[T]> for Vec<T> { fn borrow(&self) -> &[T] { self } }
impl Borrow<str> for String { fn borrow(&self) -> &str { self } }

trait Keeping { const IS_SORTED: bool; type Map: Keeping; }
impl Keeping for name::HashMap { const IS_SORTED: bool = false; type Map = Self; }
impl Keeping for name::BTreeMap { const IS_SORTED: bool = true; type Map = Self; }
impl Keeping for name::HashSet { const IS_SORTED: bool = false; type Map = name::HashMap; }
impl Keeping for name::BTreeSet { const IS_SORTED: bool = true; type Map = name::BTreeMap; }

#[family] #[heap] struct Table<K, V, S, N>(Vec<(K, V)>);

impl<K, V, N> Table<K, V, (), N> {
    fn new() -> Self { Table(Vec::new()) }
    fn with_capacity(count: usize) -> Self { Table(Vec::with_capacity(count)) }
}
impl<K, V, S, N: Keeping> Table<K, V, S, N> {
    fn pgcl_is_sorted() -> bool { N::IS_SORTED || is_countable::<K>() }
    /// Whether a key is there, and where it is or would go.
    fn pgcl_find<Q: ?Sized>(&self, key: &Q) -> (bool, usize) where K: Borrow<Q> {
        if !N::IS_SORTED && !has_plain_equality::<K>() { refuse::<()>("a hashed key whose `PartialEq` is not derived") }
        let (mut is_there, mut at) = (false, if Self::pgcl_is_sorted() { 0 } else { self.len() });
        for index in 0..self.len() {
            let own = <K as Borrow<Q>>::borrow(&self.0[index].0);
            let (is_less, is_equal, _) = if Self::pgcl_is_sorted() { unseen(|| ordered(own, key)) } else { equal(own, key) };
            if is_equal { (is_there, at) = (true, index) } else if is_less && Self::pgcl_is_sorted() { at = trusted(big(index) + 1) }
        }
        (is_there, at)
    }
    fn pgcl_position<Q: ?Sized>(&self, key: &Q) -> Option<usize> where K: Borrow<Q> { let (is_there, at) = self.pgcl_find(key); is_there.then_some(at) }
    fn pgcl_walk<T>(items: impl Iterator<Item = T>) -> Scattered<T> { scattered(items.collect(), !N::IS_SORTED) }

    fn len(&self) -> usize { self.0.len() }
    fn is_empty(&self) -> bool { self.0.is_empty() }
    fn clear(&mut self) { self.0.clear() }
    fn reserve(&mut self, count: usize) { self.0.reserve(count) }
    fn contains_key<Q: ?Sized>(&self, key: &Q) -> bool where K: Borrow<Q> { self.pgcl_find(key).0 }
    fn get<Q: ?Sized>(&self, key: &Q) -> Option<&V> where K: Borrow<Q> { self.pgcl_position(key).map(|at| &self.0[at].1) }
    fn get_mut<Q: ?Sized>(&mut self, key: &Q) -> Option<&mut V> where K: Borrow<Q> { self.pgcl_position(key).map(|at| &mut self.0[at].1) }
    fn get_key_value<Q: ?Sized>(&self, key: &Q) -> Option<(&K, &V)> where K: Borrow<Q> { same(self.pgcl_position(key).map(|at| self.0[at])) }
    fn remove_entry<Q: ?Sized>(&mut self, key: &Q) -> Option<(K, V)> where K: Borrow<Q> { self.pgcl_position(key).map(|at| self.0.remove(at)) }
    fn remove<Q: ?Sized>(&mut self, key: &Q) -> Option<V> where K: Borrow<Q> { self.remove_entry(key).map(|own| own.1) }
    fn insert(&mut self, key: K, value: V) -> Option<V> {
        match self.entry(key) { Entry::Occupied(mut own) => Some(own.insert(value)), Entry::Vacant(own) => { own.insert(value); None } }
    }
    fn entry(&mut self, key: K) -> Entry<K, V> {
        let (is_there, at) = self.pgcl_find::<K>(&key);
        if is_there { Entry::Occupied(OccupiedEntry(&mut self.0, at)) } else { Entry::Vacant(VacantEntry(&mut self.0, Self::pgcl_is_sorted().then_some(at), key)) }
    }
    fn retain<F: FnMut(&K, &mut V) -> bool>(&mut self, mut test: F) {
        if !N::IS_SORTED && acts(&test) { scatter(&mut self.0) }
        self.0.retain_mut(|own| test(&own.0, &mut own.1))
    }

    fn iter(&self) -> Scattered<(&K, &V)> { scattered(same(self.0), !N::IS_SORTED) }
    fn iter_mut(&mut self) -> Scattered<(&K, &mut V)> { Self::pgcl_walk(self.0.iter_mut().map(|own| (&own.0, &mut own.1))) }
    fn keys(&self) -> Map<Scattered<(&K, &V)>, fn((&K, &V)) -> &K> { self.iter().map(first_of) }
    fn values(&self) -> Map<Scattered<(&K, &V)>, fn((&K, &V)) -> &V> { self.iter().map(second_of) }
    fn values_mut(&mut self) -> Scattered<&mut V> { Self::pgcl_walk(self.0.iter_mut().map(|own| &mut own.1)) }
    fn into_keys(self) -> Map<Scattered<(K, V)>, fn((K, V)) -> K> { self.into_iter().map(first_of) }
    fn into_values(self) -> Map<Scattered<(K, V)>, fn((K, V)) -> V> { self.into_iter().map(second_of) }
    fn drain(&mut self) -> Scattered<(K, V)> { scattered(take(&mut self.0), true) }

    fn first_key_value(&self) -> Option<(&K, &V)> { same(self.0.first()) }
    fn last_key_value(&self) -> Option<(&K, &V)> { same(self.0.last()) }
    fn pop_first(&mut self) -> Option<(K, V)> { if self.is_empty() { None } else { Some(self.0.remove(0)) } }
    fn pop_last(&mut self) -> Option<(K, V)> { self.0.pop() }
    fn split_off<Q: ?Sized>(&mut self, key: &Q) -> Self where K: Borrow<Q> { Table(self.0.split_off(self.pgcl_find(key).1)) }
    fn range<Q: ?Sized, R: RangeBounds<Q>>(&self, range: R) -> Scattered<(&K, &V)> where K: Borrow<Q> {
        let is_backward = match (range.start_bound(), range.end_bound()) {
            (Bound::Excluded(start), Bound::Excluded(end)) => !ordered(start, end).0,
            (Bound::Included(start) | Bound::Excluded(start), Bound::Included(end) | Bound::Excluded(end)) => ordered(end, start).0,
            _ => false,
        };
        assert!(!is_backward, "range start is greater than range end");
        Self::pgcl_walk(self.iter().filter(|own| unseen(|| range.contains(<K as Borrow<Q>>::borrow(own.0)))))
    }
}
fn first_of<A, B>(pair: (A, B)) -> A { pair.0 }
fn second_of<A, B>(pair: (A, B)) -> B { pair.1 }

impl<K, V, S, N> Default for Table<K, V, S, N> { fn default() -> Self { Table(Vec::new()) } }
impl<K: Clone, V: Clone, S, N> Clone for Table<K, V, S, N> { fn clone(&self) -> Self { Table(self.0.clone()) } }
impl<K: Debug, V: Debug, S, N> Debug for Table<K, V, S, N> {}
impl<K, V: PartialEq, S, N: Keeping> PartialEq for Table<K, V, S, N> {
    fn eq(&self, other: &Self) -> bool { self.len() == other.len() && self.0.iter().all(|own| unseen(|| other.get::<K>(&own.0) == Some(&own.1))) }
}
impl<K, V: Eq, S, N: Keeping> Eq for Table<K, V, S, N> {}
impl<K: Borrow<Q>, Q: ?Sized, V, S, N: Keeping> Index<&Q> for Table<K, V, S, N> {
    type Output = V;
    fn index(&self, key: &Q) -> &V { let Some(value) = self.get(key) else { panic!("no entry found for key") }; value }
}
impl<K, V, S, N: Keeping> Extend<(K, V)> for Table<K, V, S, N> {
    fn extend<I: IntoIterator<Item = (K, V)>>(&mut self, items: I) { items.into_iter().for_each(|(key, value)| { self.insert(key, value); }) }
}
impl<K, V, S, N: Keeping> FromIterator<(K, V)> for Table<K, V, S, N> {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(items: I) -> Self {
        if N::IS_SORTED && !has_plain_order::<K>() { refuse::<()>("collecting a B-tree whose keys have an order of their own") }
        extended(Self::default(), items)
    }
}
impl<K, V, N: Keeping, const C: usize> From<[(K, V); C]> for Table<K, V, (), N> { fn from(items: [(K, V); C]) -> Self { items.into_iter().collect() } }
impl<K, V, S, N: Keeping> IntoIterator for Table<K, V, S, N> { type Item = (K, V); type IntoIter = Scattered<(K, V)>; fn into_iter(self) -> Scattered<(K, V)> { same(self.iter()) } }
impl<K, V, S, N: Keeping> IntoIterator for &Table<K, V, S, N> { type Item = (&K, &V); type IntoIter = Scattered<(&K, &V)>; fn into_iter(self) -> Self::IntoIter { self.iter() } }
impl<K, V, S, N: Keeping> IntoIterator for &mut Table<K, V, S, N> { type Item = (&K, &mut V); type IntoIter = Scattered<(&K, &mut V)>; fn into_iter(self) -> Self::IntoIter { self.iter_mut() } }

enum Entry<K, V> { Occupied(OccupiedEntry<K, V>), Vacant(VacantEntry<K, V>) }
impl<K, V> Entry<K, V> {
    fn key(&self) -> &K { match self { Entry::Occupied(own) => own.key(), Entry::Vacant(own) => own.key() } }
    fn or_insert_with<F: FnOnce() -> V>(self, make: F) -> &mut V { match self { Entry::Occupied(own) => own.into_mut(), Entry::Vacant(own) => own.insert(make()) } }
    fn or_insert(self, value: V) -> &mut V { self.or_insert_with(|| value) }
    fn or_default(self) -> &mut V { self.or_insert_with(Default::default) }
    fn and_modify<F: FnOnce(&mut V)>(self, change: F) -> Self { if let Entry::Occupied(own) = self { change(own.into_mut()) } self }
}

struct OccupiedEntry<K, V>(&mut Vec<(K, V)>, usize);
impl<K, V> OccupiedEntry<K, V> {
    fn key(&self) -> &K { &self.0[self.1].0 }
    fn get(&self) -> &V { &self.0[self.1].1 }
    fn get_mut(&mut self) -> &mut V { &mut self.0[self.1].1 }
    fn into_mut(mut self) -> &mut V { self.get_mut() }
    fn insert(&mut self, value: V) -> V { replace(self.get_mut(), value) }
    fn remove(self) -> V { self.0.remove(self.1).1 }
}

/// With the position of its key, unless that goes last.
struct VacantEntry<K, V>(&mut Vec<(K, V)>, Option<usize>, K);
impl<K, V> VacantEntry<K, V> {
    fn key(&self) -> &K { &self.2 }
    fn insert(self, value: V) -> &mut V { &mut match self.1 { Some(at) => self.0.insert_mut(at, (self.2, value)), None => self.0.push_mut((self.2, value)) }.1 }
}
