//! What a path in an expression or a pattern means.

use std::rc::Rc;

use syn::{PathArguments, QSelf};

use super::foreign::Unread;
use super::{At, Checker, Name, Typed};
use crate::code::{Kind, Local};
use crate::items::{Def, ItemId, Space, words_of};
use crate::source::{HYGIENE, Keyword, marked_spelling, spelling};
use crate::types::{Head, Instance, Probe, Ty};
use crate::{Read, unsupported};

pub(super) enum Meaning {
    Local(Local, Ty),
    /// A function or a constant.
    Instance(Instance),
    /// A struct, or an enum with one of its variants.
    Constructor(Ty, usize),
    /// A constant among the generic parameters, and its type.
    Count(Ty, Ty),
    Unread(Unread),
}

impl Checker<'_, '_> {
    /// A name as it is at the definition of a macro, if that macro wrote it last.
    pub(super) fn outside<'n>(&self, name: &'n str, entry: &Name) -> &'n str {
        let (Name::Macro(id), Some((rest, mark))) = (entry, name.rsplit_once(HYGIENE)) else { return name };
        if mark.parse().is_ok_and(|mark| self.items.macro_of_mark(mark) == Some(*id)) { rest } else { name }
    }

    fn variable_named(&mut self, word: &syn::Ident, at: At) -> Read<Option<Meaning>> {
        let whole = marked_spelling(word);
        let mut name = whole.as_str();
        for position in (0..self.names.len()).rev() {
            match &self.names[position] {
                Name::Variable(own, local, ty) if own == name => return Ok(Some(Meaning::Local(*local, ty.clone()))),
                &Name::Items(block)
                    if self.typer.items.declared_in(block, &spelling(word), Space::Value, at.place)?.is_some() =>
                {
                    break;
                }
                entry => name = self.outside(name, entry),
            }
        }
        Ok(None)
    }

    pub(super) fn meaning(&mut self, qualifier: Option<&QSelf>, path: &syn::Path, at: At) -> Read<Meaning> {
        self.place = at.place;
        let (length, words) = (path.segments.len(), words_of(path));
        let (last, name) = (&path.segments[length - 1], &words[words.len() - 1]);
        if let (None, [_]) = (qualifier, &words[..]) {
            if let Some(found) = self.variable_named(&last.ident, at)? {
                return Ok(found);
            }
            match (
                self.typer.parameter(name, Space::Value, &self.scope)?,
                self.constants.iter().rfind(|own| own.0 == *name),
            ) {
                (Some(count), Some((_, ty))) => return Ok(Meaning::Count(count, ty.clone())),
                (Some(ty), None) if name == "Self" => return Ok(Meaning::Constructor(self.normalize(&ty), 0)),
                _ => {}
            }
        }
        if let Some(qualifier) = qualifier.filter(|own| own.position > 0 && own.position + 1 == length) {
            let subject = self.written(&qualifier.ty)?;
            return self.of_trait(&subject, path, at);
        }
        if qualifier.is_none()
            && (words.len() == 1 || self.typer.parameter(&words[0], Space::Type, &self.scope)?.is_none())
        {
            let (def, taken) = self.typer.items.resolve(self.scope.module, &words, Space::Value, at.place)?;
            match (def, words.len() - taken) {
                (Def::Variant(item, variant), 0) => return self.data(item, variant, path),
                (Def::Item(item), 0) if self.items[item].keyword == Keyword::Struct => return self.data(item, 0, path),
                (Def::Item(item), 0) => return self.given(item, Vec::new(), &last.arguments).map(Meaning::Instance),
                (Def::Item(item), 1) if self.items[item].keyword == Keyword::Trait => {
                    let subject = self.table.fresh();
                    return self.of_trait(&subject, path, at);
                }
                (Def::Foreign(own), _)
                    if length == 1 || !own.iter().rev().nth(1).is_some_and(|owner| is_a_type(owner)) =>
                {
                    let owners = own.iter().rev().nth(1).cloned().into_iter().chain([String::new()]).collect();
                    return Ok(Meaning::Unread(Unread {
                        owners,
                        name: own[own.len() - 1].clone(),
                        home: own[0].clone(),
                    }));
                }
                _ => {}
            }
        }
        let ty = self.typer.path_type(qualifier, path, length - 1, &self.scope, true)?;
        let ty = self.normalize(&ty);
        self.of_type(&ty, name, &last.arguments)
    }

    /// `Type::name`.
    fn of_type(&mut self, ty: &Ty, name: &str, generics: &PathArguments) -> Read<Meaning> {
        let ty = self.current(ty);
        if let Some(Def::Variant(item, variant)) = ty.item().and_then(|item| self.items.variant(item, name)) {
            return self.require_bounds(item, ty.parts()).map(|()| Meaning::Constructor(ty, variant));
        }

        let unread = self.unread_member(&ty, name);
        let is_replaced = self.is_replaced(&ty, name);
        let pick = self.typer.associated_item(&ty, Probe { name, module: self.scope.module })?;
        match pick.and_then(|own| own.member).filter(|&member| !is_replaced || !self.items.is_library(member)) {
            Some(member) => self.member_instance(member, &ty, generics).map(Meaning::Instance),
            None => Ok(Meaning::Unread(unread)),
        }
    }

    /// `Trait::name` or `<Type as Trait>::name`.
    fn of_trait(&mut self, subject: &Ty, path: &syn::Path, at: At) -> Read<Meaning> {
        let (length, last) = (path.segments.len(), &path.segments[path.segments.len() - 1]);
        let claim = self.typer.trait_claim(subject, path, length - 1, &self.scope, true)?;
        let (claim, name) = (self.normalize(&claim), spelling(&last.ident));
        let member = if let Head::Trait(owner) = *claim.head() { self.items.member(owner, &name, false) } else { None };
        let Some(member) = member else {
            let mut unread = self.unread_member(&self.table.shallow(subject), &name);
            unread.owners.insert(0, spelling(&path.segments[length - 2].ident));
            return self.procedure_for(&unread, at).map(|_| Meaning::Unread(unread));
        };
        self.given(member, claim.parts().to_vec(), &last.arguments).map(Meaning::Instance)
    }

    /// A member of an `impl` or a trait for a type, which is [`Head::Unknown`] if it is yet to be inferred.
    pub(super) fn member_instance(&mut self, member: ItemId, ty: &Ty, written: &PathArguments) -> Read<Instance> {
        let generics = self.arguments_of_owner(member, ty)?;
        self.given(member, generics, written)
    }

    /// An instance with the generic arguments that are written.
    fn given(&mut self, item: ItemId, outer: Vec<Ty>, written: &PathArguments) -> Read<Instance> {
        let generics = self.typer.arguments(item, outer, written, &self.scope, true)?;
        let generics = generics.iter().map(|own| self.normalize(own)).collect();
        self.instantiate(item, generics)
    }

    fn data(&mut self, item: ItemId, variant: usize, path: &syn::Path) -> Read<Meaning> {
        let written = path.segments.iter().rev().take(2).map(|own| &own.arguments).find(|own| !own.is_empty());
        let generics =
            self.typer.arguments(item, Vec::new(), written.unwrap_or(&PathArguments::None), &self.scope, true)?;
        self.require_bounds(item, &generics)?;
        Ok(Meaning::Constructor(self.normalize(&Ty::of(Head::Data(item), generics)), variant))
    }

    /// The path before `{ field: … }`, which names a variant or a type.
    pub(super) fn constructor(&mut self, qualifier: Option<&QSelf>, path: &syn::Path, at: At) -> Read<(Ty, usize)> {
        let (words, length) = (words_of(path), path.segments.len());
        let is_generic = qualifier.is_some() || self.typer.parameter(&words[0], Space::Type, &self.scope)?.is_some();
        let found = (!is_generic)
            .then(|| self.typer.items.resolve(self.scope.module, &words, Space::Type, at.place))
            .transpose()?;
        let meaning = match found {
            Some((Def::Variant(item, variant), _)) => self.data(item, variant, path)?,
            Some((Def::Foreign(_), _)) => return Err(unsupported(at.place, "a struct that is not in the source")),
            _ => {
                let is_a_member = found.map_or(length > 1, |own| own.1 < words.len());
                let owner = is_a_member
                    .then(|| self.typer.path_type(qualifier, path, length - 1, &self.scope, true).ok())
                    .flatten();
                let owner = owner.map(|own| self.normalize(&own));
                match owner
                    .as_ref()
                    .and_then(Ty::item)
                    .and_then(|item| self.items.variant(item, &words[words.len() - 1]))
                    .zip(owner)
                {
                    Some((Def::Variant(_, variant), ty)) => Meaning::Constructor(ty, variant),
                    _ => {
                        let ty = self.typer.path_type(qualifier, path, length, &self.scope, true)?;
                        Meaning::Constructor(self.normalize(&ty), 0)
                    }
                }
            }
        };
        match meaning {
            Meaning::Constructor(ty, variant) if ty.item().is_some() => {
                self.require_bounds(ty.item().expect("it has one"), ty.parts()).map(|()| (ty, variant))
            }
            _ => Err(unsupported(at.place, "a struct that is not in the source")),
        }
    }

    pub(super) fn value_of(&mut self, meaning: Meaning, at: At) -> Read<Typed> {
        let types = match &meaning {
            Meaning::Local(local, ty) => {
                let at = self.here(at);
                self.uses.push(*local);
                self.taken.push(Some((ty.clone(), true)));
                return if ty.is(&Head::Refused) {
                    Err(self.earlier_obstacle())
                } else {
                    Ok((self.node(Kind::Local(*local), at), ty.clone()))
                };
            }
            Meaning::Count(count, ty) => {
                let kind = Kind::Count(self.note_type(count), self.note_type(ty));
                return Ok((self.node(kind, at), ty.clone()));
            }
            Meaning::Instance(instance) if self.items[instance.item].keyword == Keyword::Constant => {
                let hint = self.table.fresh();
                return self.call_instance(instance.clone(), Vec::new(), &hint, at);
            }
            Meaning::Instance(instance) => instance.signature.split_result().0.to_vec(),
            Meaning::Constructor(ty, variant) => match self.fields(ty, *variant)? {
                fields if fields.is_empty() && !self.has_parentheses(ty, *variant)? => {
                    return Ok((self.constructed(ty, *variant, self.unit(at))?, ty.clone()));
                }
                fields => fields,
            },
            Meaning::Unread(own) => match self.stand_in(&own.owners, &own.name) {
                Some(procedure) => {
                    let count = self.procedures[procedure as usize].parameters.len();
                    self.table.many(count)
                }
                None => return Err(unsupported(at.place, &format!("`{}`, which is not in the source,", own.name))),
            },
        };
        // A function as a value is a closure that calls it.
        let (parameters, first) = (types.iter().map(|_| self.temporary()).collect::<Vec<_>>(), self.counts());
        let arguments = parameters
            .iter()
            .zip(&types)
            .map(|(&local, ty)| (self.node(Kind::Local(local), self.here(at)), ty.clone()))
            .collect();
        let (node, result) = self.call_with(meaning, arguments, at)?;
        let kind = Kind::Closure(Rc::new(self.function_since(first, parameters, node)));
        Ok((self.node(kind, at), self.closure_type(Ty::function(types, result), Head::Tuple.into())))
    }

    fn has_parentheses(&mut self, ty: &Ty, variant: usize) -> Read<bool> {
        let item = ty.item().ok_or_else(|| unsupported(self.place, "a struct that is not in the source"))?;
        Ok(self.items.syntax(item)?.variants()[variant].has_parentheses)
    }
}

fn is_a_type(name: &str) -> bool {
    name.starts_with(char::is_uppercase)
        || pgcl_syntax::Word::named(name).is_some()
        || matches!(name, "bool" | "char" | "f32" | "f64" | "str")
}
