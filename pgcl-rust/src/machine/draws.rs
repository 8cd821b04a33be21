//! What chance decides, and what Rust leaves unspecified.

use num_bigint::BigInt;

use super::attempts::Draw;
use super::output::Op;
use super::term::{Range, Term};
use super::value::Value;
use super::{Machine, Run};
use crate::types::{Head, Ty};

impl Machine<'_, '_> {
    /// A value of `rand`'s standard distribution.
    pub(super) fn random(&mut self, ty: &Ty) -> Run<Value> {
        let (name, generics) = match ty.head() {
            Head::Bool => return self.toss([1, 2].map(Term::number)).map(Value::truth),
            Head::Int(word) => return Ok(Value::Scalar(self.draw(word.range().map(Term::number))?, Some(*word))),
            Head::Tuple | Head::Array => {
                return self.part_types(ty)?.iter().map(|part| self.random(part)).collect::<Run<_>>().map(Value::Parts);
            }
            Head::Char => ("any_char", None),
            Head::Float(_) => ("unit", Some(ty.clone())),
            Head::Data(_) => ("by_standard", Some(ty.clone())),
            _ => return Err(self.unsupported(&format!("a draw of a `{}`", self.text(ty)))),
        };
        let instance = self.program.library_instance(&[name], generics)?;
        self.call(&instance, Vec::new())
    }

    /// An integer from the first end to the second.
    pub(super) fn draw(&mut self, ends: [Term; 2]) -> Run<Term> {
        Ok(self.outcome_in_this_case(&ends, Draw::Uniform)?.unwrap_or_else(|| self.uniform(ends)))
    }

    /// True with the probability that is the first term over the second.
    pub(super) fn toss(&mut self, odds: [Term; 2]) -> Run<Term> {
        Ok(self.outcome_in_this_case(&odds, Draw::Flip)?.unwrap_or_else(|| self.flip(odds)))
    }

    pub(super) fn uniform(&mut self, [low, high]: [Term; 2]) -> Term {
        let (var, value) = self.fresh(Range(low.range().0.clone(), high.range().1.clone()), false);
        if value.constant().is_none() {
            self.ops.push(Op::Uniform(var, low, high.plus(&Term::number(1)), self.site.place));
        }
        value
    }

    pub(super) fn flip(&mut self, [above, below]: [Term; 2]) -> Term {
        let (var, value) = self.fresh(Range::default(), true);
        self.ops.push(Op::Flip(var, above, below, self.site.place));
        value
    }

    /// A claim must hold for either value, even if that depends on all that has happened so far.
    pub(super) fn unspecified(&mut self) -> Term {
        let (var, value) = self.fresh(Range::default(), true);
        self.ops.push(Op::Unspecified(var, self.site.place));
        value
    }

    /// Any integer from 0 to a number, as a sum of parts that may each be left out.
    pub(super) fn unspecified_up_to(&mut self, most: &BigInt) -> Term {
        let (mut sum, mut left, mut part) = (Term::number(0), most.clone(), BigInt::from(1));
        while left > BigInt::ZERO {
            let size = part.clone().min(left.clone());
            let more = sum.plus(&self.unspecified().select(&Term::number(size.clone()), &Term::number(0)));
            (sum, left, part) = (self.atom(more), left - size, part * 2);
        }
        sum
    }
}
