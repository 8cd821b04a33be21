//! Mistakes that show in constants, caught as the model is read and so at compile time.
//!
//! What depends on the state or on a Rust value is checked when the model is verified.

use num_rational::BigRational;
use num_traits::{One, Signed};

use super::Parser;
use super::check::numeric;
use super::expression::Phrase;
use crate::Diagnostic;
use crate::ast::{BinaryOp, Expr, ExprKind, UnaryOp};
use crate::cursor::Parsed;
use crate::limits::{CONSTANT_BITS, UNROLLING};
use crate::value::operate;

impl<'a> Parser<'a> {
    /// The value of a plain arithmetic expression over literals and known constants.
    pub(super) fn evaluate(&self, expr: &Expr) -> Option<BigRational> {
        match &expr.kind {
            ExprKind::Number(value) => Some(value.clone()),
            ExprKind::Name(name) => self.scope.values.get(name).cloned(),
            ExprKind::Unary(UnaryOp::Negate, operand) => Some(-self.evaluate(operand)?),
            ExprKind::Chain(first, rest) => rest
                .iter()
                .try_fold(self.evaluate(first)?, |left, (op, right)| operate(left, *op, self.evaluate(right)?)),
            _ => None,
        }
    }

    /// Requires that `expr`, which serves as `what`, does not depend on the state. A parameter is
    /// checked when a call is inlined.
    pub(super) fn constant(&self, expr: Expr, what: &str) -> Parsed<Expr> {
        let is_parameter = |name| self.proc.is_some_and(|proc| self.procs[proc].parameters.contains(&name));
        match expr
            .find(&|part| self.scope.varies(part) && !matches!(part.kind, ExprKind::Name(name) if is_parameter(name)))
        {
            None => Ok(expr),
            Some(part) => Err(Diagnostic::new(part.place, format!("{what} must be a constant"))
                .help("use a number, or a name declared with `const`")),
        }
    }

    pub(super) fn check_probability(&mut self, phrase: &Phrase<'a>) -> Parsed<Expr> {
        let expr = numeric(self.check_whole(phrase, false)?)?;
        match self.evaluate(&expr) {
            Some(value) if value.is_negative() || value > BigRational::one() => {
                Err(Diagnostic::new(expr.place, format!("expected a probability in [0, 1], found {value}"))
                    .help("write a percentage as a fraction, such as `90/100`"))
            }
            _ => Ok(expr),
        }
    }

    pub(super) fn check_weights(&self, pairs: &[(Expr, Expr)], place: crate::Place) -> Parsed<()> {
        match pairs.iter().map(|(weight, _)| self.evaluate(weight)).sum::<Option<BigRational>>() {
            Some(total) if !total.is_one() => {
                Err(Diagnostic::new(place, format!("the probabilities sum to {total}, not 1"))
                    .help("numbers are exact, so write a third as `1/3`"))
            }
            _ => Ok(()),
        }
    }

    pub(super) fn check_range(&self, low: &Expr, high: &Expr) -> Parsed<()> {
        match self.evaluate(low).zip(self.evaluate(high)) {
            Some((from, to)) if from >= to => Err(Diagnostic::new(low.place.to(high.place), "this range is empty")
                .help("`uniform(low, high)` leaves `high` out")),
            _ => Ok(()),
        }
    }

    pub(super) fn check_unrolling(&self, [low, high]: &[Expr; 2]) -> Parsed<()> {
        match self.evaluate(low).zip(self.evaluate(high)) {
            Some((from, to)) if &to - &from > BigRational::from_integer(UNROLLING.into()) => {
                let message = format!("this range passes the limit of {UNROLLING} unrolled copies");
                Err(Diagnostic::new(low.place.to(high.place), message).help("a `while` loop is not unrolled"))
            }
            _ => Ok(()),
        }
    }

    pub(super) fn check_constant_operand(&self, first: &Expr, op: BinaryOp, right: &Expr) -> Parsed<()> {
        if op != BinaryOp::Power {
            return Ok(());
        }
        match self.evaluate(first).zip(self.evaluate(right)) {
            Some((base, exponent)) if operate(base.clone(), op, exponent.clone()).is_none() => {
                let message = format!("this power passes the limit of {CONSTANT_BITS} bits for a constant");
                Err(Diagnostic::new(first.place.to(right.place), message))
            }
            _ => Ok(()),
        }
    }
}
