//! Finds the crate that a file belongs to, and reads its modules.

use std::collections::HashMap;
use std::convert::Infallible;
use std::ops::Range;
use std::path::{Path, PathBuf};

use pgcl_syntax::{Place, Sources};
use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use syn::UseTree;

use super::split::{Piece, each_level, group, pieces, too_deep};
use super::{Def, Entry, File, Item, ItemId, Items, Kind, Meaning, Module, ModuleId, attributes, spelling};
use crate::files::{Files, tidy};
use crate::{Read, refusal};

const LIBRARY: [&str; 7] = [
    include_str!("../../library/core.rs"),
    include_str!("../../library/integers.rs"),
    include_str!("../../library/iterators.rs"),
    include_str!("../../library/options.rs"),
    include_str!("../../library/random.rs"),
    include_str!("../../library/slices.rs"),
    include_str!("../../library/time.rs"),
];

/// How deep modules nest, and how far above a file its crate's root may lie.
const DEEPEST: usize = 32;
const MOST_BYTES: usize = 64 << 20;

pub(crate) struct Loader<'a> {
    items: &'a mut Items,
    /// There are none for the library or a block.
    input: Option<(&'a mut Files, &'a mut Sources)>,
    bytes: usize,
    depth: usize,
}

/// Where the files of a module's own modules are: by their names, and by `#[path]`.
type Folders = [PathBuf; 2];

impl Items {
    pub fn new() -> Self {
        let mut items = Self::default();
        let root = items.add_module(None, File(None), 0..0, false);
        for text in LIBRARY {
            let tokens = text.parse().expect("the library is Rust");
            Loader { items: &mut items, input: None, bytes: 0, depth: 0 }.module(
                root,
                pieces(tokens).0,
                &Folders::default(),
            );
        }
        items
    }

    /// The top module of a file, within its crate if that can be found. `place` is where it is asked for.
    pub fn load(
        &mut self,
        path: &Path,
        is_test: bool,
        place: Place,
        files: &mut Files,
        sources: &mut Sources,
    ) -> Read<ModuleId> {
        let path = tidy(path);
        if let Some(&module) = self.files.get(&path) {
            return Ok(module);
        }
        files.read(&path).map_err(|message| refusal(place, message))?;
        let (mut folder, mut roots, mut package) = (tidy(&path.join("..")), Vec::new(), None);
        for _ in 0..DEEPEST {
            roots.extend(["lib.rs", "main.rs"].map(|name| folder.join(name)));
            if let Ok(manifest) = files.read(&folder.join("Cargo.toml")) {
                package = crate_name(&manifest).map(|name| (name, folder.join("src/lib.rs")));
                break;
            }
            folder = tidy(&folder.join(".."));
        }
        self.is_test = is_test;
        let mut loader = Loader { items: self, input: Some((files, sources)), bytes: 0, depth: 0 };
        for root in roots.iter().filter(|_| package.is_some()).chain(roots.iter().take(2)) {
            if !loader.items.files.contains_key(&path) {
                let _ = loader.root(root, place);
            }
        }
        let module = loader.root(&path, place)?;
        loader.items.is_test = false;
        if let Some((name, Ok(root))) = package.map(|(name, root)| (name, loader.root(&root, place))) {
            self.crates.insert(name, root);
        }
        Ok(module)
    }

    /// The scope of the items in a block.
    pub fn load_block(&mut self, parent: ModuleId, tokens: TokenStream) -> ModuleId {
        let module = self.add_module(Some(parent), self.file(parent), 0..0, true);
        Loader { items: self, input: None, bytes: 0, depth: 0 }.module(module, pieces(tokens).0, &Folders::default());
        module
    }

    /// The modules of the same file that lie round a line of it, innermost first, and then the file's own.
    pub fn round(&self, top: ModuleId, line: usize) -> Vec<ModuleId> {
        let is_round = |own: &Module| own.file.0 == self.file(top).0 && own.extent.contains(&line);
        let inner = (0..self.modules.len()).rev().filter(|&index| is_round(&self.modules[index])).map(ModuleId);
        inner.chain([top]).collect()
    }

    fn add_module(&mut self, parent: Option<ModuleId>, file: File, extent: Range<usize>, is_block: bool) -> ModuleId {
        self.modules.push(Module { parent, is_block, file, extent, names: HashMap::new(), globs: Vec::new() });
        ModuleId(self.modules.len() - 1)
    }
}

/// The name under which a package's library is used.
fn crate_name(manifest: &str) -> Option<String> {
    let name_in = |section: &str| {
        let lines = manifest.lines().map(str::trim).skip_while(|line| *line != section).skip(1);
        let mut values = lines
            .take_while(|line| !line.starts_with('['))
            .filter_map(|line| line.strip_prefix("name")?.split('"').nth(1));
        values.next().map(|name| name.replace('-', "_"))
    };
    name_in("[lib]").or_else(|| name_in("[package]"))
}

impl Loader<'_> {
    fn root(&mut self, path: &Path, place: Place) -> Read<ModuleId> {
        match self.items.files.get(path) {
            Some(&module) => Ok(module),
            None => self.file(path, None, tidy(&path.join("..")), place),
        }
    }

    fn file(&mut self, path: &Path, parent: Option<ModuleId>, folder: PathBuf, place: Place) -> Read<ModuleId> {
        let (files, sources) =
            self.input.as_mut().ok_or_else(|| refusal(place, "a module in a block cannot have a file"))?;
        let text = files.read(path).map_err(|message| refusal(place, message))?;
        self.bytes += text.len() + 1024;
        if self.bytes > MOST_BYTES {
            return Err(refusal(place, format!("this crate is larger than the limit of {} MiB", MOST_BYTES >> 20)));
        }
        let file = File(Some(sources.add(&path.display().to_string(), 1, &text).start));
        let tokens: TokenStream = text.parse().map_err(|error: proc_macro2::LexError| {
            refusal(
                file.place(&error.span()),
                "this is not Rust: a bracket, string or comment does not end, or a character is amiss",
            )
        })?;
        self.note_drops(&tokens);
        let module = self.items.add_module(parent, file, 0..0, false);
        let (pieces, inner) = pieces(tokens);
        self.items.files.entry(path.to_owned()).or_insert(module);
        if attributes::is_enabled(&inner, self.items.is_test) != Some(false) {
            self.module(module, pieces, &[folder, tidy(&path.join(".."))]);
        }
        Ok(module)
    }

    fn note_drops(&mut self, tokens: &TokenStream) {
        let Ok(()) = each_level::<Infallible>(tokens.clone().into_iter().collect(), |level| {
            let is_word =
                |position: usize, word: &str| matches!(level.get(position), Some(TokenTree::Ident(own)) if own == word);
            for position in
                (0..level.len()).filter(|&position| is_word(position, "Drop") && is_word(position + 1, "for"))
            {
                let head =
                    level[position + 2..].iter().take_while(|token| group(Some(token), Delimiter::Brace).is_none());
                self.items.dropped.extend(
                    head.take_while(|token| !matches!(token.to_string().as_str(), "<" | "where"))
                        .map(TokenTree::to_string),
                );
            }
            Ok(())
        });
    }

    fn module(&mut self, module: ModuleId, pieces: Vec<Piece>, folders: &Folders) {
        for piece in pieces {
            let truth = attributes::is_enabled(&piece.attributes, self.items.is_test);
            let (keyword, position) = piece.keyword();
            let entry = |meaning| Entry { meaning, is_public: piece.is_public, is_certain: truth.is_some() };
            let name = piece.ident(position + 1).map(spelling).unwrap_or_default();
            match keyword.as_str() {
                _ if truth == Some(false) => {}
                "use" if too_deep(&piece.tokens).is_none() => {
                    if let Ok(item) = syn::parse2::<syn::ItemUse>(piece.tokens.iter().cloned().collect()) {
                        let start = item.leading_colon.iter().map(|_| "::".to_owned()).collect();
                        self.import(module, &item.tree, start, &entry);
                    }
                }
                "crate" => {
                    let alias = piece.ident(position + 3).map_or(name.clone(), spelling);
                    self.name(module, alias, entry(Meaning::Import(vec!["::".into(), name])));
                }
                "mod" => {
                    let inner = self.inner_module(module, &name, &piece, folders);
                    self.name(
                        module,
                        name.clone(),
                        entry(Meaning::Def(inner.map_or(Def::Unknown(vec![name]), Def::Module))),
                    );
                }
                "macro_rules" => self.items.macros.extend(piece.ident(position + 2).map(spelling)),
                _ => {
                    let entry = entry(Meaning::Import(Vec::new()));
                    if let Some(item) =
                        self.item(module, None, piece).filter(|&item| self.items[item].kind != Kind::Impl)
                    {
                        self.name(
                            module,
                            self.items[item].name.clone(),
                            Entry { meaning: Meaning::Def(Def::Item(item)), ..entry },
                        );
                    }
                }
            }
        }
    }

    fn name(&mut self, module: ModuleId, name: String, entry: Entry) {
        self.items.modules[module.0].names.entry(name).or_default().push(entry);
    }

    fn import(&mut self, module: ModuleId, tree: &UseTree, mut path: Vec<String>, entry: &dyn Fn(Meaning) -> Entry) {
        let (last, alias) = match tree {
            UseTree::Path(step) => {
                path.push(spelling(&step.ident));
                return self.import(module, &step.tree, path, entry);
            }
            UseTree::Group(group) => {
                return group.items.iter().for_each(|tree| self.import(module, tree, path.clone(), entry));
            }
            UseTree::Glob(_) => return self.items.modules[module.0].globs.push(entry(Meaning::Import(path))),
            UseTree::Name(name) => (&name.ident, None),
            UseTree::Rename(rename) => (&rename.ident, Some(spelling(&rename.rename))),
        };
        path.extend((last != "self" || path.is_empty()).then(|| spelling(last)));
        self.name(module, alias.or(path.last().cloned()).unwrap_or_default(), entry(Meaning::Import(path)));
    }

    /// `None` if it cannot be read, which matters only if something is looked for in it.
    fn inner_module(
        &mut self,
        parent: ModuleId,
        name: &str,
        piece: &Piece,
        [by_name, by_path]: &Folders,
    ) -> Option<ModuleId> {
        if self.depth >= DEEPEST {
            return None;
        }
        self.depth += 1;
        let module = match (piece.body(), attributes::path(&piece.attributes)) {
            (Some(body), path) => {
                let lines = body.span().start().line..body.span().end().line + 1;
                let module = self.items.add_module(Some(parent), self.items.file(parent), lines, false);
                let folder = by_name.join(path.as_deref().unwrap_or(name));
                self.module(module, pieces(body.stream()).0, &[folder.clone(), folder]);
                Some(module)
            }
            (None, Some(path)) => {
                let path = tidy(&by_path.join(path));
                self.file(&path, Some(parent), tidy(&path.join("..")), Place::default()).ok()
            }
            (None, None) => [format!("{name}.rs"), format!("{name}/mod.rs")].iter().find_map(|file| {
                self.file(&by_name.join(file), Some(parent), by_name.join(name), Place::default()).ok()
            }),
        };
        self.depth -= 1;
        module
    }

    fn item(&mut self, module: ModuleId, owner: Option<ItemId>, mut piece: Piece) -> Option<ItemId> {
        let (keyword, mut position) = piece.keyword();
        let kind = match keyword.as_str() {
            "static" if piece.word(position + 1) == "mut" => {
                position += 1;
                Kind::Other
            }
            "union" => Kind::Other,
            "fn" => Kind::Function,
            "const" | "static" => Kind::Constant,
            "type" => Kind::Alias,
            "struct" => Kind::Struct,
            "enum" => Kind::Enum,
            "impl" if owner.is_none() => Kind::Impl,
            "trait" if owner.is_none() => Kind::Trait,
            _ => return self.note_macro_call(owner, piece),
        };
        let name = piece.ident(position + usize::from(kind != Kind::Impl))?;
        let (name, place, id) = (spelling(name), self.items.file(module).place(name), ItemId(self.items.items.len()));
        let members = piece.body().filter(|_| matches!(kind, Kind::Impl | Kind::Trait)).map(Group::stream);
        if let Some(last) = piece.tokens.last_mut().filter(|_| members.is_some()) {
            *last = Group::new(Delimiter::Brace, TokenStream::new()).into();
        }
        if owner.is_some() {
            self.items.members.entry(name.clone()).or_default().push(id);
        }
        self.items.impls.extend((kind == Kind::Impl).then_some(id));
        let Piece { attributes, tokens, .. } = piece;
        self.items.items.push(Item {
            kind,
            name,
            module,
            owner,
            place,
            attributes,
            tokens,
            syntax: Default::default(),
        });
        for member in members.into_iter().flat_map(|members| pieces(members).0) {
            if attributes::is_enabled(&member.attributes, self.items.is_test) != Some(false) {
                self.item(module, Some(id), member);
            }
        }
        Some(id)
    }

    /// A macro where an item stands may define anything. Inside an `impl`, it is listed as the member `!`.
    fn note_macro_call(&mut self, owner: Option<ItemId>, piece: Piece) -> Option<ItemId> {
        self.items.members.entry("!".into()).or_default().extend(owner.filter(|_| piece.tokens.len() > 1));
        let Ok(()) = each_level::<Infallible>(piece.tokens, |level| {
            let words = level.iter().filter(|token| matches!(token, TokenTree::Ident(_)));
            self.items.in_macro_calls.extend(words.map(TokenTree::to_string));
            Ok(())
        });
        None
    }
}
