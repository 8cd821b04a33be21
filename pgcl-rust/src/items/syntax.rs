//! Parses one item.

use std::rc::Rc;

use pgcl_syntax::Diagnostic;
use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::spanned::Spanned;
use syn::{Expr, Fields, Generics, Type};

use super::{ItemId, Items, ModuleId, Presence, Visibility};
use crate::source::{Keyword, MOST_OPEN_TOKENS, spelling, too_deep};
use crate::{Read, refusal, unsupported};

pub(crate) enum Syntax {
    Function(syn::TraitItemFn),
    Constant(Type, Option<Expr>),
    Alias(syn::TraitItemType),
    /// A struct has one variant.
    Data(Generics, Vec<Variant>),
    /// Without its members, and so is a trait.
    Impl(syn::ItemImpl),
    Trait(syn::ItemTrait),
}

pub(crate) struct Variant {
    pub name: String,
    pub fields: Vec<Field>,
    pub has_braces: bool,
    pub has_parentheses: bool,
    pub discriminant: Option<Expr>,
    pub is_default: bool,
}

pub(crate) struct Field {
    /// The fields of a tuple are named by their numbers.
    pub name: String,
    pub ty: Type,
    pub visibility: Visibility,
}

impl Syntax {
    pub fn generics(&self) -> Option<&Generics> {
        match self {
            Self::Function(function) => Some(&function.sig.generics),
            Self::Constant(..) => None,
            Self::Alias(alias) => Some(&alias.generics),
            Self::Data(generics, _) => Some(generics),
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

    pub fn has_a_body(&self) -> bool {
        matches!(self, Self::Function(syn::TraitItemFn { default: Some(_), .. }) | Self::Constant(_, Some(_)))
    }
}

impl Items<'_> {
    pub fn syntax(&mut self, id: ItemId) -> Read<Rc<Syntax>> {
        if let Some(known) = &self[id].syntax {
            return known.clone();
        }
        let parsed = self.parse(id).map(Rc::new);
        self.items[id.0].syntax.insert(parsed).clone()
    }

    fn parse(&mut self, id: ItemId) -> Read<Syntax> {
        let (written, module) = (self[id].written.clone(), self[id].module);
        let is_a_list = matches!(written.keyword, Keyword::Impl | Keyword::Trait);
        let end = if is_a_list { written.body.start.max(written.whole.start) } else { written.whole.end };
        let mut tokens = self.places.tokens(&written.source, &(written.whole.start..end))?;
        tokens.extend(is_a_list.then(|| quote::quote!({})));
        if let Some(token) = too_deep(&tokens) {
            let message = format!("this is nested deeper than the limit of {MOST_OPEN_TOKENS} open tokens");
            return Err(Diagnostic::new(self.places.of_span(token.span()), message).help("split it with `let`").into());
        }
        Ok(match written.keyword {
            Keyword::Function => {
                let mut function: syn::TraitItemFn = self.parsed(id, tokens)?;
                let inputs = std::mem::take(&mut function.sig.inputs);
                let inputs = self.present(
                    inputs,
                    |own| if let syn::FnArg::Typed(own) = own { &own.attrs } else { &[] },
                    module,
                )?;
                function.sig.inputs = inputs.into_iter().collect();
                Syntax::Function(function)
            }
            Keyword::Constant if written.source.text(&written.whole).starts_with("static") => {
                let item: syn::ItemStatic = self.parsed(id, tokens)?;
                Syntax::Constant(*item.ty, Some(*item.expr))
            }
            Keyword::Constant => {
                let item: syn::TraitItemConst = self.parsed(id, tokens)?;
                Syntax::Constant(item.ty, item.default.map(|(_, value)| value))
            }
            Keyword::Alias => Syntax::Alias(self.parsed(id, tokens)?),
            Keyword::Struct => {
                let item: syn::ItemStruct = self.parsed(id, tokens)?;
                let own =
                    syn::Variant { attrs: Vec::new(), ident: item.ident, fields: item.fields, discriminant: None };
                Syntax::Data(item.generics, vec![self.variant_from(own, true, module)?])
            }
            Keyword::Enum => {
                let item: syn::ItemEnum = self.parsed(id, tokens)?;
                let variants = self.present(item.variants, |own| &own.attrs, module)?.into_iter();
                Syntax::Data(
                    item.generics,
                    variants.map(|own| self.variant_from(own, false, module)).collect::<Read<_>>()?,
                )
            }
            Keyword::Impl => Syntax::Impl(self.parsed(id, tokens)?),
            Keyword::Trait => Syntax::Trait(self.parsed(id, tokens)?),
            _ => return Err(unsupported(self.place(id), "a union or a mutable static")),
        })
    }

    fn parsed<T: syn::parse::Parse>(&mut self, id: ItemId, tokens: TokenStream) -> Read<T> {
        syn::parse2(tokens).map_err(|error| {
            let place = Some(self.places.of_span(error.span())).filter(|own| own.start < own.end);
            refusal(place.unwrap_or_else(|| self.place(id)), format!("this is not Rust: {error}"))
        })
    }

    /// The entries of a list that its `cfg`s leave.
    pub fn present<T>(
        &self,
        list: impl IntoIterator<Item = T>,
        attributes: impl Fn(&T) -> &[syn::Attribute],
        module: ModuleId,
    ) -> Read<Vec<T>> {
        let is_there = |entry: T| {
            let attributes = attributes(&entry);
            match self.presence(attributes, module) {
                Presence::Doubtful => {
                    Some(Err(unsupported(self.places.of_span(attributes[0].span()), "a `cfg` that cannot be decided")))
                }
                presence => (presence == Presence::Sure).then_some(Ok(entry)),
            }
        };
        list.into_iter().filter_map(is_there).collect()
    }

    fn variant_from(&mut self, written: syn::Variant, is_a_struct: bool, module: ModuleId) -> Read<Variant> {
        let (has_braces, has_parentheses) =
            (matches!(written.fields, Fields::Named(_)), matches!(written.fields, Fields::Unnamed(_)));
        let attributes = self.interpreted(written.attrs.iter().map(|own| own.meta.to_token_stream()), module);
        let mut fields = Vec::new();
        for (position, field) in self.present(written.fields, |own| &own.attrs, module)?.into_iter().enumerate() {
            let visibility = is_a_struct.then(|| self.visibility(field.vis.to_token_stream(), module)).flatten();
            fields.push(Field {
                name: field.ident.as_ref().map_or_else(|| position.to_string(), spelling),
                ty: field.ty,
                visibility,
            });
        }
        let is_default = is_a_struct || attributes.iter().any(|own| own.is("default") && own.is_sure);
        Ok(Variant {
            name: spelling(&written.ident),
            fields,
            has_braces,
            has_parentheses,
            discriminant: written.discriminant.map(|own| own.1),
            is_default,
        })
    }
}
