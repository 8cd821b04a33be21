//! The grammar of assignments and draws.

use num_rational::BigRational;
use num_traits::One;

use super::Parser;
use super::expression::{Level, Phrase, PhraseKind};
use crate::ast::{BinaryOp, Expr, ExprKind, Name, Role, Sampler, StmtKind, Target};
use crate::cursor::Parsed;
use crate::{Diagnostic, Place, Sort};

impl Parser<'_> {
    pub(super) fn assignment(&mut self) -> Parsed<StmtKind> {
        let (position, start) = (self.tokens.position(), self.tokens.place());
        let target = self.target()?;
        let op = match self.tokens.spelling(0) {
            "+=" => BinaryOp::Add,
            "-=" => BinaryOp::Subtract,
            "*=" => BinaryOp::Multiply,
            _ => return self.assigning(target, start),
        };
        self.tokens.seek(position);
        let old = self.phrase_from(Level::Atom)?;
        self.tokens.advance();
        let kind = PhraseKind::Chain(Box::new(old), vec![(op, self.phrase()?)]);
        let value =
            self.check_value(&Phrase { kind, place: self.tokens.since(start) }, self.sort_taken_by(target.0))?;
        Ok(StmtKind::Assign(target, value))
    }

    /// A sized variable takes any integer, which must then be shown to fit.
    pub(super) fn sort_taken_by(&self, name: Name) -> Sort {
        let declaration = self.scope.get(name);
        if declaration.word.is_some() { Sort::Int } else { declaration.sort }
    }

    /// What follows a target.
    pub(super) fn assigning(&mut self, target: Target, start: Place) -> Parsed<StmtKind> {
        let sort = self.sort_taken_by(target.0);
        let operator = self.tokens.spelling(0);
        let place = self.tokens.advance();
        if operator == "=" {
            self.foreign(place, "`:=`")?;
        }
        if operator != "~=" && self.at_call() {
            return self.call_statement(vec![target], start);
        }
        let at_unif = self.in_file() && self.tokens.at("unif") && self.scope.find("unif").is_none();
        Ok(if operator == "~=" || at_unif && self.tokens.spelling(1) == "(" {
            StmtKind::Sample(target, self.sampler(sort)?)
        } else {
            let value = self.value(sort)?;
            if self.in_file() && self.tokens.at(":") {
                StmtKind::Sample(target, self.categorical(value, sort)?)
            } else {
                StmtKind::Assign(target, value)
            }
        })
    }

    pub(super) fn target(&mut self) -> Parsed<Target> {
        let (word, place) = self.tokens.word("a variable")?;
        if self.tokens.at("[") {
            let array = self.array(word, place)?;
            let index = self.bracketed()?;
            if matches!(self.scope.get(array).role, Role::Table(_)) {
                return Err(Diagnostic::new(place, format!("cannot assign to the constant `{word}`")));
            }
            return Ok(Target(array, Some(self.check_argument(&index, Sort::Nat)?)));
        }
        let name = self.scalar(word, place)?;
        let declaration = self.scope.get(name);
        match declaration.role {
            Role::Variable | Role::Local => Ok(Target(name, None)),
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
        let word = self.tokens.spelling(0);
        let start = self.tokens.place();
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
        let mut inclusive = self.tokens.at("unif");
        let place = self.tokens.advance();
        if inclusive {
            self.foreign(place, "`uniform`")?;
        }
        let sort = Sort::Int.signed_if(target.is_signed());
        self.tokens.expect("(")?;
        let low = self.value(sort)?;
        if self.tokens.take("..=") {
            inclusive = true;
        } else if !self.tokens.take("..") {
            self.tokens.expect(",")?;
        }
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
