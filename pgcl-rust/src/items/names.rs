//! What a path means.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use pgcl_syntax::{Diagnostic, Place};
use proc_macro2::Ident;

use super::{CrateId, ItemId, Items, MacroId, ModuleId, Presence, Visibility};
use crate::Read;
use crate::source::{Keyword, crate_of, spelling};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Def {
    Module(ModuleId),
    Item(ItemId),
    /// An enum, and the position of one of its variants.
    Variant(ItemId, usize),
    Macro(MacroId),
    /// Something whose source is not read, with its path.
    Foreign(Vec<String>),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Space {
    Type,
    Value,
    Macro,
}

#[derive(Clone)]
pub(super) struct Entry {
    pub meaning: Meaning,
    pub visibility: Visibility,
    pub presence: Presence,
}

#[derive(Clone)]
pub(super) enum Meaning {
    Def(Def),
    /// An index into [`Tables::imports`].
    Import(usize),
}

pub(super) struct Import {
    pub module: ModuleId,
    pub path: Vec<String>,
}

#[derive(Default)]
pub(super) struct Tables {
    pub imports: Vec<Import>,
    resolved: HashMap<(usize, Space), Option<Def>>,
    /// The imports that are being resolved, each with the one before it that it has had to pass over, if any.
    open: Vec<(usize, usize)>,
    /// The items that have been made of each module's pieces, by their chunk and position.
    made: HashSet<(ModuleId, usize, usize)>,
    traits: HashMap<ModuleId, Rc<[(Def, Presence)]>>,
    library: HashMap<String, ItemId>,
    steps: usize,
}

/// A name whose meaning cannot be told.
pub(super) struct Doubt(pub String);

pub(super) type Found<T> = Result<T, Doubt>;

/// What a name may mean.
type Candidates = Vec<(Def, Presence)>;

const DEEPEST: usize = 256;
const MOST_STEPS: usize = 20_000_000;

/// A segment of a path. `$crate` is `$` and the number of its crate.
pub(super) fn word_of(ident: &Ident) -> String {
    crate_of(ident).map_or_else(|| spelling(ident), |home| format!("${home}"))
}

pub(crate) fn words_of(path: &syn::Path) -> Vec<String> {
    path.leading_colon
        .iter()
        .map(|_| "::".to_owned())
        .chain(path.segments.iter().map(|own| word_of(&own.ident)))
        .collect()
}

impl Doubt {
    pub fn at(self, place: Place) -> crate::Refusal {
        let message =
            format!("`{}` could resolve in two ways, by a `cfg`, a glob or a macro that cannot be decided", self.0);
        Diagnostic::new(place, message).help("name the one that is meant by its path").into()
    }
}

impl Items<'_> {
    /// The item with this name at the top of the library.
    pub fn library(&mut self, name: &str) -> ItemId {
        if let Some(&item) = self.names.library.get(name) {
            return item;
        }
        let entries = self.entries(Self::LIBRARY, name);
        let found = entries
            .into_iter()
            .find_map(|own| if let Meaning::Def(Def::Item(item)) = own.meaning { Some(item) } else { None });
        *self
            .names
            .library
            .entry(name.to_owned())
            .or_insert(found.unwrap_or_else(|| unreachable!("the library defines `{name}`")))
    }

    /// Whether this is the item with a name at the top of the library.
    pub fn is(&self, item: ItemId, name: &str) -> bool {
        self[item].name == name && self[item].module == Self::LIBRARY && self[item].owner.is_none()
    }

    /// The meaning of the first words of a path, and how many those are. The others name members of a type or a trait.
    pub fn resolve(&mut self, module: ModuleId, words: &[String], space: Space, place: Place) -> Read<(Def, usize)> {
        self.follow(module, words, space).map_err(|doubt| doubt.at(place))
    }

    /// What a block declares or imports itself under a name, if anything.
    pub fn declared_in(&mut self, block: ModuleId, name: &str, space: Space, place: Place) -> Read<Option<Def>> {
        let found = self.inside(block, name, space).and_then(|mut all| {
            all.retain(|own| own.1 != Presence::Absent);
            if all.iter().any(|own| own.1 == Presence::Doubtful) {
                Err(Doubt(name.to_owned()))
            } else {
                chosen(name, all)
            }
        });
        found.map_err(|doubt| doubt.at(place))
    }

    /// The blocks from a scope outwards, up to but without another.
    pub fn blocks_between(&self, inner: ModuleId, outer: ModuleId) -> Vec<ModuleId> {
        self.ancestors(inner).take_while(|&own| own != outer && self.modules[own.0].is_block).collect()
    }

    /// Whether a name in a scope is there through a `use`, and if so whether that stands in a block.
    pub fn is_imported(&mut self, scope: ModuleId, name: &str) -> Option<bool> {
        self.scopes(scope).into_iter().find_map(|own| {
            let is_found = [Space::Type, Space::Value]
                .into_iter()
                .any(|space| self.inside(own, name, space).is_ok_and(|all| !all.is_empty()));
            let is_an_item = self.entries(own, name).iter().any(|own| matches!(own.meaning, Meaning::Def(_)));
            is_found.then(|| (!is_an_item).then_some(self.modules[own.0].is_block))
        })?
    }

    /// The blocks round a point, and then its module.
    fn scopes(&self, module: ModuleId) -> Vec<ModuleId> {
        let proper = self.proper(module);
        self.blocks_between(module, proper).into_iter().chain([proper]).collect()
    }

    pub(super) fn follow(&mut self, module: ModuleId, words: &[String], space: Space) -> Found<(Def, usize)> {
        let space_at = |position: usize| if position + 1 == words.len() { space } else { Space::Type };
        let root = self.crates[self.home(module).0].root;
        let (mut def, mut taken) = match words.first().map_or("", String::as_str) {
            "extern" if words.get(1).is_some_and(|own| own == "self") => (Def::Module(root), 2),
            "::" if words.len() > 1
                && self.target(module).edition == 2015
                && !self.inside(root, &words[1], space_at(1))?.is_empty() =>
            {
                (Def::Module(root), 1)
            }
            "::" | "extern" if words.len() > 1 => (self.external(self.home(module), &words[1], words[0] == "::"), 2),
            "crate" => (Def::Module(root), 1),
            "self" => (Def::Module(self.proper(module)), 1),
            "super" => (Def::Module(self.proper(module)), 0),
            first => match first.strip_prefix('$').and_then(|home| self.crates.get(home.parse::<usize>().ok()?)) {
                Some(home) => (Def::Module(home.root), 1),
                None => (self.in_scope(module, first, space_at(0))?, words.len().min(1)),
            },
        };
        while let Some(word) = words.get(taken) {
            def = match def {
                Def::Module(_) | Def::Item(_) | Def::Foreign(_) if word == "self" => def,
                Def::Module(inner) if word == "super" => self.modules[inner.0]
                    .parent
                    .map_or_else(|| Def::Foreign(words.to_vec()), |parent| Def::Module(self.proper(parent))),
                Def::Module(inner) => {
                    let mut found = self.inside(inner, word, space_at(taken))?;
                    if found.is_empty() && space_at(taken) == Space::Macro && self.modules[inner.0].parent.is_none() {
                        found
                            .extend(self.exported(self.home(inner), word).map(|own| (Def::Macro(own), Presence::Sure)));
                    }
                    chosen(word, found)?
                        .unwrap_or_else(|| Def::Foreign([self.path_of(inner), vec![word.clone()]].concat()))
                }
                Def::Foreign(path) => Def::Foreign([path, vec![word.clone()]].concat()),
                Def::Item(item) => match self.variant(item, word) {
                    Some(variant) => variant,
                    None => break,
                },
                Def::Variant(..) | Def::Macro(_) => break,
            };
            taken += 1;
        }
        Ok((def, taken))
    }

    /// For the library it starts with `std` or the name of a crate, and for the user's code with `crate`.
    fn path_of(&self, module: ModuleId) -> Vec<String> {
        let names =
            self.ancestors(module).filter(|&own| own != Self::LIBRARY).map(|own| self.modules[own.0].name.clone());
        names.collect::<Vec<_>>().into_iter().rev().collect()
    }

    pub fn variant(&mut self, item: ItemId, name: &str) -> Option<Def> {
        let syntax = self.syntax(Some(item).filter(|&item| self[item].keyword == Keyword::Enum)?).ok()?;
        syntax.variants().iter().position(|variant| variant.name == name).map(|position| Def::Variant(item, position))
    }

    pub(super) fn library_module(&mut self, name: &str) -> ModuleId {
        match self.entries(Self::LIBRARY, name).first().map(|own| &own.meaning) {
            Some(Meaning::Def(Def::Module(module))) => *module,
            _ => unreachable!("`{name}` is a module of the library"),
        }
    }

    fn in_scope(&mut self, module: ModuleId, name: &str, space: Space) -> Found<Def> {
        let mut found = Candidates::new();
        let prelude = self.library_module("prelude");
        for scope in self.scopes(module).into_iter().chain([prelude]) {
            if found.iter().all(|own| own.1 != Presence::Sure) {
                found.extend(self.inside(scope, name, space)?);
            }
        }
        // A macro that is not read may define any name that it mentions.
        let unread = &self.modules[self.proper(module).0].unread;
        if (unread.contains(name) || unread.contains("*"))
            && !found.is_empty()
            && self.is_imported(module, name).is_some()
        {
            let scopes = self.scopes(module);
            if scopes.into_iter().all(|own| self.entries(own, name).is_empty()) && space != Space::Macro {
                return Err(Doubt(name.to_owned()));
            }
        }
        let is_primitive =
            pgcl_syntax::Word::named(name).is_some() || matches!(name, "bool" | "char" | "str" | "f32" | "f64");
        Ok(match chosen(name, found)? {
            Some(def) => def,
            None if space == Space::Type && !is_primitive => self.external(self.home(module), name, true),
            None => Def::Foreign(vec![name.to_owned()]),
        })
    }

    /// What a module has under a name itself.
    pub(super) fn entries(&mut self, module: ModuleId, name: &str) -> Vec<Entry> {
        self.load(module);
        if !self.modules[module.0].asked.contains(name) {
            self.modules[module.0].asked.insert(name.to_owned());
            let chunks = self.modules[module.0].chunks.iter().enumerate();
            let pieces: Vec<_> =
                chunks.flat_map(|(number, chunk)| chunk.named(name).map(move |own| (number, own))).collect();
            for (chunk, (written, presence)) in pieces {
                if self.names.made.insert((module, chunk, written.position)) {
                    let item = self.add_item(written, presence, module, None);
                    let (visibility, presence) = (self[item].visibility, self[item].presence);
                    let entry = Entry { meaning: Meaning::Def(Def::Item(item)), visibility, presence };
                    self.modules[module.0].entries.entry(name.to_owned()).or_default().push(entry);
                }
            }
        }
        self.modules[module.0].entries.get(name).cloned().unwrap_or_default()
    }

    /// What a name may mean in a module, through its globs too. Each module is looked into once for each visibility.
    pub(super) fn inside(&mut self, module: ModuleId, name: &str, space: Space) -> Found<Candidates> {
        // A glob brings in what all the modules on its way can see, which is what the module round all of them can.
        let (mut open, mut seen) = (vec![(module, Some(module), Presence::Sure)], HashSet::new());
        let mut found = Candidates::new();
        while let Some((source, viewer, way)) = open.pop() {
            self.names.steps += 1;
            if self.names.steps > MOST_STEPS {
                return Err(Doubt(name.to_owned()));
            }
            if !seen.insert((source, viewer, way == Presence::Sure)) {
                continue;
            }
            let can_see = |items: &Self, entry: &Entry| {
                viewer.map_or(entry.visibility.is_none(), |own| items.can_see(own, entry.visibility))
            };
            let mut own = Vec::new();
            for entry in self.entries(source, name) {
                own.extend(self.meaning(&entry, space)?.map(|def| (def, entry)));
            }
            // What is surely imported from elsewhere beside an item of the same name lies in another space.
            if own.iter().any(|(def, entry)| entry.presence == Presence::Sure && !matches!(def, Def::Foreign(_))) {
                own.retain(|(def, _)| !matches!(def, Def::Foreign(_)));
            }
            let hides_globs = own.iter().any(|(_, entry)| entry.presence == Presence::Sure);
            found.extend(
                own.into_iter()
                    .filter(|(_, entry)| can_see(self, entry))
                    .map(|(def, entry)| (def, entry.presence.min(way))),
            );
            let globs = if hides_globs { Vec::new() } else { self.modules[source.0].globs.clone() };
            for glob in globs.into_iter().filter(|glob| glob.presence != Presence::Absent) {
                match (
                    can_see(self, &glob).then(|| self.meaning(&glob, Space::Type)).transpose()?.flatten(),
                    glob.presence.min(way),
                ) {
                    (Some(Def::Module(next)), way) => {
                        open.push((next, viewer.and_then(|own| self.round_both(own, source)), way))
                    }
                    (Some(Def::Item(item)), way) if space != Space::Macro => {
                        found.extend(self.variant(item, name).map(|def| (def, way)))
                    }
                    _ => {}
                }
            }
        }
        Ok(found)
    }

    fn round_both(&self, first: ModuleId, second: ModuleId) -> Option<ModuleId> {
        self.ancestors(first).find(|&own| self.can_see(second, Some(own)))
    }

    /// `None` if an entry has nothing in this space.
    fn meaning(&mut self, entry: &Entry, space: Space) -> Found<Option<Def>> {
        let number = match &entry.meaning {
            Meaning::Def(def) => return Ok(self.is_in(def, space).then(|| def.clone())),
            Meaning::Import(number) => *number,
        };
        if let Some(known) = self.names.resolved.get(&(number, space)) {
            return Ok(known.clone());
        }
        // No import helps to resolve itself. What is found without another one is not kept.
        if let Some(position) = self.names.open.iter().position(|own| own.0 == number) {
            self.names.open[position + 1..].iter_mut().for_each(|own| own.1 = own.1.min(position));
            return Ok(None);
        }
        let (module, path) = (self.names.imports[number].module, self.names.imports[number].path.clone());
        if self.names.open.len() > DEEPEST {
            return Err(Doubt(path.join("::")));
        }
        self.names.open.push((number, usize::MAX));
        let found = self.imported(module, &path, space);
        if let (Some((_, usize::MAX)), Ok(found)) = (self.names.open.pop(), &found) {
            self.names.resolved.insert((number, space), found.clone());
        }
        found
    }

    fn imported(&mut self, module: ModuleId, path: &[String], space: Space) -> Found<Option<Def>> {
        if space != Space::Type && (path[0] == "extern" || path[path.len() - 1] == "self") {
            return Ok(None);
        }
        let def = self.resolve_import(module, path, space)?;
        // A name that is known in other spaces alone is not imported in this one.
        for other in [Space::Type, Space::Value, Space::Macro].into_iter().filter(|&other| other != space) {
            if matches!(def, Def::Foreign(_)) && !matches!(self.resolve_import(module, path, other)?, Def::Foreign(_)) {
                return Ok(None);
            }
        }
        Ok(self.is_in(&def, space).then_some(def))
    }

    pub(super) fn resolve_import(&mut self, module: ModuleId, path: &[String], space: Space) -> Found<Def> {
        if let ([name], Space::Macro) = (path, space)
            && let Some(found) = self.textual(&self.modules[module.0].macros_at_the_end.clone(), name)?
        {
            return Ok(Def::Macro(found));
        }
        let is_relative =
            ["::", "extern", "crate", "self", "super"].contains(&path[0].as_str()) || path[0].starts_with('$');
        let from_the_root = (self.target(module).edition == 2015 && !is_relative).then(|| "::".to_owned());
        let path: Vec<_> = from_the_root.into_iter().chain(path.iter().cloned()).collect();
        let (def, taken) = self.follow(module, &path, space)?;
        Ok(if taken == path.len() { def } else { Def::Foreign(path) })
    }

    fn is_in(&mut self, def: &Def, space: Space) -> bool {
        match def {
            Def::Module(_) => space == Space::Type,
            Def::Macro(_) => space == Space::Macro,
            Def::Item(item) => match (self[*item].keyword, space) {
                (_, Space::Macro) => false,
                (Keyword::Function | Keyword::Constant, _) => space == Space::Value,
                (Keyword::Struct, Space::Value) => {
                    self.syntax(*item).is_ok_and(|syntax| !syntax.variants()[0].has_braces)
                }
                (Keyword::Unsafe, _) => true,
                _ => space == Space::Type,
            },
            Def::Variant(..) => space != Space::Macro,
            Def::Foreign(_) => true,
        }
    }

    /// The traits whose methods can be called in a scope. What is imported from code that is not read may be one too.
    pub fn traits_in_scope(&mut self, module: ModuleId) -> Rc<[(Def, Presence)]> {
        if let Some(known) = self.names.traits.get(&module) {
            return known.clone();
        }
        let (mut traits, prelude) = (Candidates::new(), self.library_module("prelude"));
        for scope in
            self.scopes(module).into_iter().chain([prelude]).chain(self.is_in_library(module).then_some(Self::LIBRARY))
        {
            let (names, has_a_foreign_glob) = self.names_of_traits(scope);
            let all = names.iter().flat_map(|name| self.inside(scope, name, Space::Type).unwrap_or_default());
            for (def, presence) in all
                .collect::<Vec<_>>()
                .into_iter()
                .chain(has_a_foreign_glob.then(|| (Def::Foreign(Vec::new()), Presence::Doubtful)))
            {
                let is_a_trait = if let Def::Item(item) = def {
                    self[item].keyword == Keyword::Trait
                } else {
                    matches!(def, Def::Foreign(_))
                };
                match traits.iter_mut().find(|own| own.0 == def) {
                    Some(known) => known.1 = known.1.max(presence),
                    None => traits.extend(is_a_trait.then_some((def, presence))),
                }
            }
        }
        self.names.traits.entry(module).or_insert(traits.into()).clone()
    }

    /// The names of the traits and imports of a module and of all that its globs lead to, and whether one leads to code that is not read.
    fn names_of_traits(&mut self, module: ModuleId) -> (Vec<String>, bool) {
        let (mut open, mut seen, mut names, mut is_foreign) = (vec![module], HashSet::new(), Vec::new(), false);
        while let Some(source) = open.pop() {
            self.load(source);
            let own = &self.modules[source.0];
            let imports =
                own.entries.iter().filter(|(_, all)| all.iter().any(|own| matches!(own.meaning, Meaning::Import(_))));
            let traits = own.special.iter().filter(|own| own.0.keyword == Keyword::Trait);
            names.extend(
                imports.map(|own| own.0.clone()).chain(traits.map(|(own, _)| own.source.text(&own.name).to_owned())),
            );
            for glob in own.globs.clone() {
                match self.meaning(&glob, Space::Type) {
                    Ok(Some(Def::Module(next))) => open.extend(seen.insert(next).then_some(next)),
                    Ok(Some(Def::Foreign(_))) => is_foreign = true,
                    _ => {}
                }
            }
        }
        names.sort_unstable();
        names.dedup();
        (names, is_foreign)
    }

    pub(super) fn root_of(&self, home: CrateId) -> ModuleId {
        self.crates[home.0].root
    }
}

/// The one meaning among some. One that a `cfg` leaves out counts only if there is no other.
pub(super) fn chosen(name: &str, mut all: Candidates) -> Found<Option<Def>> {
    if all.iter().any(|own| own.1 != Presence::Absent) {
        all.retain(|own| own.1 != Presence::Absent);
    }
    match &all[..] {
        [first, rest @ ..] if rest.iter().any(|other| other.0 != first.0) => Err(Doubt(name.to_owned())),
        _ => Ok(all.into_iter().next().map(|own| own.0)),
    }
}
