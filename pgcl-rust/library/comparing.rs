// Equality and order.

/// Each gives whether the first is less, whether the two are equal, and whether they have no order.
/// They go part by part, and call one of the next three for a part with an `impl` of its own.
fn equal<T: ?Sized>(left: &T, right: &T) -> (bool, bool, bool);
fn partially_ordered<T: ?Sized>(left: &T, right: &T) -> (bool, bool, bool);
fn ordered<T: ?Sized>(left: &T, right: &T) -> (bool, bool, bool);



fn by_eq<T: PartialEq + ?Sized>(left: &T, right: &T) -> (bool, bool, bool) { (false, T::eq(left, right), false) }
fn by_cmp<T: Ord + ?Sized>(left: &T, right: &T) -> (bool, bool, bool) { let order = T::cmp(left, right); (order.is_lt(), order.is_eq(), false) }
fn by_partial_cmp<T: PartialOrd + ?Sized>(left: &T, right: &T) -> (bool, bool, bool) {
    match T::partial_cmp(left, right) { Some(order) => (order.is_lt(), order.is_eq(), false), None => (false, false, true) }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Ordering { Less = -1, Equal = 0, Greater = 1 }

fn ordering(is_less: bool, is_equal: bool) -> Ordering {
    if is_less { Ordering::Less } else if is_equal { Ordering::Equal } else { Ordering::Greater }
}

impl Ordering {
    fn is_lt(self) -> bool { matches!(self, Ordering::Less) }
    fn is_eq(self) -> bool { matches!(self, Ordering::Equal) }
    fn is_gt(self) -> bool { matches!(self, Ordering::Greater) }
    fn is_ge(self) -> bool { !self.is_lt() }
    fn is_ne(self) -> bool { !self.is_eq() }
    fn is_le(self) -> bool { !self.is_gt() }
    fn reverse(self) -> Ordering { ordering(self.is_gt(), self.is_eq()) }
    fn then(self, other: Ordering) -> Ordering { if self.is_eq() { other } else { self } }
    fn then_with<F: FnOnce() -> Ordering>(self, other: F) -> Ordering { if self.is_eq() { other() } else { self } }
}

trait PartialEq<R: ?Sized = Self> {
    fn eq(&self, other: &R) -> bool;
    fn ne(&self, other: &R) -> bool { !<Self as PartialEq<R>>::eq(self, other) }
}
#[structural] impl<T: ?Sized> PartialEq for T { fn eq(&self, other: &T) -> bool { equal(self, other).1 } }
impl<A: PartialEq<B> + ?Sized, B: ?Sized> PartialEq<&B> for &A {
    fn eq(&self, other: &&B) -> bool { **self == **other }
    fn ne(&self, other: &&B) -> bool { **self != **other }
}
impl<A: PartialEq<B> + ?Sized, B: ?Sized> PartialEq<&mut B> for &mut A {
    fn eq(&self, other: &&mut B) -> bool { **self == **other }
    fn ne(&self, other: &&mut B) -> bool { **self != **other }
}
impl<A: PartialEq<B> + ?Sized, B: ?Sized> PartialEq<&mut B> for &A {
    fn eq(&self, other: &&mut B) -> bool { **self == **other }
    fn ne(&self, other: &&mut B) -> bool { **self != **other }
}
impl<A: PartialEq<B> + ?Sized, B: ?Sized> PartialEq<&B> for &mut A {
    fn eq(&self, other: &&B) -> bool { **self == **other }
    fn ne(&self, other: &&B) -> bool { **self != **other }
}
impl<T, const N: usize> PartialEq<[T]> for [T; N] { fn eq(&self, other: &[T]) -> bool { equal::<[T]>(self, other).1 } }
impl<T, const N: usize> PartialEq<&[T]> for [T; N] { fn eq(&self, other: &&[T]) -> bool { equal::<[T]>(self, other).1 } }
impl<T, const N: usize> PartialEq<&mut [T]> for [T; N] { fn eq(&self, other: &&mut [T]) -> bool { equal::<[T]>(self, other).1 } }
impl<T, const N: usize> PartialEq<[T; N]> for [T] { fn eq(&self, other: &[T; N]) -> bool { equal::<[T]>(self, other).1 } }
impl<T, const N: usize> PartialEq<[T; N]> for &[T] { fn eq(&self, other: &[T; N]) -> bool { equal::<[T]>(self, other).1 } }
impl<T, const N: usize> PartialEq<[T; N]> for &mut [T] { fn eq(&self, other: &[T; N]) -> bool { equal::<[T]>(self, other).1 } }

trait Eq: PartialEq {}
#[structural] impl<T: ?Sized> Eq for T {}
impl<T: Eq + ?Sized> Eq for &T {}
impl<T: Eq + ?Sized> Eq for &mut T {}

trait PartialOrd<R: ?Sized = Self>: PartialEq<R> {
    fn partial_cmp(&self, other: &R) -> Option<Ordering>;
    fn lt(&self, other: &R) -> bool { <Self as PartialOrd<R>>::partial_cmp(self, other).is_some_and(Ordering::is_lt) }
    fn le(&self, other: &R) -> bool { <Self as PartialOrd<R>>::partial_cmp(self, other).is_some_and(Ordering::is_le) }
    fn gt(&self, other: &R) -> bool { <Self as PartialOrd<R>>::partial_cmp(self, other).is_some_and(Ordering::is_gt) }
    fn ge(&self, other: &R) -> bool { <Self as PartialOrd<R>>::partial_cmp(self, other).is_some_and(Ordering::is_ge) }
}
#[structural]
impl<T: ?Sized> PartialOrd for T {
    fn partial_cmp(&self, other: &T) -> Option<Ordering> {
        let (less, equal, neither) = partially_ordered(self, other);
        if neither { None } else { Some(ordering(less, equal)) }
    }
    fn lt(&self, other: &T) -> bool { partially_ordered(self, other).0 }
    fn le(&self, other: &T) -> bool { let (less, equal, _) = partially_ordered(self, other); less || equal }
    fn gt(&self, other: &T) -> bool { let (less, equal, neither) = partially_ordered(self, other); !(less || equal || neither) }
    fn ge(&self, other: &T) -> bool { let (less, _, neither) = partially_ordered(self, other); !(less || neither) }
}
impl<A: PartialOrd<B> + ?Sized, B: ?Sized> PartialOrd<&B> for &A {
    fn partial_cmp(&self, other: &&B) -> Option<Ordering> { <A as PartialOrd<B>>::partial_cmp(&**self, &**other) }
    fn lt(&self, other: &&B) -> bool { **self < **other }
    fn le(&self, other: &&B) -> bool { **self <= **other }
    fn gt(&self, other: &&B) -> bool { **self > **other }
    fn ge(&self, other: &&B) -> bool { **self >= **other }
}
impl<A: PartialOrd<B> + ?Sized, B: ?Sized> PartialOrd<&mut B> for &mut A {
    fn partial_cmp(&self, other: &&mut B) -> Option<Ordering> { <A as PartialOrd<B>>::partial_cmp(&**self, &**other) }
    fn lt(&self, other: &&mut B) -> bool { **self < **other }
    fn le(&self, other: &&mut B) -> bool { **self <= **other }
    fn gt(&self, other: &&mut B) -> bool { **self > **other }
    fn ge(&self, other: &&mut B) -> bool { **self >= **other }
}

trait Ord: Eq + PartialOrd {
    fn cmp(&self, other: &Self) -> Ordering;
    fn min(self, other: Self) -> Self { if other < self { other } else { self } }
    fn max(self, other: Self) -> Self { if other < self { self } else { other } }
    fn clamp(self, min: Self, max: Self) -> Self {
        assert!(min <= max, "min > max");
        if self < min { min } else if self > max { max } else { self }
    }
}
#[structural]
impl<T: ?Sized> Ord for T { fn cmp(&self, other: &T) -> Ordering { let (less, equal, _) = ordered(self, other); ordering(less, equal) } }
impl<T: Ord + ?Sized> Ord for &T { fn cmp(&self, other: &&T) -> Ordering { T::cmp(*self, *other) } }
impl<T: Ord + ?Sized> Ord for &mut T { fn cmp(&self, other: &&mut T) -> Ordering { T::cmp(&**self, &**other) } }

fn min<T: Ord>(left: T, right: T) -> T { Ord::min(left, right) }
fn max<T: Ord>(left: T, right: T) -> T { Ord::max(left, right) }

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
struct Reverse<T>(pub T);
impl<T: PartialOrd> PartialOrd for Reverse<T> { fn partial_cmp(&self, other: &Self) -> Option<Ordering> { T::partial_cmp(&other.0, &self.0) } }
impl<T: Ord> Ord for Reverse<T> { fn cmp(&self, other: &Self) -> Ordering { T::cmp(&other.0, &self.0) } }
