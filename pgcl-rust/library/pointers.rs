// `Box`, `Rc` and `Arc`. Nothing can change behind the last two, so each holds what it points to.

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

#[heap] #[pointer] #[shared] #[derive(Debug, Default)]
struct Rc<T: ?Sized>(T);
impl<T> Rc<T> { fn new(value: T) -> Self { Rc(value) } }
impl<T: ?Sized> Deref for Rc<T> { type Target = T; fn deref(&self) -> &T { &self.0 } }
impl<T: ?Sized> AsRef<T> for Rc<T> { fn as_ref(&self) -> &T { &self.0 } }
impl<T: ?Sized> Clone for Rc<T> { fn clone(&self) -> Self { *self } }

#[heap] #[pointer] #[shared] #[derive(Debug, Default)]
struct Arc<T: ?Sized>(T);
impl<T> Arc<T> { fn new(value: T) -> Self { Arc(value) } }
impl<T: ?Sized> Deref for Arc<T> { type Target = T; fn deref(&self) -> &T { &self.0 } }
impl<T: ?Sized> AsRef<T> for Arc<T> { fn as_ref(&self) -> &T { &self.0 } }
impl<T: ?Sized> Clone for Arc<T> { fn clone(&self) -> Self { *self } }
