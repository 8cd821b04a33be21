//! Places, and what is in them.

use num_traits::ToPrimitive;
use pgcl_syntax::ast::{BinaryOp, Relation};

use super::output::{Check, Op};
use super::term::{Range, Term};
use super::value::{Place, Value};
use super::{Halt, Machine, Run};
use crate::Refusal;
use crate::code::{Kind, Local, Node};
use pgcl_syntax::Diagnostic;

pub(super) const LONGEST_ARRAY: usize = 4096;
/// Each element of a list that grows in a loop of the model is a variable of that loop.
pub(super) const LONGEST_IN_A_LOOP: usize = 32;

impl Machine<'_, '_> {
    pub(super) fn local(&self, frame: usize, local: Local) -> Place {
        let frame = &self.frames[frame];
        let own = || Place::whole(frame.base + local, frame.number);
        frame.captures.get(&local).cloned().unwrap_or_else(own)
    }

    pub(super) fn place(&mut self, node: &Node) -> Run<Place> {
        self.at(node, Self::locate)
    }

    pub(super) fn locate(&mut self, node: &Node) -> Run<Place> {
        Ok(match &*node.kind {
            Kind::Local(local) => self.local(self.frames.len() - 1, *local),
            Kind::Temporary(local, value) => {
                let value = self.eval(value)?;
                let place = self.local(self.frames.len() - 1, *local);
                self.write(&place, value).map(|()| place)?
            }
            Kind::Field(whole, position) => self.place(whole)?.field(*position),
            Kind::Index(whole, index) => {
                let whole = self.place(whole)?;
                let index = self.term(index)?;
                let length = self.length(&whole)?;
                self.assert(&index.compare(Relation::Less, &length), "index out of bounds")?;
                whole.part(&self.atom(index))
            }
            Kind::Window(whole, range, call) => {
                let whole = self.place(whole)?;
                let range = self.eval(range)?;

                let length = Value::Scalar(self.length(&whole)?, Some(Value::INDEX));
                let ends = self.call_numbered(*call, vec![range, length])?;
                let (start, end) = (self.scalar(&part(&ends, 0))?, self.scalar(&part(&ends, 1))?);
                let [start, length] = [start.clone(), end.binary(BinaryOp::Subtract, &start)]
                    .map(|own| self.atom(own.within(&Value::INDEX.into())));
                whole.window(&start, length)
            }
            Kind::Deref(reference) => {
                let reference = self.eval(reference)?;
                self.target(&reference)?
            }
            Kind::Through(reference) => self.place(reference)?,
            Kind::Overloaded(own) => {
                let base = self.place(&own.base)?;
                let receiver = if own.is_mutable { Value::Mut(base) } else { self.read(&base)? };
                let arguments = [Ok(receiver)]
                    .into_iter()
                    .chain(own.index.iter().map(|index| self.eval(index)))
                    .collect::<Run<_>>()?;
                let found = self.call_numbered(own.calls[usize::from(own.is_mutable)], arguments)?;
                let place = self.local(self.frames.len() - 1, own.temporary);
                if own.is_mutable { self.target(&found)? } else { self.write(&place, found).map(|()| place)? }
            }
            _ => unreachable!("a value is put in a temporary"),
        })
    }

    pub(super) fn target(&self, reference: &Value) -> Run<Place> {
        match reference {
            Value::Mut(place)
                if place.cell == Place::NOWHERE.cell || self.owners.get(place.cell) == Some(&place.call) =>
            {
                Ok(place.clone())
            }
            Value::Mut(_) => Err(self.unsupported("a closure that outlives what it changes, unless it is `move`,")),
            Value::Opaque => Ok(Place::NOWHERE),
            other => Err(self.unusable(other)),
        }
    }

    pub(super) fn length(&mut self, place: &Place) -> Run<Term> {
        match &place.window {
            Some([_, length]) => Ok(self.flow.refined(length)),
            None => self.read(place).and_then(|list| self.length_of(&list)),
        }
    }

    pub(super) fn length_of(&self, list: &Value) -> Run<Term> {
        let (length, parts) = list.length().zip(list.inside()).ok_or_else(|| self.unusable(list))?;
        Ok(self.flow.refined(&length).within(&Range::closed(0, parts.len())))
    }

    /// A slice with one more element. In a loop of the model it must be shown to stay within a limit.
    pub(super) fn pushed(&mut self, list: &Value, element: &Value) -> Run<Value> {
        let (length, mut parts) = (self.length_of(list)?, list.inside().map_or_else(Vec::new, |own| own.to_vec()));
        let [low, high] = reach(&length, parts.len() + 1);
        if high > LONGEST_ARRAY {
            return Err(self.unsupported(&format!("a list longer than the limit of {LONGEST_ARRAY}")));
        }
        let is_at_the_limit = high > LONGEST_IN_A_LOOP && low + 1 < high && self.passes.iter().any(Option::is_none);
        if is_at_the_limit {
            let complaint = format!("this list may grow past the limit of {} elements", high - 1);
            let check = Check { complaint, shown: Vec::new(), is_overflow: false, place: self.site.place };
            self.ops.push(Op::Assert(length.compare(Relation::Less, &Term::number(high - 1)), check));
        }
        parts.resize(high - usize::from(is_at_the_limit), Value::Unset);
        let parts = self.written(&Value::parts(parts), std::slice::from_ref(&length), None, element.clone())?;
        Ok(Value::list(self.short(length.plus(&Term::number(1))), parts.inside().expect("it has parts").clone()))
    }

    /// A truth value or an integer, simplified by the tests that have led here.
    pub(super) fn scalar(&self, value: &Value) -> Run<Term> {
        if let Value::Scalar(term, _) = value { Ok(self.flow.refined(term)) } else { Err(self.unusable(value)) }
    }

    pub(super) fn unusable(&self, value: &Value) -> Halt {
        match value {
            Value::Opaque => Refusal::from(
                Diagnostic::new(
                    self.site.place,
                    "this reads a value that is not known, such as one passed as `_` or a formatted text",
                )
                .help("give the function round it a `proc` stand-in, or build the value in a small Rust function"),
            )
            .into(),
            Value::Lost => self.not_constant(
                "the target of a `&mut`, the code of a closure, and the number of steps that make a float",
            ),
            _ => self.unsupported("this use of a value"),
        }
    }

    pub(super) fn read(&mut self, place: &Place) -> Run<Value> {
        let whole = self.flow.cells.get(place.cell).cloned().unwrap_or(Value::Opaque);
        let value = self.found(&whole, &place.path);
        Ok(match (&place.window, value.inside()) {
            (Some([start, length]), Some(parts)) => {
                let most = parts.len().saturating_sub(reach(start, parts.len())[0]);
                let count = reach(length, most + 1)[1].saturating_sub(1);
                self.steps += count / 16;
                let elements = (0..count).map(|position| self.found(&value, &[start.plus(&Term::number(position))]));
                Value::list(length.clone(), elements.collect())
            }
            _ => place.variant.into_iter().fold(value, |value, variant| Value::object(variant, value)),
        })
    }

    fn found(&mut self, value: &Value, path: &[Term]) -> Value {
        let (Some((index, rest)), Some(parts)) = (path.split_first(), value.inside()) else { return value.clone() };
        let index = self.flow.refined(index);
        self.search(parts, &index, reach(&index, parts.len()), rest)
    }

    fn search(&mut self, parts: &[Value], index: &Term, [low, high]: [usize; 2], rest: &[Term]) -> Value {
        if high <= low + 1 {
            return parts.get(low).map_or(Value::Unset, |part| self.found(part, rest));
        }
        let middle = low.midpoint(high);
        let below = self.search(parts, index, [low, middle], rest);
        let above = self.search(parts, index, [middle, high], rest);
        self.select(&index.compare(Relation::Less, &Term::number(middle)), &below, &above)
    }

    pub(super) fn write(&mut self, place: &Place, value: Value) -> Run<()> {
        self.check_write(place)?;
        let whole = self.flow.cells.get(place.cell).cloned().unwrap_or(Value::Opaque);
        let start = |[start, _]: &[Term; 2]| {
            start.constant().and_then(ToPrimitive::to_usize).ok_or_else(|| self.not_constant("the start of an array"))
        };
        let whole = self.written(&whole, &place.path, place.window.as_ref().map(start).transpose()?, value)?;
        self.flow.cells.get_mut(place.cell).map(|cell| *cell = whole).ok_or_else(|| self.unusable(&Value::Opaque))
    }

    fn written(&mut self, old: &Value, path: &[Term], window: Option<usize>, new: Value) -> Run<Value> {
        if path.is_empty() && window.is_none() {
            return Ok(new);
        }
        // A variant that a reference cannot point into is left alone.
        if matches!(old, Value::Unset) {
            return Ok(Value::Unset);
        }
        let mut parts = old.inside().ok_or_else(|| self.unusable(old))?.to_vec();
        let Some((index, rest)) = path.split_first() else {
            let elements = new.inside().ok_or_else(|| self.unusable(&new))?;
            parts
                .iter_mut()
                .skip(window.unwrap_or(0))
                .zip(&**elements)
                .for_each(|(part, element)| *part = element.clone());
            return Ok(old.with_inside(parts.into()));
        };
        let index = self.flow.refined(index);
        let [low, high] = reach(&index, parts.len());
        self.steps += parts.len() / 16;
        for (position, part) in parts.iter_mut().enumerate().take(high).skip(low) {
            let changed = self.written(part, rest, window, new.clone())?;
            *part = self.select(&index.compare(Relation::Equal, &Term::number(position)), &changed, part);
        }
        Ok(old.with_inside(parts.into()))
    }
}

impl Place {
    /// What a `&mut` that was passed as `_` points to.
    const NOWHERE: Self = Self::whole(usize::MAX, 0);
}

/// A part of a value, which is as unknown as the value if that has no parts.
pub(super) fn part(value: &Value, position: usize) -> Value {
    value.inside().map_or(value, |parts| parts.get(position).unwrap_or(&Value::Unset)).clone()
}

/// The positions below a length that an index can have, as a half-open range.
pub(super) fn reach(index: &Term, length: usize) -> [usize; 2] {
    let [low, high] = [&index.range().0, &index.range().1].map(|end| end.as_ref().and_then(ToPrimitive::to_usize));
    [low.unwrap_or(0), high.map_or(length, |high| high.saturating_add(1).min(length))]
}
