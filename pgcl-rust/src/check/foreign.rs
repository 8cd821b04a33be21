//! Calls of code that is not read. Each needs a stand-in, whose results are all that is known of its type.

use pgcl_syntax::{Place, Sort};

use super::call::Argument;
use super::{At, Checker, Typed};
use crate::code::Kind;
use crate::types::{Head, Ty};
use crate::{Read, needs_stand_in, unsupported};

/// Their functions give futures, which do nothing until they are awaited.
const RUNTIMES: [&str; 5] = ["async_io", "async_std", "futures", "smol", "tokio"];

/// A function that is not read.
#[derive(Clone)]
pub(super) struct Unread {
    /// The names that it may be a member of, and its own.
    pub owners: Vec<String>,
    pub name: String,
    /// The first word of its path, or of that of its type.
    pub home: String,
}

/// A call that a stand-in replaces.
pub(super) struct Replaced {
    /// The type of the call, and what the stand-in gives. The first may also be a future of the second.
    ty: Ty,
    given: Option<Ty>,
    may_be_a_future: bool,
    place: Place,
}

impl Checker<'_, '_> {
    pub(super) fn unread_member(&self, ty: &Ty, name: &str) -> Unread {
        let home = if let Head::Foreign(path) = ty.head() { path[0].clone() } else { String::new() };
        Unread { owners: self.names_of(ty).into_iter().chain([String::new()]).collect(), name: name.to_owned(), home }
    }

    /// Whether a stand-in goes before the library's own code for a member of a type. It does for what is on the heap.
    pub(super) fn is_replaced(&self, ty: &Ty, name: &str) -> bool {
        let is_replaceable =
            matches!(ty.head(), Head::Foreign(_)) || ty.item().is_some_and(|item| self.items.is_marked(item, "heap"));
        is_replaceable && self.stand_in(&self.unread_member(ty, name).owners, name).is_some()
    }

    pub(super) fn procedure_for(&self, Unread { owners, name, .. }: &Unread, at: At) -> Read<u32> {
        self.stand_in(owners, name).ok_or_else(|| {
            match owners.first().filter(|owner| owner.starts_with(char::is_uppercase)) {
                Some(owner) => needs_stand_in(at.place, &format!("{owner}::{name}")),
                None => needs_stand_in(at.place, name),
            }
        })
    }

    pub(super) fn call_unread(
        &mut self,
        callee: &Unread,
        has_self: bool,
        arguments: Vec<Argument<'_>>,
        at: At,
    ) -> Read<Typed> {
        let procedure = self.procedure_for(callee, at)?;
        let types = self.table.many(arguments.len());
        let nodes = self.passed(arguments, &types, &types, at)?;
        let results = self.procedures[procedure as usize].results.clone().into_iter().map(|result| match result {
            (Sort::Bool, _) => Head::Bool.into(),
            (_, Some(word)) => Head::Int(word).into(),
            _ => self.table.fresh(),
        });
        let mut results: Vec<Ty> = results.collect();
        let (ty, varying) = (
            self.table.fresh(),
            types.iter().zip(&nodes).filter(|own| !matches!(*own.1.kind, Kind::Int(..) | Kind::Float(..))),
        );
        self.doubted.extend(varying.map(|own| own.0).chain([&ty]).map(|ty| (ty.clone(), at.place)));
        let given = if results.len() > 1 { Some(Ty::of(Head::Tuple, results)) } else { results.pop() };
        let may_be_a_future = RUNTIMES.contains(&callee.home.as_str())
            && (!has_self || given.is_none())
            && callee.name != "now"
            && callee.name != "new";
        self.stand_ins.push(Replaced { ty: ty.clone(), given, may_be_a_future, place: at.place });
        let kind = Kind::StandIn(procedure, nodes, self.note_type(&Ty::function(types, ty.clone())), has_self);
        Ok((self.node(kind, at), ty))
    }

    /// If a type that is needed now is that of such a call, it is what the stand-in gives.
    pub(super) fn settle_stand_in(&mut self, ty: &Ty) {
        for position in 0..self.stand_ins.len() {
            let own = &self.stand_ins[position];
            let own_ty = self.table.shallow(&own.ty);
            let output = if own_ty.is(&Head::Future) { self.table.shallow(own_ty.inner()) } else { own_ty };
            if output == self.table.shallow(ty) {
                let given = own.given.clone().unwrap_or_else(|| Head::Unknown.into());
                self.table.unify(ty, &given);
            }
        }
    }

    /// The same for a type that is awaited.
    pub(super) fn settle_future(&mut self, ty: &Ty) {
        if self.stand_ins.iter().any(|own| self.table.shallow(&own.ty) == self.table.shallow(ty)) {
            let future = self.table.fresh().inside(Head::Future);
            self.table.unify(ty, &future);
        }
    }

    pub(super) fn settle_stand_ins(&mut self) -> Read<()> {
        let future = Head::Trait(self.items.library("Future"));
        for (claim, _) in self.open_claims().into_iter().filter(|own| own.0.is(&future)) {
            self.settle_future(claim.inner());
        }
        for own in std::mem::take(&mut self.stand_ins) {
            let ty = self.table.shallow(&own.ty);
            if own.may_be_a_future && (self.table.is_free(&ty) || matches!(ty.head(), Head::Foreign(_) | Head::Unknown))
            {
                return Err(unsupported(own.place, "a call that may give a future, and is not awaited here,"));
            }
            own.given.inspect(|given| _ = self.table.unify(if ty.is(&Head::Future) { ty.inner() } else { &ty }, given));
        }
        Ok(())
    }
}
