//! Types, and their inference.
//!
//! A shared reference is its target here. Nothing can change while it is borrowed so, and types with
//! interior mutability are not read, so a copy behaves the same.

mod members;
mod table;
mod written;

use std::rc::Rc;

pub(crate) use members::Member;
use num_bigint::BigInt;
use pgcl_syntax::{Place, Word};
pub(crate) use table::Table;

use crate::Read;
use crate::items::{ItemId, Items, ModuleId};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Ty {
    Var(usize),
    Of(Head, Rc<[Ty]>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Head {
    Bool,
    Int(Word),
    /// The library's integers, which have no bounds.
    Big,
    /// Only a literal probability has it.
    Float,
    Tuple,
    /// Of an element and a length. A slice has the length [`Head::Any`].
    Array,
    /// `&mut`.
    Mut,
    Data(ItemId),
    /// A length, or another constant among generic arguments.
    Count(BigInt),
    /// Agrees with every type.
    Any,
    /// Whatever can be called, with its parameters and then its result.
    Fn,
    Future,
    /// A type that is not in the source, by its name or those of its traits. Its values are only handed on.
    Opaque(Rc<[String]>),
}

impl Ty {
    pub fn of(head: Head, parts: impl IntoIterator<Item = Self>) -> Self {
        Self::Of(head, parts.into_iter().collect())
    }

    pub fn int(name: &str) -> Self {
        Head::Int(Word::named(name).expect("it is an integer type")).into()
    }

    pub fn opaque(name: &str) -> Self {
        Head::Opaque([name.to_owned()].into()).into()
    }

    pub fn function(parameters: impl IntoIterator<Item = Self>, result: Self) -> Self {
        Self::of(Head::Fn, parameters.into_iter().chain([result]))
    }

    pub fn head(&self) -> Option<&Head> {
        if let Self::Of(head, _) = self { Some(head) } else { None }
    }

    pub fn parts(&self) -> &[Self] {
        if let Self::Of(_, parts) = self { parts } else { &[] }
    }

    pub fn is(&self, head: &Head) -> bool {
        self.head() == Some(head)
    }

    pub fn word(&self) -> Option<Word> {
        if let Head::Int(word) = self.head()? { Some(*word) } else { None }
    }

    pub fn item(&self) -> Option<ItemId> {
        if let Head::Data(item) = self.head()? { Some(*item) } else { None }
    }

    /// The parameters and the result of a [`Head::Fn`].
    pub fn split_result(&self) -> (&[Self], &Self) {
        self.parts().split_last().map(|(result, parameters)| (parameters, result)).expect("a function has a result")
    }

    pub fn text(&self, items: &Items) -> String {
        let parts: Vec<_> = self.parts().iter().map(|part| part.text(items)).collect();
        match self.head() {
            None | Some(Head::Any) => "_".into(),
            Some(Head::Bool) => "bool".into(),
            Some(Head::Int(word)) => word.to_string(),
            Some(Head::Big) => "an integer".into(),
            Some(Head::Float) => "f64".into(),
            Some(Head::Tuple) => format!("({})", parts.join(", ")),
            Some(Head::Array) => format!("[{}]", parts.join("; ").trim_end_matches("; _")),
            Some(Head::Mut) => format!("&mut {}", parts[0]),
            Some(Head::Data(item)) if parts.is_empty() => items[*item].name.clone(),
            Some(Head::Data(item)) => format!("{}<{}>", items[*item].name, parts.join(", ")),
            Some(Head::Count(count)) => count.to_string(),
            Some(Head::Fn) => format!("fn({}) -> {}", parts[..parts.len() - 1].join(", "), parts[parts.len() - 1]),
            Some(Head::Future) => format!("impl Future<Output = {}>", parts[0]),
            Some(Head::Opaque(names)) => names.join(" + "),
        }
    }
}

impl From<Head> for Ty {
    fn from(head: Head) -> Self {
        Self::of(head, [])
    }
}

/// A function or a constant, for certain types.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Instance {
    pub item: ItemId,
    /// `Self` if it is a member of a trait, then the parameters of its owner, then its own.
    pub generics: Vec<Ty>,
    /// A [`Head::Fn`], also for a constant.
    pub signature: Ty,
}

/// What the names in a type mean.
#[derive(Clone)]
pub(crate) struct Scope {
    pub module: ModuleId,
    /// `Self` is among them.
    pub generics: Vec<(String, Ty)>,
}

impl Scope {
    pub fn get(&self, name: &str) -> Option<&Ty> {
        self.generics.iter().rfind(|(own, _)| own == name).map(|(_, ty)| ty)
    }
}

/// What inference needs of code that it has not seen.
pub(crate) trait World {
    fn items(&self) -> &Items;
    /// The value of a constant expression, such as the length of an array. Its literals have the type `ty`.
    fn count(&mut self, expr: &syn::Expr, ty: &Ty, scope: &Scope) -> Read<BigInt>;
    /// The type behind the `impl Trait` that a function returns.
    fn reveal(&mut self, instance: &Instance, place: Place) -> Read<Ty>;
}

/// Infers types within one function.
pub(crate) struct Typer<'a, W> {
    pub world: &'a mut W,
    pub table: Table,
    /// How deep types are being read, since an alias may mean itself.
    depth: usize,
}

impl<'a, W: World> Typer<'a, W> {
    pub fn new(world: &'a mut W) -> Self {
        Self { world, table: Table::default(), depth: 0 }
    }

    pub fn items(&self) -> &Items {
        self.world.items()
    }

    /// A type of the library.
    pub fn library(&self, name: &str, arguments: impl IntoIterator<Item = Ty>) -> Ty {
        Ty::of(Head::Data(self.items().library(name)), arguments)
    }

    pub fn text(&self, ty: &Ty) -> String {
        self.table.resolved(ty).text(self.items())
    }
}
