//! What can change behind a shared reference: `Cell` and its kin, the statics that hold them, and their guards.
//!
//! Such a value is a `&mut` into the first cell of the machine, which has a list for each type. So all copies of it agree.

use std::ops::Range;

use num_traits::ToPrimitive;

use super::memory::part;
use super::term::Term;
use super::value::{Hold, Place, Value};
use super::{Halt, Machine, Run};
use crate::code::Local;
use crate::items::ItemId;
use crate::types::{Instance, Ty};

pub(super) const HEAP: Place = Place::whole(0, usize::MAX);

#[derive(Default)]
pub(super) struct Heap {
    /// For each type, how many have been made on any way.
    counts: Vec<(Ty, usize)>,
    statics: Vec<(ItemId, Value)>,
    /// The counts once the statics had been made, if those must not change.
    fixed: Vec<usize>,
    pub has_guards: bool,
    /// The values that wait for the rest of their expression.
    pub waiting: Vec<Value>,
}

impl Value {
    fn has_a_place(&self, test: &dyn Fn(&Place) -> bool) -> bool {
        matches!(self, Self::Mut(place) if test(place))
            || self.inside().is_some_and(|parts| parts.iter().any(|own| own.has_a_place(test)))
    }

    pub(super) fn has_a_cell(&self) -> bool {
        self.has_a_place(&|place| place.cell == HEAP.cell)
    }

    pub(super) fn has_a_guard(&self) -> bool {
        self.has_a_place(&|place| place.hold.is_some())
    }

    /// The same value, in which no guard holds anything.
    pub(super) fn released(&self) -> Self {
        match (self, self.inside()) {
            (Self::Mut(place), _) => Self::Mut(Place { hold: None, ..place.clone() }),
            (_, Some(parts)) if self.has_a_guard() => self.with_inside(parts.iter().map(Self::released).collect()),
            _ => self.clone(),
        }
    }
}

impl Place {
    /// Its type's number, and the range of its position among those, if it is on the heap.
    fn entries(&self) -> Option<(usize, Range<usize>)> {
        let [kind, position, ..] = &self.path[..] else { return None };
        let [low, high] = super::memory::reach(position, usize::MAX);
        Some((kind.constant()?.to_usize()?, low..high)).filter(|_| self.cell == HEAP.cell)
    }
}

fn lists(heap: &Value) -> Vec<Vec<Value>> {
    let parts = |value: &Value| value.inside().map_or_else(Vec::new, |own| own.to_vec());
    parts(heap).iter().map(parts).collect()
}

fn of_lists(lists: Vec<Vec<Value>>) -> Value {
    Value::Object(lists.into_iter().map(|own| Value::Object(own.into())).collect())
}

/// The heap without what has been made since it was another.
pub(super) fn without_the_new(heap: &Value, earlier: &Value) -> Value {
    let kept = lists(heap).into_iter().zip(lists(earlier)).map(|(own, old)| own.into_iter().take(old.len()).collect());
    of_lists(kept.collect())
}

/// Whether something that was on the heap before has changed.
pub(super) fn has_changed(heap: &Value, earlier: &Value) -> bool {
    let has_changed = |(new, old): (&Value, &Value)| !matches!(old, Value::Unset) && new != old;
    lists(heap).iter().zip(lists(earlier)).any(|(own, old)| own.iter().zip(&old).any(has_changed))
}

impl Machine<'_, '_> {
    pub(super) fn allocate(&mut self, value: &Value, ty: &Ty) -> Value {
        let counts = &mut self.heap.counts;
        let kind = counts.iter().position(|own| own.0 == *ty).unwrap_or(counts.len());
        counts.extend((kind == counts.len()).then(|| (ty.clone(), 0)));
        let mut all = lists(&self.flow.cells[HEAP.cell]);
        all.resize(counts.len(), Vec::new());
        all[kind].resize(counts[kind].1, Value::Unset);
        all[kind].push(value.clone());
        counts[kind].1 += 1;
        self.steps += all[kind].len() / 16;
        let place = HEAP.field(kind).part(&Term::number(all[kind].len() - 1));
        self.flow.cells[HEAP.cell] = of_lists(all);
        Value::Mut(place)
    }

    /// At the end of a pass that stands for all. The next one will use the same entries.
    pub(super) fn drop_what_a_pass_has_made(&mut self, head: &Value) -> Run<()> {
        let (old, heap) = (lists(head), &mut self.flow.cells[HEAP.cell]);
        let has_grown =
            |kind: usize| part(heap, kind).inside().map_or(0, |own| own.len()) > old.get(kind).map_or(0, Vec::len);
        let grown: Vec<_> = (0..self.heap.counts.len()).map(has_grown).collect();
        *heap = without_the_new(heap, head);
        let is_new = |place: &Place| match place.entries() {
            Some((kind, positions)) => grown[kind] && positions.end > old.get(kind).map_or(0, Vec::len),
            None => place.cell == HEAP.cell,
        };
        if grown.contains(&true) && self.flow.cells.iter().any(|own| own.has_a_place(&is_new)) {
            return Err(self.not_constant("the number of `Cell`s, locks and atomics that a loop leaves"));
        }
        Ok(())
    }

    /// Makes the statics that hold something that can change.
    pub(super) fn make_statics(&mut self) -> Run<()> {
        for instance in self.plan.statics.clone() {
            let value = self.call(&instance, Vec::new())?;
            self.heap.statics.push((instance.item, value));
        }
        self.heap.fixed = self.heap.counts.iter().filter(|_| !self.plan.caller.calls_once).map(|own| own.1).collect();
        Ok(())
    }

    /// The value of a static. Unless it is made with the others at the start, each use makes it anew.
    pub(super) fn of_static(&mut self, instance: &Instance, make: impl FnOnce(&mut Self) -> Run<Value>) -> Run<Value> {
        if let Some((_, value)) = self.heap.statics.iter().find(|own| own.0 == instance.item) {
            return Ok(value.clone());
        }
        let value = make(self)?;
        if !value.has_a_cell()
            || self.frames.is_empty() && self.plan.statics.iter().any(|own| own.item == instance.item)
        {
            return Ok(value);
        }
        let mut plan = self.plan.clone();
        plan.statics.retain(|own| own.item != instance.item);
        plan.statics.insert(self.heap.statics.len(), instance.clone());
        Err(Halt::Again(Box::new(plan)))
    }

    pub(super) fn check_write(&self, place: &Place) -> Run<()> {
        match place.entries() {
            Some((kind, positions)) if self.heap.fixed.get(kind).is_some_and(|&count| positions.start < count) => {
                Err(self.unsupported("a change to a static, in a model that calls Rust more than once,"))
            }
            _ => Ok(()),
        }
    }

    /// A guard, unless one that rules it out may still be there.
    pub(super) fn guard(&mut self, reference: &Value, hold: Hold) -> Run<Value> {
        let place = self.target(reference)?;
        let clashes = |other: &Place| {
            let may_be_the_same = place
                .entries()
                .zip(other.entries())
                .is_none_or(|((kind, a), (own, b))| kind == own && a.start < b.end && b.start < a.end);
            may_be_the_same && other.hold.is_some_and(|own| own.max(hold) == Hold::Exclusive)
        };
        if self.flow.cells.iter().chain(&self.heap.waiting).any(|own| own.has_a_place(&clashes)) {
            return Err(self.unsupported("a borrow or a lock while another guard of it may be alive"));
        }
        self.heap.has_guards = true;
        Ok(Value::Mut(Place { hold: Some(hold), ..place }))
    }

    /// The guards in some variables of the frame at hand are dropped or moved.
    pub(super) fn release(&mut self, locals: impl Iterator<Item = Local>) {
        let base = self.frame().base;
        for local in locals.take_while(|_| self.heap.has_guards) {
            self.flow.cells[base + local] = self.flow.cells[base + local].released();
        }
    }
}
