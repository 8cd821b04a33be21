//! The crates, and which of them a name means.

use std::collections::{BTreeSet, HashMap};
use std::path::PathBuf;

use super::load::Pending;
use super::{Chunk, Crate, CrateId, Def, Items, Presence};
use crate::files::{Files, tidy};
use crate::source::Source;
use crate::toolchain::Target;

macro_rules! library {
    ($($name:literal)*) => { [$((concat!("library/", $name), include_str!(concat!("../../library/", $name, ".rs")))),*] };
}

const LIBRARY: &[(&str, &str)] = &library!("paths" "core" "comparing" "operators" "integers" "ranges" "iterators" "adaptors" "options" "slices" "sorting" "vectors" "queues" "maps" "sets" "pointers" "cells" "floats" "characters" "strings" "patterns" "random" "distributions" "time");

/// A path dependency is read as soon as it is named. Another is read only once a model has been refused without it, since
/// a stand-in for its functions needs none of its source.
#[derive(Default)]
pub(crate) struct Dependencies {
    /// The names of the others that are read.
    pub followed: BTreeSet<String>,
    /// Those that have been named and are not read, each with the crate that has named it.
    named: Vec<(CrateId, String)>,
    known: HashMap<(CrateId, String), Def>,
    /// What an `extern crate` at the top of a crate has named.
    pub(super) renamed: HashMap<(CrateId, String), String>,
}

impl<'a> Items<'a> {
    pub fn new(files: &'a mut Files, followed: BTreeSet<String>) -> Self {
        let (places, items, modules, crates, names, macros, impls) = Default::default();
        let dependencies = Dependencies { followed, ..Dependencies::default() };
        let mut items = Self { files, places, items, modules, crates, names, macros, impls, dependencies, bytes: 0 };
        items.add_crate(Target::bare(&PathBuf::new()));
        items.modules[Self::LIBRARY.0].pending = None;
        LIBRARY.iter().fold(None, |macros, (name, text)| {
            let source = Source::of_library(name, text);
            items.add_chunk(
                Self::LIBRARY,
                Chunk::new((source.clone(), source.outline()), Presence::Sure, &macros),
                &Default::default(),
                0,
            )
        });
        items
    }

    pub(super) fn add_crate(&mut self, target: Target) -> CrateId {
        let id = CrateId(self.crates.len());
        let root = self.add_module("crate", None, id, Presence::Sure);
        let files = vec![[target.root.clone(), tidy(&target.root.join(".."))]];
        self.modules[root.0].pending = Some(Pending { files, folders: Default::default(), macros: None });
        self.crates.push(Crate { target, root, exported: HashMap::new(), is_indexed: false });
        id
    }

    /// The same crate each time, but for the one that is being compiled, whose `cfg`s may differ from the library's.
    pub(super) fn crate_of(&mut self, target: Target) -> CrateId {
        let root = self.files.located(&target.root);
        let is_it = |own: &Crate| self.files.located(&own.target.root) == root && own.target.name == target.name;
        self.crates
            .iter()
            .skip(1)
            .position(is_it)
            .map_or_else(|| self.add_crate(target), |position| CrateId(position + 1))
    }

    /// The crate that another knows by a name.
    pub(super) fn external(&mut self, home: CrateId, name: &str, may_be_renamed: bool) -> Def {
        let renamed = self.dependencies.renamed.get(&(home, name.to_owned())).filter(|_| may_be_renamed);
        let name = renamed.map_or(name, String::as_str).to_owned();
        if let Some(known) = self.dependencies.known.get(&(home, name.clone())) {
            return known.clone();
        }
        let target = self.crates[home.0].target.clone();
        let is_standard = home == CrateId(0) || matches!(name.as_str(), "std" | "core" | "alloc");
        let may_be_a_crate = !is_standard && !name.starts_with(char::is_uppercase);
        let real =
            may_be_a_crate.then(|| target.real_name(&name, self.files)).flatten().unwrap_or_else(|| name.clone());
        let def = match real.as_str() {
            "self" => Def::Module(self.root_of(home)),
            // The last is `core` itself, for crates that `std` depends on.
            "std" | "core" | "alloc" | "rustc_std_workspace_core" => Def::Module(self.library_module("std")),
            "rand" | "rand_core" => Def::Module(self.library_module("rand")),
            "fastrand" => Def::Module(self.library_module("fastrand")),
            // These have a meaning of their own here, which their source would hide.
            "log" | "slog" | "tracing" | "rand_chacha" | "rand_pcg" | "rand_xorshift" | "rand_xoshiro" => {
                Def::Foreign(vec![real])
            }
            _ if !may_be_a_crate => Def::Foreign(vec![real]),
            _ => {
                let must_be_near = !self.dependencies.followed.contains(&name);
                match target.dependency(&name, must_be_near, self.files) {
                    Some(found) => {
                        let found = self.crate_of(found);
                        Def::Module(self.root_of(found))
                    }
                    None => {
                        self.dependencies.named.extend(must_be_near.then(|| (home, name.clone())));
                        Def::Foreign(vec![name.clone()])
                    }
                }
            }
        };
        self.dependencies.known.entry((home, name)).or_insert(def).clone()
    }

    /// The crates that have been named and are not read, although their source is there.
    pub fn unread_dependencies(&mut self) -> Vec<String> {
        let mut named = self.dependencies.named.clone();
        named.retain(|(home, name)| self.crates[home.0].target.dependency(name, false, self.files).is_some());
        named.into_iter().map(|own| own.1).collect()
    }
}
