// `Box`, `Rc` and `Arc`. What can change behind the last two is on the machine's heap, so each holds what it points to.

#[heap] #[pointer] #[derive(Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Box<T: ?Sized>(T);
impl<T> Box<T> { fn new(value: T) -> Self { Box(value) } }
impl<T: ?Sized> Deref for Box<T> { type Target = T; fn deref(&self) -> &T { &self.0 } }
impl<T: ?Sized> DerefMut for Box<T> { fn deref_mut(&mut self) -> &mut T { &mut self.0 } }
impl<T: ?Sized> AsRef<T> for Box<T> { fn as_ref(&self) -> &T { &self.0 } }
impl<T: ?Sized> AsMut<T> for Box<T> { fn as_mut(&mut self) -> &mut T { &mut self.0 } }
impl<T: Clone> Clone for Box<T> { fn clone(&self) -> Self { Box(copy(&self.0)) } }
impl<T: Clone> Clone for Box<[T]> { fn clone(&self) -> Self { Box(copy(&self.0)) } }
impl<G: Rng + ?Sized> Rng for Box<G> {
    fn next_u32(&mut self) -> u32 { G::next_u32(&mut self.0) }
    fn next_u64(&mut self) -> u64 { G::next_u64(&mut self.0) }
    fn fill_bytes(&mut self, bytes: &mut [u8]) { G::fill_bytes(&mut self.0, bytes) }
    fn pgcl_check(&mut self) { G::pgcl_check(&mut self.0) }
}
impl<I: Iterator + ?Sized> Iterator for Box<I> {
    type Item = I::Item;
    fn next(&mut self) -> Option<I::Item> { I::next(&mut self.0) }
    fn nth(&mut self, count: usize) -> Option<I::Item> { I::nth(&mut self.0, count) }
}
impl<A, F: FnOnce<A> + ?Sized> FnOnce<A> for Box<F> { type Output = F::Output; }
impl<A, F: FnMut<A> + ?Sized> FnMut<A> for Box<F> {}
impl<A, F: Fn<A> + ?Sized> Fn<A> for Box<F> {}

/// Refuses a value with a guard in it, whose end nothing would see.
fn unguarded<T>(value: T) -> T;

#[family] #[heap] #[pointer] #[shared] struct Counted<T: ?Sized, N>(T);
impl<T, N> Counted<T, N> { fn new(value: T) -> Self { Counted(unguarded(value)) } }
impl<T: ?Sized, N> Deref for Counted<T, N> { type Target = T; fn deref(&self) -> &T { &self.0 } }
impl<T: ?Sized, N> AsRef<T> for Counted<T, N> { fn as_ref(&self) -> &T { &self.0 } }
impl<T: ?Sized, N> Clone for Counted<T, N> { fn clone(&self) -> Self { *self } }
impl<T: Default, N> Default for Counted<T, N> { fn default() -> Self { Counted::new(T::default()) } }
impl<T: Debug + ?Sized, N> Debug for Counted<T, N> {}
impl<T, N> From<T> for Counted<T, N> { fn from(value: T) -> Self { Counted::new(value) } }
impl<N> From<&str> for Counted<str, N> { fn from(text: &str) -> Self { Counted(*text) } }
impl<N> From<String> for Counted<str, N> { fn from(text: String) -> Self { Counted(*text) } }
impl<T, N> From<Vec<T>> for Counted<[T], N> { fn from(items: Vec<T>) -> Self { Counted(unguarded(items).0) } }
