//! Finds the module that a file is, and the scope in which a macro stands.

use std::path::Path;

use pgcl_syntax::Place;
use proc_macro2::{TokenStream, TokenTree};

use super::{Items, ModuleId, Presence};
use crate::Read;
use crate::files::tidy;
use crate::source::Keyword;
use crate::toolchain::Target;

impl Items<'_> {
    /// The module of a file: in the crate that is being compiled, in another of its package, or else as a crate's root.
    /// `place` is where it is asked for.
    pub fn module_of(&mut self, file: &Path, place: Place) -> Read<ModuleId> {
        let file = tidy(file);
        let at_place = |mut refusal: crate::Refusal| {
            refusal.diagnostic.place =
                Some(refusal.diagnostic.place).filter(|own| *own != Place::default()).unwrap_or(place);
            refusal
        };
        self.source(&file).map_err(at_place)?;
        let own = Target::own(self.files).and_then(|own| self.find_in(own, &file));
        let found =
            own.or_else(|| Target::round(&file, self.files).into_iter().find_map(|own| self.find_in(own, &file)));
        let module = found.expect("the last target has the file as its root");
        self.modules[module.0].failure.clone().map_or(Ok(module), |failure| Err(at_place(failure)))
    }

    fn find_in(&mut self, mut target: Target, file: &Path) -> Option<ModuleId> {
        let wanted = self.files.located(file);
        // The file keeps the name by which it was asked for.
        let is_the_root = self.files.located(&target.root) == wanted;
        if is_the_root {
            file.clone_into(&mut target.root);
        }
        let home = self.crate_of(target);
        let mut open = vec![self.root_of(home)];
        while let Some(module) = open.pop() {
            self.load(module);
            if is_the_root || self.modules[module.0].file.as_ref().is_some_and(|own| self.files.located(own) == wanted)
            {
                return Some(module);
            }
            // Those come first that are there, and whose names are in the path.
            let is_on_the_way = |name: &str| wanted.with_extension("").iter().any(|part| part == name);
            open.extend(&self.modules[module.0].children);
            open.sort_by_key(|own| {
                (self.modules[own.0].presence != Presence::Absent, is_on_the_way(&self.modules[own.0].name))
            });
        }
        None
    }

    /// The innermost scope round the macro that is being expanded, and then the modules round that in the same file.
    pub fn scopes_of_macro(&mut self, top: ModuleId, line: usize) -> Vec<ModuleId> {
        let position = self.files.fact("position", |_| None);
        let position =
            position.split_once(':').and_then(|(line, column)| Some((line.parse().ok()?, column.parse().ok()?)));
        let (line, column) = position.unwrap_or((line, 0));
        let source = self.modules[top.0].chunks[0].source.clone();
        let offset = source.offset(line, column);
        let inner = offset.map_or(top, |offset| {
            let place = self.places.of_range(&source, &(offset..offset));
            self.scope_at(top, place)
        });
        let outer = self.ancestors(inner).take_while(|&own| own != top).chain([top]);
        [inner].into_iter().chain(outer.filter(|own| !self.modules[own.0].is_block)).collect()
    }

    /// The paths, from one scope, of the imports that a path from another goes through.
    pub fn imports_along(&mut self, from: ModuleId, scope: ModuleId, path: &[String]) -> Vec<Vec<String>> {
        let steps =
            self.ancestors(from).take_while(|&own| own != scope).filter(|own| !self.modules[own.0].is_block).count();
        let is_imported = path.first().is_some_and(|first| self.is_imported(scope, first).is_some());
        let starts_at_a_module = path.first().is_some_and(|first| ["crate", "super"].contains(&first.as_str()));
        let mut found = Vec::new();
        for length in (1..=path.len()).filter(|_| self.target(from).edition > 2015).collect::<Vec<_>>() {
            let inside =
                self.follow(scope, &path[..length - 1], super::Space::Type).ok().filter(|own| own.1 == length - 1);
            let is_borrowed = match inside {
                _ if length == 1 => is_imported,
                // What is private to another module cannot be named.
                Some((super::Def::Module(module), _)) => {
                    starts_at_a_module
                        && self.ancestors(from).any(|own| own == module)
                        && self.is_imported(module, &path[length - 1]).is_some()
                }
                _ => false,
            };
            found.extend(is_borrowed.then(|| [vec!["super".to_owned(); steps], path[..length].to_vec()].concat()));
        }
        found
    }

    fn scope_at(&mut self, module: ModuleId, place: Place) -> ModuleId {
        let holds = |own: Place| own.start <= place.start && place.start < own.end;
        self.load(module);
        for child in self.modules[module.0].children.clone() {
            let declaration = self.modules[child.0].declaration.clone().expect("it is declared");
            let is_inline = declaration.source.text(&declaration.body).starts_with('{');
            if is_inline && holds(self.places.of_range(&declaration.source, &declaration.body)) {
                return self.scope_at(child, place);
            }
        }
        let chunk = self.modules[module.0].chunks[0].clone();
        let mut pieces = (0..chunk.outline.pieces.len()).map(|position| chunk.written(position));
        let Some(piece) =
            pieces.find(|own| own.keyword != Keyword::Module && holds(self.places.of_range(&own.source, &own.whole)))
        else {
            return module;
        };
        let bracket_round = |items: &Self, tokens: TokenStream| {
            tokens
                .into_iter()
                .any(|own| matches!(&own, TokenTree::Group(group) if holds(items.places.of_span(group.span()))))
        };
        // The innermost bracket is the macro's own, and holds no Rust.
        let mut blocks = self.blocks_in(&piece).into_iter();
        let Some(block) =
            blocks.find(|own| holds(self.places.of_span(own.span())) && bracket_round(self, own.stream()))
        else {
            return module;
        };
        let inner = self.add_block(module, &piece.macros, block.stream());
        self.scope_at(inner, place)
    }
}
