//! The grammar of statements.

use num_rational::BigRational;
use num_traits::One;

use super::Parser;
use super::expression::Level;
use super::scope::suggest;
use crate::ast::{BinaryOp, Expr, ExprKind, Role, Sampler, Stmt, StmtKind, Target};
use crate::cursor::Parsed;
use crate::lexer::Kind;
use crate::{Diagnostic, Sort, limits};

const KEYWORDS: [&str; 17] = [
    "skip", "diverge", "cost", "observe", "if", "while", "for", "const", "requires", "ensures", "query", "func",
    "axiom", "bool", "nat", "ureal", "real",
];

impl Parser<'_> {
    /// Reads one statement onto the end of `block`.
    pub(super) fn statement(&mut self, block: &mut Vec<Stmt>) -> Parsed<()> {
        let start = self.tokens.place();
        let kind = match self.tokens.spelling(0) {
            _ if self.at_assignment() => self.assignment()?,
            "@" | "while" => return self.while_loop().map(|statement| block.push(statement)),
            "if" => self.conditional()?,
            "for" => self.for_loop()?,
            "{" => {
                let left = self.block()?;
                if !self.tokens.at("[") {
                    block.extend(left);
                    return Ok(());
                }
                self.choice(left)?
            }
            _ => self.simple_statement()?,
        };
        block.push(Stmt { kind, place: self.tokens.since(start) });
        Ok(())
    }

    /// Looks ahead, so that a keyword can also name a variable.
    pub(super) fn at_assignment(&self) -> bool {
        let is_word = self.tokens.peek(0).kind == Kind::Word;
        let indexed = is_word && self.tokens.spelling(1) == "[";
        let after = self.tokens.spelling(if indexed { self.tokens.past_brackets(1) } else { 1 });
        let is_guard = indexed && matches!(self.tokens.spelling(0), "if" | "while" | "requires" | "axiom");
        is_word && (matches!(after, ":=" | "~=") || after == "=" && !is_guard)
    }

    fn block(&mut self) -> Parsed<Vec<Stmt>> {
        self.tokens.descend(limits::NESTING)?;
        self.tokens.expect("{")?;
        let mut block = Vec::new();
        while !self.tokens.take("}") {
            if self.at_item() {
                let word = self.tokens.spelling(0);
                return Err(Diagnostic::new(self.tokens.place(), format!("`{word}` cannot stand inside a block"))
                    .help("move it to the top level of the model"));
            }
            if !self.tokens.take(";") {
                self.statement(&mut block)?;
            }
        }
        self.tokens.ascend();
        Ok(block)
    }

    fn simple_statement(&mut self) -> Parsed<StmtKind> {
        let (word, place) = self.tokens.word("a statement")?;
        let kind = match word {
            "skip" => StmtKind::Skip,
            "diverge" => StmtKind::Diverge,
            "observe" => StmtKind::Observe(self.value(Sort::Bool)?),
            "cost" => StmtKind::Cost(self.parenthesised(Self::expectation)?),
            "tick" if self.in_file() => StmtKind::Cost(self.parenthesised(Self::expectation)?),
            _ if self.scope.find(word).is_some() => return Err(self.tokens.expected("`:=` or `~=`")),
            _ => {
                let error = Diagnostic::new(place, format!("expected a statement, found `{word}`"));
                return Err(suggest(error, word, KEYWORDS, "declare with `nat x;`, assign with `x := e;`"));
            }
        };
        self.terminator().map(|()| kind)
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

    fn conditional(&mut self) -> Parsed<StmtKind> {
        let mut arms = Vec::new();
        while self.tokens.take("if") {
            arms.push((self.value(Sort::Bool)?, self.block()?));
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
                return Ok(StmtKind::If(arms, Vec::new()));
            }
        }
        Ok(StmtKind::If(arms, self.block()?))
    }

    fn while_loop(&mut self) -> Parsed<Stmt> {
        let annotation = self.annotation()?;
        let start = self.tokens.place();
        self.tokens.expect("while").map_err(|error| error.help("an annotation stands right before its loop"))?;
        let guard = self.value(Sort::Bool)?;
        let place = self.tokens.since(start);
        Ok(Stmt { kind: StmtKind::While(annotation, guard, self.block()?), place })
    }

    fn for_loop(&mut self) -> Parsed<StmtKind> {
        self.tokens.advance();
        let binder = self.binder(false)?;
        let (counter, range) = self.bind(&binder, true)?;
        let body = self.block()?;
        self.scope.unbind();
        Ok(StmtKind::For(counter, range.expect("a bounded binder has a range"), body))
    }

    fn assignment(&mut self) -> Parsed<StmtKind> {
        let target = self.target()?;
        let sort = self.scope.get(target.0).sort;
        let (operator, place) = (self.tokens.spelling(0), self.tokens.advance());
        if operator == "=" {
            self.foreign(place, "`:=`")?;
        }
        let at_unif = self.in_file() && self.tokens.at("unif") && self.scope.find("unif").is_none();
        let kind = if operator == "~=" || at_unif && self.tokens.spelling(1) == "(" {
            StmtKind::Sample(target, self.sampler(sort)?)
        } else {
            let value = self.value(sort)?;
            if self.in_file() && self.tokens.at(":") {
                StmtKind::Sample(target, self.categorical(value, sort)?)
            } else {
                StmtKind::Assign(target, value)
            }
        };
        self.terminator().map(|()| kind)
    }

    fn target(&mut self) -> Parsed<Target> {
        let (word, place) = self.tokens.word("a variable")?;
        if self.tokens.at("[") {
            let (array, index) = (self.array(word, place)?, self.bracketed()?);
            return Ok(Target(array, Some(self.check_value(&index, Sort::Nat)?)));
        }
        let name = self.scalar(word, place)?;
        let declaration = self.scope.get(name);
        match declaration.role {
            Role::Variable => Ok(Target(name, None)),
            _ => Err(Diagnostic::new(place, format!("cannot assign to the constant `{word}`"))
                .help(format!("declare a variable instead, as in `{} {word};`", declaration.sort))),
        }
    }

    /// `target = value`, as a user gives it for a state or a substitution.
    pub(super) fn binding(&mut self) -> Parsed<(Expr, Expr)> {
        let target = self.phrase_from(Level::Atom).and_then(|phrase| self.check_whole(&phrase, false))?;
        match target.kind {
            ExprKind::Name(name) if matches!(self.scope.get(name).role, Role::Variable) => {}
            ExprKind::Apply(..) => {}
            _ => return Err(Diagnostic::new(target.place, "expected a variable or an array entry")),
        }
        if !self.tokens.take(":=") {
            self.tokens.expect("=")?;
        }
        self.value(target.sort).map(|value| (target, value))
    }

    fn sampler(&mut self, target: Sort) -> Parsed<Sampler> {
        let (word, start) = (self.tokens.spelling(0), self.tokens.place());
        let mismatch = |gives: &str| {
            Diagnostic::new(start, format!("expected `{target}`, but `{word}` gives {gives}"))
                .help("`flip(p)` samples a `bool`, `uniform(low, high)` an integer, and `[(p, e), …]` any sort")
        };
        match word {
            "flip" if target != Sort::Bool => Err(mismatch("a `bool`")),
            "uniform" | "unif" if target == Sort::Bool => Err(mismatch("a number")),
            "flip" => {
                self.tokens.advance();
                let phrase = self.parenthesised(Self::phrase)?;
                Ok(Sampler::Flip(self.check_probability(&phrase)?))
            }
            "uniform" | "unif" => self.uniform(target),
            "[" => {
                self.tokens.advance();
                let pairs = self.list("]", |parser| parser.parenthesised(|parser| parser.weighted(target)))?;
                self.check_weights(&pairs, self.tokens.since(start))?;
                Ok(Sampler::Weighted(pairs))
            }
            _ => Err(self.tokens.expected("`uniform(low, high)`, `flip(p)` or `[(p, e), …]`")),
        }
    }

    fn uniform(&mut self, target: Sort) -> Parsed<Sampler> {
        let (inclusive, place) = (self.tokens.at("unif"), self.tokens.advance());
        if inclusive {
            self.foreign(place, "`uniform`")?;
        }
        let sort = Sort::Int.signed_if(target.is_signed());
        self.tokens.expect("(")?;
        let low = self.value(sort)?;
        self.tokens.expect(",")?;
        let mut high = self.value(sort)?;
        self.tokens.expect(")")?;
        if inclusive {
            let one = Expr::number(BigRational::one(), Sort::Nat, high.place);
            high = high.binary(BinaryOp::Add, one, sort);
        }
        self.check_range(&low, &high)?;
        Ok(Sampler::Uniform(low, high))
    }

    fn weighted(&mut self, target: Sort) -> Parsed<(Expr, Expr)> {
        let weight = self.phrase()?;
        self.tokens.expect(",")?;
        Ok((self.check_probability(&weight)?, self.value(target)?))
    }

    /// The rest of `e1 : p1 + e2 : p2 + …`.
    fn categorical(&mut self, mut value: Expr, target: Sort) -> Parsed<Sampler> {
        let (start, mut pairs) = (value.place, Vec::new());
        loop {
            self.tokens.expect(":")?;
            let weight = self.phrase_from(Level::Product)?;
            pairs.push((self.check_probability(&weight)?, value));
            if !self.tokens.take("+") {
                self.check_weights(&pairs, self.tokens.since(start))?;
                return Ok(Sampler::Weighted(pairs));
            }
            value = self.value(target)?;
        }
    }
}
