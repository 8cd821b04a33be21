//! Unification.

use pgcl_syntax::Place;

use super::{Head, Instance, Ty};
use crate::items::Def;

#[derive(Clone)]
enum Slot {
    Free,
    /// Some integer type, as a literal has.
    Integer,
    Bound(Ty),
}

/// What is worked out once more is known.
#[derive(Clone)]
pub(super) enum Pending {
    /// The associated type with this name, of the first type, is the second.
    Projection(Ty, String, Ty),
    /// The result is an `impl Trait`.
    Hidden(Instance),
}

#[derive(Clone, Default)]
pub(crate) struct Table {
    slots: Vec<Slot>,
    pub(super) pending: Vec<(Pending, Place)>,
    /// The traits that types must have, with the names under which those were written.
    pub(super) bounds: Vec<(Ty, Def, String)>,
}

/// A type with more parts than this is taken not to agree with any.
const LARGEST: usize = 4096;

impl Table {
    fn add(&mut self, slot: Slot) -> Ty {
        self.slots.push(slot);
        Ty::Var(self.slots.len() - 1)
    }

    pub fn fresh(&mut self) -> Ty {
        self.add(Slot::Free)
    }

    pub fn integer(&mut self) -> Ty {
        self.add(Slot::Integer)
    }

    /// The type with its head known, if it is.
    pub fn shallow(&self, ty: &Ty) -> Ty {
        let mut ty = ty;
        while let Ty::Var(var) = ty
            && let Slot::Bound(meaning) = &self.slots[*var]
        {
            ty = meaning;
        }
        ty.clone()
    }

    pub fn resolved(&self, ty: &Ty) -> Ty {
        match self.shallow(ty) {
            Ty::Of(head, parts) if !parts.is_empty() => Ty::of(head, parts.iter().map(|part| self.resolved(part))),
            plain => plain,
        }
    }

    pub fn is_integer(&self, ty: &Ty) -> bool {
        match self.shallow(ty) {
            Ty::Var(var) => matches!(self.slots[var], Slot::Integer),
            known => known.word().is_some(),
        }
    }

    pub fn is_open_integer(&self, ty: &Ty) -> bool {
        self.is_integer(ty) && self.shallow(ty).head().is_none()
    }

    /// Whether nothing at all is known of a type.
    pub fn is_free(&self, ty: &Ty) -> bool {
        matches!(self.shallow(ty), Ty::Var(var) if matches!(self.slots[var], Slot::Free))
    }

    /// The variables in a type, or `None` if it is too large.
    pub fn variables(&self, ty: &Ty) -> Option<Vec<usize>> {
        let (mut open, mut found) = (vec![ty.clone()], Vec::new());
        for _ in 0..LARGEST {
            match open.pop().map(|ty| self.shallow(&ty)) {
                None => return Some(found),
                Some(Ty::Var(var)) => found.push(var),
                Some(Ty::Of(_, parts)) => open.extend(parts.iter().cloned()),
            }
        }
        None
    }

    /// Makes two types the same, and says whether they can be.
    pub fn unify(&mut self, first: &Ty, second: &Ty) -> bool {
        match (self.shallow(first), self.shallow(second)) {
            (Ty::Var(a), Ty::Var(b)) if a == b => true,
            (Ty::Of(Head::Any, _), _) | (_, Ty::Of(Head::Any, _)) => true,
            (Ty::Of(a, left), Ty::Of(b, right)) => {
                a == b && left.len() == right.len() && left.iter().zip(&*right).all(|(a, b)| self.unify(a, b))
            }
            (Ty::Var(var), other) if matches!(self.slots[var], Slot::Free) => self.bind(var, other),
            (other, Ty::Var(var)) if matches!(self.slots[var], Slot::Free) => self.bind(var, other),
            (Ty::Var(var), other) | (other, Ty::Var(var)) => {
                (self.is_integer(&other) || other.is(&Head::Big)) && self.bind(var, other)
            }
        }
    }

    fn bind(&mut self, var: usize, ty: Ty) -> bool {
        let is_finite = self.variables(&ty).is_some_and(|inside| !inside.contains(&var));
        if is_finite {
            self.slots[var] = Slot::Bound(ty);
        }
        is_finite
    }

    /// Gives each integer that is still open the type `i32`, as Rust does.
    pub fn default_integers(&mut self) {
        let open = self.slots.iter_mut().filter(|slot| matches!(slot, Slot::Integer));
        open.for_each(|slot| *slot = Slot::Bound(Ty::int("i32")));
    }

    /// What nothing has constrained is the type of a value that is never made, or a length that is not needed.
    pub fn default_others(&mut self) {
        let open = self.slots.iter_mut().filter(|slot| matches!(slot, Slot::Free));
        open.for_each(|slot| *slot = Slot::Bound(Head::Any.into()));
    }
}
