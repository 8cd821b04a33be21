//! Whether the condition of a `cfg` holds: yes, no, or cannot tell.

use std::env::consts;

use proc_macro2::{TokenStream, TokenTree};

use crate::source::{arguments, spelling};

#[derive(Clone, Default)]
pub(crate) struct Config {
    /// The names, and the pairs `name="value"`, that are known to be set.
    pub(super) set: Vec<String>,
    pub(super) knows_features: bool,
    pub(super) knows_test: bool,
    /// Whether no name is set but those above and the target's.
    pub(super) knows_others: bool,
    /// Whether the target is another than this machine.
    pub(super) is_cross: bool,
    /// A debug build is assumed unless rustc says otherwise.
    pub(super) debug_assertions: Option<bool>,
}

impl Config {
    /// What follows from a crate's configuration for one that it depends on.
    pub(super) fn of_a_dependency(&self, features: Option<Vec<String>>, has_a_script: Option<bool>) -> Self {
        let has_others = self.set.iter().any(|own| own != "test" && !own.starts_with("feature="));
        Self {
            knows_features: features.is_some(),
            set: features.into_iter().flatten().map(|name| format!("feature=\"{name}\"")).collect(),
            knows_test: true,
            knows_others: self.knows_others && !has_others && has_a_script == Some(false),
            ..*self
        }
    }

    pub fn decide(&self, condition: &TokenStream) -> Option<bool> {
        self.decide_within(condition, 32)
    }

    fn decide_within(&self, condition: &TokenStream, depth: usize) -> Option<bool> {
        let depth = depth.checked_sub(1)?;
        let (name, rest) = match &crate::source::opened(condition.clone())[..] {
            [TokenTree::Ident(name), rest @ ..] => (spelling(name), rest.to_vec()),
            _ => return None,
        };
        match &rest[..] {
            [TokenTree::Group(list)] => {
                let truths: Vec<_> =
                    arguments(list.stream()).iter().map(|part| self.decide_within(part, depth)).collect();
                let decisive = match name.as_str() {
                    "not" => return truths.first()?.map(|truth| !truth),
                    "any" => true,
                    "all" => false,
                    _ => return None,
                };
                if truths.contains(&Some(decisive)) {
                    Some(decisive)
                } else {
                    (!truths.contains(&None)).then_some(!decisive)
                }
            }
            [TokenTree::Punct(sign), value @ TokenTree::Literal(_)] if sign.as_char() == '=' => {
                self.has(&name, Some(&syn::parse2::<syn::LitStr>(value.clone().into()).ok()?.value()))
            }
            [] | [TokenTree::Punct(_)] => self.has(&name, None),
            _ => None,
        }
    }

    fn has(&self, name: &str, value: Option<&str>) -> Option<bool> {
        let of_the_target = |truth: bool| (!self.is_cross).then_some(truth);
        let is_known = match (name, value) {
            ("true", None) => return Some(true),
            ("doc" | "doctest" | "false" | "miri", None) => return Some(false),
            ("debug_assertions", None) => return self.debug_assertions.or(Some(true)),
            ("target_pointer_width", Some(bits)) => return Some(bits == "64"),
            ("unix", None) => return of_the_target(cfg!(unix)),
            ("windows", None) => return of_the_target(cfg!(windows)),
            ("target_os", Some(own)) => return of_the_target(own == consts::OS),
            ("target_arch", Some(own)) => return of_the_target(own == consts::ARCH),
            ("target_family", Some(own)) => return of_the_target(own == consts::FAMILY),
            ("target_endian", Some(own)) => return of_the_target((own == "little") == cfg!(target_endian = "little")),
            ("feature", _) => self.knows_features,
            ("test", None) => self.knows_test,
            _ => self.knows_others && !name.starts_with("target_") && !matches!(name, "panic" | "overflow_checks"),
        };
        let written = value.map_or_else(|| name.to_owned(), |value| format!("{name}=\"{value}\""));
        if self.set.contains(&written) { Some(true) } else { is_known.then_some(false) }
    }
}
