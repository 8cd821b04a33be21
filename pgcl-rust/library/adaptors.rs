// The iterators that wrap another. Each hands on `nth` where the standard library does.

/// A closure that is called for each item must not be able to tell.
fn forgets_its_order<I: Iterator, F>(items: &mut I, closure: &F) -> bool {
    let mut plain = *items;
    plain.pgcl_forget_order() && !acts(closure) && items.pgcl_forget_order()
}

#[derive(Clone)]
struct Copied<I>(I);
impl<T, I: Iterator<Item = &T>> Iterator for Copied<I> {
    type Item = T;
    fn next(&mut self) -> Option<T> { self.0.next().copied() }
    fn nth(&mut self, count: usize) -> Option<T> { self.0.nth(count).copied() }
    fn fold<C, G: FnMut(C, T) -> C>(self, start: C, mut add: G) -> C { self.0.fold(start, |total, item| add(total, *item)) }
    fn pgcl_forget_order(&mut self) -> bool { self.0.pgcl_forget_order() }
    fn pgcl_length(&self) -> Option<Big> { self.0.pgcl_length() }
}
impl<T, I: DoubleEndedIterator<Item = &T>> DoubleEndedIterator for Copied<I> { fn next_back(&mut self) -> Option<T> { self.0.next_back().copied() } }
impl<T, I: ExactSizeIterator<Item = &T>> ExactSizeIterator for Copied<I> { fn len(&self) -> usize { self.0.len() } }

#[derive(Clone)]
struct Cloned<I>(I);
impl<T, I: Iterator<Item = &T>> Iterator for Cloned<I> {
    type Item = T;
    fn next(&mut self) -> Option<T> { self.0.next().cloned() }
    fn pgcl_forget_order(&mut self) -> bool { is_countable::<T>() && self.0.pgcl_forget_order() }
    fn pgcl_length(&self) -> Option<Big> { self.0.pgcl_length() }
}
impl<T, I: DoubleEndedIterator<Item = &T>> DoubleEndedIterator for Cloned<I> { fn next_back(&mut self) -> Option<T> { self.0.next_back().cloned() } }
impl<T, I: ExactSizeIterator<Item = &T>> ExactSizeIterator for Cloned<I> { fn len(&self) -> usize { self.0.len() } }

#[derive(Clone)]
struct Rev<I>(I);
impl<I: DoubleEndedIterator> Iterator for Rev<I> {
    type Item = I::Item;
    fn next(&mut self) -> Option<I::Item> { self.0.next_back() }
    fn nth(&mut self, count: usize) -> Option<I::Item> { self.0.nth_back(count) }
    fn pgcl_length(&self) -> Option<Big> { self.0.pgcl_length() }
}
impl<I: DoubleEndedIterator> DoubleEndedIterator for Rev<I> {
    fn next_back(&mut self) -> Option<I::Item> { self.0.next() }
    fn nth_back(&mut self, count: usize) -> Option<I::Item> { self.0.nth(count) }
}
impl<I: DoubleEndedIterator + ExactSizeIterator> ExactSizeIterator for Rev<I> { fn len(&self) -> usize { self.0.len() } }

#[derive(Clone)]
struct Enumerate<I>(I, usize);
impl<I: Iterator> Iterator for Enumerate<I> {
    type Item = (usize, I::Item);
    fn next(&mut self) -> Option<(usize, I::Item)> { self.0.next().map(|item| (replace(&mut self.1, self.1 + 1), item)) }
    fn nth(&mut self, count: usize) -> Option<(usize, I::Item)> {
        self.0.nth(count).map(|item| (replace(&mut self.1, self.1 + count + 1) + count, item))
    }
    fn pgcl_length(&self) -> Option<Big> { self.0.pgcl_length() }
}
impl<I: DoubleEndedIterator + ExactSizeIterator> DoubleEndedIterator for Enumerate<I> {
    fn next_back(&mut self) -> Option<(usize, I::Item)> { self.0.next_back().map(|item| (self.1 + self.0.len(), item)) }
    fn nth_back(&mut self, count: usize) -> Option<(usize, I::Item)> { self.0.nth_back(count).map(|item| (self.1 + self.0.len(), item)) }
}
impl<I: ExactSizeIterator> ExactSizeIterator for Enumerate<I> { fn len(&self) -> usize { self.0.len() } }

#[derive(Clone)]
struct Map<I, F>(I, F);
impl<B, I: Iterator, F: FnMut(I::Item) -> B> Iterator for Map<I, F> {
    type Item = B;
    fn next(&mut self) -> Option<B> { match self.0.next() { Some(item) => Some((self.1)(item)), None => None } }
    fn fold<C, G: FnMut(C, B) -> C>(mut self, start: C, mut add: G) -> C { self.0.fold(start, |total, item| add(total, (self.1)(item))) }
    fn pgcl_forget_order(&mut self) -> bool { forgets_its_order(&mut self.0, &self.1) }
    fn pgcl_length(&self) -> Option<Big> { self.0.pgcl_length() }
}
impl<B, I: DoubleEndedIterator, F: FnMut(I::Item) -> B> DoubleEndedIterator for Map<I, F> {
    fn next_back(&mut self) -> Option<B> { match self.0.next_back() { Some(item) => Some((self.1)(item)), None => None } }
}
impl<B, I: ExactSizeIterator, F: FnMut(I::Item) -> B> ExactSizeIterator for Map<I, F> { fn len(&self) -> usize { self.0.len() } }

#[derive(Clone)]
struct Filter<I, F>(I, F);
impl<I: Iterator, F: FnMut(&I::Item) -> bool> Iterator for Filter<I, F> {
    type Item = I::Item;
    fn next(&mut self) -> Option<I::Item> { self.0.find(&mut self.1) }
    fn pgcl_forget_order(&mut self) -> bool { forgets_its_order(&mut self.0, &self.1) }
    fn fold<C, G: FnMut(C, I::Item) -> C>(mut self, start: C, mut add: G) -> C {
        self.0.fold(start, |total, item| if (self.1)(&item) { add(total, item) } else { total })
    }
}
impl<I: DoubleEndedIterator, F: FnMut(&I::Item) -> bool> DoubleEndedIterator for Filter<I, F> {
    fn next_back(&mut self) -> Option<I::Item> { Rev(&mut self.0).find(&mut self.1) }
}

#[derive(Clone)]
struct FilterMap<I, F>(I, F);
impl<B, I: Iterator, F: FnMut(I::Item) -> Option<B>> Iterator for FilterMap<I, F> {
    type Item = B;
    fn next(&mut self) -> Option<B> { self.0.find_map(&mut self.1) }
    fn pgcl_forget_order(&mut self) -> bool { forgets_its_order(&mut self.0, &self.1) }
    fn fold<C, G: FnMut(C, B) -> C>(mut self, start: C, mut add: G) -> C {
        self.0.fold(start, |total, item| match (self.1)(item) { Some(kept) => add(total, kept), None => total })
    }
}

#[derive(Clone)]
struct Take<I>(I, usize);
impl<I: Iterator> Iterator for Take<I> {
    type Item = I::Item;
    fn next(&mut self) -> Option<I::Item> { if self.1 == 0 { None } else { self.1 -= 1; self.0.next() } }
    fn nth(&mut self, count: usize) -> Option<I::Item> {
        if count < self.1 { self.1 -= count + 1; return self.0.nth(count) }
        if self.1 > 0 { self.0.nth(replace(&mut self.1, 0) - 1); }
        None
    }
    fn pgcl_length(&self) -> Option<Big> { self.0.pgcl_length().map(|all| if all < big(self.1) { all } else { big(self.1) }) }
}
impl<I: ExactSizeIterator> ExactSizeIterator for Take<I> { fn len(&self) -> usize { min(self.0.len(), self.1) } }

#[derive(Clone)]
struct TakeWhile<I, F>(I, F, bool);
impl<I: Iterator, F: FnMut(&I::Item) -> bool> Iterator for TakeWhile<I, F> {
    type Item = I::Item;
    fn next(&mut self) -> Option<I::Item> {
        let item = if self.2 { return None } else { self.0.next()? };
        self.2 = !(self.1)(&item);
        (!self.2).then_some(item)
    }
}

#[derive(Clone)]
struct Skip<I>(I, usize);
impl<I: Iterator> Iterator for Skip<I> {
    type Item = I::Item;
    fn next(&mut self) -> Option<I::Item> { if self.1 == 0 { self.0.next() } else { self.0.nth(replace(&mut self.1, 0)) } }
    fn nth(&mut self, count: usize) -> Option<I::Item> { self.0.nth(replace(&mut self.1, 0).saturating_add(count)) }
    fn fold<C, G: FnMut(C, I::Item) -> C>(mut self, start: C, add: G) -> C {
        if self.1 > 0 && self.0.nth(self.1 - 1).is_none() { start } else { self.0.fold(start, add) }
    }
    fn pgcl_length(&self) -> Option<Big> { self.0.pgcl_length().map(|all| if all < big(self.1) { 0 } else { all - big(self.1) }) }
}
impl<I: ExactSizeIterator> ExactSizeIterator for Skip<I> { fn len(&self) -> usize { self.0.len().saturating_sub(self.1) } }

#[derive(Clone)]
struct SkipWhile<I, F>(I, F, bool);
impl<I: Iterator, F: FnMut(&I::Item) -> bool> Iterator for SkipWhile<I, F> {
    type Item = I::Item;
    fn next(&mut self) -> Option<I::Item> {
        let found = if self.2 { self.0.next() } else { self.0.find(|item| !(self.1)(item)) };
        self.2 |= found.is_some();
        found
    }
}

#[derive(Clone)]
struct Chain<I, J>(I, J, bool);
impl<I: Iterator, J: Iterator<Item = I::Item>> Iterator for Chain<I, J> {
    type Item = I::Item;
    fn next(&mut self) -> Option<I::Item> {
        let first = if self.2 { None } else { self.0.next() };
        self.2 = first.is_none();
        if self.2 { self.1.next() } else { first }
    }
    fn pgcl_length(&self) -> Option<Big> { self.0.pgcl_length().zip(self.1.pgcl_length()).map(|(a, b)| a + b) }
}

/// Refuses unless it makes no difference whether the next item is taken.
fn one_more<I>(iterator: I);
fn next_of<I: Iterator>(mut iterator: I) { iterator.next(); }

#[derive(Clone)]
struct Zip<I, J>(I, J);
impl<I: Iterator, J: Iterator> Iterator for Zip<I, J> {
    type Item = (I::Item, J::Item);
    fn next(&mut self) -> Option<(I::Item, J::Item)> {
        if let (Some(_), Some(0)) = (self.0.pgcl_length(), self.1.pgcl_length()) {
            one_more(self.0);
            return None;
        }
        Some((self.0.next()?, self.1.next()?))
    }
    fn pgcl_length(&self) -> Option<Big> { self.0.pgcl_length().zip(self.1.pgcl_length()).map(|(a, b)| if a < b { a } else { b }) }
}
impl<I: ExactSizeIterator, J: ExactSizeIterator> ExactSizeIterator for Zip<I, J> { fn len(&self) -> usize { min(self.0.len(), self.1.len()) } }

#[derive(Clone)]
struct StepBy<I> { inner: I, step: usize, is_first: bool }
impl<I: Iterator> Iterator for StepBy<I> {
    type Item = I::Item;
    fn next(&mut self) -> Option<I::Item> { self.inner.nth(if replace(&mut self.is_first, false) { 0 } else { self.step - 1 }) }
    fn pgcl_length(&self) -> Option<Big> {
        self.inner.pgcl_length().map(|all| if self.is_first { all + big(self.step) - 1 } else { all } / big(self.step))
    }
}
impl<I: DoubleEndedIterator + ExactSizeIterator> DoubleEndedIterator for StepBy<I> {
    fn next_back(&mut self) -> Option<I::Item> {
        let length = big(self.inner.len());
        self.inner.nth_back(trusted(if self.is_first { length - 1 } else { length } % big(self.step)))
    }
}
impl<I: ExactSizeIterator> ExactSizeIterator for StepBy<I> {
    fn len(&self) -> usize { if self.is_first { self.inner.len().div_ceil(self.step) } else { self.inner.len() / self.step } }
}

#[derive(Clone)]
struct MapWhile<I, F>(I, F);
impl<B, I: Iterator, F: FnMut(I::Item) -> Option<B>> Iterator for MapWhile<I, F> {
    type Item = B;
    fn next(&mut self) -> Option<B> { let item = self.0.next()?; (self.1)(item) }
}

#[derive(Clone)]
struct Scan<I, S, F>(I, S, F);
impl<B, I: Iterator, S, F: FnMut(&mut S, I::Item) -> Option<B>> Iterator for Scan<I, S, F> {
    type Item = B;
    fn next(&mut self) -> Option<B> { let item = self.0.next()?; (self.2)(&mut self.1, item) }
}

#[derive(Clone)]
struct Inspect<I, F>(I, F);
impl<I: Iterator, F: FnMut(&I::Item)> Iterator for Inspect<I, F> {
    type Item = I::Item;
    fn next(&mut self) -> Option<I::Item> { let item = self.0.next()?; (self.1)(&item); Some(item) }
}



/// With the inner iterator at hand, and whether the outer one has ended.
struct Flatten<I: Iterator>(I, Option<<I::Item as IntoIterator>::IntoIter>, bool);
impl<I: Iterator<Item = J>, J: IntoIterator> Iterator for Flatten<I> {
    type Item = J::Item;
    fn next(&mut self) -> Option<J::Item> {
        while !self.2 {
            if let Some(inner) = &mut self.1 && let Some(item) = inner.next() { return Some(item) }
            self.1 = self.0.next().map(|own| own.into_iter());
            self.2 = self.1.is_none();
        }
        None
    }
    fn pgcl_length(&self) -> Option<Big> { refuse("a `zip` with a flattened iterator, which may or may not take one more item,") }
}

struct Peekable<I: Iterator>(I, Option<Option<I::Item>>);
impl<I: Iterator> Peekable<I> {
    fn peek(&mut self) -> Option<&I::Item> { self.1.get_or_insert_with(|| self.0.next()).as_ref() }
    fn peek_mut(&mut self) -> Option<&mut I::Item> { self.1.get_or_insert_with(|| self.0.next()).as_mut() }
    fn next_if(&mut self, test: impl FnOnce(&I::Item) -> bool) -> Option<I::Item> { if self.peek().is_some_and(test) { self.next() } else { None } }
}
impl<I: Iterator> Iterator for Peekable<I> {
    type Item = I::Item;
    fn next(&mut self) -> Option<I::Item> { self.1.take().unwrap_or_else(|| self.0.next()) }
    fn pgcl_length(&self) -> Option<Big> { self.0.pgcl_length().map(|rest| rest + big(matches!(self.1, Some(Some(_))))) }
}

#[derive(Clone)]
struct Fuse<I>(I, bool);
impl<I: Iterator> Iterator for Fuse<I> {
    type Item = I::Item;
    fn next(&mut self) -> Option<I::Item> {
        let item = if self.1 { None } else { self.0.next() };
        self.1 = item.is_none();
        item
    }
    fn pgcl_length(&self) -> Option<Big> { self.0.pgcl_length() }
}

#[derive(Clone)]
struct Cycle<I>(I, I);
impl<I: Iterator> Iterator for Cycle<I> {
    type Item = I::Item;
    fn next(&mut self) -> Option<I::Item> { self.1.next().or_else(|| { self.1 = copy(&self.0); self.1.next() }) }
}
