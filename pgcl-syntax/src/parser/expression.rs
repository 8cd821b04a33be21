//! The grammar of expressions, before names and sorts are looked at.

use num_rational::BigRational;

use super::Parser;
use crate::ast::{BinaryOp, FoldOp, Relation, UnaryOp};
use crate::cursor::Parsed;
use crate::lexer::Kind;
use crate::{Diagnostic, Place, Sort, limits};

/// An expression as written.
pub(super) struct Phrase<'a> {
    pub kind: PhraseKind<'a>,
    pub place: Place,
}

pub(super) enum PhraseKind<'a> {
    Literal(BigRational, Sort),
    Infinity,
    Word(&'a str),
    Index(&'a str, Box<Phrase<'a>>),
    Call(&'a str, Vec<Phrase<'a>>),
    Unary(UnaryOp, Box<Phrase<'a>>),
    /// Operators of one level.
    Chain(Box<Phrase<'a>>, Vec<(BinaryOp, Phrase<'a>)>),
    Fold(FoldOp, Box<Binder<'a>>, Box<Phrase<'a>>),
}

/// `k in low..high` or `k: sort`.
pub(super) struct Binder<'a> {
    pub word: &'a str,
    pub place: Place,
    pub domain: Domain<'a>,
}

pub(super) enum Domain<'a> {
    Range([Phrase<'a>; 2]),
    Sort(Sort),
}

/// How tightly operators bind, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Level {
    Implication,
    Disjunction,
    Conjunction,
    Comparison,
    Sum,
    Product,
    Prefix,
    Power,
    Atom,
}

/// An infix operator, its level, and the loosest level that its right operand may have.
fn infix(symbol: &str) -> Option<(BinaryOp, Level, Level)> {
    let compare = |relation| (BinaryOp::Compare(relation), Level::Comparison, Level::Sum);
    Some(match symbol {
        "==>" => (BinaryOp::Implies, Level::Implication, Level::Implication),
        "||" | "|" => (BinaryOp::Or, Level::Disjunction, Level::Conjunction),
        "&&" | "&" => (BinaryOp::And, Level::Conjunction, Level::Comparison),
        "<" => compare(Relation::Less),
        "<=" => compare(Relation::AtMost),
        "==" | "=" => compare(Relation::Equal),
        "!=" => compare(Relation::Unequal),
        ">=" => compare(Relation::AtLeast),
        ">" => compare(Relation::Greater),
        "+" => (BinaryOp::Add, Level::Sum, Level::Product),
        "-" => (BinaryOp::Subtract, Level::Sum, Level::Product),
        "*" => (BinaryOp::Multiply, Level::Product, Level::Prefix),
        "/" => (BinaryOp::Divide, Level::Product, Level::Prefix),
        "%" => (BinaryOp::Remainder, Level::Product, Level::Prefix),
        "^" => (BinaryOp::Power, Level::Power, Level::Atom),
        _ => return None,
    })
}

impl<'a> Parser<'a> {
    pub(super) fn phrase(&mut self) -> Parsed<Phrase<'a>> {
        self.phrase_from(Level::Implication)
    }

    /// Reads an expression whose operators bind at least as tightly as `loosest`.
    pub(super) fn phrase_from(&mut self, loosest: Level) -> Parsed<Phrase<'a>> {
        self.tokens.descend(limits::NESTING)?;
        let start = self.tokens.place();
        let mut left = self.prefixed()?;
        while let Some((_, level, _)) = infix(self.tokens.spelling(0)).filter(|found| found.1 >= loosest) {
            let mut rest = Vec::new();
            while let Some((op, _, right)) = infix(self.tokens.spelling(0)).filter(|found| found.1 == level) {
                self.operator(level, !rest.is_empty())?;
                rest.push((op, self.phrase_from(right)?));
            }
            left = Phrase { kind: PhraseKind::Chain(Box::new(left), rest), place: self.tokens.since(start) };
        }
        self.tokens.ascend();
        Ok(left)
    }

    fn operator(&mut self, level: Level, repeated: bool) -> Parsed<()> {
        let symbol = self.tokens.spelling(0);
        let place = self.tokens.advance();
        match level {
            Level::Comparison if repeated => {
                Err(Diagnostic::new(place, "comparisons do not chain").help("write `a < b && b < c`"))
            }
            Level::Power if repeated => {
                Err(Diagnostic::new(place, "`a ^ b ^ c` is ambiguous").help("write `(a ^ b) ^ c` or `a ^ (b ^ c)`"))
            }
            _ if matches!(symbol, "&" | "|" | "=") => self.foreign(place, &format!("`{symbol}{symbol}`")),
            _ => Ok(()),
        }
    }

    pub(super) fn relation(&mut self) -> Parsed<Relation> {
        match infix(self.tokens.spelling(0)) {
            Some((BinaryOp::Compare(relation), level, _)) if relation != Relation::Unequal => {
                self.operator(level, false).map(|()| relation)
            }
            _ => Err(self.tokens.expected("one of `<=`, `<`, `>=`, `>` and `==`")),
        }
    }

    fn prefixed(&mut self) -> Parsed<Phrase<'a>> {
        let start = self.tokens.place();
        let (op, level) = match self.tokens.spelling(0) {
            "!" => (UnaryOp::Not, Level::Prefix),
            "-" => (UnaryOp::Negate, Level::Prefix),
            "not" if self.scope.find("not").is_none() => {
                self.foreign(start, "`!`")?;
                (UnaryOp::Not, Level::Comparison)
            }
            _ => return self.atom().map(|kind| Phrase { kind, place: self.tokens.since(start) }),
        };
        self.tokens.advance();
        let kind = PhraseKind::Unary(op, Box::new(self.phrase_from(level)?));
        Ok(Phrase { kind, place: self.tokens.since(start) })
    }

    fn atom(&mut self) -> Parsed<PhraseKind<'a>> {
        let spelling = self.tokens.spelling(0);
        match self.tokens.peek(0).kind {
            Kind::Number => {
                let value = self.tokens.number()?;
                let sort = Sort::UReal.integral_if(value.is_integer() && !spelling.contains('.'));
                Ok(PhraseKind::Literal(value, sort))
            }
            Kind::Word | Kind::Symbol("∞") => {
                self.tokens.advance();
                self.after_word(spelling)
            }
            Kind::Symbol("(") => Ok(self.parenthesised(Self::phrase)?.kind),
            Kind::Symbol("[") => Ok(PhraseKind::Unary(UnaryOp::Indicator, Box::new(self.bracketed()?))),
            Kind::Splice(_) => Err(Diagnostic::new(self.tokens.place(), "a Rust value needs a name and a sort")
                .help(format!("declare `const N: nat = {spelling};` and use `N`"))),
            _ => Err(self.tokens.expected("an expression")),
        }
    }

    fn after_word(&mut self, word: &'a str) -> Parsed<PhraseKind<'a>> {
        let truth = |value: u8| PhraseKind::Literal(BigRational::from_integer(value.into()), Sort::Bool);
        let binds = self.tokens.at("(") && matches!(self.tokens.spelling(2), "in" | ":");
        Ok(match word {
            "true" => truth(1),
            "false" => truth(0),
            "infty" | "∞" => PhraseKind::Infinity,
            "sum" if binds => self.fold(FoldOp::Sum)?,
            "forall" if binds => self.fold(FoldOp::Forall)?,
            "exists" if binds => self.fold(FoldOp::Exists)?,
            _ if self.tokens.peek(0).starts_line && self.at_targets() => PhraseKind::Word(word),
            _ if self.tokens.take("(") => PhraseKind::Call(word, self.list(")", Self::phrase)?),
            _ if self.tokens.at("[") => PhraseKind::Index(word, Box::new(self.bracketed()?)),
            _ => PhraseKind::Word(word),
        })
    }

    pub(super) fn bracketed(&mut self) -> Parsed<Phrase<'a>> {
        self.tokens.expect("[")?;
        let inside = self.phrase()?;
        self.tokens.expect("]")?;
        Ok(inside)
    }

    fn fold(&mut self, op: FoldOp) -> Parsed<PhraseKind<'a>> {
        self.parenthesised(|parser| {
            let binder = parser.binder(op != FoldOp::Sum)?;
            parser.tokens.expect(",")?;
            Ok(PhraseKind::Fold(op, Box::new(binder), Box::new(parser.phrase()?)))
        })
    }

    pub(super) fn binder(&mut self, may_be_unbounded: bool) -> Parsed<Binder<'a>> {
        let (word, place) = self.tokens.word("a name")?;
        if may_be_unbounded && self.tokens.take(":") {
            return Ok(Binder { word, place, domain: Domain::Sort(self.sort()?) });
        }
        self.tokens.expect("in")?;
        let low = self.phrase_from(Level::Sum)?;
        let is_inclusive = self.tokens.take("..=");
        if !is_inclusive {
            self.tokens
                .expect("..")
                .map_err(|error| error.help("a range is `low..high`, or `low..=high` with its end"))?;
        }
        let mut high = self.phrase_from(Level::Sum)?;
        if is_inclusive {
            let one =
                Phrase { kind: PhraseKind::Literal(BigRational::from_integer(1.into()), Sort::Nat), place: high.place };
            high = Phrase { place: high.place, kind: PhraseKind::Chain(Box::new(high), vec![(BinaryOp::Add, one)]) };
        }
        Ok(Binder { word, place, domain: Domain::Range([low, high]) })
    }

    pub(super) fn sort(&mut self) -> Parsed<Sort> {
        let sort = Sort::from_word(self.tokens.spelling(0))
            .ok_or_else(|| self.tokens.expected("a sort: `bool`, `nat`, `int`, `ureal` or `real`"))?;
        self.tokens.advance();
        Ok(sort)
    }
}
