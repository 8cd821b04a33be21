//! The traits that no written `impl` could express: those of closures, `Sized`, and the ones that `derive` gives.

use super::{Answer, Head, Ty, Typer};
use crate::items::Presence;

impl Typer<'_, '_> {
    /// The name of a claim's trait, if that is the library's.
    fn library_trait(&self, claim: &Ty) -> Option<String> {
        if let Head::Trait(item) = *claim.head() {
            self.items.is_library(item).then(|| self.items[item].name.clone())
        } else {
            None
        }
    }

    /// The signature of a closure or a function pointer.
    pub fn signature_of(&self, ty: &Ty) -> Option<Ty> {
        match self.table.shallow(ty) {
            ty if matches!(ty.head(), Head::Closure(_)) => Some(self.table.shallow(ty.inner())),
            ty => ty.is(&Head::Fn).then_some(ty),
        }
    }

    /// The signature of anything that can be called, also by its bounds or by what is required of it.
    pub fn call_signature(&mut self, ty: &Ty) -> Option<Ty> {
        let ty = self.table.shallow(ty);
        if self.signature_of(&ty).is_some() {
            return self.signature_of(&ty);
        }
        let mut claims = self.promised(&ty);
        claims.extend(self.assumed.iter().cloned().chain(self.open_claims().into_iter().map(|own| own.0)));
        let is_a_call =
            |own: &Ty| self.library_trait(own).is_some_and(|name| name.starts_with("Fn")) && *own.inner() == ty;
        let parameters = claims.into_iter().find(is_a_call)?.parts()[1].clone();
        let parameters = self.normalize(&parameters);
        let result = Ty::of(Head::Assoc(self.library_member("FnOnce", "Output")), [ty, parameters.clone()]);
        Some(Ty::function(self.table.shallow(&parameters).parts().to_vec(), self.normalize(&result)))
    }

    /// The type of a `_` with these bounds on [`Head::Subject`]. One that can draw is a generator.
    pub fn given(&mut self, bounds: Vec<Ty>) -> Ty {
        let (ty, draws) = (Ty::of(Head::Given, bounds), Head::Trait(self.items.library("Rng")));
        if self.promised(&ty).iter().any(|own| own.is(&draws)) { self.library("Generator", []) } else { ty }
    }

    /// Requires of a type the bounds of a `dyn`.
    pub fn require_bounds_of(&mut self, object: &Ty, ty: &Ty) {
        for bound in object.parts() {
            let put_in = &mut |own: &Ty| {
                own.is(&Head::Subject).then(|| ty.clone()).or_else(|| own.is(&Head::Dyn).then(|| own.clone()))
            };
            self.require(&bound.replaced(put_in));
        }
    }

    /// `None` if the `impl`s decide.
    pub(super) fn built_in(&mut self, claim: &Ty) -> Option<Answer> {
        let (subject, truth) = (claim.inner(), |holds: bool| if holds { Answer::Yes } else { Answer::No });
        let is_foreign = matches!(subject.head(), Head::Foreign(_) | Head::Given);
        Some(match self.library_trait(claim)?.as_str() {
            "Sized" => truth(!matches!(subject.head(), Head::Slice | Head::Str | Head::Dyn | Head::Param(..))),
            "Integer" => truth(self.table.is_integer(subject)),
            "Float" => truth(self.table.is_float(subject)),
            "Letter" => truth(subject.is(&Head::Char) || *subject == Ty::int("u8")),
            "Narrower" => self.is_narrower(subject, &claim.parts()[1]),
            "Future" if subject.is(&Head::Future) => Answer::Yes,
            "Fn" | "FnMut" | "FnOnce" => {
                let parameters = Ty::of(Head::Tuple, self.signature_of(subject)?.split_result().0.to_vec());
                truth(self.table.unify(&parameters, &claim.parts()[1]))
            }
            "Send" | "Sync" | "Unpin" | "Any" if is_foreign => Answer::Unknown,
            "Send" | "Sync" | "Unpin" | "Any" => match subject.head() {
                Head::Param(..) => Answer::No,
                Head::Var(_)
                | Head::Bool
                | Head::Char
                | Head::Str
                | Head::Int(_)
                | Head::Float(_)
                | Head::Count(_)
                | Head::Fn => Answer::Yes,
                Head::Tuple | Head::Array | Head::Slice | Head::Ref | Head::Mut => {
                    self.all_have(claim, subject.parts())
                }
                Head::Data(item) if self.types.depth < 32 && !self.items.is_marked(*item, "shared") => {
                    let count = self.items.syntax(*item).map_or(0, |own| own.variants().len());
                    let fields: Result<Vec<_>, _> = (0..count).map(|variant| self.fields(subject, variant)).collect();
                    fields.map_or(Answer::Unknown, |fields| self.all_have(claim, &fields.concat()))
                }
                _ => Answer::Unknown,
            },
            _ => return None,
        })
    }

    /// The associated type of such a trait.
    pub(super) fn built_in_type(&mut self, claim: &Ty) -> Option<Ty> {
        match self.library_trait(claim)?.as_str() {
            "FnOnce" => Some(self.signature_of(claim.inner())?.split_result().1.clone()),
            "Future" => claim.inner().is(&Head::Future).then(|| claim.inner().inner().clone()),
            _ => None,
        }
    }

    /// Whether the standard library converts one integer type into another with `From`.
    fn is_narrower(&self, from: &Ty, to: &Ty) -> Answer {
        let is_possible = [from, to].iter().all(|ty| self.table.is_integer(ty) || self.table.is_free(ty));
        match (from.word(), to.word()) {
            _ if !is_possible => Answer::No,
            (Some(from), Some(to)) => {
                let (is_portable, fits) = (
                    !from.is_size
                        && (!to.is_size || from.bits <= 8 || from.bits == 16 && from.is_signed == to.is_signed),
                    from.fits(to),
                );
                if from != to && fits && is_portable { Answer::Yes } else { Answer::No }
            }
            (None, Some(to)) if to.bits == 8 => Answer::No,
            _ => Answer::Open,
        }
    }

    /// Whether each of some types has the trait of a claim, with itself for all of that trait's arguments.
    fn all_have(&mut self, claim: &Ty, types: &[Ty]) -> Answer {
        let types = types.iter().filter(|ty| !matches!(self.table.shallow(ty).head(), Head::Count(_)));
        self.prove_all(&types.map(|ty| claim.map(|_| ty.clone())).collect::<Vec<_>>())
    }

    /// Whether a type has a trait by its structure: as a primitive, a tuple or an array, or by `derive`.
    pub(super) fn is_structural(&mut self, claim: &Ty) -> Answer {
        let (subject, name) = (claim.inner(), self.library_trait(claim).expect("the library has marked it"));
        let copies = matches!(name.as_str(), "Clone" | "Copy");
        match subject.head() {
            _ if self.table.is_float(subject) && matches!(name.as_str(), "Eq" | "Ord" | "Hash") => Answer::No,
            _ if self.table.is_integer(subject) => Answer::Yes,
            Head::Slice | Head::Str if copies || name == "Default" => Answer::No,
            Head::Var(_) | Head::Bool | Head::Char | Head::Str | Head::Int(_) | Head::Big | Head::Float(_) => {
                Answer::Yes
            }
            Head::Ref | Head::Fn if copies => Answer::Yes,
            Head::Closure(_) if copies => self.all_have(claim, &subject.parts()[1..]),
            Head::Array => self.all_have(claim, &subject.parts()[..1]),
            Head::Tuple | Head::Slice => self.all_have(claim, subject.parts()),
            Head::Data(item) => {
                let syntax = self.items.syntax(*item);
                let parameters = syntax.iter().filter_map(|own| own.generics()).flat_map(|own| &own.params);
                let parameters =
                    parameters.filter(|own| !matches!(own, syn::GenericParam::Lifetime(_))).zip(subject.parts());
                let mut types: Vec<_> = parameters
                    .filter(|own| matches!(own.0, syn::GenericParam::Type(_)))
                    .map(|own| own.1.clone())
                    .collect();
                // The default of an enum is a variant without fields.
                types.retain(|_| name != "Default" || self.items[*item].keyword != crate::source::Keyword::Enum);
                match self.items.derives(*item, &name) {
                    Presence::Absent => Answer::No,
                    Presence::Doubtful => self.all_have(claim, &types).min(Answer::Unknown),
                    Presence::Sure => self.all_have(claim, &types),
                }
            }
            Head::Foreign(_) | Head::Given => Answer::Unknown,
            _ => Answer::No,
        }
    }

    /// The standard library has each operator on numbers for references to them too, and the library has it once.
    /// `None` while it is open which of those is meant.
    pub(super) fn as_impls_have_it(&mut self, claim: &Ty) -> Option<Ty> {
        let is_an_operator = matches!(claim.head(), Head::Trait(item) if self.items.is_marked(*item, "operator"));
        let peeled = |ty: &Ty| if ty.is(&Head::Ref) { ty.inner().clone() } else { ty.clone() };
        let is_a_number = |ty: &Ty| self.is_scalar(ty) || self.is_named(ty, "Wrapping");
        if !is_an_operator || !is_a_number(&peeled(claim.inner())) {
            return (!is_an_operator || !self.table.is_free(&peeled(claim.inner()))).then(|| claim.clone());
        }
        if claim.parts().iter().any(|own| self.table.is_free(&peeled(own))) {
            return None;
        }
        Some(if claim.parts().iter().all(|own| is_a_number(&peeled(own))) { claim.map(peeled) } else { claim.clone() })
    }

    /// Whether the language itself has the operators of a type.
    pub fn is_scalar(&self, ty: &Ty) -> bool {
        self.table.is_integer(ty)
            || self.table.is_float(ty)
            || matches!(self.table.shallow(ty).head(), Head::Bool | Head::Char | Head::Big)
    }

    /// What a type dereferences to, if it does.
    pub fn target_of(&mut self, ty: &Ty) -> Option<Ty> {
        match ty.head() {
            Head::Ref | Head::Mut => Some(self.table.shallow(ty.inner())),
            Head::Data(_) | Head::Param(..) | Head::Rigid(_) | Head::Hidden(..) | Head::Dyn => {
                let claim = self.claim("Deref", [ty.clone()]);
                let target = Ty::of(Head::Assoc(self.library_member("Deref", "Target")), [ty.clone()]);
                let has_one = self
                    .trial(|own| matches!(own.select(&own.table.resolved(&claim)), (Answer::Yes, _) | (_, Some(_))));
                has_one.then(|| self.project(&target).ok()).flatten().map(|own| self.table.shallow(&own))
            }
            _ => None,
        }
    }
}
