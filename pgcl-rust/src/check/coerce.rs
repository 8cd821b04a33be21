//! Coercions, as the Rust Reference lists them.

use super::{Checker, Typed, wrapped};
use crate::Read;
use crate::code::{Kind, Node};
use crate::types::{Head, Ty};

impl Checker<'_, '_> {
    pub(super) fn coerce(&mut self, (node, found): Typed, wanted: &Ty) -> Read<Node> {
        let is_open = |checker: &Self, ty: &Ty| {
            let ty = checker.table.shallow(ty);
            checker.table.is_free(if ty.is_a_reference() || checker.is_a_pointer(&ty) { ty.inner() } else { &ty })
        };
        let may_coerce = |ty: &Ty| {
            matches!(self.table.shallow(ty).head(), Head::Ref | Head::Mut | Head::Closure(_) | Head::Fn)
                || self.is_a_pointer(ty)
        };
        if (may_coerce(&found) || may_coerce(wanted)) && (is_open(self, &found) || is_open(self, wanted)) {
            self.solve();
        }
        let (from, to, place) = (self.table.shallow(&found), self.table.shallow(wanted), node.place);
        let is_done = match (from.head(), to.head()) {
            (Head::Ref | Head::Mut, Head::Ref) | (Head::Mut, Head::Mut) => {
                return self.coerce_reference((node, from), &to);
            }
            (Head::Data(a), Head::Data(b))
                if a == b && self.is_a_pointer(&from) && self.unsizes(from.inner(), to.inner()) =>
            {
                let (source, target) = (self.table.shallow(from.inner()), self.table.shallow(to.inner()));
                if !target.is(&Head::Dyn) || source.is(&Head::Dyn) {
                    return Ok(node);
                }
                self.require_bounds_of(&target, &source);
                let inner = wrapped(self.place_of(node), |own| Kind::Field(own, 0));
                let inner = wrapped(inner, |own| Kind::Unsize(own, self.note_type(&source), false));
                return Ok(wrapped(inner, |own| Kind::Build(vec![(0, own)], None)));
            }
            // Closures of one signature meet as pointers, and their values carry their code.
            (Head::Closure(_), Head::Fn | Head::Closure(_)) => {
                self.signature_of(&to).is_some_and(|own| self.table.unify(from.inner(), &own))
            }
            (Head::Fn, Head::Closure(_)) => self.table.unify(&from, to.inner()),
            _ => {
                self.is_named(&from, "Never") || self.table.unify(&from, &to) || self.may_be_the_same(&from, &to, place)
            }
        };
        if is_done { Ok(node) } else { Err(self.unfit(&to, &from, place)) }
    }

    /// Two names of types that are not read may mean one type.
    fn may_be_the_same(&mut self, first: &Ty, second: &Ty, place: pgcl_syntax::Place) -> bool {
        let (first, second) = (self.table.shallow(first), self.table.shallow(second));
        if [&first, &second].iter().all(|own| matches!(own.head(), Head::Foreign(_) | Head::Unknown)) {
            self.doubted.extend([(first, place), (second, place)]);
            return true;
        }
        let is_alike =
            first.head() == second.head() && first.parts().len() == second.parts().len() && first.size() < 64;
        is_alike
            && first
                .parts()
                .iter()
                .zip(second.parts())
                .all(|(a, b)| self.table.unify(a, b) || self.may_be_the_same(a, b, place))
    }

    pub(super) fn unfit(&mut self, wanted: &Ty, found: &Ty, place: pgcl_syntax::Place) -> crate::Refusal {
        let mut is_refused = false;
        [wanted, found]
            .iter()
            .for_each(|ty| self.table.resolved(ty).visit(Ty::FOREIGN, &mut |own| is_refused |= own.is(&Head::Refused)));
        match self.failure.take() {
            _ if is_refused => self.earlier_obstacle(),

            failure => failure.unwrap_or_else(|| self.mismatch(wanted, found, place)),
        }
    }

    /// Whether a type is `Box` or its kin, whose one field is what it points to.
    pub(super) fn is_a_pointer(&self, ty: &Ty) -> bool {
        self.table.shallow(ty).item().is_some_and(|item| self.items.is_marked(item, "pointer"))
    }

    /// Whether a pointer to one type becomes one to another with no step in between.
    fn unsizes(&mut self, source: &Ty, target: &Ty) -> bool {
        let (source, target) = (self.table.shallow(source), self.table.shallow(target));
        match (source.head(), target.head()) {
            (Head::Array, Head::Slice) => self.table.unify(source.inner(), target.inner()),
            // If they differ, the second is of a supertrait.
            (Head::Dyn, Head::Dyn) => {
                self.table.unify(&source, &target);
                true
            }
            (_, Head::Dyn) => !self.table.is_free(&source),
            _ => false,
        }
    }

    fn coerce_reference(&mut self, (node, from): Typed, to: &Ty) -> Read<Node> {
        let (source, target, place) = (self.table.shallow(from.inner()), self.table.shallow(to.inner()), node.place);
        let is_unsized = self.unsizes(&source, &target);
        let mut steps = vec![from.clone(), source.clone()];
        while !is_unsized && !self.table.unify(&steps[steps.len() - 1], &target) {
            let last = steps[steps.len() - 1].clone();
            match self.target_of(&last).filter(|_| steps.len() < 32) {
                Some(next) => steps.push(next),
                // Its value cannot be looked into, whatever it dereferences to.
                None if matches!(last.head(), Head::Foreign(_) | Head::Unknown) => {
                    self.doubted.extend([(last, place), (target.clone(), place)]);
                    break;
                }
                None if self.may_be_the_same(&last, &target, place) => break,
                None => return Err(self.unfit(to, &from, place)),
            }
        }
        let behind = self.along((node, from), &steps)?;
        let node = self.borrowed(behind, to.head().clone()).0;
        if !is_unsized || !target.is(&Head::Dyn) || source.is(&Head::Dyn) {
            return Ok(node);
        }
        self.require_bounds_of(&target, &source);
        Ok(wrapped(node, |node| Kind::Unsize(node, self.note_type(&source), to.is(&Head::Mut))))
    }
}
