// The traits of the operators. One that is marked `operator` holds for references to numbers as it does for numbers.

/// The types of the library whose `a op= b` is `a = a op b`.
trait Arithmetic {
    /// The sum of none.
    fn pgcl_nothing() -> Self { default_of() }
}
impl<T: Integer> Arithmetic for T {}
impl<T> Arithmetic for Wrapping<T> {}
impl Arithmetic for bool {}
impl Arithmetic for Duration {}

#[operator] trait Add<R = Self> { type Output; fn add(self, other: R) -> Self::Output; }
#[operator] trait Sub<R = Self> { type Output; fn sub(self, other: R) -> Self::Output; }
#[operator] trait Mul<R = Self> { type Output; fn mul(self, other: R) -> Self::Output; }
#[operator] trait Div<R = Self> { type Output; fn div(self, other: R) -> Self::Output; }
#[operator] trait Rem<R = Self> { type Output; fn rem(self, other: R) -> Self::Output; }
#[operator] trait BitAnd<R = Self> { type Output; fn bitand(self, other: R) -> Self::Output; }
#[operator] trait BitOr<R = Self> { type Output; fn bitor(self, other: R) -> Self::Output; }
#[operator] trait BitXor<R = Self> { type Output; fn bitxor(self, other: R) -> Self::Output; }
#[operator] trait Shl<R = Self> { type Output; fn shl(self, other: R) -> Self::Output; }
#[operator] trait Shr<R = Self> { type Output; fn shr(self, other: R) -> Self::Output; }
#[operator] trait Neg { type Output; fn neg(self) -> Self::Output; }
#[operator] trait Not { type Output; fn not(self) -> Self::Output; }

#[operator] trait AddAssign<R = Self> { fn add_assign(&mut self, other: R); }
#[operator] trait SubAssign<R = Self> { fn sub_assign(&mut self, other: R); }
#[operator] trait MulAssign<R = Self> { fn mul_assign(&mut self, other: R); }
#[operator] trait DivAssign<R = Self> { fn div_assign(&mut self, other: R); }
#[operator] trait RemAssign<R = Self> { fn rem_assign(&mut self, other: R); }
#[operator] trait BitAndAssign<R = Self> { fn bitand_assign(&mut self, other: R); }
#[operator] trait BitOrAssign<R = Self> { fn bitor_assign(&mut self, other: R); }
#[operator] trait BitXorAssign<R = Self> { fn bitxor_assign(&mut self, other: R); }
#[operator] trait ShlAssign<R = Self> { fn shl_assign(&mut self, other: R); }
#[operator] trait ShrAssign<R = Self> { fn shr_assign(&mut self, other: R); }

impl<T: Arithmetic + Add<R, Output = T>, R> AddAssign<R> for T { fn add_assign(&mut self, other: R) { *self = <T as Add<R>>::add(*self, other) } }
impl<T: Arithmetic + Sub<R, Output = T>, R> SubAssign<R> for T { fn sub_assign(&mut self, other: R) { *self = <T as Sub<R>>::sub(*self, other) } }
impl<T: Arithmetic + Mul<R, Output = T>, R> MulAssign<R> for T { fn mul_assign(&mut self, other: R) { *self = <T as Mul<R>>::mul(*self, other) } }
impl<T: Arithmetic + Div<R, Output = T>, R> DivAssign<R> for T { fn div_assign(&mut self, other: R) { *self = <T as Div<R>>::div(*self, other) } }
impl<T: Arithmetic + Rem<R, Output = T>, R> RemAssign<R> for T { fn rem_assign(&mut self, other: R) { *self = <T as Rem<R>>::rem(*self, other) } }
impl<T: Arithmetic + BitAnd<R, Output = T>, R> BitAndAssign<R> for T { fn bitand_assign(&mut self, other: R) { *self = <T as BitAnd<R>>::bitand(*self, other) } }
impl<T: Arithmetic + BitOr<R, Output = T>, R> BitOrAssign<R> for T { fn bitor_assign(&mut self, other: R) { *self = <T as BitOr<R>>::bitor(*self, other) } }
impl<T: Arithmetic + BitXor<R, Output = T>, R> BitXorAssign<R> for T { fn bitxor_assign(&mut self, other: R) { *self = <T as BitXor<R>>::bitxor(*self, other) } }
impl<T: Arithmetic + Shl<R, Output = T>, R> ShlAssign<R> for T { fn shl_assign(&mut self, other: R) { *self = <T as Shl<R>>::shl(*self, other) } }
impl<T: Arithmetic + Shr<R, Output = T>, R> ShrAssign<R> for T { fn shr_assign(&mut self, other: R) { *self = <T as Shr<R>>::shr(*self, other) } }

impl Not for bool { type Output = bool; fn not(self) -> bool { if self { false } else { true } } }
impl BitAnd for bool { type Output = bool; fn bitand(self, other: bool) -> bool { self && other } }
impl BitOr for bool { type Output = bool; fn bitor(self, other: bool) -> bool { self || other } }
impl BitXor for bool { type Output = bool; fn bitxor(self, other: bool) -> bool { if self { !other } else { other } } }

trait Deref { type Target: ?Sized; fn deref(&self) -> &Self::Target; }
trait DerefMut: Deref { fn deref_mut(&mut self) -> &mut Self::Target; }
impl<T: ?Sized> Deref for &T { type Target = T; fn deref(&self) -> &T { *self } }
impl<T: ?Sized> Deref for &mut T { type Target = T; fn deref(&self) -> &T { &**self } }
impl<T: ?Sized> DerefMut for &mut T { fn deref_mut(&mut self) -> &mut T { *self } }

trait Index<I> { type Output: ?Sized; fn index(&self, index: I) -> &Self::Output; }
trait IndexMut<I>: Index<I> { fn index_mut(&mut self, index: I) -> &mut Self::Output; }
