//! The top level of a model: declarations, assumptions, statements and goals.

use std::collections::HashSet;

use super::declaration::sort_named;
use super::scope::suggest;
use super::{Origin, Parser};
use crate::ast::{Expr, ExprKind, Model, Role};
use crate::cursor::Parsed;
use crate::lexer::Kind;
use crate::{Diagnostic, Place, Sort, Word};

impl Parser<'_> {
    pub(super) fn model(&mut self, whole: Place) -> Parsed<Model> {
        self.signatures()?;
        self.scope.implicit = self.in_file() && !self.declares_variables() && self.procs.is_empty();
        let mut model = Model::default();
        while !self.tokens.at_end() {
            if self.at_proc(0) {
                self.proc_body()?;
            } else if self.at_item() {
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
            let sort = self.tokens.spelling(ahead);
            let name = self.tokens.peek(declared);
            let is_sized = Word::named(sort).is_some()
                && self.tokens.is_at_a_start(ahead)
                && self.tokens.spelling(declared) != "in";
            (Sort::from_word(sort).is_some() || is_sized) && name.kind == Kind::Word && !name.starts_line
        })
    }

    pub(super) fn at_item(&self) -> bool {
        let word = self.tokens.spelling(0);
        let is_keyword = matches!(word, "const" | "func" | "axiom" | "requires" | "ensures" | "query");
        (is_keyword || word == "use" || sort_named(word).is_some() || self.at_proc(0))
            && !self.at_assignment()
            && !self.at_call()
    }

    fn item(&mut self, model: &mut Model) -> Parsed<()> {
        let word = self.tokens.spelling(0);
        self.tokens.advance();
        match (word, sort_named(word)) {
            (_, Some(sort)) => self.variables(sort, &mut model.body, &mut model.requires)?,
            ("use", _) => self.import()?,
            ("const", _) => self.constant_declaration()?,
            ("func", _) => self.function_declaration()?,
            ("axiom", _) => model.axioms.push(self.axiom()?),
            ("requires", _) => model.requires.push(self.value(Sort::Bool)?),
            ("ensures", _) => model.claims.push(self.claim()?),
            _ => model.queries.push(self.query()?),
        }
        Ok(())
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
