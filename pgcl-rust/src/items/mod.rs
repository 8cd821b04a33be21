//! What the crates define. An item is kept as tokens, and parsed only when something reaches it.

mod attributes;
mod load;
mod names;
mod split;
mod syntax;

use std::cell::OnceCell;
use std::collections::{HashMap, HashSet};
use std::ops::{Index, Range};
use std::path::PathBuf;
use std::rc::Rc;

pub(crate) use attributes::{LOGGING, decide};
pub(crate) use names::{Def, Space};
use pgcl_syntax::Place;
use proc_macro2::{Ident, TokenStream, TokenTree};
use syn::spanned::Spanned;
pub(crate) use syntax::Syntax;

use crate::Read;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ItemId(usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ModuleId(usize);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Function,
    Constant,
    Alias,
    Struct,
    Enum,
    Impl,
    Trait,
    /// A union, or a mutable static.
    Other,
}

pub(crate) struct Item {
    pub kind: Kind,
    pub name: String,
    pub module: ModuleId,
    /// The `impl` or the trait that it is a member of.
    pub owner: Option<ItemId>,
    /// That of its name.
    pub place: Place,
    /// What stands inside each `#[…]`.
    attributes: Vec<TokenStream>,
    /// All that follows its visibility.
    tokens: Vec<TokenTree>,
    syntax: OnceCell<Read<Rc<Syntax>>>,
}

/// A module, or a block with items.
struct Module {
    parent: Option<ModuleId>,
    is_block: bool,
    file: File,
    /// The lines of that file that it covers, if it is written inside another.
    extent: Range<usize>,
    names: HashMap<String, Vec<Entry>>,
    globs: Vec<Entry>,
}

#[derive(Clone)]
struct Entry {
    meaning: Meaning,
    is_public: bool,
    /// Whether no `cfg` is left in doubt.
    is_certain: bool,
}

#[derive(Clone)]
enum Meaning {
    Def(Def),
    Import(Vec<String>),
}

/// Where a text starts in the model's sources. The library has no places.
#[derive(Clone, Copy)]
pub(crate) struct File(Option<u32>);

impl File {
    pub fn place(self, syntax: &impl Spanned) -> Place {
        self.0.map_or_else(Place::default, |start| {
            let bytes = syntax.span().byte_range();
            Place::new(start as usize + bytes.start, start as usize + bytes.end)
        })
    }
}

#[derive(Default)]
pub(crate) struct Items {
    items: Vec<Item>,
    modules: Vec<Module>,
    /// The members of every `impl` and trait, by name.
    members: HashMap<String, Vec<ItemId>>,
    /// The `impl` blocks.
    impls: Vec<ItemId>,
    /// The top module of each file.
    files: HashMap<PathBuf, ModuleId>,
    /// The user's crates, by the names under which others use them.
    crates: HashMap<String, ModuleId>,
    /// The names in the head of each `impl Drop`. If one is in a macro, this has `$`.
    dropped: HashSet<String>,
    /// The macros that the user defines, and the names in macro calls that stand where an item does.
    macros: HashSet<String>,
    in_macro_calls: HashSet<String>,
    /// Whether `cfg(test)` is known to hold in the crate that is being loaded.
    is_test: bool,
}

impl Items {
    const LIBRARY: ModuleId = ModuleId(0);

    pub fn file(&self, module: ModuleId) -> File {
        self.modules[module.0].file
    }

    pub fn is_library(&self, item: ItemId) -> bool {
        self.file(self[item].module).0.is_none()
    }

    /// The item with this name at the top of the library.
    pub fn library(&self, name: &str) -> ItemId {
        match self.modules[Self::LIBRARY.0].names[name][0].meaning {
            Meaning::Def(Def::Item(item)) => item,
            _ => unreachable!("the library defines `{name}`"),
        }
    }

    pub fn members_named(&self, name: &str) -> &[ItemId] {
        self.members.get(name).map_or(&[], Vec::as_slice)
    }

    pub fn member(&self, owner: ItemId, name: &str) -> Option<ItemId> {
        self.members_named(name).iter().copied().find(|&member| self[member].owner == Some(owner))
    }

    /// The `impl`s of a trait.
    pub fn impls_of(&self, wanted: ItemId) -> Vec<ItemId> {
        self.impls.iter().copied().filter(|&block| self.trait_of(block) == Some(Def::Item(wanted))).collect()
    }

    /// The trait of an `impl`.
    pub fn trait_of(&self, block: ItemId) -> Option<Def> {
        let syntax = self.syntax(block).ok()?;
        let Syntax::Impl(head) = &*syntax else { return None };
        let path = &head.trait_.as_ref()?.1;
        Some(self.resolve(self[block].module, path, Space::Type).unwrap_or(Def::Unknown(Vec::new())))
    }

    pub fn may_have_drop(&self, item: ItemId) -> bool {
        let name = &self[item].name;
        !self.is_library(item)
            && (self.dropped.contains(name) || self.dropped.contains("$") && self.in_macro_calls.contains(name))
    }

    /// Whether an `impl` with the member `deref` has a type's name in its head.
    pub fn may_deref(&self, item: ItemId) -> bool {
        let heads = self.members_named("deref").iter().filter_map(|&member| self[member].owner);
        heads
            .flat_map(|owner| &self[owner].tokens)
            .any(|token| matches!(token, TokenTree::Ident(word) if *word == self[item].name))
    }

    pub fn is_enum(&self, item: ItemId) -> bool {
        self[item].kind == Kind::Enum
    }

    pub fn defines_macro(&self, name: &str) -> bool {
        self.macros.contains(name)
    }
}

impl Index<ItemId> for Items {
    type Output = Item;

    fn index(&self, id: ItemId) -> &Item {
        &self.items[id.0]
    }
}

/// A name without its `r#`.
pub(crate) fn spelling(ident: &Ident) -> String {
    ident.to_string().trim_start_matches("r#").to_owned()
}
