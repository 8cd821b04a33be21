// What can change behind a shared reference, with one thread. Each holds a `&mut` to the machine's heap.

fn allocate<T>(value: T) -> &mut T;
#[acts] fn inside<T: ?Sized>(cell: &&mut T) -> &mut T;
/// These refuse while a guard that rules the new one out may be alive.
fn read_guard<T: ?Sized>(cell: &&mut T) -> &mut T;
#[acts] fn write_guard<T: ?Sized>(cell: &&mut T) -> &mut T;

#[heap] #[shared] struct Cell<T: ?Sized>(&mut T);
impl<T> Cell<T> {
    fn new(value: T) -> Self { Cell(allocate(value)) }
    fn get(&self) -> T { *self.0 }
    fn set(&self, value: T) { *inside(&self.0) = value }
    fn replace(&self, value: T) -> T { replace(inside(&self.0), value) }
    fn take(&self) -> T { take(inside(&self.0)) }
    fn swap(&self, other: &Self) { swap(inside(&self.0), inside(&other.0)) }
    fn update(&self, change: impl FnOnce(T) -> T) { self.set(change(self.get())) }
    fn get_mut(&mut self) -> &mut T { inside(&self.0) }
    fn into_inner(self) -> T { *self.0 }
}
impl<T: Copy> Clone for Cell<T> { fn clone(&self) -> Self { Cell::new(self.get()) } }
impl<T: Default> Default for Cell<T> { fn default() -> Self { Cell::new(T::default()) } }
impl<T> From<T> for Cell<T> { fn from(value: T) -> Self { Cell::new(value) } }
impl<T: PartialEq> PartialEq for Cell<T> { fn eq(&self, other: &Self) -> bool { self.get() == other.get() } }
impl<T: Debug> Debug for Cell<T> {}

#[family] #[heap] #[shared] struct Guard<T: ?Sized, N>(&mut T);
impl<T: ?Sized, N> Deref for Guard<T, N> { type Target = T; fn deref(&self) -> &T { &*self.0 } }
impl<T: ?Sized, N> DerefMut for Guard<T, N> { fn deref_mut(&mut self) -> &mut T { inside(&self.0) } }
impl<T: Debug + ?Sized, N> Debug for Guard<T, N> {}

#[derive(Debug)] struct BorrowError;

#[heap] #[shared] struct RefCell<T: ?Sized>(&mut T);
impl<T> RefCell<T> {
    fn new(value: T) -> Self { RefCell(allocate(value)) }
    fn borrow(&self) -> Guard<T, name::Ref> { Guard(read_guard(&self.0)) }
    fn borrow_mut(&self) -> Guard<T, name::RefMut> { Guard(write_guard(&self.0)) }
    fn try_borrow(&self) -> Result<Guard<T, name::Ref>, BorrowError> { Ok(self.borrow()) }
    fn try_borrow_mut(&self) -> Result<Guard<T, name::RefMut>, BorrowError> { Ok(self.borrow_mut()) }
    fn replace(&self, value: T) -> T { replace(&mut *self.borrow_mut(), value) }
    fn replace_with<F: FnOnce(&mut T) -> T>(&self, make: F) -> T { let mut own = self.borrow_mut(); let new = make(&mut *own); replace(&mut *own, new) }
    fn take(&self) -> T { self.replace(Default::default()) }
    fn swap(&self, other: &Self) { let (mut first, mut second) = (self.borrow_mut(), other.borrow_mut()); swap(&mut *first, &mut *second) }
    fn get_mut(&mut self) -> &mut T { inside(&self.0) }
    fn into_inner(self) -> T { *self.0 }
}
impl<T: Clone> Clone for RefCell<T> { fn clone(&self) -> Self { RefCell::new(T::clone(&self.borrow())) } }
impl<T: Default> Default for RefCell<T> { fn default() -> Self { RefCell::new(T::default()) } }
impl<T: PartialEq> PartialEq for RefCell<T> { fn eq(&self, other: &Self) -> bool { *self.borrow() == *other.borrow() } }
impl<T: Debug> Debug for RefCell<T> {}

/// No lock is ever poisoned, since a panic is an error.
struct PoisonError<T>(T);
impl<T> PoisonError<T> { fn into_inner(self) -> T { self.0 } }
impl<T> Debug for PoisonError<T> {}
type LockResult<T> = Result<T, PoisonError<T>>;

#[family] #[heap] #[shared] struct Lock<T: ?Sized, N>(&mut T);
impl<T, N> Lock<T, N> {
    fn new(value: T) -> Self { Lock(allocate(value)) }
    fn lock(&self) -> LockResult<Guard<T, name::MutexGuard>> { Ok(Guard(write_guard(&self.0))) }
    fn try_lock(&self) -> LockResult<Guard<T, name::MutexGuard>> { self.lock() }
    fn read(&self) -> LockResult<Guard<T, name::RwLockReadGuard>> { Ok(Guard(read_guard(&self.0))) }
    fn write(&self) -> LockResult<Guard<T, name::RwLockWriteGuard>> { Ok(Guard(write_guard(&self.0))) }
    fn get_mut(&mut self) -> LockResult<&mut T> { Ok(inside(&self.0)) }
    fn into_inner(self) -> LockResult<T> { Ok(*self.0) }
}
impl<T: Default, N> Default for Lock<T, N> { fn default() -> Self { Lock::new(T::default()) } }
impl<T: Debug, N> Debug for Lock<T, N> {}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum MemoryOrder { Relaxed, Release, Acquire, AcqRel, SeqCst }
fn for_a_load(order: MemoryOrder) { assert!(!matches!(order, MemoryOrder::Release | MemoryOrder::AcqRel), "there is no such thing as a release load") }

#[family] #[heap] #[shared] struct Atomic<T, N>(Cell<T>);
impl<T, N> Atomic<T, N> {
    fn new(value: T) -> Self { Atomic(Cell::new(value)) }
    fn load(&self, order: MemoryOrder) -> T { for_a_load(order); self.0.get() }
    fn store(&self, value: T, order: MemoryOrder) {
        assert!(!matches!(order, MemoryOrder::Acquire | MemoryOrder::AcqRel), "there is no such thing as an acquire store");
        self.0.set(value)
    }
    fn swap(&self, value: T, order: MemoryOrder) -> T { self.0.replace(value) }
    fn compare_exchange(&self, old: T, new: T, success: MemoryOrder, failure: MemoryOrder) -> Result<T, T> {
        if self.load(failure) == old { Ok(self.0.replace(new)) } else { Err(self.0.get()) }
    }
    fn fetch_update<F: FnMut(T) -> Option<T>>(&self, success: MemoryOrder, failure: MemoryOrder, mut change: F) -> Result<T, T> {
        let old = self.load(failure);
        unseen(|| change(old)).map(|new| self.0.replace(new)).ok_or(old)
    }
    fn fetch_add(&self, value: T, order: MemoryOrder) -> T { self.0.replace(wrap(big(self.0.get()) + big(value))) }
    fn fetch_sub(&self, value: T, order: MemoryOrder) -> T { self.0.replace(wrap(big(self.0.get()) - big(value))) }
    fn fetch_and(&self, value: T, order: MemoryOrder) -> T { self.0.replace(same(self.0.get() & value)) }
    fn fetch_or(&self, value: T, order: MemoryOrder) -> T { self.0.replace(same(self.0.get() | value)) }
    fn fetch_xor(&self, value: T, order: MemoryOrder) -> T { self.0.replace(same(self.0.get() ^ value)) }
    fn fetch_min(&self, value: T, order: MemoryOrder) -> T { self.0.replace(min(self.0.get(), value)) }
    fn fetch_max(&self, value: T, order: MemoryOrder) -> T { self.0.replace(max(self.0.get(), value)) }
    fn get_mut(&mut self) -> &mut T { self.0.get_mut() }
    fn into_inner(self) -> T { self.0.get() }
}
impl<T: Default, N> Default for Atomic<T, N> { fn default() -> Self { Atomic::new(T::default()) } }
impl<T, N> Debug for Atomic<T, N> {}

/// With whether its value is being made.
#[family] #[heap] #[shared] struct SetOnce<T, N>(Cell<Option<T>>, RefCell<()>);
impl<T, N> SetOnce<T, N> {
    fn new() -> Self { SetOnce(Cell::new(None), RefCell::new(())) }
    fn get(&self) -> Option<&T> { same(self.0.get()) }
    fn set(&self, value: T) -> Result<(), T> { self.1.borrow(); if self.get().is_some() { Err(value) } else { Ok(self.0.set(Some(value))) } }
    fn get_or_init<F: FnOnce() -> T>(&self, make: F) -> &T {
        if self.get().is_none() { let making = self.1.borrow_mut(); self.0.set(Some(make())) }
        self.get().unwrap()
    }
}
impl<T, N> Default for SetOnce<T, N> { fn default() -> Self { SetOnce::new() } }

/// Its value is made at once, which must have no effect.
#[family] #[heap] #[shared] struct Lazy<T, N>(T);
impl<T, N> Lazy<T, N> { fn new<F: FnOnce() -> T>(make: F) -> Self { Lazy(unseen(make)) } }
impl<T, N> Deref for Lazy<T, N> { type Target = T; fn deref(&self) -> &T { &self.0 } }

#[heap] struct LocalKey<T>(T);
impl<T> LocalKey<T> {
    fn pgcl_new<F: FnOnce() -> T>(make: F) -> Self { LocalKey(unseen(make)) }
    fn with<F: FnOnce(&T) -> R, R>(&self, work: F) -> R { work(&self.0) }
}
impl<T> LocalKey<Cell<T>> {
    fn get(&self) -> T { self.0.get() }
    fn set(&self, value: T) { self.0.set(value) }
}
impl<T> LocalKey<RefCell<T>> {
    fn with_borrow<F: FnOnce(&T) -> R, R>(&self, work: F) -> R { let own = self.0.borrow(); work(&*own) }
    fn with_borrow_mut<F: FnOnce(&mut T) -> R, R>(&self, work: F) -> R { let mut own = self.0.borrow_mut(); work(&mut *own) }
}
