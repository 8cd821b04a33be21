// Ranges and iterators. `Iterator` also has the methods of `DoubleEndedIterator` and `ExactSizeIterator`.

#[derive(Clone, PartialEq)]
struct Range<T> { start: T, end: T }
#[derive(Clone)]
struct RangeInclusive<T> { first: Big, last: Big }
#[derive(Clone, PartialEq)]
struct RangeFrom<T> { start: T }
#[derive(Clone, Copy, PartialEq)]
struct RangeTo<T> { end: T }
#[derive(Clone, Copy, PartialEq)]
struct RangeToInclusive<T> { end: T }
#[derive(Clone, Copy, PartialEq)]
struct RangeFull;

fn range<T>(start: T, end: T) -> Range<T> { Range { start, end } }
fn range_inclusive<T>(start: T, end: T) -> RangeInclusive<T> { RangeInclusive { first: big(start), last: big(end) } }
fn range_from<T>(start: T) -> RangeFrom<T> { RangeFrom { start } }
fn range_to<T>(end: T) -> RangeTo<T> { RangeTo { end } }
fn range_to_inclusive<T>(end: T) -> RangeToInclusive<T> { RangeToInclusive { end } }
fn range_full() -> RangeFull { RangeFull }

/// The least and the greatest member of a range, where it has them.
trait Bounds {
    fn least_member(&self) -> Option<Big> { None }
    fn greatest_member(&self) -> Option<Big> { None }
    fn contains(&self, value: &Self::Bound) -> bool {
        self.least_member().is_none_or(|end| end <= big(value)) && self.greatest_member().is_none_or(|end| big(value) <= end)
    }
}
impl<T> Bounds for Range<T> {
    type Bound = T;
    fn least_member(&self) -> Option<Big> { Some(big(self.start)) }
    fn greatest_member(&self) -> Option<Big> { Some(big(self.end) - 1) }
}
impl<T> Bounds for RangeInclusive<T> {
    type Bound = T;
    fn least_member(&self) -> Option<Big> { Some(self.first) }
    fn greatest_member(&self) -> Option<Big> { Some(self.last) }
}
impl<T> Bounds for RangeFrom<T> {
    type Bound = T;
    fn least_member(&self) -> Option<Big> { Some(big(self.start)) }
}
impl<T> Bounds for RangeTo<T> {
    type Bound = T;
    fn greatest_member(&self) -> Option<Big> { Some(big(self.end) - 1) }
}
impl<T> Bounds for RangeToInclusive<T> {
    type Bound = T;
    fn greatest_member(&self) -> Option<Big> { Some(big(self.end)) }
}
impl<T> Bounds for RangeFull { type Bound = T; }

impl<T> Range<T> {
    fn is_empty(&self) -> bool { self.start >= self.end }
}
impl<T> RangeInclusive<T> {
    fn is_empty(&self) -> bool { self.first > self.last }
}

/// What a `for` calls.
fn iterator<I: IntoIterator>(source: I) -> I::IntoIter { IntoIterator::into_iter(source) }
fn advance<I: Iterator>(iterator: &mut I) -> Option<I::Item> { Iterator::next(iterator) }

trait IntoIterator {
    fn into_iter(self) -> Self::IntoIter;
}
impl<I: Iterator> IntoIterator for I { type IntoIter = I; fn into_iter(self) -> I { self } }
impl<I: Iterator> IntoIterator for &mut I { type IntoIter = &mut I; fn into_iter(self) -> &mut I { self } }

trait Iterator {
    fn next(&mut self) -> Option<Self::Item>;
    fn next_back(&mut self) -> Option<Self::Item>;
    fn len(&self) -> usize;
    fn nth(&mut self, count: usize) -> Option<Self::Item> {
        for _ in 0..count { advance(self)?; }
        advance(self)
    }
    fn nth_back(&mut self, count: usize) -> Option<Self::Item> {
        for _ in 0..count { self.next_back()?; }
        self.next_back()
    }

    fn by_ref(&mut self) -> &mut Self { self }
    fn copied(self) -> Self { self }
    fn cloned(self) -> Map<Self, fn(Self::Item) -> Self::Item> { Map(self, Clone::clone) }
    fn rev(self) -> Rev<Self> { Rev(self) }
    fn enumerate(self) -> Enumerate<Self> { Enumerate(self, 0) }
    fn take(self, count: usize) -> Take<Self> { Take(self, count) }
    fn skip(self, count: usize) -> Skip<Self> { Skip(self, count) }
    fn zip<J: IntoIterator>(self, other: J) -> Zip<Self, J::IntoIter> { Zip(self, iterator(other)) }
    fn map<B, F: FnMut(Self::Item) -> B>(self, change: F) -> Map<Self, F> { Map(self, change) }
    fn filter<F: FnMut(&Self::Item) -> bool>(self, test: F) -> Filter<Self, F> { Filter(self, test) }
    fn take_while<F: FnMut(&Self::Item) -> bool>(self, test: F) -> TakeWhile<Self, F> { TakeWhile(self, test, false) }
    fn skip_while<F: FnMut(&Self::Item) -> bool>(self, test: F) -> SkipWhile<Self, F> { SkipWhile(self, test, false) }
    fn filter_map<B, F: FnMut(Self::Item) -> Option<B>>(self, change: F) -> FilterMap<Self, F> { FilterMap(self, change) }
    fn chain<J: IntoIterator>(self, other: J) -> Chain<Self, J::IntoIter> { Chain(self, iterator(other), false) }
    fn step_by(self, step: usize) -> StepBy<Self> {
        assert!(step != 0, "assertion failed: step != 0");
        StepBy { inner: self, step, is_first: true }
    }

    fn fold<B, F: FnMut(B, Self::Item) -> B>(self, start: B, mut add: F) -> B {
        let mut total = start;
        for item in self { total = add(total, item) }
        total
    }
    fn for_each<F: FnMut(Self::Item)>(self, mut visit: F) { self.fold((), |(), item| visit(item)) }
    fn count(self) -> usize { self.fold(0, |count: usize, _| count + 1) }
    fn last(self) -> Option<Self::Item> { self.fold(None, |_, item| Some(item)) }
    fn sum<S: Is<Self::Item>>(self) -> S { self.fold(Default::default(), |total: S, item| total + item) }
    fn product<S: Is<Self::Item>>(self) -> S { self.fold(1, |total: S, item| total * item) }
    fn min(self) -> Option<Self::Item> { self.fold(None, |best: Option<Self::Item>, item| Some(best.map_or(item, |best| min(best, item)))) }
    fn max(self) -> Option<Self::Item> { self.fold(None, |best: Option<Self::Item>, item| Some(best.map_or(item, |best| max(best, item)))) }
    fn reduce<F: FnMut(Self::Item, Self::Item) -> Self::Item>(self, mut join: F) -> Option<Self::Item> {
        self.fold(None, |total: Option<Self::Item>, item| Some(match total { Some(total) => join(total, item), None => item }))
    }
    fn min_by_key<K, F: FnMut(&Self::Item) -> K>(self, mut key: F) -> Option<Self::Item> {
        self.map(|item| (key(item), item)).reduce(|best, next| if Ord::cmp(next.0, best.0).is_lt() { next } else { best }).map(|best| best.1)
    }
    fn max_by_key<K, F: FnMut(&Self::Item) -> K>(self, mut key: F) -> Option<Self::Item> {
        self.map(|item| (key(item), item)).reduce(|best, next| if Ord::cmp(next.0, best.0).is_lt() { best } else { next }).map(|best| best.1)
    }

    fn find_map<B, F: FnMut(Self::Item) -> Option<B>>(&mut self, mut change: F) -> Option<B> {
        for item in self { if let Some(found) = change(item) { return Some(found) } }
        None
    }
    fn all<F: FnMut(Self::Item) -> bool>(&mut self, mut test: F) -> bool { !self.any(|item| !test(item)) }
    fn any<F: FnMut(Self::Item) -> bool>(&mut self, test: F) -> bool { self.find(test).is_some() }
    fn find<F: FnMut(&Self::Item) -> bool>(&mut self, mut test: F) -> Option<Self::Item> {
        for item in self { if test(item) { return Some(item) } }
        None
    }
    fn position<F: FnMut(Self::Item) -> bool>(&mut self, mut test: F) -> Option<usize> {
        Enumerate(self, 0).find(|(_, item)| test(item)).map(|(position, _)| position)
    }
}

impl<I: Iterator> Iterator for &mut I {
    type Item = I::Item;
    fn next(&mut self) -> Option<I::Item> { advance(*self) }
    fn next_back(&mut self) -> Option<I::Item> { Iterator::next_back(*self) }
}

impl<T> Iterator for Range<T> {
    type Item = T;
    fn next(&mut self) -> Option<T> {
        if self.start < self.end { Some(replace(&mut self.start, trusted(big(self.start) + 1))) } else { None }
    }
    fn next_back(&mut self) -> Option<T> {
        if self.start < self.end { self.end = trusted(big(self.end) - 1); Some(self.end) } else { None }
    }
    fn nth(&mut self, count: usize) -> Option<T> {
        self.start = if big(self.start) + big(count) < big(self.end) { trusted(big(self.start) + big(count)) } else { self.end };
        self.next()
    }
    fn len(&self) -> usize { if self.start < self.end { trusted(big(self.end) - big(self.start)) } else { 0 } }
}

impl<T> Iterator for RangeInclusive<T> {
    type Item = T;
    fn next(&mut self) -> Option<T> {
        if self.first <= self.last { Some(trusted(replace(&mut self.first, self.first + 1))) } else { None }
    }
    fn next_back(&mut self) -> Option<T> {
        if self.first <= self.last { Some(trusted(replace(&mut self.last, self.last - 1))) } else { None }
    }
    fn nth(&mut self, count: usize) -> Option<T> { self.first = self.first + big(count); self.next() }
    fn len(&self) -> usize { if self.first <= self.last { trusted(self.last - self.first + 1) } else { 0 } }
}

impl<T> Iterator for RangeFrom<T> {
    type Item = T;
    fn next(&mut self) -> Option<T> { Some(replace(&mut self.start, self.start + 1)) }
}

#[derive(Clone)]
struct Rev<I>(I);
impl<I: Iterator> Iterator for Rev<I> {
    type Item = I::Item;
    fn next(&mut self) -> Option<I::Item> { self.0.next_back() }
    fn next_back(&mut self) -> Option<I::Item> { advance(&mut self.0) }
    fn len(&self) -> usize { Iterator::len(self.0) }
}

#[derive(Clone)]
struct Enumerate<I>(I, usize);
impl<I: Iterator> Iterator for Enumerate<I> {
    type Item = (usize, I::Item);
    fn next(&mut self) -> Option<(usize, I::Item)> {
        advance(&mut self.0).map(|item| (replace(&mut self.1, self.1 + 1), item))
    }
    fn next_back(&mut self) -> Option<(usize, I::Item)> {
        self.0.next_back().map(|item| (self.1 + Iterator::len(self.0), item))
    }
    fn len(&self) -> usize { Iterator::len(self.0) }
}

#[derive(Clone)]
struct Map<I, F>(I, F);
impl<I: Iterator, B, F: FnMut(I::Item) -> B> Iterator for Map<I, F> {
    type Item = B;
    fn next(&mut self) -> Option<B> { match advance(&mut self.0) { Some(item) => Some((self.1)(item)), None => None } }
    fn next_back(&mut self) -> Option<B> { match self.0.next_back() { Some(item) => Some((self.1)(item)), None => None } }
    fn len(&self) -> usize { Iterator::len(self.0) }
    fn fold<C, G: FnMut(C, B) -> C>(mut self, start: C, mut add: G) -> C { self.0.fold(start, |total, item| add(total, (self.1)(item))) }
}

#[derive(Clone)]
struct Filter<I, F>(I, F);
impl<I: Iterator, F: FnMut(I::Item) -> bool> Iterator for Filter<I, F> {
    type Item = I::Item;
    fn next(&mut self) -> Option<I::Item> { self.0.find(|item| (self.1)(item)) }
    fn fold<C, G: FnMut(C, I::Item) -> C>(mut self, start: C, mut add: G) -> C {
        self.0.fold(start, |total, item| if (self.1)(item) { add(total, item) } else { total })
    }
}

#[derive(Clone)]
struct Take<I>(I, usize);
impl<I: Iterator> Iterator for Take<I> {
    type Item = I::Item;
    fn next(&mut self) -> Option<I::Item> { if self.1 == 0 { None } else { self.1 -= 1; advance(&mut self.0) } }
}

#[derive(Clone)]
struct TakeWhile<I, F>(I, F, bool);
impl<I: Iterator, F: FnMut(I::Item) -> bool> Iterator for TakeWhile<I, F> {
    type Item = I::Item;
    fn next(&mut self) -> Option<I::Item> {
        let item = if self.2 { return None } else { advance(&mut self.0)? };
        self.2 = !(self.1)(item);
        (!self.2).then_some(item)
    }
}

#[derive(Clone)]
struct SkipWhile<I, F>(I, F, bool);
impl<I: Iterator, F: FnMut(I::Item) -> bool> Iterator for SkipWhile<I, F> {
    type Item = I::Item;
    fn next(&mut self) -> Option<I::Item> {
        let found = if self.2 { advance(&mut self.0) } else { self.0.find(|item| !(self.1)(item)) };
        self.2 |= found.is_some();
        found
    }
}

#[derive(Clone)]
struct FilterMap<I, F>(I, F);
impl<I: Iterator, B, F: FnMut(I::Item) -> Option<B>> Iterator for FilterMap<I, F> {
    type Item = B;
    fn next(&mut self) -> Option<B> { self.0.find_map(|item| (self.1)(item)) }
    fn fold<C, G: FnMut(C, B) -> C>(mut self, start: C, mut add: G) -> C {
        self.0.fold(start, |total, item| match (self.1)(item) { Some(kept) => add(total, kept), None => total })
    }
}

#[derive(Clone)]
struct Chain<I, J>(I, J, bool);
impl<I: Iterator, J: Iterator<Item = I::Item>> Iterator for Chain<I, J> {
    type Item = I::Item;
    fn next(&mut self) -> Option<I::Item> {
        let first = if self.2 { None } else { advance(&mut self.0) };
        self.2 = first.is_none();
        if self.2 { advance(&mut self.1) } else { first }
    }
}

#[derive(Clone)]
struct Skip<I>(I, usize);
impl<I: Iterator> Iterator for Skip<I> {
    type Item = I::Item;
    fn next(&mut self) -> Option<I::Item> { self.0.nth(replace(&mut self.1, 0)) }
}

#[derive(Clone)]
struct Zip<I, J>(I, J);
impl<I: Iterator, J: Iterator> Iterator for Zip<I, J> {
    type Item = (I::Item, J::Item);
    fn next(&mut self) -> Option<(I::Item, J::Item)> { Some((advance(&mut self.0)?, advance(&mut self.1)?)) }
}

#[derive(Clone)]
struct StepBy<I> { inner: I, step: usize, is_first: bool }
impl<I: Iterator> Iterator for StepBy<I> {
    type Item = I::Item;
    fn next(&mut self) -> Option<I::Item> { self.inner.nth(if replace(&mut self.is_first, false) { 0 } else { self.step - 1 }) }
    fn next_back(&mut self) -> Option<I::Item> {
        let length = big(Iterator::len(self.inner));
        self.inner.nth_back(trusted(if self.is_first { length - 1 } else { length } % big(self.step)))
    }
}

fn once<T>(item: T) -> Iter<T> { [item].iter() }

fn repeat_with<T, F: FnMut() -> T>(make: F) -> RepeatWith<F> { RepeatWith(make) }
#[derive(Clone)]
struct RepeatWith<F>(F);
impl<T, F: FnMut() -> T> Iterator for RepeatWith<F> {
    type Item = T;
    fn next(&mut self) -> Option<T> { Some((self.0)()) }
}

fn successors<T, F: FnMut(&T) -> Option<T>>(first: Option<T>, step: F) -> Successors<T, F> { Successors(first, step) }
#[derive(Clone)]
struct Successors<T, F>(Option<T>, F);
impl<T, F: FnMut(&T) -> Option<T>> Iterator for Successors<T, F> {
    type Item = T;
    fn next(&mut self) -> Option<T> {
        let item = self.0?;
        self.0 = (self.1)(item);
        Some(item)
    }
}
