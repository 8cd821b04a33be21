//! From types and bounds as they are written to [`Ty`].

use pgcl_syntax::{Place, Word};
use syn::spanned::Spanned;
use syn::{GenericArgument, GenericParam, PathArguments, PathSegment, ReturnType, Type, TypeParamBound};

use super::generics::List;
use super::{Head, Scope, Ty, Typer};
use crate::items::{Def, ItemId, Space, Syntax, words_of};
use crate::source::{Keyword, spelling};
use crate::{Read, refusal, unsupported};

const DEEPEST: usize = 128;

impl Typer<'_, '_> {
    pub fn place_of_syntax(&self, syntax: &impl Spanned) -> Place {
        self.items.places.of_span(syntax.span())
    }

    /// Does something that may need itself, as an alias may mean itself.
    pub(super) fn nested<T>(
        &mut self,
        place: impl FnOnce(&mut Self) -> Place,
        work: impl FnOnce(&mut Self) -> Read<T>,
    ) -> Read<T> {
        if self.types.depth > DEEPEST {
            return Err(refusal(place(self), format!("this type is nested deeper than the limit of {DEEPEST} levels")));
        }
        self.types.depth += 1;
        let result = work(self);
        self.types.depth -= 1;
        result
    }

    /// Its associated types are not worked out yet.
    pub fn lower(&mut self, written: &Type, scope: &Scope) -> Read<Ty> {
        self.nested(|own| own.place_of_syntax(written), |own| own.lower_within(written, scope))
    }

    fn lower_within(&mut self, written: &Type, scope: &Scope) -> Read<Ty> {
        Ok(match written {
            Type::Array(array) => Ty::of(
                Head::Array,
                [self.lower(&array.elem, scope)?, self.count(&array.len, &Ty::int("usize"), scope)?],
            ),
            Type::Slice(slice) => self.lower(&slice.elem, scope)?.inside(Head::Slice),
            Type::Tuple(tuple) => Ty::of(Head::Tuple, self.all(&tuple.elems, scope)?),
            Type::Reference(own) => {
                self.lower(&own.elem, scope)?.inside(if own.mutability.is_some() { Head::Mut } else { Head::Ref })
            }
            Type::Paren(syn::TypeParen { elem, .. }) | Type::Group(syn::TypeGroup { elem, .. }) => {
                self.lower(elem, scope)?
            }
            Type::BareFn(own) => Ty::function(
                self.all(own.inputs.iter().map(|input| &input.ty), scope)?,
                self.result(&own.output, scope)?,
            ),
            Type::ImplTrait(own) => scope
                .anonymous(own)
                .ok_or_else(|| unsupported(self.place_of_syntax(written), "`impl Trait` in this place"))?,
            Type::TraitObject(own) => self.object(&own.bounds.iter().collect::<Vec<_>>(), scope)?,
            Type::Infer(_) => self.table.fresh(),
            Type::Never(_) => self.library("Never", []),
            Type::Path(path) => {
                self.path_type(path.qself.as_ref(), &path.path, path.path.segments.len(), scope, false)?
            }
            Type::Ptr(_) => Ty::foreign("a raw pointer"),
            Type::Macro(call) => {
                let place = self.place_of_syntax(written);
                let found =
                    self.program.items.resolve_macro(scope.module, &scope.macros, &words_of(&call.mac.path), place)?;
                let Def::Macro(id) = found else { return Err(unsupported(place, "this macro for a type")) };
                let expanded = syn::parse2(self.items.expand(id, &call.mac.tokens, place)?);
                self.lower(&expanded.map_err(|error| refusal(place, format!("this is not Rust: {error}")))?, scope)?
            }
            _ => return Err(unsupported(self.place_of_syntax(written), "this type")),
        })
    }

    fn all<'t>(&mut self, written: impl IntoIterator<Item = &'t Type>, scope: &Scope) -> Read<Vec<Ty>> {
        written.into_iter().map(|part| self.lower(part, scope)).collect()
    }

    pub fn result(&mut self, written: &ReturnType, scope: &Scope) -> Read<Ty> {
        if let ReturnType::Type(_, ty) = written { self.lower(ty, scope) } else { Ok(Head::Tuple.into()) }
    }

    fn object(&mut self, bounds: &[&TypeParamBound], scope: &Scope) -> Read<Ty> {
        let mut claims = self.bounds(&Head::Subject.into(), bounds, scope)?;
        claims.retain(|own| !matches!(own.head(), Head::Trait(item) if self.items.is_marked(*item, "auto")));
        Ok(Ty::of(Head::Dyn, claims))
    }

    pub fn count(&mut self, mut expr: &syn::Expr, ty: &Ty, scope: &Scope) -> Read<Ty> {
        loop {
            expr = match expr {
                syn::Expr::Group(inner) => &inner.expr,
                syn::Expr::Block(own) if own.block.stmts.len() == 1 => match &own.block.stmts[0] {
                    syn::Stmt::Expr(inner, None) => inner,
                    _ => break,
                },
                _ => break,
            }
        }
        match expr {
            syn::Expr::Infer(_) => Ok(self.table.fresh()),
            syn::Expr::Lit(syn::ExprLit { lit: syn::Lit::Int(number), .. }) if number.base10_parse::<u32>().is_ok() => {
                Ok(Head::Count(number.base10_digits().parse().expect("it is a number")).into())
            }
            _ => match if let syn::Expr::Path(path) = expr {
                path.path.get_ident().and_then(|name| scope.get(&spelling(name)))
            } else {
                None
            } {
                Some(parameter) => Ok(parameter.clone()),
                None => Ok(Head::Count(self.program.count(expr, ty, scope)?).into()),
            },
        }
    }

    /// The generic parameter or `Self` that a name means, unless an item in a block hides it.
    pub fn parameter(&mut self, name: &str, space: Space, scope: &Scope) -> Read<Option<Ty>> {
        let Some(found) = scope.get(name) else { return Ok(None) };
        for block in self.items.blocks_between(scope.module, scope.outermost) {
            if self.program.items.declared_in(block, name, space, self.place)?.is_some() {
                return Ok(None);
            }
        }
        Ok(Some(found.clone()))
    }

    /// The type that the first so many segments of a path name. In an expression, arguments that are left out are inferred.
    pub fn path_type(
        &mut self,
        qualifier: Option<&syn::QSelf>,
        path: &syn::Path,
        length: usize,
        scope: &Scope,
        infers: bool,
    ) -> Read<Ty> {
        let segments: Vec<_> = path.segments.iter().take(length).collect();
        let place =
            self.items.places.between(path.segments[0].ident.span(), path.segments[length.max(1) - 1].ident.span());
        let first = segments
            .first()
            .filter(|_| path.leading_colon.is_none())
            .map(|own| spelling(&own.ident))
            .unwrap_or_default();
        let (ty, taken) = match (qualifier, self.parameter(&first, Space::Type, scope)?) {
            (Some(qualifier), _) if qualifier.position == 0 => (self.lower(&qualifier.ty, scope)?, 0),
            (Some(qualifier), _) => {
                let subject = self.lower(&qualifier.ty, scope)?;
                let claim = self.trait_claim(&subject, path, qualifier.position, scope, infers)?;
                let name = segments.get(qualifier.position).ok_or_else(|| unsupported(place, "this type"))?;
                (self.associated_in(vec![claim], &spelling(&name.ident), place)?, qualifier.position + 1)
            }
            (None, Some(parameter)) => (parameter, 1),
            (None, None) => {
                let extra = usize::from(path.leading_colon.is_some());
                let (def, taken) =
                    self.program.items.resolve(scope.module, &words_of(path)[..length + extra], Space::Type, place)?;
                let last = segments
                    .get(taken.wrapping_sub(1 + extra))
                    .ok_or_else(|| unsupported(place, "a path that starts at no crate"))?;
                (self.defined(&def, last, scope, infers, place)?, taken - extra)
            }
        };
        segments.iter().skip(taken).try_fold(ty, |ty, segment| {
            let bounds = self.written_bounds_on(&ty, first == "Self", scope)?;
            self.associated_in(bounds, &spelling(&segment.ident), place)
        })
    }

    /// The associated type with a name, of the first trait that has one among some claims and their supertraits.
    pub(super) fn associated_in(&mut self, mut claims: Vec<Ty>, name: &str, place: Place) -> Read<Ty> {
        let mut position = 0;
        while let Some(claim) = claims.get(position).filter(|_| position < 256).cloned() {
            if let Head::Trait(owner) = *claim.head() {
                if let Some(member) = self.items.member(owner, name, true) {
                    return Ok(Ty::of(Head::Assoc(member), claim.parts().to_vec()));
                }
                claims.extend(self.list(owner, List::Supertraits)?.iter().map(|own| own.substituted(claim.parts())));
            }
            position += 1;
        }
        let is_foreign = claims.iter().any(|own| matches!(own.head(), Head::ForeignTrait(_)));
        if is_foreign {
            Ok(Ty::foreign(name))
        } else {
            Err(unsupported(place, &format!("the associated type `{name}`")))
        }
    }

    fn defined(&mut self, def: &Def, segment: &PathSegment, scope: &Scope, infers: bool, place: Place) -> Read<Ty> {
        match *def {
            Def::Item(item) if self.items.is(item, "Big") => Ok(Head::Big.into()),
            Def::Item(item) if matches!(self.items[item].keyword, Keyword::Struct | Keyword::Enum) => {
                Ok(Ty::of(Head::Data(item), self.arguments(item, Vec::new(), &segment.arguments, scope, infers)?))
            }
            Def::Item(item) if self.items[item].keyword == Keyword::Alias => {
                let arguments = self.arguments(item, Vec::new(), &segment.arguments, scope, infers)?;
                Ok(self.list(item, List::Meaning)?[0].substituted(&arguments))
            }
            Def::Foreign(ref path) => self.foreign(path, segment, scope),
            // `use std::u32;` hides no type.
            Def::Module(_) => self.foreign(&[spelling(&segment.ident)], segment, scope),
            _ => Err(unsupported(place, "this type")),
        }
    }

    fn foreign(&mut self, path: &[String], segment: &PathSegment, scope: &Scope) -> Read<Ty> {
        let (root, name) = (path[0].as_str(), path[path.len() - 1].as_str());
        let is_primitive = path.len() == 1 || root == "std";
        Ok(match (name, Word::named(name)) {
            (_, Some(word)) if is_primitive => Head::Int(word).into(),
            ("bool", _) if is_primitive => Head::Bool.into(),
            ("char", _) if is_primitive => Head::Char.into(),
            ("str", _) if is_primitive => Head::Str.into(),
            ("f32", _) if is_primitive => Head::Float(32).into(),
            ("f64", _) if is_primitive => Head::Float(64).into(),
            _ if matches!(root, "rand_chacha" | "rand_pcg" | "rand_xorshift" | "rand_xoshiro") => {
                self.library("Generator", [])
            }
            _ => {
                let written = listed(&segment.arguments)
                    .filter_map(|own| if let GenericArgument::Type(ty) = own { Some(ty) } else { None });
                Ty::of(Head::Foreign(path.into()), self.all(written, scope)?)
            }
        })
    }

    /// The generic arguments of an item: those that are known, then those between `<` and `>`, then the defaults.
    pub fn arguments(
        &mut self,
        item: ItemId,
        mut all: Vec<Ty>,
        written: &PathArguments,
        scope: &Scope,
        infers: bool,
    ) -> Read<Vec<Ty>> {
        let syntax = self.items.syntax(item)?;
        let mut given = listed(written)
            .filter(|own| matches!(own, GenericArgument::Type(_) | GenericArgument::Const(_)))
            .peekable();
        let infers = infers && given.peek().is_none();
        let mut signature = if let PathArguments::Parenthesized(own) = written { Some(&own.inputs) } else { None };
        for parameter in syntax.generics().into_iter().flat_map(|own| &own.params) {
            let argument = match parameter {
                GenericParam::Lifetime(_) => continue,
                GenericParam::Const(own) => {
                    let inner = self.generics(item)?;
                    let ty = self.lower(&own.ty, &inner.scope)?;
                    match (given.next(), &own.default) {
                        (Some(value), _) => {
                            let value = syn::parse2(quote::quote!(#value))
                                .map_err(|_| unsupported(self.place_of_syntax(value), "this constant"))?;
                            self.count(&value, &ty, scope)?
                        }
                        (None, Some(default)) if !infers => self.count(default, &ty, &inner.scope)?.substituted(&all),
                        _ => self.table.fresh(),
                    }
                }
                GenericParam::Type(own) => match (signature.take(), given.next(), &own.default) {
                    (Some(inputs), ..) => Ty::of(Head::Tuple, self.all(inputs, scope)?),
                    (_, Some(GenericArgument::Type(ty)), _) => self.lower(ty, scope)?,
                    (_, None, Some(default)) if !infers => {
                        let inner = self.generics(item)?;
                        self.lower(default, &inner.scope)?.substituted(&all)
                    }
                    _ => self.table.fresh(),
                },
            };
            all.push(argument);
        }
        Ok(all)
    }

    /// The claim that a type implements the trait that the first so many segments of a path name.
    pub fn trait_claim(
        &mut self,
        subject: &Ty,
        path: &syn::Path,
        length: usize,
        scope: &Scope,
        infers: bool,
    ) -> Read<Ty> {
        let (last, extra) = (&path.segments[length - 1], usize::from(path.leading_colon.is_some()));
        let place = self.items.places.of_span(last.ident.span());
        match self.program.items.resolve(scope.module, &words_of(path)[..length + extra], Space::Type, place)?.0 {
            Def::Item(item) if matches!(*self.items.syntax(item)?, Syntax::Trait(_)) => Ok(Ty::of(
                Head::Trait(item),
                self.arguments(item, vec![subject.clone()], &last.arguments, scope, infers)?,
            )),
            Def::Foreign(path) => Ok(subject.inside(Head::ForeignTrait(path.into()))),
            _ => Err(unsupported(place, "this trait")),
        }
    }

    /// All that some bounds claim of a type.
    pub fn bounds(&mut self, subject: &Ty, bounds: &[&TypeParamBound], scope: &Scope) -> Read<Vec<Ty>> {
        let mut claims = Vec::new();
        for bound in bounds {
            let TypeParamBound::Trait(syn::TraitBound { path, modifier: syn::TraitBoundModifier::None, .. }) = bound
            else {
                continue;
            };
            let claim = self.trait_claim(subject, path, path.segments.len(), scope, false)?;
            let last = &path.segments[path.segments.len() - 1];
            claims.push(claim.clone());
            if !matches!(claim.head(), Head::Trait(_)) {
                continue;
            }
            let place = self.items.places.of_span(last.ident.span());
            if let PathArguments::Parenthesized(signature) = &last.arguments {
                let result = self.result(&signature.output, scope)?;
                let result =
                    if spelling(&last.ident).starts_with("Async") { result.inside(Head::Future) } else { result };
                claims.push(Ty::of(Head::Equals, [self.associated_in(vec![claim.clone()], "Output", place)?, result]));
            }
            for argument in listed(&last.arguments) {
                match argument {
                    GenericArgument::AssocType(own) => {
                        let associated = self.associated_in(vec![claim.clone()], &spelling(&own.ident), place)?;
                        let meaning = self.lower(&own.ty, scope)?;
                        claims.extend(
                            matches!(associated.head(), Head::Assoc(_))
                                .then(|| Ty::of(Head::Equals, [associated, meaning])),
                        );
                    }
                    GenericArgument::Constraint(own) => {
                        let associated = self.associated_in(vec![claim.clone()], &spelling(&own.ident), place)?;
                        claims.extend(self.bounds(&associated, &own.bounds.iter().collect::<Vec<_>>(), scope)?);
                    }
                    _ => {}
                }
            }
        }
        Ok(claims)
    }
}

pub(super) fn listed(arguments: &PathArguments) -> impl Iterator<Item = &GenericArgument> {
    if let PathArguments::AngleBracketed(list) = arguments { Some(&list.args) } else { None }.into_iter().flatten()
}
