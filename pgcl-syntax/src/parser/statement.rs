//! The grammar of statements.

use super::Parser;
use super::declaration::sort_named;
use super::scope::suggest;
use crate::ast::{Expr, Label, Stmt, StmtKind, scoped};
use crate::cursor::Parsed;
use crate::lexer::Kind;
use crate::{Diagnostic, Place, limits};

const KEYWORDS: [&str; 22] = [
    "skip", "diverge", "cost", "observe", "if", "while", "for", "const", "requires", "ensures", "query", "func",
    "axiom", "loop", "break", "continue", "return", "proc", "bool", "nat", "ureal", "real",
];

impl Parser<'_> {
    /// Reads one statement onto the end of `block`.
    pub(super) fn statement(&mut self, block: &mut Vec<Stmt>) -> Parsed<()> {
        let start = self.tokens.place();
        let kind = match self.tokens.spelling(0) {
            _ if self.at_assignment() => self.assignment().and_then(|kind| self.terminated(kind))?,
            _ if self.at_call() => self.call_statement(Vec::new(), start).and_then(|kind| self.terminated(kind))?,
            "(" if self.at_targets() => self.unpacking().and_then(|kind| self.terminated(kind))?,
            "@" | "while" => return self.while_loop(block),
            "loop" if self.tokens.spelling(1) == "{" => return self.while_loop(block),
            "if" => return self.conditional(block),
            "for" => return self.for_loop(block),
            "{" => {
                let left = self.block()?;
                if !self.tokens.at("[") {
                    block.extend(left);
                    return Ok(());
                }
                self.choice(left)?
            }
            _ => self.simple_statement(block).and_then(|kind| self.terminated(kind))?,
        };
        block.push(Stmt { kind, place: self.tokens.since(start) });
        Ok(())
    }

    fn terminated(&mut self, kind: StmtKind) -> Parsed<StmtKind> {
        self.terminator().map(|()| kind)
    }

    /// Looks ahead, so that a keyword can also name a variable.
    pub(super) fn at_assignment(&self) -> bool {
        let is_word = self.tokens.peek(0).kind == Kind::Word;
        let indexed = is_word && self.tokens.spelling(1) == "[";
        let after = self.tokens.spelling(if indexed { self.tokens.past_brackets(1) } else { 1 });
        let is_guard = indexed && matches!(self.tokens.spelling(0), "if" | "while" | "requires" | "axiom");
        is_word && (matches!(after, ":=" | "~=" | "+=" | "-=" | "*=") || after == "=" && !is_guard)
    }

    pub(super) fn block(&mut self) -> Parsed<Vec<Stmt>> {
        self.tokens.descend(limits::NESTING)?;
        self.tokens.expect("{")?;
        let (mut block, depth) = (Vec::new(), self.scope.depth());
        while !self.tokens.take("}") {
            if self.at_item() {
                let word = self.tokens.spelling(0);
                if let Some(sort) = sort_named(word).filter(|_| self.proc.is_some()) {
                    self.tokens.advance();
                    self.variables(sort, &mut block, &mut Vec::new())?;
                    self.terminator()?;
                    continue;
                }
                return Err(Diagnostic::new(self.tokens.place(), format!("`{word}` cannot stand inside a block"))
                    .help("move it to the top level of the model"));
            }
            if !self.tokens.take(";") {
                self.statement(&mut block)?;
            }
        }
        self.scope.unbind_to(depth);
        self.tokens.ascend();
        Ok(block)
    }

    fn simple_statement(&mut self, block: &mut Vec<Stmt>) -> Parsed<StmtKind> {
        let (word, place) = self.tokens.word("a statement")?;
        Ok(match word {
            "skip" => StmtKind::Skip,
            "diverge" => StmtKind::Diverge,
            "observe" => StmtKind::Observe(self.guard(block)?),
            "break" | "continue" if self.loops == 0 => {
                return Err(Diagnostic::new(place, format!("`{word}` stands outside a loop")));
            }
            "break" => StmtKind::Leave(Label::BREAK),
            "continue" => StmtKind::Leave(Label::CONTINUE),
            "return" => self.returning(place, block)?,
            "cost" => StmtKind::Cost(self.parenthesised(Self::expectation)?),
            "tick" if self.in_file() => StmtKind::Cost(self.parenthesised(Self::expectation)?),
            _ if self.scope.find(word).is_some() => return Err(self.tokens.expected("`:=` or `~=`")),
            _ if self.tokens.at("(") && !KEYWORDS.iter().any(|keyword| strsim::osa_distance(keyword, word) <= 1) => {
                return Err(self.no_such_callee(word, place));
            }
            _ => {
                let error = Diagnostic::new(place, format!("expected a statement, found `{word}`"));
                if let Some(advice) = crate::habit::instead_of(word) {
                    return Err(error.help(advice));
                }
                return Err(suggest(error, word, KEYWORDS, "declare with `nat x;`, assign with `x := e;`"));
            }
        })
    }

    fn choice(&mut self, left: Vec<Stmt>) -> Parsed<StmtKind> {
        let probability = if self.tokens.spelling(1) == "]" {
            self.tokens.advance();
            self.tokens.advance();
            None
        } else {
            let phrase = self.bracketed()?;
            Some(self.check_probability(&phrase)?)
        };
        let right = self.block()?;
        if self.tokens.at("[") {
            return Err(Diagnostic::new(self.tokens.place(), "a choice has two branches")
                .help("nest the others, as in `{ a } [p] { { b } [q] { c } }`"));
        }
        Ok(StmtKind::Choice(probability, left, right))
    }

    fn conditional(&mut self, block: &mut Vec<Stmt>) -> Parsed<()> {
        let (start, mut arms) = (self.tokens.place(), Vec::new());
        let otherwise = loop {
            let mut draws = Vec::new();
            if !self.tokens.take("if") {
                break self.block()?;
            }
            let guard = self.guard(&mut draws)?;
            if !draws.is_empty() {
                self.tokens.descend(limits::NESTING)?;
            }
            arms.push((draws, guard, self.block()?));
            if self.in_file()
                && self.tokens.at(";")
                && self.tokens.spelling(1) == "else"
                && matches!(self.tokens.spelling(2), "{" | "if")
            {
                self.tokens.advance();
            }
            let opens_block = |ahead| {
                self.tokens.spelling(ahead) == "{" && self.tokens.spelling(self.tokens.past_brackets(ahead)) != "["
            };
            if self.tokens.at("else") && !self.at_assignment() {
                self.tokens.advance();
            } else if opens_block(0) {
                self.foreign(self.tokens.place(), "`else` or `;`")?;
            } else {
                if self.tokens.at(";") && opens_block(1) {
                    self.lint_block_after_if(self.tokens.peek(1).place);
                }
                break Vec::new();
            }
        };
        // An arm whose guard draws starts an `if` of its own, so that the draws come only when it is reached.
        let place = self.tokens.since(start);
        let mut rest = otherwise;
        let mut run = Vec::new();
        while let Some((mut draws, guard, then)) = arms.pop() {
            run.push((guard, then));
            if !draws.is_empty() {
                self.tokens.ascend();
            } else if !arms.is_empty() {
                continue;
            }
            draws.push(Stmt { kind: StmtKind::If(run.drain(..).rev().collect(), rest), place });
            rest = draws;
        }
        block.extend(rest);
        Ok(())
    }

    fn while_loop(&mut self, block: &mut Vec<Stmt>) -> Parsed<()> {
        let annotation = self.annotation()?;
        let (start, mut body) = (self.tokens.place(), Vec::new());
        let mut guard = Expr::all(Vec::new(), start);
        if !self.tokens.take("loop") {
            self.tokens.expect("while").map_err(|error| error.help("an annotation stands right before its loop"))?;
            guard = self.guard(&mut body)?;
        }
        let place = self.tokens.since(start);
        // The draws of a guard come after the head, so that an invariant need not speak of them.
        if !body.is_empty() {
            let stops = std::mem::replace(&mut guard, Expr::all(Vec::new(), place)).negated();
            let leave = vec![Stmt { kind: StmtKind::Leave(Label::BREAK), place }];
            body.push(Stmt { kind: StmtKind::If(vec![(stops, leave)], Vec::new()), place });
        }
        body.extend(self.loop_body(place)?);
        block.extend(scoped(Label::BREAK, vec![Stmt { kind: StmtKind::While(annotation, guard, body), place }], place));
        Ok(())
    }

    fn for_loop(&mut self, block: &mut Vec<Stmt>) -> Parsed<()> {
        let start = self.tokens.advance();
        let binder = self.binder(false)?;
        let (counter, range) = self.bind(&binder, true)?;
        let body = self.loop_body(start)?;
        self.scope.unbind();
        let kind = StmtKind::For(counter, range.expect("a bounded binder has a range"), body);
        let place = self.tokens.since(start);
        block.extend(scoped(Label::BREAK, vec![Stmt { kind, place }], place));
        Ok(())
    }

    fn loop_body(&mut self, place: Place) -> Parsed<Vec<Stmt>> {
        self.loops += 1;
        let body = self.block()?;
        self.loops -= 1;
        Ok(scoped(Label::CONTINUE, body, place))
    }
}
