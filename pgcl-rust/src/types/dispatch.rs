//! Puts types into checked code, and finds what runs for a member of a trait.

use super::generics::List;
use super::solve::def_of;
use super::table::LARGEST;
use super::{Answer, Head, Instance, Ty, Typer};
use crate::items::{Def, ItemId, Presence};
use crate::source::Keyword;
use crate::{Read, refusal, unsupported};

pub(crate) enum Dispatch {
    To(Instance),
    /// It depends on the value behind a `dyn`.
    Virtual,
    /// The `impl` is in code that is not read.
    Unseen,
}

impl Typer<'_, '_> {
    /// A type of a function's body, for the generic arguments of one call.
    pub fn concrete(&mut self, ty: &Ty, generics: &[Ty]) -> Read<Ty> {
        let mut ty = ty.substituted(generics);
        while ty.has(Ty::HIDDEN | Ty::ASSOC) && ty.size() < LARGEST {
            ty = self.nested(|own| own.place, |own| own.revealed(&ty))?;
            let normal = self.normalize(&ty);
            self.solve();
            self.table.close();
            let normal = self.table.resolved(&normal);
            if std::mem::replace(&mut ty, normal) == ty {
                break;
            }
        }
        if ty.size() >= LARGEST {
            return Err(refusal(self.place, format!("a type here grows past the limit of {LARGEST} parts")));
        }
        Ok(ty)
    }

    /// With each `impl Trait` replaced by the type that its function returns.
    fn revealed(&mut self, ty: &Ty) -> Read<Ty> {
        if !ty.has(Ty::HIDDEN) {
            return Ok(ty.clone());
        }
        let parts = ty.parts().iter().map(|part| self.revealed(part)).collect::<Read<Vec<_>>>()?;
        let Head::Hidden(item, number) = *ty.head() else { return Ok(Ty::of(ty.head().clone(), parts)) };
        let generics = parts.iter().map(|part| self.concrete(part, &[])).collect::<Read<Vec<_>>>()?;
        let signature = self.list(item, List::Signature)?[0].substituted(&generics);
        let Some(actual) =
            self.program.result_of(&Instance { item, generics, signature: signature.clone() }, self.place)?
        else {
            // A stand-in gives it, of which only what is promised is known.
            let promises = self.promised(ty);
            let subject = &mut |own: &Ty| (own == ty).then(|| Ty::from(Head::Subject));
            let output = promises.iter().find(|own| matches!(own.inner().head(), Head::Assoc(member) if *member == self.library_member("Future", "Output")));
            return Ok(output.map_or_else(
                || Ty::of(Head::Given, promises.iter().map(|own| own.replaced(subject))),
                |own| own.parts()[1].inside(Head::Future),
            ));
        };
        // The `impl` of a trait may write its result in another way, so the two are matched.
        let wanted = self.table.fresh();
        let shape = signature.split_result().1.replaced(&mut |own| match *own.head() {
            Head::Hidden(of, own) if of == item => {
                Some(if own == number { wanted.clone() } else { self.table.fresh() })
            }
            _ => None,
        });
        let shape = self.normalize(&shape);
        self.table.unify(&shape, &actual);
        // One that stands in the bounds of another follows from those.
        if self.table.is_free(&wanted) {
            let outer = self.table.fresh();
            for promise in self.list(item, List::Promises)?.iter().filter(|own| own.is(&Head::Equals)) {
                let promise = promise.substituted(ty.parts()).replaced(&mut |own| match *own.head() {
                    Head::Hidden(of, own) if of == item => Some(if own == number { &wanted } else { &outer }.clone()),
                    _ => None,
                });
                self.require(&promise);
            }
            self.table.unify(&outer, &actual);
            self.solve();
        }
        self.table.close();
        Ok(self.table.resolved(&wanted))
    }

    /// The `impl` by which a type without variables has a trait, and its generic arguments.
    pub fn impl_for(&mut self, claim: &Ty) -> Read<Option<(ItemId, Vec<Ty>)>> {
        let (answer, selected) = self.select(claim);
        self.solve();
        self.table.close();
        // The code compiles, so an `impl` that is in doubt is the one, unless there may be another.
        let is_plain = matches!(claim.inner().head(), Head::Foreign(_) | Head::Given) || claim.has(Ty::FOREIGN);
        let has_a_rival =
            answer != Answer::Yes && !is_plain && selected.is_some() && self.may_have_an_unseen_impl(claim);
        if let Some(failure) = self.failure.take().filter(|_| answer != Answer::Yes) {
            return Err(failure);
        }
        Ok(selected
            .filter(|_| !has_a_rival)
            .map(|(block, arguments)| (block, arguments.iter().map(|own| self.table.resolved(own)).collect())))
    }

    /// What runs for an instance whose types are all known: for a member of a trait, that of the `impl` if it has one.
    pub fn dispatch(&mut self, instance: &Instance) -> Read<Dispatch> {
        let Some(owner) = self.items[instance.item].owner.filter(|&owner| self.items[owner].keyword == Keyword::Trait)
        else {
            return Ok(Dispatch::To(instance.clone()));
        };
        let name = self.items[instance.item].name.clone();
        let (of_trait, own) = instance.generics.split_at(self.generics(owner)?.parameters.len());
        let mut claim = Ty::of(Head::Trait(owner), of_trait.to_vec());
        let is_promised = self.promised(claim.inner()).iter().any(|own| own.head() == claim.head());
        if is_promised && claim.inner().is(&Head::Dyn) {
            return Ok(Dispatch::Virtual);
        }
        // Whatever a `_` is, it has its bounds by some `impl`, perhaps one that is for every type.
        let found = match is_promised {
            true => {
                claim = claim.replaced(&mut |own| {
                    (own == claim.inner()).then(|| Ty::of(Head::Given, self.without(claim.inner(), owner)))
                });
                let restored = |ty: Ty| ty.replaced(&mut |own| (own == claim.inner()).then(|| of_trait[0].clone()));
                self.impl_for(&claim)?.map(|(block, arguments)| (block, arguments.into_iter().map(restored).collect()))
            }
            false => self.impl_for(&claim)?,
        };
        let has_a_default = self.items.syntax(instance.item)?.has_a_body();
        let Some((block, mut generics)) = found else {
            // Its default holds if no `impl` has another.
            let mut blocks = self.items.impls_of(&def_of(&claim), None).into_iter();
            let is_kept = is_promised
                && has_a_default
                && (name == "pgcl_forget_order" || blocks.all(|own| self.items.members(own.item, &name).is_empty()));
            return Ok(if is_kept { Dispatch::To(instance.clone()) } else { Dispatch::Unseen });
        };
        let mut members = self.items.members(block, &name);
        members
            .retain(|&own| self.items[own].keyword != Keyword::Alias && self.items[own].presence != Presence::Absent);
        match members[..] {
            [member] if self.items[member].presence == Presence::Sure || !has_a_default => {
                generics.extend_from_slice(own);
                Ok(Dispatch::To(Instance { item: member, generics, signature: instance.signature.clone() }))
            }
            [] if self.items.has_an_unread_macro(block) => {
                Err(unsupported(self.items.place(block), "an `impl` with a macro that is not read"))
            }
            [] => self.items.check_attributes(block).map(|()| Dispatch::To(instance.clone())),
            _ => Err(unsupported(self.items.place(members[0]), &format!("`{name}`, whose `cfg` cannot be decided,"))),
        }
    }

    /// The bounds of a `_`, but for those on one trait.
    fn without(&self, given: &Ty, owner: ItemId) -> Vec<Ty> {
        given.parts().iter().filter(|own| !own.is(&Head::Trait(owner))).cloned().collect()
    }

    /// Whether a struct or an enum may have code that runs when it is dropped.
    pub fn may_have_drop(&mut self, item: ItemId) -> bool {
        if self.items.is_library(item) {
            return false;
        }
        let (home, drop) = (self.items.home(self.items[item].module), self.items.library("Drop"));
        self.items.index(home);
        let mut blocks = self
            .items
            .impls_of(&Def::Item(drop), Some(Some(item)))
            .into_iter()
            .filter(|own| own.presence != Presence::Absent);
        self.items.are_mentioned(&["Drop", &self.items[item].name])
            || blocks.any(|own| {
                self.list(own.item, List::Header).map_or(true, |header| header[0].inner().item() == Some(item))
            })
    }
}
