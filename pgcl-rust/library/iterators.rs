// The traits of iterators, and the functions that make one.

trait IntoIterator {
    type Item;
    type IntoIter: Iterator<Item = Self::Item>;
    fn into_iter(self) -> Self::IntoIter;
}
impl<I: Iterator> IntoIterator for I { type Item = I::Item; type IntoIter = I; fn into_iter(self) -> I { self } }

trait Iterator {
    type Item;
    fn next(&mut self) -> Option<Self::Item>;
    fn size_hint(&self) -> (usize, Option<usize>);
    fn nth(&mut self, count: usize) -> Option<Self::Item> {
        for _ in 0..count { self.next()?; }
        self.next()
    }
    /// Its length, if the standard library may rely on that rather than on `next` to find its end.
    fn pgcl_length(&self) -> Option<Big> { None }

    /// Says that what follows gives the same for any order of the items. If that was left open, it is now a fixed one.
    fn pgcl_forget_order(&mut self) -> bool { false }

    fn by_ref(&mut self) -> &mut Self { self }
    fn copied<T>(self) -> Copied<Self> where Self: Iterator<Item = &T> { Copied(self) }
    fn cloned<T>(self) -> Cloned<Self> where Self: Iterator<Item = &T> { Cloned(self) }
    fn rev(self) -> Rev<Self> { Rev(self) }
    fn enumerate(self) -> Enumerate<Self> { Enumerate(self, 0) }
    fn take(self, count: usize) -> Take<Self> { Take(self, count) }
    fn skip(self, count: usize) -> Skip<Self> { Skip(self, count) }
    fn zip<J: IntoIterator>(self, other: J) -> Zip<Self, J::IntoIter> { Zip(self, other.into_iter()) }
    fn map<B, F: FnMut(Self::Item) -> B>(self, change: F) -> Map<Self, F> { Map(self, change) }
    fn filter<F: FnMut(&Self::Item) -> bool>(self, test: F) -> Filter<Self, F> { Filter(self, test) }
    fn take_while<F: FnMut(&Self::Item) -> bool>(self, test: F) -> TakeWhile<Self, F> { TakeWhile(self, test, false) }
    fn skip_while<F: FnMut(&Self::Item) -> bool>(self, test: F) -> SkipWhile<Self, F> { SkipWhile(self, test, false) }
    fn filter_map<B, F: FnMut(Self::Item) -> Option<B>>(self, change: F) -> FilterMap<Self, F> { FilterMap(self, change) }
    fn chain<J: IntoIterator<Item = Self::Item>>(self, other: J) -> Chain<Self, J::IntoIter> { Chain(self, other.into_iter(), false) }
    fn map_while<B, F: FnMut(Self::Item) -> Option<B>>(self, change: F) -> MapWhile<Self, F> { MapWhile(self, change) }
    fn scan<S, B, F: FnMut(&mut S, Self::Item) -> Option<B>>(self, state: S, step: F) -> Scan<Self, S, F> { Scan(self, state, step) }
    fn inspect<F: FnMut(&Self::Item)>(self, visit: F) -> Inspect<Self, F> { Inspect(self, visit) }
    fn flatten(self) -> Flatten<Self> where Self::Item: IntoIterator { Flatten(self, None, false) }
    fn flat_map<J: IntoIterator, F: FnMut(Self::Item) -> J>(self, change: F) -> Flatten<Map<Self, F>> where Self: Sized { self.map(change).flatten() }
    fn peekable(self) -> Peekable<Self> { Peekable(self, None) }
    fn fuse(self) -> Fuse<Self> { Fuse(self, false) }
    fn cycle(self) -> Cycle<Self> { Cycle(copy(&self), self) }
    fn step_by(self, step: usize) -> StepBy<Self> {
        assert!(step != 0, "assertion failed: step != 0");
        StepBy { inner: self, step, is_first: true }
    }

    fn fold<B, F: FnMut(B, Self::Item) -> B>(mut self, start: B, mut add: F) -> B {
        let mut total = start;
        while let Some(item) = self.next() { total = add(total, item) }
        total
    }
    fn for_each<F: FnMut(Self::Item)>(self, mut visit: F) { self.fold((), |(), item| visit(item)) }
    fn try_fold<B, F: FnMut(B, Self::Item) -> R, R: Try<Output = B>>(&mut self, start: B, mut add: F) -> R {
        let mut total = start;
        while let Some(item) = self.next() { let step = add(total, item); total = match step.pgcl_value() { Some(value) => value, None => return step } }
        R::pgcl_of(total)
    }
    fn try_for_each<F: FnMut(Self::Item) -> R, R: Try<Output = ()>>(&mut self, mut visit: F) -> R { self.try_fold((), |(), item| visit(item)) }
    fn unzip<A, B, X: Default + Extend<A>, Y: Default + Extend<B>>(self) -> (X, Y) where Self: Iterator<Item = (A, B)> {
        let (mut firsts, mut seconds) = (X::default(), Y::default());
        self.for_each(|item| { let (a, b): (A, B) = same(item); firsts.extend(Some(a)); seconds.extend(Some(b)) });
        (firsts, seconds)
    }
    fn is_sorted(self) -> bool { self.is_sorted_by(|a, b| *a <= *b) }
    fn is_sorted_by_key<F: FnMut(Self::Item) -> K, K>(self, key: F) -> bool where Self: Sized { self.map(key).is_sorted() }
    fn is_sorted_by<F: FnMut(&Self::Item, &Self::Item) -> bool>(mut self, mut test: F) -> bool {
        let Some(mut last) = self.next() else { return true };
        self.find(|item| !test(&replace(&mut last, *item), item)).is_none()
    }
    fn eq<J: IntoIterator>(mut self, other: J) -> bool where Self::Item: PartialEq<J::Item> {
        let mut other = other.into_iter();
        unseen(move || loop { match (self.next(), other.next()) { (Some(a), Some(b)) if a == b => {} (a, b) => return a.is_none() && b.is_none() } })
    }
    fn ne<J: IntoIterator>(self, other: J) -> bool where Self::Item: PartialEq<J::Item> { !Iterator::eq(self, other) }
    fn count(mut self) -> usize { self.pgcl_forget_order(); self.fold(0, |count: usize, _| count + 1) }
    fn last(self) -> Option<Self::Item> { self.fold(None, |_, item| Some(item)) }
    fn collect<B: FromIterator<Self::Item>>(self) -> B { B::from_iter(self) }
    fn sum<S: Sum<Self::Item>>(self) -> S { S::sum(self) }
    fn product<S: Product<Self::Item>>(self) -> S { S::product(self) }
    fn reduce<F: FnMut(Self::Item, Self::Item) -> Self::Item>(self, mut join: F) -> Option<Self::Item> {
        self.fold(None, |total: Option<Self::Item>, item| Some(match total { Some(total) => join(total, item), None => item }))
    }
    fn min(self) -> Option<Self::Item> { without_ties(self).reduce(|best, next| if ordered(&next, &best).0 { next } else { best }) }
    fn max(self) -> Option<Self::Item> { without_ties(self).reduce(|best, next| if ordered(&next, &best).0 { best } else { next }) }
    fn min_by<F: FnMut(&Self::Item, &Self::Item) -> Ordering>(self, mut order: F) -> Option<Self::Item> {
        self.reduce(|best, next| if order(&best, &next).is_gt() { next } else { best })
    }
    fn max_by<F: FnMut(&Self::Item, &Self::Item) -> Ordering>(self, mut order: F) -> Option<Self::Item> {
        self.reduce(|best, next| if order(&best, &next).is_gt() { best } else { next })
    }
    fn partition<B: Default + Extend<Self::Item>, F: FnMut(&Self::Item) -> bool>(self, mut test: F) -> (B, B) {
        let (mut passed, mut failed) = (B::default(), B::default());
        self.for_each(|item| if test(&item) { passed.extend(Some(item)) } else { failed.extend(Some(item)) });
        (passed, failed)
    }
    fn min_by_key<K, F: FnMut(&Self::Item) -> K>(self, mut key: F) -> Option<Self::Item> where Self: Sized {
        self.map(|item| (key(&item), item)).reduce(|best, next| if ordered(&next.0, &best.0).0 { next } else { best }).map(|best| best.1)
    }
    fn max_by_key<K, F: FnMut(&Self::Item) -> K>(self, mut key: F) -> Option<Self::Item> where Self: Sized {
        self.map(|item| (key(&item), item)).reduce(|best, next| if ordered(&next.0, &best.0).0 { best } else { next }).map(|best| best.1)
    }

    fn find_map<B, F: FnMut(Self::Item) -> Option<B>>(&mut self, mut change: F) -> Option<B> {
        while let Some(item) = self.next() { if let Some(found) = change(item) { return Some(found) } }
        None
    }
    fn find<F: FnMut(&Self::Item) -> bool>(&mut self, mut test: F) -> Option<Self::Item> {
        while let Some(item) = self.next() { if test(&item) { return Some(item) } }
        None
    }
    fn any<F: FnMut(Self::Item) -> bool>(&mut self, mut test: F) -> bool {
        let mut plain = *self;
        if !(plain.pgcl_forget_order() && !acts(&test)) { return self.find(|item| test(*item)).is_some() }
        // What is left depends on the order, and any item may be looked at.
        *self = same(opaque());
        plain.fold(false, |any, item| test(item) || any)
    }
    fn all<F: FnMut(Self::Item) -> bool>(&mut self, mut test: F) -> bool { !self.any(move |item| !test(item)) }
    fn rposition<F: FnMut(Self::Item) -> bool>(&mut self, mut test: F) -> Option<usize> where Self: ExactSizeIterator + DoubleEndedIterator {
        Enumerate(self, 0).rev().find(|own| test(own.1)).map(|own| own.0)
    }
    fn position<F: FnMut(Self::Item) -> bool>(&mut self, mut test: F) -> Option<usize> {
        Enumerate(self, 0).find(|own| test(own.1)).map(|own| own.0)
    }
}

fn without_ties<I: Iterator>(mut items: I) -> I { if has_plain_order::<I::Item>() { items.pgcl_forget_order(); } items }
/// All items, made before the first is asked for.
fn at_once<I: Iterator>(items: I) -> Drain<I::Item> { Vec::from_iter(items).into_iter() }
fn extended<C: Extend<I::Item>, I: IntoIterator>(mut all: C, items: I) -> C { all.extend(items); all }

trait DoubleEndedIterator: Iterator {
    fn rfind<F: FnMut(&Self::Item) -> bool>(&mut self, test: F) -> Option<Self::Item> { Rev(self).find(test) }
    fn rfold<B, F: FnMut(B, Self::Item) -> B>(self, start: B, add: F) -> B where Self: Sized { Iterator::fold(Rev(self), start, add) }
    fn next_back(&mut self) -> Option<Self::Item>;
    fn nth_back(&mut self, count: usize) -> Option<Self::Item> {
        for _ in 0..count { self.next_back()?; }
        self.next_back()
    }
}

trait ExactSizeIterator: Iterator {
    fn len(&self) -> usize {
        let (least, most) = self.size_hint();
        assert!(most == Some(least), "the size of an `ExactSizeIterator` is not exact");
        least
    }
}

impl<I: Iterator + ?Sized> Iterator for &mut I {
    type Item = I::Item;
    fn next(&mut self) -> Option<I::Item> { I::next(*self) }
    fn nth(&mut self, count: usize) -> Option<I::Item> { I::nth(*self, count) }
    fn pgcl_length(&self) -> Option<Big> { I::pgcl_length(&**self) }
}
impl<I: DoubleEndedIterator + ?Sized> DoubleEndedIterator for &mut I {
    fn next_back(&mut self) -> Option<I::Item> { I::next_back(*self) }
    fn nth_back(&mut self, count: usize) -> Option<I::Item> { I::nth_back(*self, count) }
}
impl<I: ExactSizeIterator + ?Sized> ExactSizeIterator for &mut I { fn len(&self) -> usize { I::len(&**self) } }

trait Extend<A> { fn extend<I: IntoIterator<Item = A>>(&mut self, items: I); }
trait FromIterator<A>: Sized { fn from_iter<I: IntoIterator<Item = A>>(items: I) -> Self; }
impl<A, E, B: FromIterator<A>> FromIterator<Result<A, E>> for Result<B, E> {
    fn from_iter<I: IntoIterator<Item = Result<A, E>>>(items: I) -> Self {
        let (mut items, mut failure) = (items.into_iter(), None);
        let all = B::from_iter(from_fn(|| items.next()?.map_err(|error| failure = Some(error)).ok()));
        failure.map_or(Ok(all), Err)
    }
}
impl<A, B: FromIterator<A>> FromIterator<Option<A>> for Option<B> {
    fn from_iter<I: IntoIterator<Item = Option<A>>>(items: I) -> Self { Result::<B, ()>::from_iter(items.into_iter().map(|own| own.ok_or(()))).ok() }
}

trait Sum<A = Self>: Sized { fn sum<I: Iterator<Item = A>>(items: I) -> Self; }
impl<T: Arithmetic + Default + Add<Output = T>> Sum for T {
    fn sum<I: Iterator<Item = T>>(mut items: I) -> T {
        if !is_countable::<T>() { return items.fold(T::pgcl_nothing(), |total, item| total + item) }
        if !items.pgcl_forget_order() { return items.fold(T::default(), |total, item| total + item) }
        // Some order overflows just if the items of one sign do.
        let (below, above) = items.fold((T::default(), T::default()), |(below, above), item| if big(item) < 0 { (below + item, above) } else { (below, above + item) });
        below + above
    }
}
impl<T: Arithmetic + Default + Add<Output = T>> Sum<&T> for T {
    fn sum<I: Iterator<Item = &T>>(items: I) -> T { <T as Sum<T>>::sum(items.copied()) }
}
trait Product<A = Self>: Sized { fn product<I: Iterator<Item = A>>(items: I) -> Self; }
impl<T: Arithmetic + Mul<Output = T>> Product for T { fn product<I: Iterator<Item = T>>(items: I) -> T { items.fold(cast::<u8, T>(1), |total, item| total * item) } }
impl<T: Arithmetic + Mul<Output = T>> Product<&T> for T { fn product<I: Iterator<Item = &T>>(items: I) -> T { <T as Product<T>>::product(items.copied()) } }

fn endless() -> Option<Big> { Some(modulus::<u128>()) }

fn zip<I: IntoIterator, J: IntoIterator>(first: I, second: J) -> Zip<I::IntoIter, J::IntoIter> { first.into_iter().zip(second) }

fn empty<T>() -> Once<T> { Once(None) }
fn repeat_n<T: Clone>(item: T, count: usize) -> Drain<T> { unseen(|| vec![item; count]).into_iter() }
fn once<T>(item: T) -> Once<T> { Once(Some(item)) }
#[derive(Clone)]
struct Once<T>(Option<T>);
impl<T> Iterator for Once<T> {
    type Item = T;
    fn next(&mut self) -> Option<T> { self.0.take() }
    fn pgcl_length(&self) -> Option<Big> { Some(big(self.0.is_some())) }
}
impl<T> DoubleEndedIterator for Once<T> { fn next_back(&mut self) -> Option<T> { self.0.take() } }
impl<T> ExactSizeIterator for Once<T> { fn len(&self) -> usize { self.0.is_some() as usize } }

fn repeat<T: Clone>(item: T) -> Repeat<T> { Repeat(item) }
#[derive(Clone)]
struct Repeat<T>(T);
impl<T: Clone> Iterator for Repeat<T> {
    type Item = T;
    fn next(&mut self) -> Option<T> { Some(self.0.clone()) }
    fn pgcl_length(&self) -> Option<Big> { endless() }
}

fn repeat_with<T, F: FnMut() -> T>(make: F) -> RepeatWith<F> { RepeatWith(make) }
#[derive(Clone)]
struct RepeatWith<F>(F);
impl<T, F: FnMut() -> T> Iterator for RepeatWith<F> {
    type Item = T;
    fn next(&mut self) -> Option<T> { Some((self.0)()) }
    fn pgcl_length(&self) -> Option<Big> { endless() }
}

fn from_fn<T, F: FnMut() -> Option<T>>(make: F) -> FromFn<F> { FromFn(make) }
#[derive(Clone)]
struct FromFn<F>(F);
impl<T, F: FnMut() -> Option<T>> Iterator for FromFn<F> { type Item = T; fn next(&mut self) -> Option<T> { (self.0)() } }

fn successors<T, F: FnMut(&T) -> Option<T>>(first: Option<T>, step: F) -> Successors<T, F> { Successors(first, step) }
#[derive(Clone)]
struct Successors<T, F>(Option<T>, F);
impl<T, F: FnMut(&T) -> Option<T>> Iterator for Successors<T, F> {
    type Item = T;
    fn next(&mut self) -> Option<T> {
        let item = self.0?;
        self.0 = (self.1)(&item);
        Some(item)
    }
}
