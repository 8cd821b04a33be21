// The traits of the language, conversions, and the small functions of `mem`.

/// An integer with no bounds. Its `/` and `%` are Euclidean.
struct Big;
#[derive(Clone, Copy, Debug, PartialEq)]
enum Never {}

// `src/types/builtin.rs` knows which types have these.
trait Integer: Sign {}
trait Float: Width {}
trait Letter {}
trait Narrower<T> {}
trait Sized {}
trait Any {}
#[auto] trait Send {}
#[auto] trait Sync {}
#[auto] trait Unpin {}
trait Future { type Output; }
trait FnOnce<A> { type Output; }
trait FnMut<A>: FnOnce<A> {}
trait Fn<A>: FnMut<A> {}

impl<A, F: Fn<A> + ?Sized> FnOnce<A> for &F { type Output = F::Output; }
impl<A, F: Fn<A> + ?Sized> FnMut<A> for &F {}
impl<A, F: Fn<A> + ?Sized> Fn<A> for &F {}
impl<A, F: FnMut<A> + ?Sized> FnOnce<A> for &mut F { type Output = F::Output; }
impl<A, F: FnMut<A> + ?Sized> FnMut<A> for &mut F {}

trait Drop { fn drop(&mut self); }

// An `impl` that is `structural` holds for primitives, for tuples and arrays of types that have it, and by `derive`.
fn copy<T: ?Sized>(value: &T) -> T;
trait Clone: Sized { fn clone(&self) -> Self; }
#[structural] impl<T> Clone for T { fn clone(&self) -> T { copy(self) } }
trait Copy: Clone {}
#[structural] impl<T> Copy for T {}

fn default_of<T>() -> T;
trait Default: Sized { fn default() -> Self; }
#[structural] impl<T> Default for T { fn default() -> T { default_of() } }

trait Debug {}
#[structural] impl<T: ?Sized> Debug for T {}
impl<T: Debug + ?Sized> Debug for &T {}
impl<T: Debug + ?Sized> Debug for &mut T {}
trait Hash {}
#[structural] impl<T: ?Sized> Hash for T {}
impl<T: Hash + ?Sized> Hash for &T {}
impl Default for &str { fn default() -> Self { "" } }
impl<T> Default for &[T] { fn default() -> Self { &[] } }
trait Display {}
impl<T: Integer> Display for T {}
impl Display for bool {}
impl Display for str {}
impl<T: Display + ?Sized> Display for &T {}

struct PhantomData<T: ?Sized>;
impl<T: ?Sized> Clone for PhantomData<T> { fn clone(&self) -> Self { PhantomData } }
impl<T: ?Sized> Copy for PhantomData<T> {}
impl<T: ?Sized> Default for PhantomData<T> { fn default() -> Self { PhantomData } }
impl<T: ?Sized> PartialEq for PhantomData<T> { fn eq(&self, other: &Self) -> bool { true } }

/// A value that only code which is not read can use.
fn opaque();
fn is_opaque<T: ?Sized>(value: &T) -> bool;
/// Whether it is a constant, and whether it is or holds a closure that does more than give a result.
fn is_known<T>(value: &T) -> bool;
fn acts<T: ?Sized>(value: &T) -> bool;
/// Whether `big` takes it.
fn is_countable<T: ?Sized>() -> bool;
/// The same value for the machine, as one of another type.
fn same<A, B>(value: A) -> B;
fn refuse<T>(what: &str) -> T;
/// Calls a closure, and refuses if that has an effect.
fn unseen<T, F: FnOnce() -> T>(work: F) -> T;
fn call<T, F: FnOnce() -> T>(work: F) -> T { work() }
fn cast<A, B>(value: A) -> B;
fn identity<T>(value: T) -> T { value }

trait From<A>: Sized { fn from(value: A) -> Self; }
impl<T> From<T> for T { fn from(value: T) -> T { value } }
impl<A: Narrower<B>, B: Integer> From<A> for B { fn from(value: A) -> B { trusted(big(value)) } }
impl<B: Integer> From<bool> for B { fn from(value: bool) -> B { trusted(big(value)) } }
impl<T> From<T> for Option<T> { fn from(value: T) -> Self { Some(value) } }
trait Into<B>: Sized { fn into(self) -> B; }
impl<A, B: From<A>> Into<B> for A { fn into(self) -> B { <B as From<A>>::from(self) } }

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct TryFromIntError;
trait TryFrom<A>: Sized { type Error; fn try_from(value: A) -> Result<Self, Self::Error>; }
impl<A: Integer, B: Integer> TryFrom<A> for B {
    type Error = TryFromIntError;
    fn try_from(value: A) -> Result<B, TryFromIntError> { checked::<B>(big(value)).ok_or(TryFromIntError) }
}
trait TryInto<B>: Sized { type Error; fn try_into(self) -> Result<B, Self::Error>; }
impl<A, B: TryFrom<A>> TryInto<B> for A {
    type Error = B::Error;
    fn try_into(self) -> Result<B, B::Error> { <B as TryFrom<A>>::try_from(self) }
}

trait AsRef<T: ?Sized> { fn as_ref(&self) -> &T; }
impl<A: AsRef<T> + ?Sized, T: ?Sized> AsRef<T> for &A { fn as_ref(&self) -> &T { <A as AsRef<T>>::as_ref(*self) } }
impl<A: AsRef<T> + ?Sized, T: ?Sized> AsRef<T> for &mut A { fn as_ref(&self) -> &T { <A as AsRef<T>>::as_ref(&**self) } }
trait AsMut<T: ?Sized> { fn as_mut(&mut self) -> &mut T; }
impl<A: AsMut<T> + ?Sized, T: ?Sized> AsMut<T> for &mut A { fn as_mut(&mut self) -> &mut T { <A as AsMut<T>>::as_mut(*self) } }

fn drop<T>(value: T) {}
fn size_of<T>() -> usize;
fn replace<T>(place: &mut T, value: T) -> T { let old = *place; *place = value; old }
fn take<T: Default>(place: &mut T) -> T { replace(place, Default::default()) }
fn swap<T>(first: &mut T, second: &mut T) { *second = replace(first, *second); }

/// That of `tracing`.
#[derive(Clone, Debug)]
struct Span;
impl Span {
    fn enter(&self) -> Span { Span }
    fn entered(self) -> Span { Span }
    fn in_scope<F: FnOnce() -> T, T>(&self, work: F) -> T { work() }
}

impl bool {
    fn then<T, F: FnOnce() -> T>(self, make: F) -> Option<T> { if self { Some(make()) } else { None } }
    fn then_some<T>(self, value: T) -> Option<T> { if self { Some(value) } else { None } }
}
