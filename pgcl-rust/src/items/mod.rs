//! What the crates define. A module is read, and an item is parsed, only when something reaches it.

mod attributes;
mod crates;
mod impls;
mod load;
mod locate;
mod macros;
#[cfg(test)]
mod manual;
mod names;
mod syntax;
mod uses;

use std::collections::{HashMap, HashSet};
use std::ops::{Deref, Index};
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;

pub(crate) use attributes::LOGGING;
pub(crate) use impls::Impl;
pub(crate) use macros::{ITEM_WORDS, MacroId, Macros, is_thread_local};
pub(crate) use names::{Def, Space, words_of};
use pgcl_syntax::Place;
pub(crate) use syntax::Syntax;

use crate::files::Files;
use crate::source::{Keyword, Outline, Piece, Places, Source};
use crate::toolchain::Target;
use crate::{Read, Refusal};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ItemId(usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ModuleId(usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct CrateId(usize);

/// What the `cfg`s make of something.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Presence {
    /// It counts only where nothing else could be meant.
    Absent,
    Doubtful,
    Sure,
}

/// The module inside which something can be seen, unless it can be everywhere.
pub(crate) type Visibility = Option<ModuleId>;

/// One piece of an outline, with the macros that are defined before it.
#[derive(Clone)]
struct Written {
    source: Rc<Source>,
    outline: Arc<Outline>,
    position: usize,
    macros: Macros,
}

impl Deref for Written {
    type Target = Piece;

    fn deref(&self) -> &Piece {
        &self.outline.pieces[self.position]
    }
}

/// The items of a file, a bracket or an expansion.
#[derive(Clone)]
struct Chunk {
    source: Rc<Source>,
    outline: Arc<Outline>,
    presence: Presence,
    /// The macros that are defined from some positions on.
    macros: Vec<(usize, Macros)>,
}

impl Chunk {
    fn new((source, outline): (Rc<Source>, Arc<Outline>), presence: Presence, macros: &Macros) -> Self {
        Self { source, outline, presence, macros: vec![(0, *macros)] }
    }

    fn written(&self, position: usize) -> Written {
        let macros = self.macros[self.macros.partition_point(|(start, _)| *start <= position) - 1].1;
        Written { source: self.source.clone(), outline: self.outline.clone(), position, macros }
    }

    fn named(&self, name: &str) -> impl Iterator<Item = (Written, Presence)> {
        self.outline.named.get(name).into_iter().flatten().map(|&position| (self.written(position), self.presence))
    }
}

pub(crate) struct Item {
    pub keyword: Keyword,
    pub name: String,
    pub module: ModuleId,
    /// The `impl` or the trait that it is a member of.
    pub owner: Option<ItemId>,
    /// Given that what holds it is there.
    pub presence: Presence,
    pub visibility: Visibility,
    written: Written,
    syntax: Option<Read<Rc<Syntax>>>,
    members: Option<impls::Members>,
}

/// A module, or a block with items.
struct Module {
    name: String,
    parent: Option<ModuleId>,
    home: CrateId,
    is_block: bool,
    presence: Presence,
    /// Where its items are, until they are read.
    pending: Option<load::Pending>,
    /// Its file, if it has one to itself and that has been read.
    file: Option<PathBuf>,
    /// Its `mod` item.
    declaration: Option<Written>,
    failure: Option<Refusal>,
    chunks: Vec<Chunk>,
    /// The modules and imports under each name, and its other items once that name has been asked for.
    entries: HashMap<String, Vec<names::Entry>>,
    asked: HashSet<String>,
    globs: Vec<names::Entry>,
    children: Vec<ModuleId>,
    /// Its `impl`s and traits, and the items that may have an `impl` inside.
    special: Vec<(Written, Presence)>,
    /// The words in the calls of macros that are not read. A call that may define anything adds `*`.
    unread: HashSet<String>,
    macros_at_the_end: Macros,
}

struct Crate {
    target: Target,
    root: ModuleId,
    exported: HashMap<String, MacroId>,
    is_indexed: bool,
}

pub(crate) struct Items<'a> {
    files: &'a mut Files,
    pub places: Places,
    items: Vec<Item>,
    modules: Vec<Module>,
    crates: Vec<Crate>,
    names: names::Tables,
    macros: macros::Tables,
    impls: impls::Tables,
    pub dependencies: crates::Dependencies,
    bytes: usize,
}

impl Items<'_> {
    pub const LIBRARY: ModuleId = ModuleId(0);

    pub fn home(&self, module: ModuleId) -> CrateId {
        self.modules[module.0].home
    }

    pub fn target(&self, module: ModuleId) -> &Target {
        &self.crates[self.home(module).0].target
    }

    pub fn is_in_library(&self, module: ModuleId) -> bool {
        self.home(module) == CrateId(0)
    }

    pub fn is_library(&self, item: ItemId) -> bool {
        self.is_in_library(self[item].module)
    }

    pub fn module_name(&self, module: ModuleId) -> &str {
        &self.modules[module.0].name
    }

    /// That of an item's name.
    pub fn place(&mut self, item: ItemId) -> Place {
        let written = &self.items[item.0].written;
        self.places.of_range(&written.source, &written.name)
    }

    pub fn macros_at(&self, item: ItemId) -> Macros {
        self[item].written.macros
    }

    pub fn can_see(&self, viewer: ModuleId, visibility: Visibility) -> bool {
        visibility.is_none_or(|module| self.ancestors(viewer).any(|own| own == module))
    }

    fn ancestors(&self, module: ModuleId) -> impl Iterator<Item = ModuleId> {
        std::iter::successors(Some(module), |own| self.modules[own.0].parent)
    }

    /// The nearest module that is no block.
    fn proper(&self, module: ModuleId) -> ModuleId {
        self.ancestors(module).find(|own| !self.modules[own.0].is_block).expect("a crate's root is no block")
    }

    fn add_item(&mut self, written: Written, presence: Presence, module: ModuleId, owner: Option<ItemId>) -> ItemId {
        let presence = presence.min(self.presence_of(&written, module));
        let name = written.source.text(&written.name).trim().trim_start_matches("r#").to_owned();
        let (keyword, visibility) = (written.keyword, self.visibility_of(&written, module));
        self.items.push(Item {
            keyword,
            name,
            module,
            owner,
            presence,
            visibility,
            written,
            syntax: None,
            members: None,
        });
        ItemId(self.items.len() - 1)
    }
}

impl Index<ItemId> for Items<'_> {
    type Output = Item;

    fn index(&self, id: ItemId) -> &Item {
        &self.items[id.0]
    }
}
