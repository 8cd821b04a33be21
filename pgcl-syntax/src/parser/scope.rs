//! The names in scope, and what to say about one that is not.

use std::collections::HashMap;

use num_rational::BigRational;

use crate::ast::{Declaration, Expr, ExprKind, Name, Role};
use crate::cursor::Parsed;
use crate::habit;
use crate::{Diagnostic, Place, Sort, Word};

#[derive(Default)]
pub(super) struct Scope {
    declarations: Vec<Declaration>,
    globals: HashMap<String, Name>,
    /// The names bound round the current token, innermost last.
    locals: Vec<Name>,
    /// The values of the constants that no Rust value enters.
    pub values: HashMap<Name, BigRational>,
    /// Whether an unknown name becomes a `nat` variable, as in a file that declares none.
    pub implicit: bool,
    pub is_in_macro: bool,
}

impl Scope {
    pub fn of(declarations: &[Declaration]) -> Self {
        let globals = (declarations.iter().zip(0..))
            .filter(|(declaration, _)| {
                !matches!(declaration.role, Role::Counter | Role::Bound | Role::Local | Role::Measure(_))
            })
            .map(|(declaration, index)| (declaration.name.clone(), Name(index)))
            .collect();
        Self { declarations: declarations.to_vec(), globals, ..Self::default() }
    }

    pub fn into_declarations(self) -> Vec<Declaration> {
        self.declarations
    }

    pub fn get(&self, name: Name) -> &Declaration {
        &self.declarations[name.0 as usize]
    }

    pub fn declare(&mut self, word: &str, place: Place, sort: Sort, role: Role) -> Parsed<Name> {
        if self.globals.contains_key(word) {
            return Err(Diagnostic::new(place, format!("`{word}` is declared twice")).help("rename one of them"));
        }
        let name = self.add(word, place, sort, role)?;
        self.globals.insert(word.to_owned(), name);
        Ok(name)
    }

    /// Brings a name into scope until [`Self::unbind`].
    pub fn bind(&mut self, word: &str, place: Place, sort: Sort, role: Role) -> Parsed<Name> {
        let name = self.add(word, place, sort, role)?;
        self.locals.push(name);
        Ok(name)
    }

    /// Brings a name that is already declared into scope.
    pub fn enter(&mut self, name: Name) {
        self.locals.push(name);
    }

    /// How many names are bound here, for [`Self::unbind_to`].
    pub fn depth(&self) -> usize {
        self.locals.len()
    }

    pub fn unbind_to(&mut self, depth: usize) {
        self.locals.truncate(depth);
    }

    pub fn set_word(&mut self, name: Name, word: Option<Word>) {
        self.declarations[name.0 as usize].word = word;
    }

    pub fn unbind(&mut self) {
        self.locals.pop();
    }

    /// Declares a name that is in no scope.
    pub fn add(&mut self, word: &str, place: Place, sort: Sort, role: Role) -> Parsed<Name> {
        if matches!(word, "true" | "false" | "infty") {
            return Err(Diagnostic::new(place, format!("`{word}` is a value and cannot be a name")));
        }
        self.declarations.push(Declaration { name: word.to_owned(), sort, role, word: None });
        Ok(Name(self.declarations.len() as u32 - 1))
    }

    pub fn find(&self, word: &str) -> Option<Name> {
        let local = self.locals.iter().rev().find(|&&name| self.get(name).name == word);
        local.or_else(|| self.globals.get(word)).copied()
    }

    pub fn resolve(&mut self, word: &str, place: Place) -> Parsed<Name> {
        match self.find(word) {
            Some(name) => Ok(name),
            None if self.implicit => self.declare(word, place, Sort::Nat, Role::Variable),
            None => Err(self.undeclared(word, place, &[], &habit::for_name(word, self.is_in_macro))),
        }
    }

    /// Suggests the closest name in scope or among `built_in`, and gives `advice` if none is close.
    pub fn undeclared(&self, word: &str, place: Place, built_in: &[&str], advice: &str) -> Diagnostic {
        let visible = self
            .declarations
            .iter()
            .map(|d| d.name.as_str())
            .filter(|name| !name.is_empty() && self.find(name).is_some());
        let error = Diagnostic::new(place, format!("`{word}` is not declared"));
        if word == "if" || habit::instead_of(word).is_some() {
            return error.help(habit::for_name(word, self.is_in_macro));
        }
        suggest(error, word, visible.chain(built_in.iter().copied()), advice)
    }

    /// The first part of `expr` that is not known before the program runs.
    pub fn varying_part<'e>(&self, expr: &'e Expr) -> Option<&'e Expr> {
        expr.find(&|part| self.varies(part))
    }

    /// Whether this part itself reads the state.
    pub fn varies(&self, part: &Expr) -> bool {
        match part.kind {
            ExprKind::Name(name) => !matches!(self.get(name).role, Role::Constant(_) | Role::Counter),
            ExprKind::Apply(..) => true,
            _ => false,
        }
    }
}

/// Adds the candidate that `word` most likely misspells, or else `advice`.
pub(super) fn suggest<'c>(
    error: Diagnostic,
    word: &str,
    candidates: impl IntoIterator<Item = &'c str>,
    advice: &str,
) -> Diagnostic {
    let lower = word.to_lowercase();
    let tolerance = word.chars().count().min(12) / 3;
    let closest = (candidates.into_iter())
        .filter(|candidate| candidate.len() < 100 && word.len() < 100)
        .map(|candidate| (strsim::osa_distance(&lower, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= tolerance)
        .min();
    match closest {
        Some((_, candidate)) => error.help(format!("did you mean `{candidate}`?")),
        None => error.help(advice),
    }
}
