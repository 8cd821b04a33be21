//! Unification, which can be taken back.

use std::collections::HashMap;

use pgcl_syntax::Place;

use super::{Head, Ty};

#[derive(Clone)]
enum Slot {
    Free,
    /// That of an expression without a value, which is `()` unless something else is wanted.
    Unit,
    /// Some integer type, as a literal has.
    Integer,
    Float,
    Bound(Ty),
}

/// A claim that is yet to be decided.
#[derive(Clone)]
pub(super) struct Pending {
    pub claim: Ty,
    pub place: Place,
    /// Whether it has been tried in just this form.
    pub is_tried: bool,
}

#[derive(Default)]
pub(crate) struct Table {
    slots: Vec<Slot>,
    /// Each slot that has been bound, with what it was before.
    trail: Vec<(usize, Slot)>,
    pub(super) pending: Vec<Pending>,
    /// The claims that have been shown, and the associated types that have been worked out, in that order too.
    memory: HashMap<Ty, Ty>,
    remembered: Vec<Ty>,
    /// The parameters that the library has declared to be integer types.
    pub(super) integers: Vec<Ty>,
}

/// A state of the table to go back to.
pub(super) struct Mark([usize; 4]);

/// A type with more parts than this is taken not to agree with any.
pub(super) const LARGEST: u32 = 1 << 14;

impl Table {
    fn add(&mut self, slot: Slot) -> Ty {
        self.slots.push(slot);
        Head::Var(self.slots.len() - 1).into()
    }

    pub fn fresh(&mut self) -> Ty {
        self.add(Slot::Free)
    }

    pub fn many(&mut self, count: usize) -> Vec<Ty> {
        (0..count).map(|_| self.fresh()).collect()
    }

    pub fn unit(&mut self) -> Ty {
        self.add(Slot::Unit)
    }

    pub fn integer(&mut self) -> Ty {
        self.add(Slot::Integer)
    }

    pub fn float(&mut self) -> Ty {
        self.add(Slot::Float)
    }

    pub(super) fn mark(&self) -> Mark {
        Mark([self.slots.len(), self.trail.len(), self.pending.len(), self.remembered.len()])
    }

    pub(super) fn undo(&mut self, Mark([slots, trail, pending, remembered]): Mark) {
        self.trail.drain(trail..).rev().for_each(|(var, slot)| self.slots[var] = slot);
        self.remembered.drain(remembered..).for_each(|key| drop(self.memory.remove(&key)));
        self.slots.truncate(slots);
        self.pending.truncate(pending);
    }

    pub(super) fn recall(&self, key: &Ty) -> Option<Ty> {
        self.memory.get(key).cloned()
    }

    pub(super) fn remember(&mut self, key: Ty, value: Ty) {
        self.remembered.extend(self.memory.insert(key.clone(), value).is_none().then_some(key));
    }

    /// How often a variable has been bound.
    pub(super) fn progress(&self) -> usize {
        self.trail.len()
    }

    fn slot(&self, ty: &Ty) -> Option<&Slot> {
        if let Head::Var(var) = ty.head() { Some(&self.slots[*var]) } else { None }
    }

    /// The type with its head known, if it is.
    pub fn shallow<'t>(&'t self, mut ty: &'t Ty) -> Ty {
        while let Some(Slot::Bound(meaning)) = self.slot(ty) {
            ty = meaning;
        }
        ty.clone()
    }

    pub fn resolved(&self, ty: &Ty) -> Ty {
        self.resolved_within(ty, &mut { LARGEST })
    }

    fn resolved_within(&self, ty: &Ty, room: &mut u32) -> Ty {
        match self.shallow(ty) {
            ty if !ty.has(Ty::VARIABLE) || ty.parts().is_empty() => ty,
            _ if *room == 0 => Head::Refused.into(),
            ty => {
                *room -= 1;
                ty.map(|part| self.resolved_within(part, room))
            }
        }
    }

    pub fn is_integer(&self, ty: &Ty) -> bool {
        let ty = self.shallow(ty);
        self.is_open_integer(&ty) || ty.word().is_some() || self.integers.contains(&ty)
    }

    pub fn is_open_integer(&self, ty: &Ty) -> bool {
        matches!(self.slot(&self.shallow(ty)), Some(Slot::Integer))
    }

    pub fn is_float(&self, ty: &Ty) -> bool {
        let ty = self.shallow(ty);
        matches!(self.slot(&ty), Some(Slot::Float)) || matches!(ty.head(), Head::Float(_))
    }

    /// Whether nothing at all is known of a type.
    pub fn is_free(&self, ty: &Ty) -> bool {
        matches!(self.slot(&self.shallow(ty)), Some(Slot::Free | Slot::Unit))
    }

    /// Makes a type `()` if it is that of an expression without a value.
    pub fn settle_unit(&mut self, ty: &Ty) {
        if matches!(self.slot(&self.shallow(ty)), Some(Slot::Unit)) {
            self.unify(ty, &Head::Tuple.into());
        }
    }

    /// The variables in a type.
    pub fn variables(&self, ty: &Ty) -> Vec<Ty> {
        let mut found = Vec::new();
        self.resolved(ty).visit(Ty::VARIABLE, &mut |own| found.extend(self.slot(own).map(|_| own.clone())));
        found
    }

    /// Makes two types the same if they can be. If they cannot, nothing changes.
    pub fn unify(&mut self, first: &Ty, second: &Ty) -> bool {
        let mark = self.mark();
        let is_same = self.unify_parts(first, second, &mut { LARGEST });
        if !is_same {
            self.undo(mark);
        }
        is_same
    }

    fn unify_parts(&mut self, first: &Ty, second: &Ty, room: &mut u32) -> bool {
        let (first, second) = (self.shallow(first), self.shallow(second));
        *room = room.saturating_sub(1);
        match (self.slot(&first), self.slot(&second)) {
            _ if first == second => true,
            // The younger is bound, so that chains stay short.
            (Some(Slot::Integer), Some(Slot::Integer)) if matches!((first.head(), second.head()), (Head::Var(a), Head::Var(b)) if a < b) => {
                self.bind(&second, first)
            }
            (Some(Slot::Free), _) => self.bind(&first, second),
            (_, Some(Slot::Free)) => self.bind(&second, first),
            (Some(Slot::Unit), _) => self.bind(&first, second),
            (_, Some(Slot::Unit)) => self.bind(&second, first),
            (Some(Slot::Integer), _) => {
                (self.is_integer(&second) || second.is(&Head::Big)) && self.bind(&first, second)
            }
            (_, Some(Slot::Integer)) => (self.is_integer(&first) || first.is(&Head::Big)) && self.bind(&second, first),
            (Some(_), _) => self.is_float(&second) && self.bind(&first, second),
            (_, Some(_)) => self.is_float(&first) && self.bind(&second, first),
            _ if first.head() != second.head() || *room == 0 => false,
            // Its arguments may have been left out.
            _ if first.parts().len() != second.parts().len() => matches!(first.head(), Head::Foreign(_)),
            _ => first.parts().iter().zip(second.parts()).all(|(a, b)| self.unify_parts(a, b, room)),
        }
    }

    fn bind(&mut self, variable: &Ty, ty: Ty) -> bool {
        let Head::Var(var) = *variable.head() else { return false };
        let is_finite = ty.parts().is_empty() || ty.size() < LARGEST && !self.variables(&ty).contains(variable);
        if is_finite {
            self.trail.push((var, std::mem::replace(&mut self.slots[var], Slot::Bound(ty))));
        }
        is_finite
    }

    /// Gives each literal that is still open the type that Rust does, and each expression without a value `()`.
    pub fn fall_back(&mut self) {
        for var in 0..self.slots.len() {
            let default = match self.slots[var] {
                Slot::Integer => Ty::int("i32"),
                Slot::Float => Head::Float(64).into(),
                Slot::Unit => Head::Tuple.into(),
                Slot::Free | Slot::Bound(_) => continue,
            };
            self.bind(&Head::Var(var).into(), default);
        }
    }

    /// What nothing has constrained is [`Head::Unknown`].
    pub fn close(&mut self) {
        self.fall_back();
        self.slots
            .iter_mut()
            .filter(|slot| matches!(slot, Slot::Free))
            .for_each(|slot| *slot = Slot::Bound(Head::Unknown.into()));
    }
}
