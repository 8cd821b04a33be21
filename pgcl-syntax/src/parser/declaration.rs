//! The declarations of variables, constants and functions.

use super::{Origin, Parser};
use crate::ast::{BinaryOp, Expr, ExprKind, FoldOp, Name, Relation, Role, Stmt, Target};
use crate::cursor::Parsed;
use crate::lexer::Kind;
use crate::{Diagnostic, Place, Sort, Word};

/// A sort as it is declared, with its range if it is sized.
pub(super) type Sized = (Sort, Option<Word>);

pub(super) fn sort_named(name: &str) -> Option<Sized> {
    let word = Word::named(name);
    Some((Sort::from_word(name).or(word.map(Word::sort))?, word))
}

impl Parser<'_> {
    pub(super) fn sized_sort(&mut self) -> Parsed<Sized> {
        match Word::named(self.tokens.spelling(0)) {
            Some(word) => {
                self.tokens.advance();
                Ok((word.sort(), Some(word)))
            }
            None => self.sort().map(|sort| (sort, None)),
        }
    }

    /// The names after a sort. In a procedure they are local to the block.
    pub(super) fn variables(
        &mut self,
        (sort, size): Sized,
        block: &mut Vec<Stmt>,
        requires: &mut Vec<Expr>,
    ) -> Parsed<()> {
        self.scope.implicit = false;
        let is_array = self.tokens.at("[");
        if is_array && self.proc.is_some() {
            return Err(Diagnostic::new(self.tokens.place(), "a procedure cannot have an array of its own")
                .help("declare it at the top level, before the procedure"));
        }
        if self.tokens.take("[") {
            self.tokens.expect("]").map_err(|error| error.help("arrays have no length: `nat[] a;`"))?;
        }
        loop {
            let (word, place) = self.tokens.word("a name")?;
            let name = match self.proc {
                Some(_) => self.scope.add(word, place, sort, Role::Local)?,
                None => self.scope.declare(word, place, sort, if is_array { Role::Array } else { Role::Variable })?,
            };
            self.scope.set_word(name, size);
            if let Some(size) = size.filter(|_| self.proc.is_none()) {
                requires.extend(self.range_of_word(name, size, place)?);
            }
            if self.in_file() && self.proc.is_none() && !is_array && sort != Sort::Bool && self.tokens.at("[") {
                requires.extend(self.initial_range(name, sort)?);
            }
            if !is_array && matches!(self.tokens.spelling(0), "=" | ":=" | "~=") {
                let kind = self.assigning(Target(name, None), place)?;
                block.push(Stmt { kind, place: self.tokens.since(place) });
            }
            if self.proc.is_some() {
                self.scope.enter(name);
            }
            if !self.tokens.take(",") {
                return Ok(());
            }
        }
    }

    /// What a sized sort says of the initial state.
    fn range_of_word(&mut self, name: Name, word: Word, place: Place) -> Parsed<Vec<Expr>> {
        let expr = |kind, sort| Expr { kind, sort, place };
        if matches!(self.scope.get(name).role, Role::Variable) {
            return Ok(expr(ExprKind::Name(name), word.sort()).within(word));
        }
        let index = self.scope.add("k", place, Sort::Nat, Role::Bound)?;
        let entry = expr(ExprKind::Apply(name, vec![expr(ExprKind::Name(index), Sort::Nat)]), word.sort());
        Ok(vec![expr(
            ExprKind::Fold(FoldOp::Forall, index, None, Box::new(Expr::all(entry.within(word), place))),
            Sort::Bool,
        )])
    }

    /// `[low, high]` after a variable, as `requires` items. The upper end may be `infty`.
    fn initial_range(&mut self, name: Name, sort: Sort) -> Parsed<Vec<Expr>> {
        let start = self.tokens.advance();
        let mut ends = vec![(Relation::AtLeast, self.value(sort)?)];
        self.tokens.expect(",")?;
        if !self.tokens.take("∞") && !self.tokens.take("infty") {
            ends.push((Relation::AtMost, self.value(sort)?));
        }
        self.tokens.expect("]")?;
        let variable = Expr { kind: ExprKind::Name(name), sort, place: self.tokens.since(start) };
        let compare = |(relation, end)| variable.clone().binary(BinaryOp::Compare(relation), end, Sort::Bool);
        Ok(ends.into_iter().map(compare).collect())
    }

    pub(super) fn constant_declaration(&mut self) -> Parsed<()> {
        let (word, place) = self.tokens.word("a name")?;
        let (declared, size) = if self.tokens.take(":") { Some(self.sized_sort()?) } else { None }.unzip();
        if let Some(sort) = declared.filter(|_| self.tokens.at("[")) {
            let entries = self.table(word, sort)?;
            let name = self.scope.declare(word, place, sort, Role::Table(entries))?;
            self.scope.set_word(name, size.flatten());
            return Ok(());
        }
        let may_vary = self.in_file() && self.tokens.take(":=");
        if !may_vary {
            self.tokens.expect("=")?;
        }
        let mut value = self.constant_value(word, declared)?;
        if let Origin::File(overrides) = self.origin
            && let Some((_, text)) = overrides.iter().rev().find(|(name, _)| name == word)
        {
            let was_boolean = (value.sort == Sort::Bool).then_some(Sort::Bool);
            value = self.detour(*text, |parser| parser.constant_value(word, declared.or(was_boolean)))?;
        }
        let sort = declared.unwrap_or(value.sort);
        let known = self.evaluate(&value);
        let role = match may_vary && self.scope.varying_part(&value).is_some() {
            true => Role::Alias(value),
            false => Role::Constant(self.constant(value, "the value of a `const`")?),
        };
        let name = self.scope.declare(word, place, sort, role)?;
        self.scope.set_word(name, size.flatten());
        self.scope.values.extend(known.map(|known| (name, known)));
        Ok(())
    }

    /// `[] = [a, b, …]` or `[] = #slice`. A splice stands for all the entries.
    fn table(&mut self, word: &str, sort: Sort) -> Parsed<Vec<Expr>> {
        ["[", "]", "="].into_iter().try_for_each(|symbol| self.tokens.expect(symbol))?;
        if matches!(self.tokens.peek(0).kind, Kind::Splice(_)) {
            return Ok(vec![self.constant_value(word, Some(sort))?]);
        }
        self.tokens.expect("[")?;
        self.list("]", |parser| parser.value(sort).and_then(|entry| parser.constant(entry, "an entry of a table")))
    }

    fn constant_value(&mut self, word: &str, declared: Option<Sort>) -> Parsed<Expr> {
        match (self.tokens.peek(0).kind, declared) {
            (Kind::Splice(index), Some(sort)) => {
                Ok(Expr { kind: ExprKind::Splice(index), sort, place: self.tokens.advance() })
            }
            (Kind::Splice(_), None) => Err(Diagnostic::new(self.tokens.place(), "a Rust value needs a sort")
                .help(format!("write `const {word}: nat = {};`", self.tokens.spelling(0)))),
            (_, Some(sort)) => self.value(sort),
            (_, None) => self.phrase().and_then(|phrase| self.check_whole(&phrase, false)),
        }
    }

    pub(super) fn function_declaration(&mut self) -> Parsed<()> {
        let (word, place) = self.tokens.word("a name")?;
        self.tokens.expect("(")?;
        let parameters = self.list(")", Self::sort)?;
        self.tokens.expect(":")?;
        let sort = self.sort()?;
        self.scope.declare(word, place, sort, Role::Function(parameters)).map(drop)
    }
}
