//! The `impl`s of the crates, and the members of an `impl` or a trait.

use std::collections::{HashMap, HashSet};

use super::names::words_of;
use super::{Chunk, CrateId, Def, ItemId, Items, ModuleId, Presence, Space, Syntax, Written};
use crate::source::{Keyword, spelling, words_in};

#[derive(Clone)]
pub(crate) struct Impl {
    pub item: ItemId,
    /// The struct or enum that it is plainly for.
    pub subject: Option<ItemId>,
    /// With the `cfg`s of the modules round it.
    pub presence: Presence,
}

#[derive(Default)]
pub(super) struct Tables {
    of_traits: HashMap<Def, Vec<Impl>>,
    inherent: HashMap<Option<ItemId>, Vec<Impl>>,
    traits: HashMap<ItemId, Def>,
    /// The words in each call of a macro that stands for items and is not read.
    pub unread: Vec<HashSet<String>>,
}

pub(super) struct Members {
    chunks: Vec<Chunk>,
    named: HashMap<String, Vec<ItemId>>,
    has_an_unread_macro: bool,
}

impl Items<'_> {
    /// Makes the `impl`s of a crate known. That reads all of its modules.
    pub fn index(&mut self, home: CrateId) {
        if !std::mem::replace(&mut self.crates[home.0].is_indexed, true) {
            self.index_below(self.root_of(home));
        }
    }

    /// A module and all inside it, but for those that a `cfg` leaves out and that nothing has named.
    pub(super) fn all_modules(&mut self, top: ModuleId) -> Vec<ModuleId> {
        let (mut open, mut all) = (vec![top], Vec::new());
        while let Some(module) = open.pop() {
            let own = &self.modules[module.0];
            if own.presence != Presence::Absent || own.pending.is_none() {
                self.load(module);
                open.extend(self.modules[module.0].children.iter().rev());
                all.push(module);
            }
        }
        all
    }

    pub(super) fn index_below(&mut self, top: ModuleId) {
        for module in self.all_modules(top) {
            let mut special = self.modules[module.0].special.clone();
            // What a macro has written does not show what is inside its brackets.
            for chunk in self.modules[module.0]
                .chunks
                .iter()
                .filter(|own| own.source.is_of_tokens() && !self.modules[module.0].is_block)
            {
                let all = (0..chunk.outline.pieces.len()).map(|position| (chunk.written(position), chunk.presence));
                special.extend(all.filter(|own| matches!(own.0.keyword, Keyword::Function | Keyword::Constant)));
            }
            for (written, presence) in special {
                if presence != Presence::Absent && self.may_nest_an_impl(module, &written) {
                    for block in self.blocks_in(&written) {
                        self.add_block(module, &written.macros, block.stream());
                    }
                }
                if written.keyword == Keyword::Impl {
                    self.add_impl(module, written, presence);
                }
            }
        }
    }

    fn may_nest_an_impl(&mut self, module: ModuleId, written: &Written) -> bool {
        let mut calls: Vec<_> = written.inner_calls.iter().map(|name| written.source.text(name).to_owned()).collect();
        if written.source.is_of_tokens() {
            let tokens = self.places.tokens(&written.source, &written.whole).unwrap_or_default();
            calls.extend(words_in(tokens).iter().skip(1).map(spelling));
        }
        calls.sort_unstable();
        calls.dedup();
        let writes_one = |name: &String| match self.textual(&written.macros, name) {
            _ if name == "impl" => true,
            Ok(Some(id)) => self.may_write(id, Default::default(), &["impl"]),
            _ => false,
        };
        written.nests_an_impl || calls.iter().any(writes_one) && self.ancestors(module).count() < 64
    }

    fn add_impl(&mut self, module: ModuleId, written: Written, presence: Presence) {
        let plain = Some(&written).filter(|own| !own.source.is_of_tokens()).and_then(plain_head);
        let item = self.add_item(written, presence, module, None);
        let Some((of_trait, of_type)) = plain.or_else(|| {
            let Syntax::Impl(head) = &*self.syntax(item).ok()? else { return None };
            Some((head.trait_.as_ref().map(|own| words_of(&own.1)), Vec::new()))
        }) else {
            return;
        };
        let subject = match (!of_type.is_empty()).then(|| self.follow(module, &of_type, Space::Type)) {
            Some(Ok((Def::Item(own), taken)))
                if taken == of_type.len() && matches!(self[own].keyword, Keyword::Struct | Keyword::Enum) =>
            {
                Some(own)
            }
            _ => None,
        };
        let own = Impl { item, subject, presence: self[item].presence.min(self.modules[module.0].presence) };
        let Some(of_trait) = of_trait else { return self.impls.inherent.entry(subject).or_default().push(own) };
        match self.follow(module, &of_trait, Space::Type) {
            Ok((def, _)) => {
                self.impls.traits.insert(item, def.clone());
                self.impls.of_traits.entry(def).or_default().push(own);
            }
            // It counts as a macro would that mentions all its words.
            Err(_) => {
                let written = self[item].written.clone();
                let tokens = self.places.tokens(&written.source, &written.whole).unwrap_or_default();
                self.impls.unread.push(words_in(tokens).iter().map(spelling).collect());
            }
        }
    }

    /// Those in the crates that have been [indexed](Self::index), and that may be for a struct or an enum, or for anything else.
    pub fn impls_of(&self, wanted: &Def, subject: Option<Option<ItemId>>) -> Vec<Impl> {
        let all = self.impls.of_traits.get(wanted).into_iter().flatten();
        all.filter(|own| own.subject.is_none() || subject.is_none_or(|subject| own.subject == subject))
            .cloned()
            .collect()
    }

    pub fn inherent_impls(&self, subject: Option<ItemId>) -> Vec<Impl> {
        let keys = [None].into_iter().chain(subject.map(Some));
        keys.flat_map(|key| self.impls.inherent.get(&key).into_iter().flatten().cloned()).collect()
    }

    /// The `impl`s of all traits for a struct or an enum.
    pub fn impls_for(&self, subject: Option<ItemId>) -> Vec<Impl> {
        let mut all: Vec<_> =
            self.impls.of_traits.values().flatten().filter(|own| own.subject == subject).cloned().collect();
        all.sort_unstable_by_key(|own| own.item.0);
        all
    }

    /// The `impl`s of traits whose source is not read.
    pub fn impls_of_foreign_traits(&self) -> Vec<Impl> {
        let mut all: Vec<_> = self
            .impls
            .of_traits
            .iter()
            .filter(|own| matches!(own.0, Def::Foreign(_)))
            .flat_map(|own| own.1.clone())
            .collect();
        all.sort_unstable_by_key(|own| own.item.0);
        all
    }

    pub fn trait_of(&self, block: ItemId) -> Option<&Def> {
        self.impls.traits.get(&block)
    }

    /// Whether one macro that is not read mentions all of some words, and so may write an `impl` with them.
    pub fn are_mentioned(&self, words: &[&str]) -> bool {
        self.impls.unread.iter().any(|own| words.iter().all(|&word| own.contains(word)))
    }

    fn members_of(&mut self, owner: ItemId) -> &mut Members {
        if self[owner].members.is_none() {
            let (written, module) = (self[owner].written.clone(), self[owner].module);
            let mut members = Members { chunks: Vec::new(), named: HashMap::new(), has_an_unread_macro: false };
            let mut open = vec![Chunk::new(written.source.inside(&written.body), Presence::Sure, &written.macros)];
            while let Some(chunk) = open.pop() {
                for call in chunk
                    .outline
                    .special
                    .iter()
                    .map(|&own| chunk.written(own))
                    .filter(|own| own.keyword == Keyword::MacroCall)
                {
                    let presence = chunk.presence.min(self.presence_of(&call, module));
                    let more = self.expanded_items(module, &call, presence).filter(|_| members.chunks.len() < 4096);
                    members.has_an_unread_macro |= more.is_none() && presence != Presence::Absent;
                    open.extend(more);
                }
                members.chunks.push(chunk);
            }
            self.items[owner.0].members = Some(members);
        }
        self.items[owner.0].members.as_mut().expect("they have just been read")
    }

    /// The members with a name. Those that a `cfg` leaves out are among them.
    pub fn members(&mut self, owner: ItemId, name: &str) -> Vec<ItemId> {
        let members = self.members_of(owner);
        if let Some(known) = members.named.get(name) {
            return known.clone();
        }
        let pieces: Vec<_> = members.chunks.iter().flat_map(|chunk| chunk.named(name)).collect();
        let module = self[owner].module;
        let items: Vec<_> = pieces
            .into_iter()
            .map(|(written, presence)| self.add_item(written, presence, module, Some(owner)))
            .collect();
        self.members_of(owner).named.entry(name.to_owned()).or_insert(items).clone()
    }

    /// The member with a name that is most surely there: a type, or else a function or a constant.
    pub fn member(&mut self, owner: ItemId, name: &str, is_a_type: bool) -> Option<ItemId> {
        let all =
            self.members(owner, name).into_iter().filter(|&own| (self[own].keyword == Keyword::Alias) == is_a_type);
        all.max_by_key(|&own| self[own].presence)
    }

    pub fn member_names(&mut self, owner: ItemId) -> Vec<String> {
        self.members_of(owner).chunks.iter().flat_map(|chunk| chunk.outline.named.keys().cloned()).collect()
    }

    /// The functions and constants of the library's top, and the members of all its `impl`s and traits.
    #[cfg(test)]
    pub fn all_of_the_library(&mut self) -> Vec<ItemId> {
        self.index(CrateId(0));
        let mut all = Vec::new();
        for module in self.all_modules(Self::LIBRARY) {
            for name in self.modules[module.0].chunks.clone().iter().flat_map(|own| own.outline.named.keys()) {
                all.extend(self.entries(module, name).iter().filter_map(|own| {
                    if let super::names::Meaning::Def(Def::Item(item)) = own.meaning { Some(item) } else { None }
                }));
            }
        }
        all.extend(self.impls.of_traits.values().chain(self.impls.inherent.values()).flatten().map(|own| own.item));
        for owner in all
            .clone()
            .into_iter()
            .filter(|&own| matches!(self[own].keyword, Keyword::Impl | Keyword::Trait))
            .collect::<Vec<_>>()
        {
            all.extend(self.member_names(owner).iter().flat_map(|name| self.members(owner, name)));
        }
        all
    }

    pub fn has_an_unread_macro(&mut self, owner: ItemId) -> bool {
        self.members_of(owner).has_an_unread_macro
    }
}

/// The paths of the trait and the type in the head of an `impl`, if no parser is needed to see them. A type that is
/// no path or may be a parameter has an empty one.
fn plain_head(written: &Written) -> Option<(Option<Vec<String>>, Vec<String>)> {
    let is_in_a_word = |letter: char| letter.is_alphanumeric() || letter == '_';
    let path = |text: &'_ str| text.find(|letter| !is_in_a_word(letter) && letter != ':').unwrap_or(text.len());
    let generics = written.source.text(&(written.whole.start..written.name.start));
    let words = |text: &str| -> Vec<String> {
        let words = text
            .split("::")
            .enumerate()
            .map(|(position, word)| if position == 0 && word.is_empty() { "::" } else { word });
        words.map(String::from).collect()
    };
    let of_type = |text: &str| {
        let own = &text[..path(text)];
        let is_a_parameter =
            generics.split(|letter| !is_in_a_word(letter)).any(|word| own.split("::").next() == Some(word));
        if own.is_empty() || is_a_parameter || own == "dyn" || text[own.len()..].trim_start().starts_with(':') {
            Vec::new()
        } else {
            words(own)
        }
    };
    let head = written.source.text(&written.name);
    let (first, mut rest) = head.split_at(path(head));
    if head.contains(['/', '!', '#']) || head.contains("->") {
        return None;
    }
    if rest.starts_with('<') {
        let mut depth = 0;
        rest = &rest[1 + rest.find(|letter| {
            depth += i32::from(letter == '<') - i32::from(letter == '>');
            depth == 0
        })?..];
    }
    match rest.trim_start().strip_prefix("for").filter(|rest| rest.starts_with(char::is_whitespace)) {
        Some(subject) => Some((Some(words(first)), of_type(subject.trim_start()))),
        None => (!head.contains("for")).then(|| (None, of_type(head))),
    }
}
