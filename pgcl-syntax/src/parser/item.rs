//! The top level of a model: declarations, assumptions, statements and goals.

use std::collections::HashSet;

use super::scope::suggest;
use super::{Origin, Parser};
use crate::ast::{BinaryOp, Expr, ExprKind, Model, Name, Relation, Role};
use crate::cursor::Parsed;
use crate::lexer::Kind;
use crate::{Diagnostic, Place, Sort};

impl Parser<'_> {
    pub(super) fn model(&mut self, whole: Place) -> Parsed<Model> {
        self.scope.implicit = self.in_file() && !self.declares_variables();
        let mut model = Model::default();
        while !self.tokens.at_end() {
            if self.at_item() {
                let declares = Sort::from_word(self.tokens.spelling(0)).is_some();
                self.item(&mut model)?;
                // kipro2 needs nothing between two declarations.
                if !(declares && self.in_file() && self.at_item()) {
                    self.terminator()?;
                }
            } else if !self.tokens.take(";") {
                self.statement(&mut model.body)?;
            }
        }
        if self.in_file() && model.claims.is_empty() && model.queries.is_empty() {
            model.claims.extend(self.listed_claim(whole)?);
        }
        self.check_goal_names(&model)?;
        self.check_overrides()?;
        Ok(model)
    }

    fn declares_variables(&self) -> bool {
        (0..).take_while(|&ahead| self.tokens.peek(ahead).kind != Kind::End).any(|ahead| {
            let declared = ahead + if self.tokens.spelling(ahead + 1) == "[" { 3 } else { 1 };
            let (sort, name) = (self.tokens.spelling(ahead), self.tokens.peek(declared));
            Sort::from_word(sort).is_some() && name.kind == Kind::Word && !name.starts_line
        })
    }

    pub(super) fn at_item(&self) -> bool {
        let word = self.tokens.spelling(0);
        let is_keyword = matches!(word, "const" | "func" | "axiom" | "requires" | "ensures" | "query");
        (is_keyword || Sort::from_word(word).is_some()) && !self.at_assignment()
    }

    fn item(&mut self, model: &mut Model) -> Parsed<()> {
        let word = self.tokens.spelling(0);
        self.tokens.advance();
        match (word, Sort::from_word(word)) {
            (_, Some(sort)) => self.variables(sort, model)?,
            ("const", _) => self.constant_declaration()?,
            ("func", _) => self.function_declaration()?,
            ("axiom", _) => model.axioms.push(self.axiom()?),
            ("requires", _) => model.requires.push(self.value(Sort::Bool)?),
            ("ensures", _) => model.claims.push(self.claim()?),
            _ => model.queries.push(self.query()?),
        }
        Ok(())
    }

    fn variables(&mut self, sort: Sort, model: &mut Model) -> Parsed<()> {
        self.scope.implicit = false;
        let is_array = self.tokens.take("[");
        if is_array {
            self.tokens.expect("]").map_err(|error| error.help("arrays have no length: `nat[] a;`"))?;
        }
        loop {
            let (word, place) = self.tokens.word("a name")?;
            let name = self.scope.declare(word, place, sort, if is_array { Role::Array } else { Role::Variable })?;
            if self.in_file() && !is_array && sort != Sort::Bool && self.tokens.at("[") {
                model.requires.extend(self.initial_range(name, sort)?);
            }
            if self.tokens.at("=") || self.tokens.at(":=") {
                return Err(self
                    .tokens
                    .expected("`;`")
                    .help(format!("assign in a statement of its own: `{word} := …;`")));
            }
            if !self.tokens.take(",") {
                return Ok(());
            }
        }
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

    fn constant_declaration(&mut self) -> Parsed<()> {
        let (word, place) = self.tokens.word("a name")?;
        let declared = if self.tokens.take(":") { Some(self.sort()?) } else { None };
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
        let (sort, known) = (declared.unwrap_or(value.sort), self.evaluate(&value));
        let role = match may_vary && self.scope.varying_part(&value).is_some() {
            true => Role::Alias(value),
            false => Role::Constant(self.constant(value, "the value of a `const`")?),
        };
        let name = self.scope.declare(word, place, sort, role)?;
        self.scope.values.extend(known.map(|known| (name, known)));
        Ok(())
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

    fn function_declaration(&mut self) -> Parsed<()> {
        let (word, place) = self.tokens.word("a name")?;
        self.tokens.expect("(")?;
        let parameters = self.list(")", Self::sort)?;
        self.tokens.expect(":")?;
        let sort = self.sort()?;
        self.scope.declare(word, place, sort, Role::Function(parameters)).map(drop)
    }

    fn axiom(&mut self) -> Parsed<Expr> {
        let axiom = self.value(Sort::Bool)?;
        let reads_state = |part: &Expr| match part.kind {
            ExprKind::Name(name) | ExprKind::Apply(name, _) => {
                matches!(self.scope.get(name).role, Role::Variable | Role::Array | Role::Alias(_))
            }
            _ => false,
        };
        match axiom.find(&reads_state) {
            None => Ok(axiom),
            Some(part) => Err(Diagnostic::new(part.place, "an axiom cannot mention a program variable")
                .help("bind it with `forall(k: nat, …)`, or limit the initial states with `requires`")),
        }
    }

    fn check_goal_names(&self, model: &Model) -> Parsed<()> {
        let claims = model.claims.iter().map(|claim| (claim.name.as_str(), claim.place, "claims"));
        let goals: Vec<_> = claims.chain(model.queries.iter().map(|q| (q.name.as_str(), q.place, "queries"))).collect();
        let mut seen = HashSet::new();
        for &(name, place, kind) in &goals {
            // A name with a parenthesis is the text of a goal that has no label, and may repeat.
            if !seen.insert((name, kind)) && !name.contains('(') {
                return Err(Diagnostic::new(place, format!("two {kind} are named `{name}`")).help("rename one of them"));
            }
        }
        match self.labels.iter().find(|(label, _)| goals.iter().all(|goal| goal.0 != *label)) {
            None => Ok(()),
            Some(&(label, place)) => {
                let error = Diagnostic::new(place, format!("no claim or query is named `{label}`"));
                Err(suggest(error, label, goals.iter().map(|goal| goal.0), &format!("name one: `ensures {label}: …;`")))
            }
        }
    }

    fn check_overrides(&self) -> Parsed<()> {
        let Origin::File(overrides) = self.origin else { return Ok(()) };
        for (word, place) in overrides {
            let role = self.scope.find(word).map(|name| &self.scope.get(name).role);
            if !matches!(role, Some(Role::Constant(_) | Role::Alias(_))) {
                return Err(Diagnostic::new(*place, format!("the model has no constant `{word}`"))
                    .help(format!("declare it there as `const {word} = …;`")));
            }
        }
        Ok(())
    }
}
