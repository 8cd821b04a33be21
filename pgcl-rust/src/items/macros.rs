//! Which `macro_rules!` a call means, and what it expands to.

use std::rc::Rc;

use pgcl_syntax::Place;
use proc_macro2::TokenStream;

use super::names::{Doubt, Found, words_of};
use super::{Chunk, CrateId, Def, Items, ModuleId, Presence, Space, Written};
use crate::files::tidy;
use crate::source::{Rules, Source, contents, spelling, too_deep, words_in};
use crate::{Read, refusal};

/// How many tokens all expansions together may have.
const MOST_TOKENS: usize = 4_000_000;
const STANDARD: &str = "assert assert_eq assert_ne cfg debug_assert debug_assert_eq debug_assert_ne eprint eprintln format include matches \
    panic print println thread_local todo unimplemented unreachable vec write writeln";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct MacroId(usize);

/// The last macro that is defined above a point in the text. Each knows the one before it.
pub(crate) type Macros = Option<MacroId>;

struct Macro {
    name: String,
    home: CrateId,
    presence: Presence,
    before: Macros,
    body: Result<TokenStream, Written>,
    rules: Option<Rc<Rules>>,
}

#[derive(Default)]
pub(super) struct Tables {
    all: Vec<Macro>,
    /// The macro of each expansion, by the number that its words have got.
    marks: Vec<MacroId>,
    tokens: usize,
    /// The crates that a crate takes all macros from, by `#[macro_use] extern crate`.
    pub from_crates: Vec<(CrateId, Vec<String>)>,
}

impl Items<'_> {
    pub fn define_macro(
        &mut self,
        module: ModuleId,
        name: String,
        body: TokenStream,
        before: Macros,
        presence: Presence,
    ) -> MacroId {
        self.macros.all.push(Macro { name, home: self.home(module), presence, before, body: Ok(body), rules: None });
        MacroId(self.macros.all.len() - 1)
    }

    pub(super) fn define_written_macro(
        &mut self,
        module: ModuleId,
        name: String,
        written: &Written,
        presence: Presence,
    ) -> Macros {
        let id = self.define_macro(module, name.clone(), TokenStream::new(), written.macros, presence);
        self.macros.all[id.0].body = Err(written.clone());
        if self.attributes(written, module, "macro_export").iter().any(|own| own.is("macro_export")) {
            let home = self.home(module);
            self.crates[home.0].exported.insert(name, id);
        }
        Some(id)
    }

    pub fn macro_of_mark(&self, mark: usize) -> Macros {
        self.macros.marks.get(mark).copied()
    }

    pub(super) fn textual(&self, macros: &Macros, name: &str) -> Found<Macros> {
        let all = std::iter::successors(*macros, |own| self.macros.all[own.0].before);
        let mut named = all.filter(|own| self.macros.all[own.0].name == name);
        let Some(last) = named.next() else { return Ok(None) };
        let has_a_rival = || named.next().is_some() || is_standard(name) || super::LOGGING.contains(&name);
        if self.macros.all[last.0].presence != Presence::Sure && { has_a_rival }() {
            Err(Doubt(name.to_owned()))
        } else {
            Ok(Some(last))
        }
    }

    pub(super) fn exported(&mut self, home: CrateId, name: &str) -> Macros {
        if !self.crates[home.0].exported.contains_key(name) {
            self.all_modules(self.root_of(home));
        }
        self.crates[home.0].exported.get(name).copied()
    }

    /// A [`Def::Macro`], or the path of a macro whose source is not read.
    pub fn resolve_macro(&mut self, module: ModuleId, macros: &Macros, path: &[String], place: Place) -> Read<Def> {
        self.find_macro(module, macros, path).map_err(|doubt| doubt.at(place))
    }

    fn find_macro(&mut self, module: ModuleId, macros: &Macros, path: &[String]) -> Found<Def> {
        let [name] = path else { return Ok(self.follow(module, path, Space::Macro)?.0) };
        if let Some(found) = self.textual(macros, name)? {
            return Ok(Def::Macro(found));
        }
        let (def, home) = (self.follow(module, path, Space::Macro)?.0, self.home(module));
        if def != Def::Foreign(path.to_vec()) || is_standard(name) || name.starts_with(char::is_uppercase) {
            return Ok(def);
        }
        let others = self.macros.from_crates.iter().filter(|own| own.0 == home).map(|own| own.1.clone());
        for start in others
            .chain((!super::LOGGING.contains(&name.as_str())).then(|| vec!["crate".to_owned()]))
            .collect::<Vec<_>>()
        {
            if let found @ Def::Macro(_) = self.follow(module, &[start, path.to_vec()].concat(), Space::Macro)?.0 {
                return Ok(found);
            }
        }
        Ok(def)
    }

    fn body_of(&mut self, id: MacroId) -> TokenStream {
        let body = self.macros.all[id.0].body.clone();
        let body = body.unwrap_or_else(|own| contents(self.places.tokens(&own.source, &own.body).unwrap_or_default()));
        self.macros.all[id.0].body = Ok(body.clone());
        body
    }

    /// Whether a call may write one of some words, as far as can be told without expanding it.
    pub fn may_write(&mut self, id: MacroId, input: TokenStream, wanted: &[&str]) -> bool {
        let (mut open, mut seen) = (vec![id], Vec::new());
        let mut words: Vec<_> = words_in(input).iter().map(spelling).collect();
        while let Some(next) = open.pop() {
            if seen.contains(&next) {
                continue;
            }
            seen.push(next);
            words.extend(words_in(self.body_of(next)).iter().map(spelling));
            words.sort_unstable();
            words.dedup();
            let is_named = |own: &usize| words.binary_search(&self.macros.all[*own].name).is_ok();
            open.extend((0..self.macros.all.len()).filter(is_named).map(MacroId));
        }
        wanted.iter().any(|word| words.iter().any(|own| own == word))
    }

    pub fn expand(&mut self, id: MacroId, input: &TokenStream, place: Place) -> Read<TokenStream> {
        let body = self.body_of(id);
        let name = self.macros.all[id.0].name.clone();
        let too_much =
            || refusal(place, format!("`{name}!` passes the limit of {MOST_TOKENS} tokens, or of their nesting"));
        if too_deep(&body).or_else(|| too_deep(input)).is_some() {
            return Err(too_much());
        }
        let rules = self.macros.all[id.0].rules.get_or_insert_with(|| Rc::new(Rules::new(body))).clone();
        self.macros.marks.push(id);
        let mut room = MOST_TOKENS - self.macros.tokens;
        let output = rules.expand(input, self.macros.marks.len() - 1, self.macros.all[id.0].home.0, &mut room);
        self.macros.tokens = MOST_TOKENS - room;
        match output {
            Some(output) if too_deep(&output).is_none() => Ok(output),
            None if room > MOST_TOKENS / 2 => {
                Err(refusal(place, format!("no rule of `{name}!` is found to match this")))
            }
            _ => Err(too_much()),
        }
    }

    /// The items that a call stands for, unless its macro is not read.
    pub(super) fn expanded_items(&mut self, module: ModuleId, call: &Written, presence: Presence) -> Option<Chunk> {
        let path = words_of(&syn::parse2(self.places.tokens(&call.source, &call.name).ok()?).ok()?);
        let input = contents(self.places.tokens(&call.source, &call.body).ok()?);
        let source = match self.find_macro(module, &call.macros, &path).ok()? {
            Def::Macro(id) if self.modules[module.0].is_block && !self.may_write(id, input.clone(), &ITEM_WORDS) => {
                return None;
            }
            Def::Macro(id) => Source::of_tokens(self.expand(id, &input, Place::default()).ok()?),
            Def::Foreign(path) if is_thread_local(&path) => {
                let rules = THREAD_LOCAL.parse().expect("they are tokens");
                let id = self.define_macro(module, "thread_local".into(), rules, None, Presence::Sure);
                Source::of_tokens(self.expand(id, &input, Place::default()).ok()?)
            }
            Def::Foreign(path) if path.last().is_some_and(|name| name == "include") => {
                let file = self.ancestors(module).find_map(|own| self.modules[own.0].file.clone())?;
                self.source(&tidy(&file.with_file_name(syn::parse2::<syn::LitStr>(input).ok()?.value()))).ok()?
            }
            _ => return None,
        };
        Some(Chunk::new((source.clone(), source.outline()), presence, &call.macros))
            .filter(|own| own.outline.error.is_none())
    }
}

/// The words of which an item has one.
pub(crate) const ITEM_WORDS: [&str; 11] =
    ["const", "enum", "extern", "fn", "impl", "mod", "static", "struct", "trait", "type", "use"];

/// There is one thread, so each of its keys is a static.
const THREAD_LOCAL: &str = "($($(#[$note:meta])* $seen:vis static $name:ident: $ty:ty = $value:expr);* $(;)?) => {
    $($(#[$note])* $seen static $name: ::std::thread::LocalKey<$ty> = ::std::thread::LocalKey::pgcl_new(|| $value);)*
};";

pub(crate) fn is_thread_local(path: &[String]) -> bool {
    path == ["thread_local"] || path == ["std", "thread_local"]
}

fn is_standard(name: &str) -> bool {
    STANDARD.split(' ').any(|own| own == name)
}
