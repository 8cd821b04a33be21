// Ranges.

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
struct Range<T> { pub start: T, pub end: T }
/// An end that is no integer is kept as it is.
#[derive(Clone, Debug)]
struct RangeInclusive<T> { first: Big, last: Big }
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct RangeFrom<T> { pub start: T }
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct RangeTo<T> { pub end: T }
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct RangeToInclusive<T> { pub end: T }
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct RangeFull;

fn range<T>(start: T, end: T) -> Range<T> { Range { start, end } }
fn range_inclusive<T>(start: T, end: T) -> RangeInclusive<T> { 
    if is_countable::<T>() { RangeInclusive { first: big(start), last: big(end) } } else { RangeInclusive { first: same(start), last: same(end) } }
}
fn as_an_end<T>(end: Big) -> T { if is_countable::<T>() { saturated(end) } else { same(end) } }
fn range_from<T>(start: T) -> RangeFrom<T> { RangeFrom { start } }
fn range_to<T>(end: T) -> RangeTo<T> { RangeTo { end } }
fn range_to_inclusive<T>(end: T) -> RangeToInclusive<T> { RangeToInclusive { end } }
fn range_full() -> RangeFull { RangeFull }

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Bound<T> { Included(T), Excluded(T), Unbounded }

trait RangeBounds<T: ?Sized> {
    fn start_bound(&self) -> Bound<&T> { Bound::Unbounded }
    fn end_bound(&self) -> Bound<&T> { Bound::Unbounded }
    /// The least and the greatest member, where it has them.
    fn pgcl_least(&self) -> Option<Big> {
        match self.start_bound() { Bound::Included(end) => Some(big(end)), Bound::Excluded(end) => Some(big(end) + 1), Bound::Unbounded => None }
    }
    fn pgcl_greatest(&self) -> Option<Big> {
        match self.end_bound() { Bound::Included(end) => Some(big(end)), Bound::Excluded(end) => Some(big(end) - 1), Bound::Unbounded => None }
    }
    fn contains(&self, value: &T) -> bool {
        if is_countable::<T>() { return self.pgcl_least().is_none_or(|end| end <= big(value)) && self.pgcl_greatest().is_none_or(|end| big(value) <= end) }
        (match self.start_bound() { Bound::Included(end) => end <= value, Bound::Excluded(end) => end < value, Bound::Unbounded => true })
            && match self.end_bound() { Bound::Included(end) => value <= end, Bound::Excluded(end) => value < end, Bound::Unbounded => true }
    }
}
impl<T> RangeBounds<T> for Range<T> {
    fn start_bound(&self) -> Bound<&T> { Bound::Included(&self.start) }
    fn end_bound(&self) -> Bound<&T> { Bound::Excluded(&self.end) }
}
impl<T> RangeBounds<T> for RangeInclusive<T> {
    fn start_bound(&self) -> Bound<&T> { Bound::Included(self.start()) }
    fn end_bound(&self) -> Bound<&T> { Bound::Included(self.end()) }
    fn pgcl_least(&self) -> Option<Big> { Some(self.first) }
    fn pgcl_greatest(&self) -> Option<Big> { Some(self.last) }
}
impl<T> RangeBounds<T> for RangeFrom<T> { fn start_bound(&self) -> Bound<&T> { Bound::Included(&self.start) } }
impl<T> RangeBounds<T> for RangeTo<T> { fn end_bound(&self) -> Bound<&T> { Bound::Excluded(&self.end) } }
impl<T> RangeBounds<T> for RangeToInclusive<T> { fn end_bound(&self) -> Bound<&T> { Bound::Included(&self.end) } }
impl<T: ?Sized> RangeBounds<T> for RangeFull {}
impl<T> RangeBounds<T> for (Bound<T>, Bound<T>) {
    fn start_bound(&self) -> Bound<&T> { same(self.0) }
    fn end_bound(&self) -> Bound<&T> { same(self.1) }
}

impl<T> Range<T> {
    fn is_empty(&self) -> bool { if is_countable::<T>() { big(self.start) >= big(self.end) } else { !(self.start < self.end) } }
    fn contains(&self, value: &T) -> bool { RangeBounds::contains(self, value) }
}
impl<T> RangeInclusive<T> {
    fn new(start: T, end: T) -> Self { start..=end }
    fn start(&self) -> &T { &as_an_end(self.first) }
    fn end(&self) -> &T { &as_an_end(self.last) }
    fn is_empty(&self) -> bool { if is_countable::<T>() { self.first > self.last } else { !(self.start() <= self.end()) } }
    fn contains(&self, value: &T) -> bool { RangeBounds::contains(self, value) }
}
impl<T> RangeFrom<T> { fn contains(&self, value: &T) -> bool { RangeBounds::contains(self, value) } }
impl<T> RangeTo<T> { fn contains(&self, value: &T) -> bool { RangeBounds::contains(self, value) } }
impl<T> RangeToInclusive<T> { fn contains(&self, value: &T) -> bool { RangeBounds::contains(self, value) } }

impl<T> Iterator for Range<T> {
    type Item = T;
    fn next(&mut self) -> Option<T> {
        if big(self.start) < big(self.end) { Some(replace(&mut self.start, trusted(big(self.start) + 1))) } else { None }
    }
    fn nth(&mut self, count: usize) -> Option<T> {
        self.start = if big(self.start) + big(count) < big(self.end) { trusted(big(self.start) + big(count)) } else { self.end };
        self.next()
    }
    fn pgcl_length(&self) -> Option<Big> { Some(if self.is_empty() { 0 } else { big(self.end) - big(self.start) }) }
}
impl<T> DoubleEndedIterator for Range<T> {
    fn next_back(&mut self) -> Option<T> {
        if big(self.start) < big(self.end) { self.end = trusted(big(self.end) - 1); Some(self.end) } else { None }
    }
    fn nth_back(&mut self, count: usize) -> Option<T> {
        self.end = if big(self.start) + big(count) < big(self.end) { trusted(big(self.end) - big(count)) } else { self.start };
        self.next_back()
    }
}
impl<T> ExactSizeIterator for Range<T> {
    fn len(&self) -> usize { if self.is_empty() { 0 } else { trusted(big(self.end) - big(self.start)) } }
}

impl<T> Iterator for RangeInclusive<T> {
    type Item = T;
    fn next(&mut self) -> Option<T> {
        if self.first <= self.last { Some(trusted(replace(&mut self.first, self.first + 1))) } else { None }
    }
    fn nth(&mut self, count: usize) -> Option<T> {
        self.first = if self.first + big(count) <= self.last { self.first + big(count) } else { self.last + 1 };
        self.next()
    }
    fn pgcl_length(&self) -> Option<Big> { Some(if self.is_empty() { 0 } else { self.last - self.first + 1 }) }
}
impl<T> DoubleEndedIterator for RangeInclusive<T> {
    fn next_back(&mut self) -> Option<T> {
        if self.first <= self.last { Some(trusted(replace(&mut self.last, self.last - 1))) } else { None }
    }
}
impl<T> ExactSizeIterator for RangeInclusive<T> {
    fn len(&self) -> usize { if self.is_empty() { 0 } else { trusted(self.last - self.first + 1) } }
}

impl<T: Integer> Iterator for RangeFrom<T> {
    type Item = T;
    fn next(&mut self) -> Option<T> { Some(replace(&mut self.start, self.start + 1)) }
    fn pgcl_length(&self) -> Option<Big> { endless() }
}
