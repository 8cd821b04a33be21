//! What attributes do. One that might change the meaning of code is refused.

use pgcl_syntax::Word;
use proc_macro2::{Delimiter, TokenStream, TokenTree};

use super::split::{each_level, group, is_mark};
use super::{File, Item, ItemId, Items, Kind};
use crate::{Read, refusal, unsupported};

/// Those that leave the meaning alone, by their first or last word.
const INERT: [&str; 23] = [
    "allow",
    "clippy",
    "cold",
    "coverage",
    "default",
    "deny",
    "deprecated",
    "derive",
    "diagnostic",
    "doc",
    "expect",
    "forbid",
    "inline",
    "instrument",
    "must_use",
    "no_mangle",
    "non_exhaustive",
    "repr",
    "rustfmt",
    "test",
    "track_caller",
    "warn",
    "automatically_derived",
];

pub(crate) const LOGGING: [&str; 9] =
    ["debug", "eprint", "eprintln", "error", "info", "print", "println", "trace", "warn"];

/// The words before the first bracket or `=`, and what stands between the commas inside that bracket.
fn parts(attribute: &TokenStream) -> (Vec<String>, Vec<TokenStream>) {
    let tokens: Vec<_> = attribute.clone().into_iter().collect();
    let path = tokens.iter().take_while(|token| matches!(token, TokenTree::Ident(_)) || is_mark(Some(token), ':'));
    let inside: Vec<_> =
        group(tokens.last(), Delimiter::Parenthesis).into_iter().flat_map(|group| group.stream()).collect();
    let arguments = inside.split(|token| is_mark(Some(token), ',')).filter(|part| !part.is_empty());
    let words = path.filter(|token| matches!(token, TokenTree::Ident(_))).map(TokenTree::to_string);
    (words.collect(), arguments.map(|part| part.iter().cloned().collect()).collect())
}

/// Whether the condition of a `cfg` holds in every debug build for a 64-bit target, or in none.
pub(crate) fn decide(condition: &TokenStream, is_test: bool) -> Option<bool> {
    decide_within(condition, is_test, 32)
}

fn decide_within(condition: &TokenStream, is_test: bool, depth: usize) -> Option<bool> {
    let (path, arguments) = parts(condition);
    let depth = depth.checked_sub(1)?;
    let mut truths = arguments.iter().map(|part| decide_within(part, is_test, depth));
    match path.concat().as_str() {
        "debug_assertions" | "true" => Some(true),
        "doc" | "doctest" | "false" => Some(false),
        "test" => is_test.then_some(true),
        "target_pointer_width" => Some(condition.clone().into_iter().last()?.to_string() == "\"64\""),
        "not" => truths.next()?.map(|truth| !truth),
        "any" if truths.clone().any(|truth| truth == Some(true)) => Some(true),
        "any" => truths.all(|truth| truth == Some(false)).then_some(false),
        "all" | "cfg" if truths.clone().any(|truth| truth == Some(false)) => Some(false),
        "all" | "cfg" => truths.all(|truth| truth == Some(true)).then_some(true),
        _ => None,
    }
}

/// Whether the `cfg`s among some attributes hold.
pub(super) fn is_enabled(attributes: &[TokenStream], is_test: bool) -> Option<bool> {
    let conditions = attributes.iter().filter(|attribute| parts(attribute).0 == ["cfg"]);
    let truths: Vec<_> = conditions.map(|condition| decide(condition, is_test)).collect();
    if truths.contains(&Some(false)) { Some(false) } else { (!truths.contains(&None)).then_some(true) }
}

/// The file that `#[path = "…"]` names. It is empty if that depends on a `cfg`.
pub(super) fn path(attributes: &[TokenStream]) -> Option<String> {
    attributes.iter().find_map(|attribute| match parts(attribute) {
        (words, _) if words == ["path"] => {
            Some(syn::parse2::<syn::LitStr>(attribute.clone().into_iter().skip(2).collect()).ok()?.value())
        }
        (words, inner) => {
            (words == ["cfg_attr"] && inner.iter().any(|inner| parts(inner).0 == ["path"])).then(String::new)
        }
    })
}

fn is_inert(attribute: &TokenStream) -> bool {
    let is_listed =
        |words: &[String]| words.first().into_iter().chain(words.last()).any(|word| INERT.contains(&word.as_str()));
    match parts(attribute) {
        (words, inner) if words == ["cfg_attr"] => inner.iter().skip(1).all(|inner| is_listed(&parts(inner).0)),
        (words, _) => is_listed(&words),
    }
}

/// Refuses an item with an attribute, on it or inside it, whose effect is not known.
pub(super) fn check(item: &Item, file: File) -> Read<()> {
    let refuse = |attribute: &TokenStream| {
        unsupported(file.place(attribute), &format!("code under `#[{}]`", parts(attribute).0.join("::")))
    };
    // After a `derive`, which only adds items, an attribute of a type is taken to be a note for that.
    let is_derive = |attribute: &TokenStream| attribute.to_string().contains("derive");
    let has_notes = matches!(item.kind, Kind::Struct | Kind::Enum) && item.attributes.iter().any(is_derive);
    let mut own = item.attributes.iter().take_while(|attribute| !(has_notes && is_derive(attribute)));
    if let Some(attribute) = own.find(|attribute| !is_inert(attribute) && parts(attribute).0 != ["cfg"]) {
        return Err(refuse(attribute));
    }
    each_level(item.tokens.clone(), |level| {
        for position in (0..level.len()).filter(|&position| is_mark(level.get(position), '#')) {
            let position = position + 1 + usize::from(is_mark(level.get(position + 1), '!'));
            let Some(attribute) = group(level.get(position), Delimiter::Bracket).map(|group| group.stream()) else {
                continue;
            };
            let rest = &level[position + 1..];
            let length = rest
                .iter()
                .take_while(|token| matches!(token, TokenTree::Ident(_)) || is_mark(Some(token), ':'))
                .count();
            let is_on_logging = length > 0
                && is_mark(rest.get(length), '!')
                && LOGGING.contains(&rest[length - 1].to_string().as_str());
            match parts(&attribute).0 == ["cfg"] {
                true if is_on_logging || decide(&attribute, false) == Some(true) => {}
                true => {
                    return Err(refusal(
                        file.place(&attribute),
                        "this `cfg` cannot be decided; give the function round it a `proc` stand-in",
                    ));
                }
                false if has_notes || is_inert(&attribute) => {}
                false => return Err(refuse(&attribute)),
            }
        }
        Ok(())
    })
}

impl Items {
    /// The integer type in an enum's `#[repr(…)]`, or else `isize`. `None` if that depends on a `cfg`.
    pub fn type_of_discriminants(&self, item: ItemId) -> Option<Word> {
        let mut named = Word::named("isize");
        for (words, inner) in self[item].attributes.iter().map(parts) {
            if words == ["cfg_attr"] && inner.iter().any(|inner| parts(inner).0 == ["repr"]) {
                return None;
            }
            if words == ["repr"] {
                named = inner.iter().find_map(|hint| Word::named(&hint.to_string())).or(named);
            }
        }
        named
    }

    /// Whether a type has `#[derive(name)]`.
    pub fn derives(&self, item: ItemId, name: &str) -> bool {
        let lists = self[item].attributes.iter().map(parts).filter(|(words, _)| *words == ["derive"]);
        lists.flat_map(|(_, traits)| traits).any(|path| match &parts(&path).0[..] {
            [own] => own == name,
            [root, .., own] => own == name && (root == "std" || root == "core"),
            [] => false,
        })
    }
}
