//! Closures and `async` blocks, and what they capture.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::{At, Checker, Name, Typed};
use crate::code::{Function, Kind, Local};
use crate::types::{Answer, Head, Ty};
use crate::{Read, unsupported};

impl Checker<'_, '_> {
    pub(super) fn closure(&mut self, closure: &syn::ExprClosure, hint: &Ty, at: At) -> Read<Typed> {
        if closure.asyncness.is_some() {
            return Err(unsupported(at.place, "an `async` closure, unlike `|| async { … }`,"));
        }
        let (signature, captures) = (Ty::of(Head::Fn, self.table.many(closure.inputs.len() + 1)), self.table.fresh());
        let (ty, hint) = (self.closure_type(signature.clone(), captures.clone()), self.current(hint));
        match self.signature_of(&hint) {
            Some(wanted) => drop(self.table.unify(&signature, &wanted)),
            None if hint.is(&Head::Dyn) => self.require_bounds_of(&hint, &ty),
            None => drop(self.table.unify(&hint, &ty)),
        }
        self.solve();
        let (parameters, result) = signature.split_result();
        if let syn::ReturnType::Type(_, written) = &closure.output {
            let written = self.written(written)?;
            self.table.unify(result, &written);
        }
        let patterns: Vec<_> = closure.inputs.iter().map(Some).collect();
        let (function, types) = self.capturing(closure.capture.is_some(), at, |checker| {
            checker.function(&patterns, parameters, result, at, |checker| checker.expect(&closure.body, result))
        })?;
        self.table.unify(&captures, &Ty::of(Head::Tuple, types));
        Ok((self.node(Kind::Closure(Rc::new(function)), at), ty))
    }

    pub(super) fn future(&mut self, block: &syn::Block, moves: bool, output: &Ty, at: At) -> Read<Typed> {
        let check = |checker: &mut Self| checker.function(&[], &[], output, at, |checker| checker.block(block, output));
        let function = Function { is_future: true, ..self.capturing(moves, at, check)?.0 };
        Ok((self.node(Kind::Closure(Rc::new(function)), at), output.inside(Head::Future)))
    }

    /// What a closure does not change cannot change while it lives, so it gets a copy of that. Gives the types that it holds too.
    fn capturing(
        &mut self,
        moves: bool,
        at: At,
        check: impl FnOnce(&mut Self) -> Read<Function>,
    ) -> Read<(Function, Vec<Ty>)> {
        let (first, uses, changes) = (self.locals.len(), self.uses.len(), self.changes.len());
        let function = check(self)?;
        let outside: BTreeSet<_> = self.uses[uses..].iter().copied().filter(|&local| local < first).collect();
        let (mut captures, mut types) = (Vec::new(), Vec::new());
        for local in outside {
            let is_changed = self.changes[changes..].contains(&local);
            let is_moved = moves || self.is_consumed(local, uses, is_changed, at)?;
            let ty = self.names.iter().find_map(|own| {
                if let Name::Variable(_, own, ty) = own { (*own == local).then_some(ty) } else { None }
            });
            let ty = ty.cloned().unwrap_or_else(|| Head::Unknown.into());
            captures.push((local, is_changed && !is_moved));
            types.push(if is_moved { ty } else { ty.inside(if is_changed { Head::Mut } else { Head::Ref }) });
        }
        // A closure round this one need not borrow what this one changes in a copy of its own.
        let own: Vec<_> = self.changes.drain(changes..).filter(|own| !captures.contains(&(*own, false))).collect();
        self.changes.extend(own);
        Ok((Function { captures, ..function }, types))
    }

    /// Whether a variable is moved by one of the uses from some on.
    fn is_consumed(&mut self, local: Local, first: usize, is_changed: bool, at: At) -> Read<bool> {
        let taken =
            self.uses.iter().zip(&self.taken).skip(first).filter(|own| *own.0 == local).filter_map(|own| own.1.clone());
        let mut is_partly_moved = false;
        for (ty, is_whole) in taken.collect::<Vec<_>>() {
            let claim = self.claim("Copy", [ty.clone()]);
            match self.evaluate(&claim) {
                Answer::Yes => {}
                Answer::No if is_whole => return Ok(true),
                Answer::Open => self.copied.extend(is_changed.then_some((claim, at.place))),
                // Whichever it is, such a value cannot be looked into.
                Answer::Unknown if matches!(self.table.shallow(&ty).head(), Head::Foreign(_)) => {}
                Answer::No | Answer::Unknown => is_partly_moved = true,
            }
        }
        if is_partly_moved && is_changed { Err(moves_a_part(at.place)) } else { Ok(is_partly_moved) }
    }

    pub(super) fn check_copies(&mut self) -> Read<()> {
        let mut all = std::mem::take(&mut self.copied).into_iter();
        all.find(|own| self.evaluate(&own.0) == Answer::No).map_or(Ok(()), |own| Err(moves_a_part(own.1)))
    }
}

fn moves_a_part(place: pgcl_syntax::Place) -> crate::Refusal {
    unsupported(place, "a closure that changes a variable and moves a part of it, unless it is `move`,")
}
