//! Takes a `use` or an `extern crate` apart into single imports.

use proc_macro2::{TokenStream, TokenTree};

use super::names::{Entry, Import, Meaning, word_of};
use super::{Items, ModuleId, Presence, Written};
use crate::source::{Keyword, arguments, is_mark, opened, too_deep};

impl Items<'_> {
    pub(super) fn add_imports(&mut self, module: ModuleId, written: &Written, presence: Presence) {
        let tokens = self.places.tokens(&written.source, &written.whole).unwrap_or_default();
        let visibility = self.visibility_of(written, module);
        let (start, keywords) =
            if written.keyword == Keyword::Crate { (vec!["extern".to_owned()], 2) } else { (Vec::new(), 1) };
        let mut leaves = Vec::new();
        if too_deep(&tokens).is_none() {
            add_leaves(tokens.into_iter().skip(keywords).collect(), start, &mut leaves);
        }
        for (path, name) in leaves {
            let is_a_crate = path[0] == "extern";
            if is_a_crate && self.attributes(written, module, "macro_use").iter().any(|own| own.is("macro_use")) {
                self.macros.from_crates.push((self.home(module), path.clone()));
            }
            if let (true, None, Some(name)) =
                (is_a_crate && presence != Presence::Absent, self.modules[module.0].parent, &name)
            {
                self.dependencies.renamed.insert((self.home(module), name.clone()), path[path.len() - 1].clone());
            }
            self.names.imports.push(Import { module, path });
            let entry = Entry { meaning: Meaning::Import(self.names.imports.len() - 1), visibility, presence };
            match name {
                Some(name) => self.modules[module.0].entries.entry(name).or_default().push(entry),
                None => self.modules[module.0].globs.push(entry),
            }
        }
    }
}

/// Adds each path with the name that it is imported as. A glob has none.
fn add_leaves(tree: TokenStream, mut path: Vec<String>, leaves: &mut Vec<(Vec<String>, Option<String>)>) {
    let tokens = opened(tree);
    path.extend((path.is_empty() && is_mark(tokens.first(), ':')).then(|| "::".to_owned()));
    let (mut tokens, mut alias) = (tokens.into_iter(), None);
    while let Some(token) = tokens.next() {
        match token {
            TokenTree::Group(list) => {
                return arguments(list.stream()).into_iter().for_each(|own| add_leaves(own, path.clone(), leaves));
            }
            TokenTree::Punct(mark) if mark.as_char() == '*' => {
                return leaves.extend((!path.is_empty()).then_some((path, None)));
            }
            TokenTree::Ident(word) if word == "as" => {
                alias =
                    tokens.find_map(|own| if let TokenTree::Ident(name) = own { Some(word_of(&name)) } else { None });
            }
            TokenTree::Ident(word) => path.push(word_of(&word)),
            _ => {}
        }
    }
    // `a::{self}` is `a`, but only as a module or a type.
    let name = alias.or_else(|| path.iter().rfind(|word| *word != "self").cloned());
    leaves.extend(name.map(|name| (path, Some(name))));
}
