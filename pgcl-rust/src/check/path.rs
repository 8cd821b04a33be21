//! What a path in an expression or a pattern means.

use std::rc::Rc;

use syn::{PathArguments, QSelf};

use super::{At, Checker, FLOATS, Typed};
use crate::code::{Function, Kind, Local};
use crate::items::{self, Def, ItemId, Space, spelling};
use crate::types::{Head, Instance, Member, Ty};
use crate::{Read, unsupported};

pub(super) enum Meaning {
    Local(Local, Ty),
    /// A function or a constant.
    Instance(Instance),
    /// A struct, or an enum with one of its variants.
    Constructor(Ty, usize),
    /// A constant among the generic parameters.
    Count(String),
    /// A method that a trait of the library leaves to the types.
    Method,
    /// Something whose code is not known: the names that it may be a member of, and its own.
    Foreign(Vec<String>, String),
}

impl Checker<'_> {
    pub(super) fn meaning(&mut self, qualifier: Option<&QSelf>, path: &syn::Path, at: At) -> Read<Meaning> {
        let last = path.segments.last().expect("a path has a segment");
        let length = path.segments.len();
        let first = spelling(&path.segments[0].ident);
        let name = spelling(&last.ident);
        if qualifier.is_none() && length == 1 && path.leading_colon.is_none() {
            if let Some((_, Some((local, ty)))) = self.variables.iter().rfind(|(own, _)| *own == name) {
                return Ok(Meaning::Local(*local, ty.clone()));
            }
            if let Some(ty) = self.scope.get(&name).map(|ty| self.table.shallow(ty)) {
                return Ok(if ty.item().is_some() { Meaning::Constructor(ty, 0) } else { Meaning::Count(name) });
            }
        }
        let is_generic = qualifier.is_some() || self.scope.get(&first).is_some();
        let found =
            if is_generic { None } else { Some(self.items().resolve_start(self.scope.module, path, Space::Value)?) };
        match found {
            Some((Def::Variant(item, variant), taken)) if taken == length => return self.data(item, variant, path),
            Some((Def::Item(item), taken)) if taken == length => {
                return match self.items()[item].kind {
                    items::Kind::Struct => self.data(item, 0, path),
                    _ => self.given(item, &last.arguments, at).map(Meaning::Instance),
                };
            }
            Some((Def::Item(item), taken)) if taken + 1 == length && self.items()[item].kind == items::Kind::Trait => {
                let Some(member) = self.items().member(item, &name) else { return Ok(Meaning::Method) };
                return self.given(member, &last.arguments, at).map(Meaning::Instance);
            }
            Some((Def::Unknown(words), _))
                if length == 1 || !words.iter().rev().nth(1).is_some_and(|owner| is_a_type(owner)) =>
            {
                let owners = words.iter().rev().nth(1).cloned().into_iter().chain([String::new()]).collect();
                return Ok(Meaning::Foreign(owners, words.last().cloned().unwrap_or(name)));
            }
            _ => {}
        }
        let ty = self.typer.path_type(qualifier, path, length - 1, &self.scope)?;
        let ty = self.known(&ty, at.place)?;
        if let Some(Def::Variant(_, variant)) = ty.item().and_then(|item| self.items().variant(item, &name)) {
            return Ok(Meaning::Constructor(ty, variant));
        }
        let wanted = Member {
            name: &name,
            arguments: None,
            is_in_generic_code: qualifier.is_some() || self.is_generic(),
            place: at.place,
        };
        match self.known_member(&ty, wanted)? {
            Some(member) => {
                let instance = self.given(member, &last.arguments, at)?;
                self.own(&instance, &ty, at.place).map(|()| Meaning::Instance(instance))
            }
            None => Ok(Meaning::Foreign(self.owners(&ty), name)),
        }
    }

    /// Whether a type in this function may stand for a parameter.
    pub(super) fn is_generic(&self) -> bool {
        self.is_generic || self.scope.generics.iter().any(|(name, _)| name != "Self")
    }

    pub(super) fn owners(&self, ty: &Ty) -> Vec<String> {
        self.world.names_of(ty).into_iter().chain([String::new()]).collect()
    }

    /// A member whose code is known. A stand-in goes first on a type that is not.
    pub(super) fn known_member(&mut self, ty: &Ty, wanted: Member<'_>) -> Read<Option<ItemId>> {
        if ty.is(&Head::Float) {
            return Err(unsupported(wanted.place, FLOATS));
        }
        let is_replaced =
            matches!(ty.head(), Some(Head::Opaque(_))) && self.world.stand_in(&self.owners(ty), wanted.name).is_some();
        Ok(self.member(ty, wanted)?.filter(|&member| !is_replaced || !self.items().is_library(member)))
    }

    /// An instance with the generic arguments that are written.
    pub(super) fn given(&mut self, item: ItemId, written: &PathArguments, at: At) -> Read<Instance> {
        let instance = self.instantiate(item)?.0;
        let arguments = self.typer.arguments(item, written, &self.scope)?;
        let count = self
            .items()
            .syntax(item)?
            .generics()
            .map_or(0, |own| own.type_params().count() + own.const_params().count());
        for (own, given) in instance.generics[instance.generics.len() - count..].iter().zip(&arguments) {
            if !self.table.unify(own, given) {
                return Err(self.mismatch(own, given, at.place));
            }
        }
        self.look_behind(&instance, at.place).map(|()| instance)
    }

    fn data(&mut self, item: ItemId, variant: usize, path: &syn::Path) -> Read<Meaning> {
        let scope = self.scope_of(item, None)?;
        self.bounds_of(item, &scope)?;
        for segment in path.segments.iter().rev().take(2) {
            for ((_, own), given) in
                scope.generics.iter().zip(self.typer.arguments(item, &segment.arguments, &self.scope)?)
            {
                self.table.unify(own, &given);
            }
        }
        Ok(Meaning::Constructor(Ty::of(Head::Data(item), scope.generics.into_iter().map(|(_, ty)| ty)), variant))
    }

    /// The path before `{ field: … }`, which names a variant or a type.
    pub(super) fn constructor(&mut self, qualifier: Option<&QSelf>, path: &syn::Path, at: At) -> Read<Meaning> {
        let is_local = self.scope.get(&spelling(&path.segments[0].ident)).is_some();
        let (def, taken) = self.items().resolve_start(self.scope.module, path, Space::Type)?;
        let is_a_type = if is_local {
            path.segments.len() == 1
        } else {
            taken == path.segments.len() && matches!(def, Def::Item(_))
        };
        if !is_a_type {
            return self.meaning(qualifier, path, at);
        }
        let ty = self.typer.path_type(qualifier, path, path.segments.len(), &self.scope)?;
        Ok(match self.table.shallow(&ty) {
            ty if ty.item().is_some_and(|item| !self.items().is_enum(item)) => Meaning::Constructor(ty, 0),
            _ => Meaning::Method,
        })
    }

    pub(super) fn path_value(&mut self, path: &syn::ExprPath, at: At) -> Read<Typed> {
        let meaning = self.meaning(path.qself.as_ref(), &path.path, at)?;
        self.value_of(meaning, at)
    }

    pub(super) fn value_of(&mut self, meaning: Meaning, at: At) -> Read<Typed> {
        let count = match &meaning {
            Meaning::Local(local, ty) => {
                self.uses.push(*local);
                return Ok((self.node(Kind::Local(*local), at), ty.clone()));
            }
            Meaning::Count(count) => return self.generic_constant(count, at),
            Meaning::Instance(instance) if self.items()[instance.item].kind == items::Kind::Constant => {
                return self.applied(instance.clone(), Vec::new(), at);
            }
            Meaning::Instance(instance) => instance.signature.parts().len() - 1,
            Meaning::Constructor(ty, variant) => match self.fields(ty, *variant)?.len() {
                0 => return Ok((self.constructed(ty, *variant, self.unit(at))?, ty.clone())),
                count => count,
            },
            Meaning::Foreign(owners, name) => match self.world.stand_in(owners, name) {
                Some(procedure) => self.world.procedures[procedure as usize].parameters.len(),
                None => return Err(unsupported(at.place, &format!("`{name}`, which is not in the source,"))),
            },
            Meaning::Method => return Err(unsupported(at.place, "this path")),
        };
        // A function as a value is a closure that calls it.
        let (parameters, types): (Vec<_>, Vec<_>) = (0..count).map(|_| (self.temporary(), self.table.fresh())).unzip();
        let arguments =
            parameters.iter().zip(&types).map(|(&local, ty)| (self.node(Kind::Local(local), at), ty.clone())).collect();
        let (node, result) = self.call_with(meaning, arguments, at)?;
        let function = Function { captures: Vec::new(), parameters, node, is_future: false };
        Ok((self.node(Kind::Closure(Rc::new(function)), at), Ty::function(types, result)))
    }

    fn generic_constant(&mut self, name: &str, at: At) -> Read<Typed> {
        let count = self.scope.get(name).map(|count| self.table.shallow(count));
        let ty = self.constants.iter().find(|(own, _)| own == name).map(|(_, ty)| ty.clone());
        let (Some(Ty::Of(Head::Count(value), _)), Some(ty)) = (count, ty) else {
            return Err(unsupported(at.place, "this generic constant"));
        };
        let kind = Kind::Int(value, self.note_type(&ty));
        Ok((self.node(kind, at), ty))
    }
}

fn is_a_type(name: &str) -> bool {
    name.starts_with(char::is_uppercase)
        || pgcl_syntax::Word::named(name).is_some()
        || matches!(name, "bool" | "f32" | "f64")
}
