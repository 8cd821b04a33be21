//! The grammar of claims and queries.

use num_rational::BigRational;
use num_traits::One;

use super::Parser;
use super::scope::suggest;
use crate::ast::{Calculus, Claim, Expr, ExprKind, Measure, Query, Shape, Subject, UnaryOp};
use crate::cursor::Parsed;
use crate::lexer::Kind;
use crate::{Diagnostic, Place, Sort, limits};

pub(super) const CALCULI: [(&str, Calculus); 10] = [
    ("wp", Calculus::Wp),
    ("awp", Calculus::Awp),
    ("wlp", Calculus::Wlp),
    ("awlp", Calculus::Awlp),
    ("cwp", Calculus::Cwp),
    ("pr", Calculus::Cwp),
    ("ert", Calculus::Ert),
    ("aert", Calculus::Aert),
    ("ett", Calculus::Ett),
    ("aett", Calculus::Aett),
];

impl<'a> Parser<'a> {
    pub(super) fn claim(&mut self) -> Parsed<Claim> {
        let label = self.label();
        let (start, is_probability) = (self.tokens.place(), self.tokens.at("pr"));
        let measure = self.measure()?;
        let claim = self.comparison_with(measure, label, start)?;
        if is_probability {
            self.lint_probability(&claim);
        }
        Ok(claim)
    }

    /// Reads the rest of a claim that began at `start`.
    pub(super) fn comparison_with(
        &mut self,
        measure: Measure,
        label: Option<(&str, Place)>,
        start: Place,
    ) -> Parsed<Claim> {
        let relation = self.relation()?;
        let (bound, evidence) = if measure.calculus == Calculus::Cwp && self.at_tuple() {
            let [bound, evidence] = self.pair()?;
            let one = Expr::number(BigRational::one(), Sort::Nat, evidence.place);
            (bound, Some(Box::new([one, evidence])))
        } else {
            (self.expectation()?, None)
        };
        let (name, place) = self.title(label, start);
        Ok(Claim { name, place, measure, relation, bound, evidence })
    }

    pub(super) fn query(&mut self) -> Parsed<Query> {
        let label = self.label();
        let start = self.tokens.place();
        let subject = if self.tokens.take("distribution") {
            Subject::Distribution(self.parenthesised(Self::outcome)?)
        } else {
            Subject::Expectation(self.measure()?)
        };
        let (name, place) = self.title(label, start);
        Ok(Query { name, place, subject })
    }

    pub(super) fn outcome_query(&mut self) -> Parsed<Query> {
        let start = self.tokens.place();
        let subject = Subject::Distribution(self.outcome()?);
        let (name, place) = self.title(None, start);
        Ok(Query { name, place, subject })
    }

    /// One expression, or a tuple of them.
    fn outcome(&mut self) -> Parsed<Shape> {
        if !self.at_tuple() {
            let phrase = self.phrase()?;
            return self.check_whole(&phrase, false).map(Shape::Scalar);
        }
        self.tokens.descend(limits::NESTING)?;
        self.tokens.advance();
        let parts = self.list(")", Self::outcome)?;
        self.tokens.ascend();
        Ok(Shape::Tuple(parts))
    }

    fn title(&self, label: Option<(&str, Place)>, start: Place) -> (String, Place) {
        let place = self.tokens.since(start);
        (label.map_or_else(|| self.tokens.sources.excerpt(place), |(word, _)| word.to_owned()), place)
    }

    pub(super) fn label(&mut self) -> Option<(&'a str, Place)> {
        let labelled = self.tokens.peek(0).kind == Kind::Word && self.tokens.spelling(1) == ":";
        labelled.then(|| {
            let label = (self.tokens.spelling(0), self.tokens.advance());
            self.tokens.advance();
            label
        })
    }

    fn measure(&mut self) -> Parsed<Measure> {
        let is_probability = self.tokens.at("pr");
        let calculus = self.calculus()?;
        let post = self.parenthesised(|parser| parser.post(is_probability))?;
        Ok(Measure { calculus, post })
    }

    pub(super) fn post(&mut self, is_probability: bool) -> Parsed<Expr> {
        if !is_probability {
            return self.expectation();
        }
        let event = self.value(Sort::Bool)?;
        Ok(Expr { place: event.place, sort: Sort::Nat, kind: ExprKind::Unary(UnaryOp::Indicator, Box::new(event)) })
    }

    pub(super) fn calculus(&mut self) -> Parsed<Calculus> {
        let word = self.tokens.spelling(0);
        let Some(&(_, calculus)) = CALCULI.iter().find(|(name, _)| *name == word) else {
            let names = CALCULI.map(|(name, _)| name);
            let advice = format!("the calculi are `{}`", names.join("`, `"));
            return Err(suggest(self.tokens.expected("a calculus such as `wp(…)`"), word, names, &advice));
        };
        self.tokens.advance();
        Ok(calculus)
    }

    /// Whether a parenthesis opens here that holds a comma of its own.
    pub(super) fn at_tuple(&self) -> bool {
        let mut ahead = 1;
        while self.tokens.at("(") && !matches!(self.tokens.spelling(ahead), "," | ")") {
            ahead = self.tokens.past_brackets(ahead);
        }
        self.tokens.at("(") && self.tokens.spelling(ahead) == ","
    }

    pub(super) fn pair(&mut self) -> Parsed<[Expr; 2]> {
        let start = self.tokens.advance();
        let parts = self.list(")", Self::expectation)?;
        parts.try_into().map_err(|_| Diagnostic::new(self.tokens.since(start), "expected a pair"))
    }
}
