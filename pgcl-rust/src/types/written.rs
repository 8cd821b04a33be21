//! From types, generics and signatures as they are written to [`Ty`].

use pgcl_syntax::{Place, Word};
use syn::{FnArg, GenericArgument, GenericParam, PathArguments, PathSegment, ReturnType, Type, TypeParamBound};

use super::table::Pending;
use super::{Head, Instance, Scope, Ty, Typer, World};
use crate::items::{Def, ItemId, Kind, Space, Syntax, spelling};
use crate::{Read, refusal, unsupported};

const DEEPEST: usize = 128;

impl<W: World> Typer<'_, W> {
    pub fn place(&self, scope: &Scope, syntax: &impl syn::spanned::Spanned) -> Place {
        self.items().file(scope.module).place(syntax)
    }

    pub fn ty(&mut self, written: &Type, scope: &Scope) -> Read<Ty> {
        if self.depth > DEEPEST {
            return Err(refusal(
                self.place(scope, written),
                format!("this type is nested deeper than the limit of {DEEPEST} levels"),
            ));
        }
        self.depth += 1;
        let ty = self.ty_within(written, scope);
        self.depth -= 1;
        ty
    }

    fn ty_within(&mut self, written: &Type, scope: &Scope) -> Read<Ty> {
        Ok(match written {
            Type::Array(array) => {
                Ty::of(Head::Array, [self.ty(&array.elem, scope)?, self.count(&array.len, &Ty::int("usize"), scope)?])
            }
            Type::Slice(slice) => Ty::of(Head::Array, [self.ty(&slice.elem, scope)?, Head::Any.into()]),
            Type::Tuple(tuple) => Ty::of(Head::Tuple, self.all(&tuple.elems, scope)?),
            Type::Reference(reference) if reference.mutability.is_some() => {
                Ty::of(Head::Mut, [self.ty(&reference.elem, scope)?])
            }
            Type::Reference(syn::TypeReference { elem, .. }) | Type::Paren(syn::TypeParen { elem, .. }) => {
                self.ty(elem, scope)?
            }
            Type::BareFn(function) => Ty::function(
                self.all(function.inputs.iter().map(|input| &input.ty), scope)?,
                self.result(&function.output, scope)?,
            ),
            Type::ImplTrait(syn::TypeImplTrait { bounds, .. })
            | Type::TraitObject(syn::TypeTraitObject { bounds, .. }) => {
                let ty = self.table.fresh();
                bounds.iter().try_for_each(|bound| self.bound(&ty, bound, scope)).map(|()| ty)?
            }
            Type::Infer(_) | Type::Never(_) => self.table.fresh(),
            Type::Path(path) => self.path_type(path.qself.as_ref(), &path.path, path.path.segments.len(), scope)?,
            Type::Ptr(_) => Ty::opaque("a raw pointer"),
            _ => return Err(unsupported(self.place(scope, written), "this type")),
        })
    }

    fn all<'t>(&mut self, written: impl IntoIterator<Item = &'t Type>, scope: &Scope) -> Read<Vec<Ty>> {
        written.into_iter().map(|part| self.ty(part, scope)).collect()
    }

    pub fn result(&mut self, written: &ReturnType, scope: &Scope) -> Read<Ty> {
        if let ReturnType::Type(_, ty) = written { self.ty(ty, scope) } else { Ok(Head::Tuple.into()) }
    }

    pub fn count(&mut self, expr: &syn::Expr, ty: &Ty, scope: &Scope) -> Read<Ty> {
        let name = if let syn::Expr::Path(path) = expr { path.path.get_ident() } else { None };
        match name.and_then(|name| scope.get(&spelling(name))) {
            Some(parameter) => Ok(parameter.clone()),
            None if matches!(expr, syn::Expr::Infer(_)) => Ok(self.table.fresh()),
            None => {
                let generics = scope.generics.iter().map(|(name, ty)| (name.clone(), self.table.resolved(ty)));
                let known =
                    generics.filter(|(_, ty)| self.table.variables(ty).is_some_and(|open| open.is_empty())).collect();
                Ok(Head::Count(self.world.count(expr, ty, &Scope { module: scope.module, generics: known })?).into())
            }
        }
    }

    /// The type that the first so many segments of a path name.
    pub fn path_type(
        &mut self,
        qualifier: Option<&syn::QSelf>,
        path: &syn::Path,
        length: usize,
        scope: &Scope,
    ) -> Read<Ty> {
        let segments = path.segments.iter().take(length).collect::<Vec<_>>();
        let place = self.place(scope, path);
        let first = segments.first().map(|segment| spelling(&segment.ident)).unwrap_or_default();
        let (ty, taken) = match (qualifier, scope.get(&first)) {
            (Some(qualifier), _) => (self.ty(&qualifier.ty, scope)?, qualifier.position),
            (None, Some(parameter)) => (parameter.clone(), 1),
            (None, None) => {
                let words: Vec<_> = path
                    .leading_colon
                    .iter()
                    .map(|_| "::".into())
                    .chain(segments.iter().map(|own| spelling(&own.ident)))
                    .collect();
                let (def, taken) = self.items().resolve_words(scope.module, &words, Space::Type, place)?;
                let taken = taken + length - words.len();
                let last = segments
                    .get(taken.max(1) - 1)
                    .ok_or_else(|| unsupported(place, "a path that starts at no crate"))?;
                (self.defined(&def, last, scope, place)?, taken)
            }
        };
        Ok(segments.iter().skip(taken).fold(ty, |ty, segment| self.projection(ty, &spelling(&segment.ident), place)))
    }

    pub fn projection(&mut self, of: Ty, name: &str, place: Place) -> Ty {
        let ty = self.table.fresh();
        self.table.pending.push((Pending::Projection(of, name.to_owned(), ty.clone()), place));
        ty
    }

    fn defined(&mut self, def: &Def, segment: &PathSegment, scope: &Scope, place: Place) -> Read<Ty> {
        let item = match def {
            Def::Item(item) if matches!(self.items()[*item].kind, Kind::Struct | Kind::Enum | Kind::Alias) => *item,
            Def::Item(item) if self.items()[*item].kind == Kind::Trait => return Ok(self.table.fresh()),
            Def::Unknown(path) => return Ok(self.foreign(path)),
            // `use std::u32;` hides no type.
            Def::Module(_) => return Ok(self.foreign(&[spelling(&segment.ident)])),
            _ => return Err(unsupported(place, "this type")),
        };
        if item == self.items().library("Big") {
            return Ok(Head::Big.into());
        }
        let syntax = self.items().syntax(item)?;
        let inner = self.scope_of(item, None)?;
        let given = self.arguments(item, &segment.arguments, scope)?;
        let parameters = syntax
            .generics()
            .into_iter()
            .flat_map(|own| &own.params)
            .filter(|own| !matches!(own, GenericParam::Lifetime(_)));
        for (position, (parameter, (_, ty))) in parameters.zip(&inner.generics).enumerate() {
            let argument = match (given.get(position), parameter) {
                (Some(argument), _) => argument.clone(),
                (None, GenericParam::Type(syn::TypeParam { default: Some(default), .. })) if !given.is_empty() => {
                    self.ty(default, &inner)?
                }
                // Whether a default applies depends on where the path stands.
                (None, GenericParam::Type(syn::TypeParam { default: Some(_), .. })) => {
                    self.table.bounds.push((ty.clone(), Def::Item(item), String::new()));
                    continue;
                }
                _ => continue,
            };
            self.table.unify(ty, &argument);
        }
        match &*syntax {
            Syntax::Alias(_, Some(meaning)) => self.ty(meaning, &inner),
            _ => Ok(Ty::of(Head::Data(item), inner.generics.into_iter().map(|(_, ty)| ty))),
        }
    }

    fn foreign(&self, path: &[String]) -> Ty {
        let root = path.first().map_or("", String::as_str);
        let name = path.last().map_or("", String::as_str);
        let is_primitive = path.len() == 1 || matches!(root, "std" | "core");
        match (name, Word::named(name)) {
            (_, Some(word)) if is_primitive => Head::Int(word).into(),
            ("bool", _) if is_primitive => Head::Bool.into(),
            ("f32" | "f64", _) if is_primitive => Head::Float.into(),
            _ if matches!(root, "rand_chacha" | "rand_pcg" | "rand_xorshift" | "rand_xoshiro") => {
                self.library("Generator", [])
            }
            _ => Ty::opaque(name),
        }
    }

    /// The types and constants between `<` and `>` after the name of an item.
    pub fn arguments(&mut self, item: ItemId, written: &PathArguments, scope: &Scope) -> Read<Vec<Ty>> {
        let PathArguments::AngleBracketed(list) = written else { return Ok(Vec::new()) };
        let mut arguments = Vec::new();
        for argument in &list.args {
            match argument {
                GenericArgument::Type(ty) if !self.is_a_constant(ty, scope) => arguments.push(self.ty(ty, scope)?),
                GenericArgument::Type(_) | GenericArgument::Const(_) => {
                    let constant = syn::parse2(quote::quote!(#argument)).expect("a constant is an expression");
                    let ty = self.type_of_constant(item, arguments.len())?;
                    arguments.push(self.count(&constant, &ty, scope)?);
                }
                _ => {}
            }
        }
        Ok(arguments)
    }

    fn is_a_constant(&self, written: &Type, scope: &Scope) -> bool {
        let Type::Path(path) = written else { return false };
        let Ok(Def::Item(item)) = self.items().resolve(scope.module, &path.path, Space::Value) else { return false };
        self.items()[item].kind == Kind::Constant && scope.get(&self.items()[item].name).is_none()
    }

    /// That of an item's generic parameter at a position, with lifetimes left out.
    fn type_of_constant(&mut self, item: ItemId, position: usize) -> Read<Ty> {
        let syntax = self.items().syntax(item)?;
        let parameters = syntax.generics().into_iter().flat_map(|own| &own.params);
        match parameters.filter(|own| !matches!(own, GenericParam::Lifetime(_))).nth(position) {
            Some(GenericParam::Const(own)) => {
                self.ty(&own.ty, &Scope { module: self.items()[item].module, generics: Vec::new() })
            }
            _ => Err(refusal(
                self.items()[item].place,
                "this is not Rust: a constant is passed for no `const` parameter",
            )),
        }
    }

    /// The scope inside an item, with a new variable for each of its parameters.
    pub fn scope_of(&mut self, item: ItemId, outer: Option<Scope>) -> Read<Scope> {
        let syntax = self.items().syntax(item)?;
        let module = self.items()[item].module;
        let mut scope = Scope { module, generics: outer.map(|outer| outer.generics).unwrap_or_default() };
        if matches!(*syntax, Syntax::Trait(_) | Syntax::Impl(_)) {
            scope.generics.push(("Self".into(), self.table.fresh()));
        }
        for parameter in syntax.generics().into_iter().flat_map(|generics| &generics.params) {
            if let GenericParam::Type(syn::TypeParam { ident, .. })
            | GenericParam::Const(syn::ConstParam { ident, .. }) = parameter
            {
                scope.generics.push((spelling(ident), self.table.fresh()));
            }
        }
        if let Syntax::Impl(head) = &*syntax {
            let own = self.ty(&head.self_ty, &scope)?;
            self.table.unify(&scope.generics[0].1, &own);
        }
        Ok(scope)
    }

    /// A struct or an enum, for types that are still open.
    pub fn generic(&mut self, item: ItemId) -> Read<Ty> {
        Ok(Ty::of(Head::Data(item), self.scope_of(item, None)?.generics.into_iter().map(|(_, ty)| ty)))
    }

    /// Notes what an item demands of its parameters.
    pub fn bounds_of(&mut self, item: ItemId, scope: &Scope) -> Read<()> {
        let syntax = self.items().syntax(item)?;
        let Some(generics) = syntax.generics() else { return Ok(()) };
        for parameter in generics.type_params() {
            let ty = scope.get(&spelling(&parameter.ident)).expect("it is in scope").clone();
            parameter.bounds.iter().try_for_each(|bound| self.bound(&ty, bound, scope))?;
        }
        for predicate in generics.where_clause.iter().flat_map(|clause| &clause.predicates) {
            if let syn::WherePredicate::Type(predicate) = predicate {
                let ty = self.ty(&predicate.bounded_ty, scope)?;
                predicate.bounds.iter().try_for_each(|bound| self.bound(&ty, bound, scope))?;
            }
        }
        Ok(())
    }

    pub(super) fn bound(&mut self, ty: &Ty, bound: &TypeParamBound, scope: &Scope) -> Read<()> {
        let TypeParamBound::Trait(syn::TraitBound { path, .. }) = bound else { return Ok(()) };
        let last = path.segments.last().expect("a path has a segment");
        let place = self.place(scope, path);
        let def = self.items().resolve(scope.module, path, Space::Type)?;
        let name = spelling(&last.ident);
        let is = |own: &str| def == Def::Item(self.items().library(own));
        let is_future = is("Future");
        let is_same = is("Is");
        let shape = match &last.arguments {
            PathArguments::Parenthesized(signature) => {
                let result = self.result(&signature.output, scope)?;
                let result = if name.starts_with("Async") { Ty::of(Head::Future, [result]) } else { result };
                Some(Ty::function(self.all(&signature.inputs, scope)?, result))
            }
            _ if is_same => self.arguments(self.items().library("Is"), &last.arguments, scope)?.pop(),
            _ if is_future => Some(Ty::of(Head::Future, [self.table.fresh()])),
            _ => None,
        };
        match shape {
            Some(shape) => drop(self.table.unify(ty, &shape)),
            None => self.table.bounds.push((ty.clone(), def, name)),
        }
        let PathArguments::AngleBracketed(list) = &last.arguments else { return Ok(()) };
        for argument in &list.args {
            if let GenericArgument::AssocType(binding) = argument {
                let own = self.projection(ty.clone(), &spelling(&binding.ident), place);
                let written = self.ty(&binding.ty, scope)?;
                self.table.unify(&own, &written);
            }
        }
        Ok(())
    }

    /// A function or a constant for types that are still open, and the scope inside it.
    pub fn instantiate(&mut self, item: ItemId) -> Read<(Instance, Scope)> {
        let syntax = self.items().syntax(item)?;
        let owner = self.items()[item].owner;
        let outer = owner.map(|owner| self.scope_of(owner, None)).transpose()?;
        let scope = self.scope_of(item, outer)?;
        owner.into_iter().chain([item]).try_for_each(|own| self.bounds_of(own, &scope))?;
        let signature = match &*syntax {
            Syntax::Constant(ty, _) => Ty::function([], self.ty(ty, &scope)?),
            Syntax::Function(syn::TraitItemFn { sig, .. }) => {
                let written = sig.inputs.iter().map(|input| match input {
                    FnArg::Receiver(receiver) => &*receiver.ty,
                    FnArg::Typed(parameter) => &*parameter.ty,
                });
                let parameters = self.all(written, &scope)?;
                let result = self.result(&sig.output, &scope)?;
                Ty::function(parameters, if sig.asyncness.is_some() { Ty::of(Head::Future, [result]) } else { result })
            }
            _ => return Err(unsupported(self.items()[item].place, "this use of an item")),
        };
        Ok((Instance { item, generics: scope.generics.iter().map(|(_, ty)| ty.clone()).collect(), signature }, scope))
    }

    /// Notes that the result of a call is to be found in the callee's body, if it is an `impl Trait`.
    pub fn look_behind(&mut self, instance: &Instance, place: Place) -> Read<()> {
        let syntax = self.items().syntax(instance.item)?;
        let is_hidden = matches!(syntax.signature().map(|own| &own.output), Some(ReturnType::Type(_, ty)) if matches!(**ty, Type::ImplTrait(_)));
        if is_hidden && self.table.is_free(instance.signature.split_result().1) {
            self.table.pending.push((Pending::Hidden(instance.clone()), place));
        }
        Ok(())
    }

    /// The types of the fields of one variant of a struct or an enum.
    pub fn fields(&mut self, ty: &Ty, variant: usize) -> Read<Vec<(String, Ty)>> {
        let ty = self.table.shallow(ty);
        let Some(item) = ty.item() else {
            let parts = ty.parts().iter().filter(|_| ty.is(&Head::Tuple));
            return Ok(parts.enumerate().map(|(index, part)| (index.to_string(), part.clone())).collect());
        };
        self.items().check_attributes(item)?;
        let syntax = self.items().syntax(item)?;
        let mut scope = self.scope_of(item, None)?;
        scope.generics.iter_mut().zip(ty.parts()).for_each(|(parameter, argument)| parameter.1 = argument.clone());
        scope.generics.push(("Self".into(), ty));
        let fields = syntax.variants().get(variant).into_iter().flat_map(|variant| &variant.fields);
        fields.map(|(name, written)| Ok((name.clone(), self.ty(written, &scope)?))).collect()
    }
}
