//! What attributes and visibilities do. An attribute that might change the meaning of code is refused.

use pgcl_syntax::Word;
use proc_macro2::{TokenStream, TokenTree};

use super::{Def, ItemId, Items, ModuleId, Presence, Space, Visibility, Written};
use crate::source::{Keyword, arguments, contents, is_mark, opened, spelling, words_in};
use crate::{Read, unsupported};

/// Those that leave the meaning alone, by their first or last word.
const INERT: &str = "allow automatically_derived cfg clippy cold coverage default deny deprecated derive diagnostic doc expect forbid \
    inline instrument must_use no_mangle non_exhaustive repr rustfmt test track_caller warn";

pub(crate) const LOGGING: [&str; 11] =
    ["debug", "eprint", "eprintln", "error", "event", "info", "log", "print", "println", "trace", "warn"];

pub(super) struct Attribute {
    pub path: Vec<String>,
    /// What follows the path.
    pub rest: TokenStream,
    /// Whether no `cfg_attr` leaves it in doubt.
    pub is_sure: bool,
    first: TokenTree,
}

impl Attribute {
    pub fn is(&self, name: &str) -> bool {
        self.path == [name]
    }

    fn arguments(&self) -> Vec<TokenStream> {
        arguments(contents(self.rest.clone()))
    }
}

impl Items<'_> {
    /// What stands inside some `#[…]`s, with each `cfg_attr` worked out.
    pub(super) fn interpreted(
        &self,
        insides: impl IntoIterator<Item = TokenStream>,
        module: ModuleId,
    ) -> Vec<Attribute> {
        let mut open: Vec<_> = insides.into_iter().map(|inside| (inside, true)).collect();
        open.reverse();
        let mut found = Vec::new();
        while let Some((inside, is_sure)) = open.pop() {
            let tokens = opened(inside);
            let Some(first) = tokens.first().cloned() else { continue };
            let length =
                tokens.iter().take_while(|own| matches!(own, TokenTree::Ident(_)) || is_mark(Some(own), ':')).count();
            let path = words_in(tokens[..length].iter().cloned().collect()).iter().map(spelling).collect();
            let attribute = Attribute { path, rest: tokens[length..].iter().cloned().collect(), is_sure, first };
            let parts = if attribute.is("cfg_attr") { attribute.arguments() } else { Vec::new() };
            match parts.split_first().map(|(condition, rest)| (self.target(module).config.decide(condition), rest)) {
                Some((Some(false), _)) => {}
                Some((truth, rest)) => {
                    open.extend(rest.iter().rev().map(|own| (own.clone(), is_sure && truth.is_some())))
                }
                None => found.push(attribute),
            }
        }
        found
    }

    /// The attributes of a piece, or at least those whose text has a word.
    pub(super) fn attributes(&mut self, written: &Written, module: ModuleId, word: &str) -> Vec<Attribute> {
        let source = &written.source;
        let wanted =
            written.attributes.iter().filter(|range| source.is_of_tokens() || source.text(range).contains(word));
        let insides: Vec<_> = wanted.filter_map(|range| self.places.tokens(source, range).ok()).map(contents).collect();
        self.interpreted(insides, module)
    }

    pub(super) fn presence_under(&self, attributes: &[Attribute], module: ModuleId) -> Presence {
        let presence =
            |own: &Attribute| match own.arguments().first().and_then(|own| self.target(module).config.decide(own)) {
                Some(true) => Presence::Sure,
                Some(false) if own.is_sure => Presence::Absent,
                _ => Presence::Doubtful,
            };
        attributes.iter().filter(|own| own.is("cfg")).map(presence).fold(Presence::Sure, Presence::min)
    }

    pub(super) fn presence_of(&mut self, written: &Written, module: ModuleId) -> Presence {
        if written.attributes.is_empty() {
            return Presence::Sure;
        }
        let attributes = self.attributes(written, module, "cfg");
        self.presence_under(&attributes, module)
    }

    /// That of something inside an item.
    pub fn presence(&self, attributes: &[syn::Attribute], module: ModuleId) -> Presence {
        let insides = attributes.iter().map(|own| quote::ToTokens::to_token_stream(&own.meta));
        self.presence_under(&self.interpreted(insides, module), module)
    }

    pub(super) fn visibility_of(&mut self, written: &Written, module: ModuleId) -> Visibility {
        match written.source.text(&written.visibility).trim() {
            "" => Some(self.proper(module)),
            "pub" => None,
            _ => {
                let tokens = self.places.tokens(&written.source, &written.visibility).unwrap_or_default();
                self.visibility(tokens, module)
            }
        }
    }

    pub(super) fn visibility(&mut self, written: TokenStream, module: ModuleId) -> Visibility {
        let mut words: Vec<_> = words_in(written).iter().map(spelling).collect();
        words.retain(|word| word != "in");
        match &words[..] {
            [] => Some(self.proper(module)),
            [_] => None,
            [_, path @ ..] => match self.resolve_import(module, path, Space::Type) {
                Ok(Def::Module(inside)) => Some(inside),
                _ => self.ancestors(module).last(),
            },
        }
    }

    /// Refuses an item with an attribute, on it or its owner, whose effect is not known.
    pub fn check_attributes(&mut self, id: ItemId) -> Read<()> {
        for id in [id].into_iter().chain(self[id].owner).filter(|_| !self.is_library(id)).collect::<Vec<_>>() {
            let attributes = self.attributes_of(id, "");
            // After a `derive`, which only adds items, an attribute of a type is taken to be a note for that.
            let is_data = matches!(self[id].keyword, Keyword::Struct | Keyword::Enum);
            let is_inert = |own: &&Attribute| {
                own.path.first().into_iter().chain(own.path.last()).any(|word| INERT.split(' ').any(|own| own == word))
            };
            if let Some(own) =
                attributes.iter().take_while(|own| !(is_data && own.is("derive"))).find(|own| !is_inert(own))
            {
                return Err(unsupported(
                    self.places.of_span(own.first.span()),
                    &format!("code under `#[{}]`", own.path.join("::")),
                ));
            }
        }
        Ok(())
    }

    fn attributes_of(&mut self, item: ItemId, word: &str) -> Vec<Attribute> {
        self.attributes(&self[item].written.clone(), self[item].module, word)
    }

    /// Whether an item of the library has one of the library's own attributes.
    pub fn is_marked(&self, item: ItemId, word: &str) -> bool {
        let written = &self[item].written;
        self.is_library(item) && written.attributes.iter().any(|range| written.source.text(range).contains(word))
    }

    pub fn is_static(&self, item: ItemId) -> bool {
        let written = &self[item].written;
        self[item].keyword == Keyword::Constant && written.source.text(&written.whole).starts_with("static")
    }

    /// The integer type in an enum's `#[repr(…)]`, or else `isize`. `None` if that depends on a `cfg`.
    pub fn type_of_discriminants(&mut self, item: ItemId) -> Option<Word> {
        let mut named = Word::named("isize");
        for attribute in self.attributes_of(item, "repr").iter().filter(|own| own.is("repr")) {
            let hint = words_in(attribute.rest.clone()).iter().find_map(|hint| Word::named(&spelling(hint)));
            named = Some(hint.or(named)?).filter(|_| attribute.is_sure);
        }
        named
    }

    /// Whether a type derives the standard trait with a name.
    pub fn derives(&mut self, item: ItemId, name: &str) -> Presence {
        let mut presence = Presence::Absent;
        for attribute in self.attributes_of(item, name).iter().filter(|own| own.is("derive")) {
            for path in attribute.arguments() {
                let path: Vec<_> = words_in(path).iter().map(spelling).collect();
                // Another crate's macro of the same name may write any `impl`.
                let is_standard =
                    match self.resolve_macro(self[item].module, &Default::default(), &path, Default::default()) {
                        Ok(Def::Foreign(own)) => own.len() == 1 || own[0] == "std",
                        _ => false,
                    };
                if path.last().is_some_and(|own| own == name) {
                    presence = presence.max(if attribute.is_sure && is_standard {
                        Presence::Sure
                    } else {
                        Presence::Doubtful
                    });
                }
            }
        }
        presence
    }

    /// Whether a type has a `derive` or an attribute that may write `impl`s which are not seen.
    pub fn has_unread_derives(&mut self, item: ItemId) -> bool {
        const STANDARD: &str =
            "Clone Copy Debug Default Eq Hash Ord PartialEq PartialOrd cmp clone core default fmt hash marker std";
        let is_unread = |own: &Attribute| {
            own.is("derive")
                && words_in(own.rest.clone()).iter().any(|word| !STANDARD.split(' ').any(|own| own == spelling(word)))
        };
        !self.is_library(item) && self.attributes_of(item, "derive").iter().any(is_unread)
    }
}
