//! Parses one item.

use std::rc::Rc;

use pgcl_syntax::Diagnostic;
use proc_macro2::TokenStream;
use syn::{Expr, Fields, Generics, Type};

use super::split::{MOST_OPEN_TOKENS, too_deep};
use super::{Item, ItemId, Items, Kind, attributes, spelling};
use crate::{Read, refusal, unsupported};

pub(crate) enum Syntax {
    Function(syn::TraitItemFn),
    Constant(Type, Option<Expr>),
    Alias(Generics, Option<Type>),
    /// A struct has one variant.
    Data(Generics, Vec<Variant>),
    /// Without its members, and so is a trait.
    Impl(syn::ItemImpl),
    Trait(syn::ItemTrait),
}

pub(crate) struct Variant {
    pub name: String,
    /// The fields of a tuple are named by their numbers.
    pub fields: Vec<(String, Type)>,
    pub has_braces: bool,
    pub discriminant: Option<Expr>,
    pub is_default: bool,
}

impl Variant {
    fn new(name: &syn::Ident, fields: Fields, discriminant: Option<Expr>, is_default: bool) -> Self {
        let has_braces = matches!(fields, Fields::Named(_));
        let field = |(index, field): (usize, syn::Field)| {
            (field.ident.as_ref().map_or_else(|| index.to_string(), spelling), field.ty)
        };
        Self {
            name: spelling(name),
            fields: fields.into_iter().enumerate().map(field).collect(),
            has_braces,
            discriminant,
            is_default,
        }
    }
}

impl Syntax {
    pub fn generics(&self) -> Option<&Generics> {
        match self {
            Self::Function(function) => Some(&function.sig.generics),
            Self::Constant(..) => None,
            Self::Alias(generics, _) | Self::Data(generics, _) => Some(generics),
            Self::Impl(head) => Some(&head.generics),
            Self::Trait(head) => Some(&head.generics),
        }
    }

    pub fn variants(&self) -> &[Variant] {
        if let Self::Data(_, variants) = self { variants } else { &[] }
    }

    pub fn signature(&self) -> Option<&syn::Signature> {
        if let Self::Function(function) = self { Some(&function.sig) } else { None }
    }
}

impl Items {
    pub fn syntax(&self, id: ItemId) -> Read<Rc<Syntax>> {
        let (item, file) = (&self[id], self.file(self[id].module));
        let parsed = item.syntax.get_or_init(|| {
            if let Some(token) = too_deep(&item.tokens) {
                let message = format!("this is nested deeper than the limit of {MOST_OPEN_TOKENS} open tokens");
                return Err(Diagnostic::new(file.place(&token), message).help("split it with `let`").into());
            }
            if item.kind == Kind::Other {
                return Err(unsupported(item.place, "a union or a mutable static"));
            }
            parse(item).map(Rc::new).map_err(|error| {
                let place = Some(file.place(&error.span())).filter(|_| !error.span().byte_range().is_empty());
                refusal(place.unwrap_or(item.place), format!("this is not Rust: {error}"))
            })
        });
        parsed.clone()
    }

    /// Refuses an item whose attributes, or those of its owner, may change what it means.
    pub fn check_attributes(&self, id: ItemId) -> Read<()> {
        let mut own = [id].into_iter().chain(self[id].owner).filter(|&id| !self.is_library(id));
        own.try_for_each(|id| attributes::check(&self[id], self.file(self[id].module)))
    }
}

fn parse(item: &Item) -> syn::Result<Syntax> {
    let tokens: TokenStream = item.tokens.iter().cloned().collect();
    Ok(match item.kind {
        Kind::Function => Syntax::Function(syn::parse2(tokens)?),
        Kind::Constant if item.tokens[0].to_string() == "static" => {
            let item: syn::ItemStatic = syn::parse2(tokens)?;
            Syntax::Constant(*item.ty, Some(*item.expr))
        }
        Kind::Constant | Kind::Other => {
            let item: syn::TraitItemConst = syn::parse2(tokens)?;
            Syntax::Constant(item.ty, item.default.map(|(_, value)| value))
        }
        Kind::Alias => {
            let item: syn::TraitItemType = syn::parse2(tokens)?;
            Syntax::Alias(item.generics, item.default.map(|(_, meaning)| meaning))
        }
        Kind::Struct => {
            let item: syn::ItemStruct = syn::parse2(tokens)?;
            Syntax::Data(item.generics, vec![Variant::new(&item.ident, item.fields, None, true)])
        }
        Kind::Enum => {
            let item: syn::ItemEnum = syn::parse2(tokens)?;
            let variant = |own: syn::Variant| {
                let is_default = own.attrs.iter().any(|attribute| attribute.path().is_ident("default"));
                Variant::new(&own.ident, own.fields, own.discriminant.map(|(_, value)| value), is_default)
            };
            Syntax::Data(item.generics, item.variants.into_iter().map(variant).collect())
        }
        Kind::Impl => Syntax::Impl(syn::parse2(tokens)?),
        Kind::Trait => Syntax::Trait(syn::parse2(tokens)?),
    })
}
