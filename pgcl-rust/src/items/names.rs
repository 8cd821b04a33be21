//! What a path means.

use pgcl_syntax::{Diagnostic, Place};

use super::{Entry, ItemId, Items, Kind, Meaning, ModuleId, spelling};
use crate::Read;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Def {
    Module(ModuleId),
    Item(ItemId),
    /// An enum, and the position of one of its variants.
    Variant(ItemId, usize),
    /// Something that is not in the source, with its path.
    Unknown(Vec<String>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Space {
    Type,
    Value,
}

/// The names that are being looked for, since imports may go round.
type Trail = Vec<(ModuleId, String, Space)>;

/// A name that could resolve two ways.
struct Ambiguous(String);

type Found<T> = Result<T, Ambiguous>;

const LONGEST_TRAIL: usize = 64;

impl Items {
    /// The meaning of a whole path.
    pub fn resolve(&self, module: ModuleId, path: &syn::Path, space: Space) -> Read<Def> {
        let (def, taken) = self.resolve_start(module, path, space)?;
        Ok(if taken == path.segments.len() {
            def
        } else {
            Def::Unknown(path.segments.iter().map(|own| spelling(&own.ident)).collect())
        })
    }

    /// The meaning of the first segments, and how many those are. The others name members of a type or a trait.
    pub fn resolve_start(&self, module: ModuleId, path: &syn::Path, space: Space) -> Read<(Def, usize)> {
        let root = path.leading_colon.iter().map(|_| "::".to_owned());
        let words: Vec<_> = root.chain(path.segments.iter().map(|segment| spelling(&segment.ident))).collect();
        let (def, taken) = self.resolve_words(module, &words, space, self.file(module).place(path))?;
        Ok((def, taken - usize::from(path.leading_colon.is_some())))
    }

    pub fn resolve_words(&self, module: ModuleId, words: &[String], space: Space, place: Place) -> Read<(Def, usize)> {
        self.follow(module, words, space, &mut Trail::new()).map_err(|Ambiguous(name)| {
            Diagnostic::new(
                place,
                format!("`{name}` could resolve in two ways, by a `cfg` or a glob that cannot be decided"),
            )
            .help("name the one that is meant, or give the function round it a `proc` stand-in")
            .into()
        })
    }

    /// The names that a block declares itself.
    pub fn names_in(&self, module: ModuleId) -> Vec<String> {
        self.modules[module.0].names.keys().cloned().collect()
    }

    fn follow(&self, module: ModuleId, words: &[String], space: Space, trail: &mut Trail) -> Found<(Def, usize)> {
        let space_at = |position: usize| if position + 1 == words.len() { space } else { Space::Type };
        let (mut def, mut taken) = match words {
            [root, name, ..] if root == "::" => (self.external(name), 2),
            [first, ..] if first == "crate" => (Def::Module(self.ancestors(module).last().unwrap_or(module)), 1),
            [first, ..] if first == "self" => (Def::Module(self.proper(module)), 1),
            [first, ..] if first == "super" => (Def::Module(self.proper(module)), 0),
            [first, ..] => (self.in_scope(module, first, space_at(0), trail)?, 1),
            [] => (Def::Unknown(Vec::new()), 0),
        };
        while let Some(word) = words.get(taken) {
            let unknown = || Def::Unknown(words[..=taken].to_vec());
            def = match &def {
                Def::Module(inner) if word == "super" => {
                    self.modules[inner.0].parent.map_or_else(unknown, |parent| Def::Module(self.proper(parent)))
                }
                Def::Module(inner) => {
                    self.inside(*inner, *inner, word, space_at(taken), trail)?.unwrap_or_else(unknown)
                }
                Def::Unknown(path) => Def::Unknown([path, &words[taken..=taken]].concat()),
                Def::Item(item) => match self.variant(*item, word) {
                    Some(variant) => variant,
                    None => break,
                },
                Def::Variant(..) => break,
            };
            taken += 1;
        }
        Ok((def, taken))
    }

    pub fn variant(&self, item: ItemId, name: &str) -> Option<Def> {
        let syntax = self.syntax(Some(item).filter(|&item| self[item].kind == Kind::Enum)?).ok()?;
        syntax.variants().iter().position(|variant| variant.name == name).map(|position| Def::Variant(item, position))
    }

    fn ancestors(&self, module: ModuleId) -> impl Iterator<Item = ModuleId> {
        std::iter::successors(Some(module), |own| self.modules[own.0].parent)
    }

    /// The nearest module that is no block.
    fn proper(&self, module: ModuleId) -> ModuleId {
        self.ancestors(module).find(|own| !self.modules[own.0].is_block).unwrap_or(module)
    }

    fn external(&self, name: &str) -> Def {
        let known = match name {
            "std" | "core" | "alloc" => "std",
            "rand" | "rand_core" => "rand",
            "fastrand" => "fastrand",
            _ => {
                return self
                    .crates
                    .get(name)
                    .map_or_else(|| Def::Unknown(vec![name.to_owned()]), |&root| Def::Module(root));
            }
        };
        match &self.modules[Self::LIBRARY.0].names[known][0].meaning {
            Meaning::Def(def) => def.clone(),
            Meaning::Import(_) => unreachable!("it is a module of the library"),
        }
    }

    fn in_scope(&self, module: ModuleId, name: &str, space: Space, trail: &mut Trail) -> Found<Def> {
        for scope in self.ancestors(module) {
            if let Some(def) = self.inside(scope, scope, name, space, trail)? {
                return Ok(def);
            }
            if !self.modules[scope.0].is_block {
                break;
            }
        }
        Ok(match self.follow(module, &["::", "std", "prelude", name].map(String::from), space, trail)?.0 {
            Def::Unknown(_) if space == Space::Type => self.external(name),
            Def::Unknown(_) => Def::Unknown(vec![name.to_owned()]),
            def => def,
        })
    }

    /// What a module declares or imports under a name, as far as `viewer` can see.
    fn inside(
        &self,
        module: ModuleId,
        viewer: ModuleId,
        name: &str,
        space: Space,
        trail: &mut Trail,
    ) -> Found<Option<Def>> {
        let step = (module, name.to_owned(), space);
        if trail.contains(&step) {
            return Ok(None);
        }
        if trail.len() > LONGEST_TRAIL {
            return Err(Ambiguous(step.1));
        }
        trail.push(step);
        let found = self.candidates(module, viewer, name, space, trail);
        trail.pop();
        match &found?[..] {
            [first, rest @ ..] if rest.iter().any(|other| other != first) => Err(Ambiguous(name.to_owned())),
            all => Ok(all.first().cloned()),
        }
    }

    fn candidates(
        &self,
        module: ModuleId,
        viewer: ModuleId,
        name: &str,
        space: Space,
        trail: &mut Trail,
    ) -> Found<Vec<Def>> {
        let own = &self.modules[module.0];
        let sees_all = self.ancestors(viewer).any(|outer| outer == module);
        let (mut defs, mut is_certain, mut is_hidden) = (Vec::new(), false, false);
        for entry in own.names.get(name).into_iter().flatten() {
            let def = self.meaning(module, entry, space, trail)?;
            if self.is_in(&def, space) {
                is_certain |= entry.is_certain;
                is_hidden |= !entry.is_public && !sees_all;
                defs.push((def, entry.is_certain));
            }
        }
        // What is surely imported from elsewhere beside an item of the same name lies in the other space.
        if defs.iter().any(|(def, is_certain)| *is_certain && !matches!(def, Def::Unknown(_))) {
            defs.retain(|(def, _)| !matches!(def, Def::Unknown(_)));
        }
        let mut defs: Vec<_> = defs.into_iter().map(|(def, _)| def).filter(|_| !is_hidden).collect();
        for glob in own.globs.iter().filter(|glob| !is_certain && (glob.is_public || sees_all)) {
            // The path of a glob may come through another glob, but no further.
            let step = (module, "*".to_owned(), space);
            if trail.iter().filter(|(own, word, _)| *own == module && word == "*").count() > 1 {
                continue;
            }
            trail.push(step);
            let source = self.meaning(module, glob, Space::Type, trail);
            trail.pop();
            match source? {
                Def::Module(source) => defs.extend(self.inside(source, module, name, space, trail)?),
                Def::Item(item) => defs.extend(self.variant(item, name)),
                Def::Variant(..) | Def::Unknown(_) => {}
            }
        }
        Ok(defs)
    }

    fn meaning(&self, module: ModuleId, entry: &Entry, space: Space, trail: &mut Trail) -> Found<Def> {
        match &entry.meaning {
            Meaning::Def(def) => Ok(def.clone()),
            Meaning::Import(path) => {
                let (def, taken) = self.follow(module, path, space, trail)?;
                // A name that is known in the other space alone is not imported in this one.
                let other = if space == Space::Type { Space::Value } else { Space::Type };
                match def {
                    Def::Unknown(_) => Ok(Some(self.follow(module, path, other, trail)?.0)
                        .filter(|own| !matches!(own, Def::Unknown(_)))
                        .unwrap_or(def)),
                    _ => Ok(if taken == path.len() { def } else { Def::Unknown(path.clone()) }),
                }
            }
        }
    }

    fn is_in(&self, def: &Def, space: Space) -> bool {
        match def {
            Def::Module(_) => space == Space::Type,
            Def::Item(item) => match self[*item].kind {
                Kind::Function | Kind::Constant => space == Space::Value,
                Kind::Struct => {
                    space == Space::Type || self.syntax(*item).is_ok_and(|syntax| !syntax.variants()[0].has_braces)
                }
                Kind::Other => true,
                Kind::Alias | Kind::Enum | Kind::Impl | Kind::Trait => space == Space::Type,
            },
            Def::Variant(..) | Def::Unknown(_) => true,
        }
    }
}
