//! Types, their inference, and traits, as the Rust Reference has them.
//!
//! A function is checked once, for its own parameters and bounds, as rustc checks it. Only then are types put in,
//! and each call of a trait's member [dispatched](Typer::dispatch). The code is taken to compile, so
//! a question has three [answers](Answer), and one that cannot be told is refused where it could change what runs.

mod builtin;
mod dispatch;
mod generics;
mod probe;
mod solve;
mod table;
mod ty;
mod unread;
mod written;

use std::collections::HashMap;
use std::ops::{Deref, DerefMut};
use std::rc::Rc;

pub(crate) use dispatch::Dispatch;
pub(crate) use generics::{List, Scope};
use pgcl_syntax::Place;
pub(crate) use probe::Probe;
pub(crate) use solve::Answer;
pub(crate) use table::Table;
pub(crate) use ty::{Head, Ty};

use crate::items::{ItemId, ModuleId};
use crate::program::Program;
use crate::unsupported;

/// A function or a constant, for certain types.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Instance {
    pub item: ItemId,
    /// Those of its owner, which for a trait start with `Self`. Then its own, and one for each `impl Trait` that it takes.
    pub generics: Vec<Ty>,
    /// As its caller sees it. It is a [`Head::Fn`], also for a constant.
    pub signature: Ty,
}

/// What has been worked out of the items, and holds in every function.
#[derive(Default)]
pub(crate) struct Known {
    generics: HashMap<ItemId, Rc<generics::Generics>>,
    /// Lists of types that are written in an item, by which list it is.
    lists: HashMap<(ItemId, generics::List), Rc<[Ty]>>,
    /// For claims and associated types without a variable or a parameter.
    answers: HashMap<Ty, Answer>,
    projections: HashMap<Ty, Ty>,
    depth: usize,
    closures: usize,
}

/// Infers types within one function.
pub(crate) struct Typer<'a, 'f> {
    pub program: &'a mut Program<'f>,
    pub table: Table,
    /// What the bounds of the function at hand say, with all that follows from them.
    assumed: Vec<Ty>,
    /// The module of that function, and the place in it that is being checked.
    pub module: ModuleId,
    pub place: Place,
    /// The trait that the function belongs to or implements.
    pub owner_trait: Option<ItemId>,
    /// The types that code which is not read may have a say in.
    pub doubted: Vec<(Ty, Place)>,
    /// The first failure to read an item that a question needed. Its answer is then [`Answer::Unknown`].
    pub failure: Option<crate::Refusal>,
}

impl<'f> Deref for Typer<'_, 'f> {
    type Target = Program<'f>;

    fn deref(&self) -> &Program<'f> {
        self.program
    }
}

impl DerefMut for Typer<'_, '_> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        self.program
    }
}

impl<'a, 'f> Typer<'a, 'f> {
    pub fn new(program: &'a mut Program<'f>, module: ModuleId, place: Place) -> Self {
        Self {
            program,
            table: Table::default(),
            assumed: Vec::new(),
            module,
            place,
            owner_trait: None,
            doubted: Vec::new(),
            failure: None,
        }
    }

    /// A type of the library.
    pub fn library(&mut self, name: &str, arguments: impl IntoIterator<Item = Ty>) -> Ty {
        Ty::of(Head::Data(self.items.library(name)), arguments)
    }

    /// Whether a type is the struct or enum of the library with a name.
    pub fn is_named(&self, ty: &Ty, name: &str) -> bool {
        ty.item().is_some_and(|item| self.items.is(item, name))
    }

    /// The claim that the first type implements a trait of the library.
    pub fn claim(&mut self, name: &str, arguments: impl IntoIterator<Item = Ty>) -> Ty {
        Ty::of(Head::Trait(self.items.library(name)), arguments)
    }

    /// A member of a trait of the library.
    pub fn library_member(&mut self, owner: &str, name: &str) -> ItemId {
        let owner = self.items.library(owner);
        self.items.member(owner, name, name.starts_with(char::is_uppercase)).expect("the library has it")
    }

    /// The type of a new closure.
    pub fn closure_type(&mut self, signature: Ty, captures: Ty) -> Ty {
        self.types.closures += 1;
        Ty::of(Head::Closure(self.types.closures), [signature, captures])
    }

    pub fn text(&self, ty: &Ty) -> String {
        let integer = &mut |own: &Ty| self.table.is_open_integer(own).then(|| Ty::foreign("{integer}"));
        Some(self.table.resolved(ty))
            .filter(|own| own.size() <= 256)
            .map_or("…".into(), |own| own.replaced(integer).text(&self.items))
    }

    pub fn mismatch(&self, wanted: &Ty, found: &Ty, place: Place) -> crate::Refusal {
        let [wanted, found] = [wanted, found].map(|ty| self.text(ty));
        let found = if wanted == found { format!("another `{found}`") } else { format!("a `{found}`") };
        unsupported(place, &format!("{found} where a `{wanted}` is expected"))
    }
}
