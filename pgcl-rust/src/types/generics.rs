//! What is written in an item, in terms of its own parameters: its bounds, its signature, its fields.

use std::rc::Rc;

use syn::{FnArg, GenericArgument, GenericParam, PathArguments, ReturnType, Type, TypeImplTrait, TypeParamBound};

use super::written::listed;
use super::{Head, Instance, Ty, Typer};
use crate::items::{ItemId, Macros, ModuleId, Syntax};
use crate::source::spelling;
use crate::{Read, unsupported};

/// What the names in a type mean.
#[derive(Clone)]
pub(crate) struct Scope {
    pub module: ModuleId,
    /// The module of the item, outside the blocks of its body.
    pub outermost: ModuleId,
    pub macros: Macros,
    /// `Self` is among them.
    names: Vec<(String, Ty)>,
    /// The items whose bounds hold here.
    items: Vec<ItemId>,
    /// What each `impl Trait` in the signature stands for.
    anonymous: Vec<(*const TypeImplTrait, Ty)>,
}

impl Scope {
    pub fn get(&self, name: &str) -> Option<&Ty> {
        self.names.iter().rfind(|(own, _)| own == name).map(|(_, ty)| ty)
    }

    pub(super) fn anonymous(&self, written: &TypeImplTrait) -> Option<Ty> {
        self.anonymous.iter().find(|own| std::ptr::eq(own.0, written)).map(|own| own.1.clone())
    }
}

pub(crate) struct Generics {
    pub scope: Scope,
    /// In the order of [`Instance::generics`].
    pub parameters: Vec<Ty>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum List {
    /// What an item and its owner claim of their parameters.
    Bounds,
    /// What a trait claims of `Self`.
    Supertraits,
    /// What is claimed of an associated type, or of the `impl Trait`s that a function returns.
    Promises,
    /// Each of these has one entry: the signature, the meaning of an alias, the trait of an `impl` or else its type.
    Signature,
    Meaning,
    Header,
    /// The types of the fields of a variant.
    Fields(usize),
}

/// Adds the `impl Trait`s in a type.
fn add_anonymous<'t>(ty: &'t Type, found: &mut Vec<&'t TypeImplTrait>) {
    let (mut inner, mut paths): (Vec<&Type>, Vec<&syn::Path>) = Default::default();
    match ty {
        Type::Array(syn::TypeArray { elem, .. })
        | Type::Group(syn::TypeGroup { elem, .. })
        | Type::Paren(syn::TypeParen { elem, .. })
        | Type::Reference(syn::TypeReference { elem, .. })
        | Type::Slice(syn::TypeSlice { elem, .. }) => inner.push(elem),
        Type::Tuple(tuple) => inner.extend(&tuple.elems),
        Type::Path(path) => paths.push(&path.path),
        Type::ImplTrait(TypeImplTrait { bounds, .. }) | Type::TraitObject(syn::TypeTraitObject { bounds, .. }) => {
            found.extend(if let Type::ImplTrait(own) = ty { Some(own) } else { None });
            paths.extend(
                bounds
                    .iter()
                    .filter_map(|own| if let TypeParamBound::Trait(own) = own { Some(&own.path) } else { None }),
            );
        }
        _ => {}
    }
    for segment in paths.into_iter().flat_map(|path| &path.segments) {
        if let PathArguments::Parenthesized(syn::ParenthesizedGenericArguments {
            output: ReturnType::Type(_, result),
            ..
        }) = &segment.arguments
        {
            inner.push(result);
        }
        inner.extend(listed(&segment.arguments).filter_map(|own| match own {
            GenericArgument::Type(ty) | GenericArgument::AssocType(syn::AssocType { ty, .. }) => Some(ty),
            _ => None,
        }));
    }
    inner.into_iter().for_each(|ty| add_anonymous(ty, found));
}

fn parameter_types(signature: &syn::Signature) -> impl Iterator<Item = &Type> {
    signature.inputs.iter().map(|input| match input {
        FnArg::Receiver(receiver) => &*receiver.ty,
        FnArg::Typed(parameter) => &*parameter.ty,
    })
}

/// The `impl Trait`s that a function takes, and those that it returns.
fn anonymous(syntax: &Syntax) -> [Vec<&TypeImplTrait>; 2] {
    let (mut taken, mut returned) = Default::default();
    syntax.signature().into_iter().flat_map(parameter_types).for_each(|ty| add_anonymous(ty, &mut taken));
    if let Some(ReturnType::Type(_, result)) = syntax.signature().map(|own| &own.output) {
        add_anonymous(result, &mut returned);
    }
    [taken, returned]
}

/// The bounds that an item writes on the parameter with a name.
fn bounds_on<'s>(syntax: &'s Syntax, name: &str) -> Vec<&'s TypeParamBound> {
    let Some(generics) = syntax.generics() else { return Vec::new() };
    let direct = generics.type_params().filter(|own| spelling(&own.ident) == name).flat_map(|own| &own.bounds);
    let is_it =
        |ty: &Type| matches!(ty, Type::Path(own) if own.path.get_ident().is_some_and(|own| spelling(own) == name));
    let later = generics.where_clause.iter().flat_map(|own| &own.predicates).filter_map(|own| match own {
        syn::WherePredicate::Type(own) if is_it(&own.bounded_ty) => Some(&own.bounds),
        _ => None,
    });
    direct.chain(later.flatten()).collect()
}

fn is_sized(bounds: &[&TypeParamBound]) -> bool {
    !bounds.iter().any(
        |own| matches!(own, TypeParamBound::Trait(own) if matches!(own.modifier, syn::TraitBoundModifier::Maybe(_))),
    )
}

impl Typer<'_, '_> {
    pub fn generics(&mut self, item: ItemId) -> Read<Rc<Generics>> {
        if let Some(known) = self.types.generics.get(&item) {
            return Ok(known.clone());
        }
        let (syntax, module) = (self.items.syntax(item)?, self.items[item].module);
        let outer = self.items[item].owner.map(|owner| self.generics(owner)).transpose()?;
        let (names, items) =
            outer.as_ref().map(|own| (own.scope.names.clone(), own.scope.items.clone())).unwrap_or_default();
        let mut scope = Scope {
            module,
            outermost: module,
            macros: self.items.macros_at(item),
            names,
            items,
            anonymous: Vec::new(),
        };
        let mut parameters = outer.map(|own| own.parameters.clone()).unwrap_or_default();
        let mut add = |name: &str| {
            parameters.push(Head::Param(parameters.len(), name.into()).into());
            parameters[parameters.len() - 1].clone()
        };
        scope.items.push(item);
        scope.names.extend(matches!(*syntax, Syntax::Trait(_)).then(|| ("Self".into(), add("Self"))));
        for parameter in syntax.generics().into_iter().flat_map(|generics| &generics.params) {
            if let GenericParam::Type(syn::TypeParam { ident, .. })
            | GenericParam::Const(syn::ConstParam { ident, .. }) = parameter
            {
                scope.names.push((spelling(ident), add(&spelling(ident))));
            }
        }
        let [taken, returned] = anonymous(&syntax);
        scope.anonymous.extend(taken.into_iter().map(|own| (std::ptr::from_ref(own), add("impl Trait"))));
        let hidden = |(number, own)| (std::ptr::from_ref(own), Ty::of(Head::Hidden(item, number), parameters.clone()));
        scope.anonymous.extend(returned.into_iter().enumerate().map(hidden));
        match &*syntax {
            Syntax::Impl(head) => scope.names.push(("Self".into(), self.lower(&head.self_ty, &scope)?)),
            Syntax::Data(..) => scope.names.push(("Self".into(), Ty::of(Head::Data(item), parameters.clone()))),
            _ => {}
        }
        Ok(self.types.generics.entry(item).or_insert(Rc::new(Generics { scope, parameters })).clone())
    }

    pub fn list(&mut self, item: ItemId, which: List) -> Read<Rc<[Ty]>> {
        if let Some(known) = self.types.lists.get(&(item, which)) {
            return Ok(known.clone());
        }
        let mut list = self.nested(|own| own.items.place(item), |own| own.written_list(item, which))?;
        // An item's head has nothing to infer, unless it is not Rust.
        for ty in list.iter_mut().filter(|ty| ty.has(Ty::VARIABLE)) {
            *ty = ty.replaced(&mut |own| matches!(own.head(), Head::Var(_)).then(|| Head::Unknown.into()));
        }
        Ok(self.types.lists.entry((item, which)).or_insert(list.into()).clone())
    }

    fn written_list(&mut self, item: ItemId, which: List) -> Read<Vec<Ty>> {
        let (syntax, generics) = (self.items.syntax(item)?, self.generics(item)?);
        let scope = &generics.scope;
        Ok(match (which, &*syntax) {
            (List::Bounds, _) => self.written_bounds(item, &syntax, &generics)?,
            (List::Supertraits, Syntax::Trait(head)) => self.bounds(
                &generics.parameters[0],
                &[head.supertraits.iter().collect(), bounds_on(&syntax, "Self")].concat(),
                scope,
            )?,
            (List::Promises, Syntax::Alias(alias)) => {
                let subject = Ty::of(Head::Assoc(item), generics.parameters.clone());
                self.sized_bounds(&subject, &alias.bounds.iter().collect::<Vec<_>>(), scope)?
            }
            (List::Promises, _) => {
                let promises = |own: &TypeImplTrait| {
                    self.sized_bounds(
                        &scope.anonymous(own).expect("it is in scope"),
                        &own.bounds.iter().collect::<Vec<_>>(),
                        scope,
                    )
                };
                anonymous(&syntax)[1].iter().copied().map(promises).collect::<Read<Vec<_>>>()?.concat()
            }
            (List::Signature, Syntax::Constant(ty, _)) => vec![Ty::function([], self.lower(ty, scope)?)],
            (List::Signature, Syntax::Function(syn::TraitItemFn { sig, .. })) => {
                let parameters = parameter_types(sig).map(|ty| self.lower(ty, scope)).collect::<Read<Vec<_>>>()?;
                let result = self.result(&sig.output, scope)?;
                vec![Ty::function(
                    parameters,
                    if sig.asyncness.is_some() { result.inside(Head::Future) } else { result },
                )]
            }
            (List::Meaning, Syntax::Alias(syn::TraitItemType { default: Some((_, meaning)), .. })) => {
                vec![self.lower(meaning, scope)?]
            }
            (List::Header, Syntax::Impl(head)) => {
                let subject = scope.get("Self").expect("an `impl` has a type").clone();
                let claim = head
                    .trait_
                    .as_ref()
                    .map(|(_, path, _)| self.trait_claim(&subject, path, path.segments.len(), scope, false));
                vec![claim.unwrap_or(Ok(subject))?]
            }
            (List::Fields(variant), Syntax::Data(_, variants)) => {
                self.items.check_attributes(item)?;
                variants
                    .get(variant)
                    .iter()
                    .flat_map(|own| &own.fields)
                    .map(|own| self.lower(&own.ty, scope))
                    .collect::<Read<_>>()?
            }
            _ => return Err(unsupported(self.items.place(item), "this use of an item")),
        })
    }

    fn sized_bounds(&mut self, subject: &Ty, bounds: &[&TypeParamBound], scope: &Scope) -> Read<Vec<Ty>> {
        let mut claims = self.bounds(subject, bounds, scope)?;
        claims.extend(is_sized(bounds).then(|| self.claim("Sized", [subject.clone()])));
        Ok(claims)
    }

    fn written_bounds(
        &mut self,
        item: ItemId,
        syntax: &Syntax,
        Generics { scope, parameters }: &Generics,
    ) -> Read<Vec<Ty>> {
        let mut claims = self.items[item]
            .owner
            .map(|owner| self.list(owner, List::Bounds))
            .transpose()?
            .map_or(Vec::new(), |own| own.to_vec());
        claims.extend(matches!(syntax, Syntax::Trait(_)).then(|| Ty::of(Head::Trait(item), parameters.clone())));
        for parameter in syntax.generics().into_iter().flat_map(syn::Generics::type_params) {
            let name = spelling(&parameter.ident);
            let subject = scope.get(&name).expect("it is in scope");
            claims.extend(self.bounds(subject, &parameter.bounds.iter().collect::<Vec<_>>(), scope)?);
            claims.extend(is_sized(&bounds_on(syntax, &name)).then(|| self.claim("Sized", [subject.clone()])));
        }
        for own in &anonymous(syntax)[0] {
            claims.extend(self.sized_bounds(
                &scope.anonymous(own).expect("it is in scope"),
                &own.bounds.iter().collect::<Vec<_>>(),
                scope,
            )?);
        }
        for predicate in syntax.generics().into_iter().flat_map(|own| &own.where_clause).flat_map(|own| &own.predicates)
        {
            if let syn::WherePredicate::Type(predicate) = predicate {
                let subject = self.lower(&predicate.bounded_ty, scope)?;
                claims.extend(self.bounds(&subject, &predicate.bounds.iter().collect::<Vec<_>>(), scope)?);
            }
        }
        Ok(claims)
    }

    /// The traits through which `T::Name` may be written. They are read from the syntax, since that may stand in a bound.
    pub(super) fn written_bounds_on(&mut self, ty: &Ty, is_self: bool, scope: &Scope) -> Read<Vec<Ty>> {
        let mut claims = Vec::new();
        for &item in &scope.items {
            let syntax = self.items.syntax(item)?;
            match &*syntax {
                _ if !is_self || scope.get("Self") != Some(ty) => {}
                Syntax::Trait(_) => claims.push(Ty::of(Head::Trait(item), self.generics(item)?.parameters.clone())),
                Syntax::Impl(head) if head.trait_.is_some() => claims.push(self.list(item, List::Header)?[0].clone()),
                _ => {}
            }
            for bound in scope.names.iter().filter(|own| own.1 == *ty).flat_map(|own| bounds_on(&syntax, &own.0)) {
                // One whose own arguments have such a type is not the one that is meant.
                if let TypeParamBound::Trait(syn::TraitBound { path, .. }) = bound
                    && !crate::source::words_in(quote::quote!(#path))
                        .iter()
                        .any(|word| scope.get(&spelling(word)) == Some(ty) && self.types.depth > 16)
                {
                    claims.push(self.trait_claim(ty, path, path.segments.len(), scope, false)?);
                }
            }
        }
        claims.extend(ty.has(Ty::FOREIGN).then(|| ty.inside(Head::ForeignTrait([].into()))));
        Ok(claims)
    }

    /// A function or a constant for these first generic arguments, and others that are still open. What its bounds claim is required.
    pub fn instantiate(&mut self, item: ItemId, mut generics: Vec<Ty>) -> Read<Instance> {
        let count = self.generics(item)?.parameters.len();
        generics.extend(self.table.many(count.saturating_sub(generics.len())));
        self.require_bounds(item, &generics)?;
        let signature = self.list(item, List::Signature)?[0].substituted(&generics);
        Ok(Instance { item, signature: self.normalize(&signature), generics })
    }

    /// The generic arguments of the `impl` or trait of a member, for a type. That is [`Head::Unknown`] if it is yet to be inferred.
    pub fn arguments_of_owner(&mut self, member: ItemId, ty: &Ty) -> Read<Vec<Ty>> {
        let owner = self.generics(self.items[member].owner.expect("it is a member"))?;
        let arguments = self.table.many(owner.parameters.len());
        let subject = self.normalize(&owner.scope.get("Self").expect("it has a type").substituted(&arguments));
        if !ty.is(&Head::Unknown) {
            self.table.unify(&subject, ty);
        }
        Ok(arguments)
    }

    pub fn require_bounds(&mut self, item: ItemId, generics: &[Ty]) -> Read<()> {
        for claim in self.list(item, List::Bounds)?.iter() {
            if !matches!(claim.head(), Head::Trait(own) if self.items.is(*own, "Sized")) {
                self.require(&claim.substituted(generics));
            }
        }
        Ok(())
    }

    /// The types of the fields of a tuple, or of one variant of a struct or an enum.
    pub fn fields(&mut self, ty: &Ty, variant: usize) -> Read<Vec<Ty>> {
        let Some(item) = ty.item() else {
            return Ok(if ty.is(&Head::Tuple) { ty.parts().to_vec() } else { Vec::new() });
        };
        Ok(self
            .list(item, List::Fields(variant))?
            .iter()
            .map(|own| self.normalize(&own.substituted(ty.parts())))
            .collect())
    }

    /// Takes the bounds of an item to hold from now on, and gives its signature.
    pub fn assume_bounds_of(&mut self, item: ItemId) -> Read<Ty> {
        let bounds = self.list(item, List::Bounds)?.to_vec();
        self.assumed = self.with_supertraits(bounds);
        // A bound on an associated type can be worked out only once those on its parameter are.
        for _ in 0..2 {
            self.assumed = self.assumed.clone().iter().map(|claim| self.normalize_claim(claim)).collect();
        }
        let integer = Head::Trait(self.items.library("Integer"));
        self.table.integers =
            self.assumed.iter().filter(|own| own.is(&integer)).map(|own| own.inner().clone()).collect();
        Ok(self.list(item, List::Signature)?[0].clone())
    }
}
