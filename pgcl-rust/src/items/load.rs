//! Reads a module: finds its file, and goes through those of its items that matter to more than a name.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use pgcl_syntax::Place;
use proc_macro2::{Delimiter, TokenStream};

use super::names::{Entry, Meaning};
use super::{Chunk, CrateId, Def, Items, Macros, Module, ModuleId, Presence, Written};
use crate::files::tidy;
use crate::source::{Keyword, Source, contents, group_in, not_rust, spelling, words_in};
use crate::{Read, refusal};

/// How deep modules and expansions nest.
const DEEPEST: usize = 128;
const MOST_BYTES: usize = 64 << 20;

/// Where the files of a module's own modules are: by their names, and by `#[path]`.
pub(super) type Folders = [PathBuf; 2];

pub(super) struct Pending {
    /// The files that it may be in, each with the folder for the names of its modules. There are none if it is inline.
    pub files: Vec<Folders>,
    pub folders: Folders,
    pub macros: Macros,
}

impl Items<'_> {
    pub(super) fn add_module(
        &mut self,
        name: &str,
        parent: Option<ModuleId>,
        home: CrateId,
        presence: Presence,
    ) -> ModuleId {
        let presence = parent.map_or(presence, |parent| self.modules[parent.0].presence.min(presence));
        let (chunks, entries, asked, globs, children, special, unread, macros_at_the_end) = Default::default();
        let (name, is_block, pending, file, declaration, failure) = (name.to_owned(), false, None, None, None, None);
        self.modules.push(Module {
            name,
            parent,
            home,
            is_block,
            presence,
            pending,
            file,
            declaration,
            failure,
            chunks,
            entries,
            asked,
            globs,
            children,
            special,
            unread,
            macros_at_the_end,
        });
        ModuleId(self.modules.len() - 1)
    }

    /// Reads a module, unless that has been done. One that cannot be read is empty, and keeps why.
    pub(super) fn load(&mut self, module: ModuleId) {
        let Some(Pending { files, mut folders, macros }) = self.modules[module.0].pending.take() else { return };
        let found = match self.modules[module.0].declaration.clone().filter(|_| files.is_empty()) {
            _ if self.ancestors(module).count() > DEEPEST => {
                Err(refusal(Place::default(), "modules are nested too deep"))
            }
            Some(written) => Ok(written.source.inside(&written.body)),
            None => files
                .into_iter()
                .map(|[file, by_name]| {
                    let source = self.source(&file)?;
                    folders = [by_name, tidy(&file.join(".."))];
                    self.modules[module.0].file = Some(file);
                    Ok((source.clone(), source.outline()))
                })
                .reduce_to_first(),
        };
        let chunk = found.and_then(|found| self.checked(Chunk::new(found, Presence::Sure, &macros)));
        match chunk {
            Ok(chunk) => {
                let insides = chunk.outline.attributes.iter().filter(|own| chunk.source.text(own).contains("cfg"));
                let insides: Vec<_> =
                    insides.filter_map(|own| self.places.tokens(&chunk.source, own).ok()).map(contents).collect();
                let presence = self.presence_under(&self.interpreted(insides, module), module);
                self.modules[module.0].presence = self.modules[module.0].presence.min(presence);
                let chunk = Chunk {
                    presence: if self.modules[module.0].parent.is_some() { presence } else { Presence::Sure },
                    ..chunk
                };
                self.modules[module.0].macros_at_the_end = self.add_chunk(module, chunk, &folders, 0);
            }
            Err(failure) => {
                let own = &mut self.modules[module.0];
                (own.failure, own.macros_at_the_end) = (Some(failure), macros);
            }
        }
    }

    pub(super) fn source(&mut self, file: &Path) -> Read<Rc<Source>> {
        let refuse = |message: String| refusal(Place::default(), message);
        let bytes = self.files.read(file).map_err(refuse)?;
        self.bytes += bytes.len() + 1024;
        if self.bytes > MOST_BYTES {
            return Err(refuse(format!("this crate is larger than the limit of {} MiB", MOST_BYTES >> 20)));
        }
        Source::of_file(file, bytes).map_err(refuse)
    }

    fn checked(&mut self, chunk: Chunk) -> Read<Chunk> {
        let Some(at) = chunk.outline.error else { return Ok(chunk) };
        let place = self.places.of_range(&chunk.source, &(at..at));
        Err(if chunk.outline.is_too_long {
            refusal(place, "this module passes the limit of a million items")
        } else {
            not_rust(place)
        })
    }

    /// Adds some items to a module, and gives the macros that are defined after them.
    pub(super) fn add_chunk(&mut self, module: ModuleId, chunk: Chunk, folders: &Folders, depth: usize) -> Macros {
        let (number, outline, mut macros) =
            (self.modules[module.0].chunks.len(), chunk.outline.clone(), chunk.macros[0].1);
        self.modules[module.0].chunks.push(chunk.clone());
        self.modules[module.0].asked.clear();
        // A macro that an item calls may be imported further down.
        for is_an_import in [true, false] {
            for &position in
                outline.special.iter().filter(|&&own| (outline.pieces[own].keyword == Keyword::Use) == is_an_import)
            {
                let written = Written { macros, ..chunk.written(position) };
                let presence = chunk.presence.min(self.presence_of(&written, module));
                if let Some(more) = self.add_special(module, written, presence, folders, depth) {
                    macros = more;
                    self.modules[module.0].chunks[number].macros.push((position + 1, macros));
                }
            }
        }
        macros
    }

    /// Gives the macros that are defined after it, if it may have defined any.
    fn add_special(
        &mut self,
        module: ModuleId,
        written: Written,
        presence: Presence,
        folders: &Folders,
        depth: usize,
    ) -> Option<Macros> {
        let name = written.source.text(&written.name).trim().trim_start_matches("r#").to_owned();
        match written.keyword {
            Keyword::Use | Keyword::Crate => self.add_imports(module, &written, presence),
            Keyword::Module => {
                let inner = self.declare_module(module, &name, &written, presence, folders);
                let visibility = self.visibility_of(&written, module);
                let entry = Entry { meaning: Meaning::Def(Def::Module(inner)), visibility, presence };
                self.modules[module.0].entries.entry(name).or_default().push(entry);
                if presence != Presence::Absent
                    && self.attributes(&written, module, "macro_use").iter().any(|own| own.is("macro_use"))
                {
                    self.load(inner);
                    return Some(self.modules[inner.0].macros_at_the_end);
                }
            }
            _ if presence == Presence::Absent && written.keyword != Keyword::Impl => {}
            Keyword::MacroRules => return Some(self.define_written_macro(module, name, &written, presence)),
            Keyword::MacroCall => match self.expanded_items(module, &written, presence).filter(|_| depth < DEEPEST) {
                Some(chunk) => return Some(self.add_chunk(module, chunk, folders, depth + 1)),
                None => self.note_unread(module, written, presence),
            },
            _ => self.modules[module.0].special.push((written, presence)),
        }
        None
    }

    fn note_unread(&mut self, module: ModuleId, written: Written, presence: Presence) {
        // The statements of a block are read by the checker, which refuses a macro that it does not know.
        if self.modules[module.0].is_block {
            return self.modules[module.0].special.push((written, presence));
        }
        let words = words_in(self.places.tokens(&written.source, &written.whole).unwrap_or_default());
        let mut words: std::collections::HashSet<_> = words.iter().map(spelling).collect();
        words.extend(words.contains("include").then(|| "*".to_owned()));
        self.modules[module.0].unread.extend(words.iter().cloned());
        self.impls.unread.push(words);
    }

    fn declare_module(
        &mut self,
        parent: ModuleId,
        name: &str,
        written: &Written,
        presence: Presence,
        [by_name, by_path]: &Folders,
    ) -> ModuleId {
        let attributes = self.attributes(written, parent, "path");
        // A path that depends on a `cfg` leads to no file.
        let path = attributes.iter().find(|own| own.is("path")).map(|own| {
            let literal = syn::parse2::<syn::LitStr>(own.rest.clone().into_iter().skip(1).collect());
            literal.ok().filter(|_| own.is_sure).map_or_else(String::new, |own| own.value())
        });
        let (mut files, mut folder) = (Vec::new(), by_name.join(name));
        match (written.source.text(&written.body).starts_with('{'), path) {
            (true, Some(path)) => folder = by_path.join(path),
            (true, None) => {}
            (false, Some(path)) => files.push([tidy(&by_path.join(&path)), tidy(&by_path.join(&path).join(".."))]),
            (false, None) => files.extend(
                [format!("{name}.rs"), format!("{name}/mod.rs")].map(|file| [by_name.join(file), folder.clone()]),
            ),
        }
        let module = self.add_module(name, Some(parent), self.home(parent), presence);
        self.modules[module.0].pending =
            Some(Pending { files, folders: [folder.clone(), folder], macros: written.macros });
        self.modules[module.0].declaration = Some(written.clone());
        self.modules[parent.0].children.push(module);
        module
    }

    /// The scope of the items among some statements. Its `impl`s count from now on.
    pub fn add_block(&mut self, parent: ModuleId, macros: &Macros, statements: TokenStream) -> ModuleId {
        let (module, source) =
            (self.add_module("", Some(parent), self.home(parent), Presence::Sure), Source::of_tokens(statements));
        self.modules[module.0].is_block = true;
        let chunk = Chunk::new((source.clone(), source.outline()), Presence::Sure, macros);
        self.modules[module.0].macros_at_the_end = self.add_chunk(module, chunk, &Folders::default(), 0);
        let chunks = self.modules[module.0].chunks.clone();
        // What stands for tokens does not show what is inside their brackets.
        let others =
            chunks.iter().flat_map(|chunk| (0..chunk.outline.pieces.len()).map(|position| chunk.written(position)));
        let others = others.filter(|own| matches!(own.keyword, Keyword::Function | Keyword::Constant | Keyword::Other));
        self.modules[module.0].special.extend(others.map(|own| (own, Presence::Sure)));
        self.index_below(module);
        module
    }

    /// The outermost blocks inside an item or a statement.
    pub(super) fn blocks_in(&mut self, written: &Written) -> Vec<proc_macro2::Group> {
        let tokens = self.places.tokens(&written.source, &written.whole).unwrap_or_default();
        let is_a_list = matches!(written.keyword, Keyword::Impl | Keyword::Trait);
        let body = tokens.clone().into_iter().last().and_then(|last| group_in(Some(&last), Delimiter::Brace));
        let (mut open, mut blocks) = (vec![body.filter(|_| is_a_list).unwrap_or(tokens)], Vec::new());
        while let Some(level) = open.pop() {
            for token in level {
                match token {
                    proc_macro2::TokenTree::Group(group) if group.delimiter() == Delimiter::Brace => blocks.push(group),
                    proc_macro2::TokenTree::Group(group) => open.push(group.stream()),
                    _ => {}
                }
            }
        }
        blocks
    }
}

trait Attempts<T>: Iterator<Item = Read<T>> + Sized {
    /// The first that succeeds, or else the first failure.
    fn reduce_to_first(mut self) -> Read<T> {
        self.next().expect("there is an attempt").or_else(|failure| self.find(Result::is_ok).unwrap_or(Err(failure)))
    }
}

impl<T, I: Iterator<Item = Read<T>>> Attempts<T> for I {}
