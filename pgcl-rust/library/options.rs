// `Option` and `Result`.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Option<T> { None, Some(T) }
impl<T> Default for Option<T> { fn default() -> Self { None } }

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Result<T, E> { Ok(T), Err(E) }

/// What `?` returns.
fn early_none<T, U>(failed: Option<T>) -> Option<U> { None }
fn early_error<T, E, U, F: From<E>>(failed: Result<T, E>) -> Result<U, F> { Err(F::from(failed.unwrap_err())) }

impl<T> Option<T> {
    fn is_some(&self) -> bool { matches!(self, Some(_)) }
    fn is_none(&self) -> bool { !self.is_some() }
    fn is_some_and(self, test: impl FnOnce(T) -> bool) -> bool { self.map_or(false, test) }
    fn is_none_or(self, test: impl FnOnce(T) -> bool) -> bool { self.map_or(true, test) }

    fn unwrap(self) -> T { match self { Some(value) => value, None => panic!("called `Option::unwrap()` on a `None` value") } }
    fn expect(self, message: &str) -> T { match self { Some(value) => value, None => panic!("called `Option::expect()` on a `None` value") } }
    fn unwrap_or(self, other: T) -> T { match self { Some(value) => value, None => other } }
    fn unwrap_or_else(self, make: impl FnOnce() -> T) -> T { match self { Some(value) => value, None => make() } }
    fn unwrap_or_default(self) -> T { self.unwrap_or_else(Default::default) }

    fn map<U>(self, change: impl FnOnce(T) -> U) -> Option<U> { match self { Some(value) => Some(change(value)), None => None } }
    fn map_or<U>(self, other: U, change: impl FnOnce(T) -> U) -> U { match self { Some(value) => change(value), None => other } }
    fn map_or_else<U>(self, make: impl FnOnce() -> U, change: impl FnOnce(T) -> U) -> U {
        match self { Some(value) => change(value), None => make() }
    }
    fn and<U>(self, other: Option<U>) -> Option<U> { if self.is_some() { other } else { None } }
    fn and_then<U>(self, next: impl FnOnce(T) -> Option<U>) -> Option<U> { self.map_or(None, next) }
    fn or(self, other: Option<T>) -> Option<T> { if self.is_some() { self } else { other } }
    fn or_else(self, make: impl FnOnce() -> Option<T>) -> Option<T> { if self.is_some() { self } else { make() } }
    fn xor(self, other: Option<T>) -> Option<T> { if self.is_none() { other } else if other.is_none() { self } else { None } }
    fn filter(self, test: impl FnOnce(&T) -> bool) -> Option<T> { if self.as_ref().is_some_and(test) { self } else { None } }
    fn zip<U>(self, other: Option<U>) -> Option<(T, U)> { match (self, other) { (Some(a), Some(b)) => Some((a, b)), _ => None } }
    fn ok_or<E>(self, error: E) -> Result<T, E> { match self { Some(value) => Ok(value), None => Err(error) } }
    fn ok_or_else<E>(self, make: impl FnOnce() -> E) -> Result<T, E> { match self { Some(value) => Ok(value), None => Err(make()) } }

    fn as_ref(&self) -> Option<&T> { match self { Some(value) => Some(value), None => None } }
    fn as_mut(&mut self) -> Option<&mut T> { match self { Some(value) => Some(value), None => None } }
    fn as_deref(&self) -> Option<&T::Target> where T: Deref { self.as_ref().map(|own| T::deref(own)) }
    fn as_deref_mut(&mut self) -> Option<&mut T::Target> where T: DerefMut { self.as_mut().map(|own| T::deref_mut(own)) }
    fn as_slice(&self) -> &[T] { match self { Some(value) => &[*value][..], None => &[] } }
    fn iter(&self) -> Once<&T> { Once(self.as_ref()) }
    fn iter_mut(&mut self) -> Once<&mut T> { Once(self.as_mut()) }
    fn inspect(self, visit: impl FnOnce(&T)) -> Self { self.as_ref().map(visit); self }
    fn take(&mut self) -> Option<T> { replace(self, None) }
    fn take_if(&mut self, test: impl FnOnce(&mut T) -> bool) -> Option<T> { if self.as_mut().is_some_and(test) { self.take() } else { None } }
    fn get_or_insert_default(&mut self) -> &mut T { self.get_or_insert_with(Default::default) }
    fn replace(&mut self, value: T) -> Option<T> { replace(self, Some(value)) }
    fn insert(&mut self, value: T) -> &mut T { *self = Some(value); self.as_mut().unwrap() }
    fn get_or_insert(&mut self, value: T) -> &mut T { self.insert((*self).unwrap_or(value)) }
    fn get_or_insert_with(&mut self, make: impl FnOnce() -> T) -> &mut T { self.insert((*self).unwrap_or_else(make)) }
}

impl<T> Option<&T> {
    fn copied(self) -> Option<T> { self.map(|value| *value) }
    fn cloned(self) -> Option<T> { self.map(Clone::clone) }
}

impl<T> Option<&mut T> {
    fn copied(self) -> Option<T> { self.map(|value| *value) }
    fn cloned(self) -> Option<T> { self.map(|value| Clone::clone(&*value)) }
}

impl<T> IntoIterator for Option<T> { type Item = T; type IntoIter = Once<T>; fn into_iter(self) -> Once<T> { Once(self) } }

impl<T> IntoIterator for &Option<T> { type Item = &T; type IntoIter = Once<&T>; fn into_iter(self) -> Once<&T> { self.iter() } }
impl<T, E> IntoIterator for Result<T, E> { type Item = T; type IntoIter = Once<T>; fn into_iter(self) -> Once<T> { Once(self.ok()) } }

impl<A, B> Option<(A, B)> { fn unzip(self) -> (Option<A>, Option<B>) { (self.map(first_of), self.map(second_of)) } }
impl<T, E> Option<Result<T, E>> { fn transpose(self) -> Result<Option<T>, E> { self.map_or(Ok(None), |own| own.map(Some)) } }
impl<T, E> Result<Option<T>, E> { fn transpose(self) -> Option<Result<T, E>> { match self { Ok(value) => value.map(Ok), Err(error) => Some(Err(error)) } } }
impl<T, E> Result<Result<T, E>, E> { fn flatten(self) -> Result<T, E> { self.and_then(identity) } }
impl<T, E> Result<&T, E> {
    fn copied(self) -> Result<T, E> { self.map(|value| *value) }
    fn cloned(self) -> Result<T, E> { self.map(Clone::clone) }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum ControlFlow<B, C = ()> { Continue(C), Break(B) }

/// What `try_fold` goes on with, or stops at.
trait Try { type Output; fn pgcl_of(value: Self::Output) -> Self; fn pgcl_value(self) -> Option<Self::Output>; }
impl<T> Try for Option<T> { type Output = T; fn pgcl_of(value: T) -> Self { Some(value) } fn pgcl_value(self) -> Option<T> { self } }
impl<T, E> Try for Result<T, E> { type Output = T; fn pgcl_of(value: T) -> Self { Ok(value) } fn pgcl_value(self) -> Option<T> { self.ok() } }
impl<B, T> Try for ControlFlow<B, T> {
    type Output = T;
    fn pgcl_of(value: T) -> Self { ControlFlow::Continue(value) }
    fn pgcl_value(self) -> Option<T> { if let ControlFlow::Continue(value) = self { Some(value) } else { None } }
}

impl<T> Option<Option<T>> {
    fn flatten(self) -> Option<T> { self.unwrap_or(None) }
}

impl<T, E> Result<T, E> {
    fn is_ok(&self) -> bool { matches!(self, Ok(_)) }
    fn is_err(&self) -> bool { !self.is_ok() }
    fn is_ok_and(self, test: impl FnOnce(T) -> bool) -> bool { self.ok().is_some_and(test) }
    fn is_err_and(self, test: impl FnOnce(E) -> bool) -> bool { self.err().is_some_and(test) }
    fn ok(self) -> Option<T> { match self { Ok(value) => Some(value), Err(_) => None } }
    fn err(self) -> Option<E> { match self { Ok(_) => None, Err(error) => Some(error) } }

    fn unwrap(self) -> T { match self { Ok(value) => value, Err(_) => panic!("called `Result::unwrap()` on an `Err` value") } }
    fn expect(self, message: &str) -> T { match self { Ok(value) => value, Err(_) => panic!("called `Result::expect()` on an `Err` value") } }
    fn unwrap_err(self) -> E { match self { Ok(_) => panic!("called `Result::unwrap_err()` on an `Ok` value"), Err(error) => error } }
    fn unwrap_or(self, other: T) -> T { self.ok().unwrap_or(other) }
    fn unwrap_or_else(self, make: impl FnOnce(E) -> T) -> T { match self { Ok(value) => value, Err(error) => make(error) } }
    fn unwrap_or_default(self) -> T { self.ok().unwrap_or_default() }

    fn map<U>(self, change: impl FnOnce(T) -> U) -> Result<U, E> { match self { Ok(value) => Ok(change(value)), Err(error) => Err(error) } }
    fn map_err<F>(self, change: impl FnOnce(E) -> F) -> Result<T, F> { match self { Ok(value) => Ok(value), Err(error) => Err(change(error)) } }
    fn map_or<U>(self, other: U, change: impl FnOnce(T) -> U) -> U { self.ok().map_or(other, change) }
    fn and<U>(self, other: Result<U, E>) -> Result<U, E> { match self { Ok(_) => other, Err(error) => Err(error) } }
    fn and_then<U>(self, next: impl FnOnce(T) -> Result<U, E>) -> Result<U, E> { match self { Ok(value) => next(value), Err(error) => Err(error) } }
    fn or<F>(self, other: Result<T, F>) -> Result<T, F> { match self { Ok(value) => Ok(value), Err(_) => other } }
    fn or_else<F>(self, next: impl FnOnce(E) -> Result<T, F>) -> Result<T, F> { match self { Ok(value) => Ok(value), Err(error) => next(error) } }
    fn map_or_else<U>(self, make: impl FnOnce(E) -> U, change: impl FnOnce(T) -> U) -> U { self.map(change).unwrap_or_else(make) }
    fn iter(&self) -> Once<&T> { Once(self.as_ref().ok()) }
    fn inspect(self, visit: impl FnOnce(&T)) -> Self { self.as_ref().map(visit); self }
    fn inspect_err(self, visit: impl FnOnce(&E)) -> Self { self.as_ref().map_err(visit); self }
    fn as_ref(&self) -> Result<&T, &E> { match self { Ok(value) => Ok(value), Err(error) => Err(error) } }
    fn as_mut(&mut self) -> Result<&mut T, &mut E> { match self { Ok(value) => Ok(value), Err(error) => Err(error) } }
}
