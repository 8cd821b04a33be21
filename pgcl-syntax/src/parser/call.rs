//! The grammar of calls.

use super::Parser;
use super::check::widened;
use super::scope::suggest;
use crate::ast::{Argument, Callee, Expr, ExprKind, Proc, Role, StmtKind, Target};
use crate::cursor::Parsed;
use crate::lexer::Kind;
use crate::{Diagnostic, Place, limits};

impl Parser<'_> {
    /// The procedure with this name, or the one Rust function whose path ends in it.
    pub(super) fn callee_named(&self, name: &str) -> Option<Callee> {
        let name = name.trim_start_matches("self::");
        let paths = || {
            self.imports.iter().map(|import| import.path.join("::").trim_start_matches("self::").to_owned()).zip(0..)
        };
        let mut ending = paths().filter(|(path, _)| path.strip_suffix(name).is_some_and(|start| start.ends_with("::")));
        let import = paths().find(|(path, _)| path == name).or(ending.next().filter(|_| ending.next().is_none()));
        let proc = self.procs.iter().position(|proc| proc.name == name).map(|index| Callee::Proc(index as u32));
        proc.or(import.map(|(_, index)| Callee::Rust(index)))
    }

    /// The callee whose name starts here, and the token after the name.
    fn callee_ahead(&self) -> Option<(Callee, &str)> {
        if self.procs.is_empty() && self.imports.is_empty() || self.tokens.peek(0).kind != Kind::Word {
            return None;
        }
        let length = (1..).step_by(2).find(|&ahead| self.tokens.spelling(ahead) != "::")?;
        let name: String = (0..length).map(|ahead| self.tokens.spelling(ahead)).collect();
        Some((self.callee_named(&name)?, self.tokens.spelling(length)))
    }

    pub(super) fn at_call(&self) -> bool {
        matches!(self.callee_ahead(), Some((_, "(")))
    }

    /// Whether `(x, y) :=` starts here.
    pub(super) fn at_targets(&self) -> bool {
        self.tokens.at("(") && self.tokens.spelling(self.tokens.past_brackets(0)) == ":="
    }

    pub(super) fn unpacking(&mut self) -> Parsed<StmtKind> {
        let start = self.tokens.advance();
        let targets = self.list(")", Self::target)?;
        self.tokens.advance();
        if !self.at_call() {
            return Err(self.tokens.expected("a call").help("only a call assigns several variables at once"));
        }
        self.call_statement(targets, start)
    }

    pub(super) fn no_such_callee(&self, word: &str, place: Place) -> Diagnostic {
        let imports = self.imports.iter().filter_map(|import| import.path.last());
        let names = self.procs.iter().map(|proc| &proc.name).chain(imports).map(String::as_str);
        let advice =
            format!("define it with `proc {word}(…) {{ … }}`, or take it from Rust with `use \"file.rs\"::{word};`");
        suggest(Diagnostic::new(place, format!("expected a statement, found `{word}`")), word, names, &advice)
    }

    pub(super) fn call_statement(&mut self, targets: Vec<Target>, start: Place) -> Parsed<StmtKind> {
        let (name, _) = self.path()?;
        let callee = self.callee_named(&name).expect("a call starts here");
        self.tokens.advance();
        let arguments = match callee {
            Callee::Rust(_) => self.list(")", Self::rust_argument)?,
            Callee::Proc(index) => {
                let Proc { parameters, results, .. } = &self.procs[index as usize];
                let (parameters, results) = (parameters.clone(), results.clone());
                let phrases = self.list(")", Self::phrase)?;
                let place = self.tokens.since(start);
                let counts = [
                    ("takes", "argument", parameters.len(), phrases.len()),
                    ("gives", "result", results.len(), targets.len()),
                ];
                // The results may be ignored.
                for (verb, noun, wanted, found) in counts.into_iter().take(if targets.is_empty() { 1 } else { 2 }) {
                    if wanted != found {
                        let plural = if wanted == 1 { "" } else { "s" };
                        return Err(Diagnostic::new(
                            place,
                            format!("`{name}` {verb} {wanted} {noun}{plural}, found {found}"),
                        ));
                    }
                }
                for (target, result) in targets.iter().zip(results) {
                    let value = Expr { kind: ExprKind::Name(result), sort: self.scope.get(result).sort, place };
                    widened(value, self.sort_taken_by(target.0))?;
                }
                let values = phrases
                    .iter()
                    .zip(parameters)
                    .map(|(phrase, name)| self.check_value(phrase, self.sort_taken_by(name)));
                values.map(|value| value.map(Argument::Value)).collect::<Parsed<_>>()?
            }
        };
        Ok(StmtKind::Call(callee, arguments, targets))
    }

    fn rust_argument(&mut self) -> Parsed<Argument> {
        let is_alone = matches!(self.tokens.spelling(1), "," | ")");
        let named = self.scope.find(self.tokens.spelling(0));
        if let Some((Callee::Proc(index), "," | ")")) = self.callee_ahead().filter(|_| named.is_none()) {
            return self.path().map(|_| Argument::Proc(index));
        }
        if is_alone && self.tokens.take("_") {
            return Ok(Argument::Opaque);
        }
        if let Some(name) = named.filter(|&name| is_alone && matches!(self.scope.get(name).role, Role::Table(_))) {
            let sort = self.scope.get(name).sort;
            let place = self.tokens.advance();
            return Ok(Argument::Value(Expr { kind: ExprKind::Name(name), sort, place }));
        }
        if !self.at_tuple() {
            return self.phrase().and_then(|phrase| self.check_whole(&phrase, false)).map(Argument::Value);
        }
        self.tokens.descend(limits::NESTING)?;
        self.tokens.advance();
        let parts = self.list(")", Self::rust_argument)?;
        self.tokens.ascend();
        Ok(Argument::List(parts))
    }
}
