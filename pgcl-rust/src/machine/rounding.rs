//! Where a float meets anything else: comparisons, casts and probabilities. Each is exact if it can be, and else enclosed.

use std::cmp::Ordering;
use std::time::Duration;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};
use pgcl_syntax::ast::Relation;

use super::enclosure::Rounding;
use super::float::{Float, Meaning, of_rank};
use super::hull::{Hull, Operation};
use super::steps::Steps;
use super::term::{Range, Term};
use super::value::Value;
use super::{Machine, Run};
use crate::types::{Head, Ty};

impl Machine<'_, '_> {
    pub(super) fn float(&self, value: &Value) -> Run<Float> {
        if let Value::Float(float) = value { Ok(float.clone()) } else { Err(self.unusable(value)) }
    }

    pub(super) fn operate(&mut self, name: &str, operands: &[Value], ty: &Ty) -> Run<Value> {
        let operands = operands.iter().map(|own| self.float(own)).collect::<Run<Vec<_>>>()?;
        if name == "copysign" && Steps::of(&[&operands[1]]).hulls().last().is_some_and(|own| own.has_nan) {
            return Err(self.unsupported("the sign of what may be NaN"));
        }
        Ok(Value::Float(Float::apply(Operation::named(name), ty.is(&Head::Float(32)), operands)))
    }

    pub(super) fn float_of(&mut self, integer: &Term, ty: &Ty) -> Run<Value> {
        let float = Float::whole(integer.clone(), ty.is(&Head::Float(32)));
        float.map(Value::Float).ok_or_else(|| self.not_constant("an integer of 128 bits or more that becomes a float"))
    }

    /// What is read here may have been assigned on one way only.
    fn steps(&mut self, floats: &[&Float]) -> Steps {
        let steps = Steps::of(floats);
        steps.sources.iter().for_each(|own| own.term.visit(&mut |var| _ = self.preset.insert(var)));
        self.steps += steps.steps.len();
        steps
    }

    /// Whether the first is less, whether the two are equal, and whether they have no order.
    pub(super) fn order_of_floats(&mut self, left: &Value, right: &Value) -> Run<[Term; 3]> {
        let steps = self.steps(&[&self.float(left)?, &self.float(right)?]);
        let order = |hulls: &[Hull]| {
            let (Some([a, b]), Some([c, d])) = (hulls[0].ends, hulls[1].ends) else { return Some(BigInt::from(2)) };
            let order = a.partial_cmp(&d).filter(|own| Some(*own) == b.partial_cmp(&c))?;
            let is_sure = hulls.iter().all(|own| !own.has_nan) && (order != Ordering::Equal || a == b && c == d);
            is_sure.then(|| (order as i8).into())
        };
        let [less, equal, neither] = match steps.decided(&order) {
            Some(order) => [-1, 0, 2].map(|own| order.by_cases(&|case| case.equals(own))),
            None => self.enclosed_order(&steps),
        };
        // The ranges may rule out one side.
        let hulls = steps.hulls();
        let [left, right] = [0, 1].map(|side| hulls[steps.results[side]]);
        let order = match left.ends.zip(right.ends).filter(|_| !left.has_nan && !right.has_nan) {
            Some(([_, high], [low, _])) if high <= low => {
                let less = self.short(less);
                [less.clone(), less.not(), neither]
            }
            Some(([low, _], [_, high])) if high <= low => [Term::truth(false), equal.or(&less), neither],
            _ => [less, equal, neither],
        };
        Ok(order.map(|own| self.short(own)))
    }

    fn enclosed_order(&mut self, steps: &Steps) -> [Term; 3] {
        let (first, second) = (self.unspecified(), self.unspecified());
        let [Some(left), Some(right)] = &self.enclosures(steps)[..] else {
            let hulls = steps.hulls();
            let may_be_nan = Term::truth(steps.results.iter().any(|&own| hulls[own].has_nan));
            let neither = may_be_nan.and(&first).and(&second);
            return [first.and(&second.not()), first.not().and(&second), neither];
        };
        let difference = left.minus(right).finer();
        let [low, high] = [-difference.margin(), difference.margin()].map(Term::number);
        let less = difference.above.compare(Relation::Less, &first.select(&high, &low));
        let may_be_equal = if low == high { Term::truth(true) } else { second };
        let equal = less.not().and(&may_be_equal).and(&difference.above.compare(Relation::AtMost, &high));
        [less, equal, Term::truth(false)]
    }

    /// `value as T` for a type with this range.
    pub(super) fn truncated(&mut self, value: &Value, [low, high]: &[BigInt; 2]) -> Run<Term> {
        let cast = |x: f64| {
            (if x < 0.0 { BigInt::from(x as i128) } else { BigInt::from(x as u128) }).clamp(low.clone(), high.clone())
        };
        self.integer(value, &cast, 1, Rounding::ToZero)
    }

    /// The nanoseconds in so many seconds, or the nearest that a `Duration` has.
    pub(super) fn nanoseconds(&mut self, value: &Value) -> Run<Term> {
        let beyond = |x: f64| if x > 0.0 { Duration::MAX } else { Duration::ZERO };
        let cast = |x: f64| Duration::try_from_secs_f64(x).unwrap_or(beyond(x)).as_nanos().into();
        self.integer(value, &cast, 1_000_000_000, Rounding::Nearest)
    }

    /// `cast` must be monotone. It scales, rounds and then saturates.
    fn integer(&mut self, value: &Value, cast: &dyn Fn(f64) -> BigInt, scale: u32, rounding: Rounding) -> Run<Term> {
        let steps = self.steps(&[&self.float(value)?]);
        let range = |hull: &Hull| {
            let ends = || hull.ends.into_iter().flatten().chain(hull.has_nan.then_some(f64::NAN)).map(cast);
            ends().min().zip(ends().max())
        };
        if let Some(term) = steps.decided(&|hulls| range(&hulls[0]).filter(|(low, high)| low == high).map(|own| own.0))
        {
            return Ok(self.short(term));
        }
        let (low, high) = range(&steps.hulls()[steps.results[0]]).expect("it has a value");
        let rounding =
            if matches!(rounding, Rounding::ToZero) && !low.is_negative() { Rounding::Down } else { rounding };
        let unclamped = match self.enclosures(&steps).remove(0) {
            Some(float) => self.integer_near(&float.scaled(&BigInt::from(scale).into()), rounding),
            None => self.unspecified_up_to(&(&high - &low)).plus(&Term::number(low.clone())),
        };
        Ok(self.clamped(&unclamped, low, high))
    }

    fn clamped(&mut self, term: &Term, low: BigInt, high: BigInt) -> Term {
        let term = self.atom(term.clone()).greater(&Term::number(low.clone())).lesser(&Term::number(high.clone()));
        self.atom(term.within(&Range::closed(low, high)))
    }

    /// The bits of a float. Those of a NaN are not specified.
    pub(super) fn bits_of(&mut self, value: &Value, ty: &Ty) -> Run<Term> {
        let bits = |x: f64| if ty.is(&Head::Float(32)) { (x as f32).to_bits().into() } else { x.to_bits().into() };
        let steps = self.steps(&[&self.float(value)?]);
        let term = steps.decided(&|hulls| hulls[0].point().filter(|own| !own.is_nan()).map(bits));
        term.ok_or_else(|| self.unsupported("the bits of a float that has many values or may be NaN"))
    }

    pub(super) fn of_bits(&mut self, value: &Value, ty: &Ty) -> Run<Value> {
        let bits = self.scalar(value)?.constant().and_then(BigInt::to_u64);
        let bits = bits.ok_or_else(|| self.not_constant("the bits of a float"))?;
        let value = if ty.is(&Head::Float(32)) { f32::from_bits(bits as u32).into() } else { f64::from_bits(bits) };
        Ok(Value::Float(Float::known(value)))
    }

    /// The numerator and the denominator of a probability, which is known to lie from 0 to 1.
    pub(super) fn probability(&mut self, value: &Value) -> Run<[Term; 2]> {
        let float = self.float(value)?;
        let steps = self.steps(&[&float]);
        if let Some((rank, numbers)) = float.listed() {
            let mut pieces = [Vec::new(), Vec::new()];
            for number in numbers.iter().filter(|own| (0.0..=1.0).contains(&of_rank(own.rank))) {
                let worth = match &number.meaning {
                    Meaning::Exact => BigRational::from_float(of_rank(number.rank)).expect("it is finite"),
                    Meaning::Literal(written) => BigRational::clone(written),
                    Meaning::Unclear => return Err(self.unsupported("a probability that may be a literal or computed")),
                };
                for (list, part) in pieces.iter_mut().zip([worth.numer(), worth.denom()]) {
                    list.push((number.rank.into(), Term::number(part.clone())));
                }
            }
            return if pieces[0].is_empty() {
                Err(super::Halt::Left)
            } else {
                Ok(pieces.map(|own| rank.piecewise(&own)))
            };
        }
        let float = self.enclosures(&steps).remove(0).filter(|_| steps.literals().is_empty());
        let float = float.ok_or_else(|| self.not_constant("this probability"))?.finer();
        // What follows is affine in the probability, so the ends of its range are the extremes.
        let [low, high] = [-float.margin(), float.margin()].map(Term::number);
        let above = float.above.plus(&self.unspecified().select(&high, &low));
        Ok([self.clamped(&above, BigInt::ZERO, float.below.clone()), Term::number(float.below)])
    }

    /// The value of a float, as a numerator and a denominator.
    pub(super) fn fraction(&mut self, value: &Value) -> Run<(Term, BigInt)> {
        let steps = self.steps(&[&self.float(value)?.in_a_list()]);
        let range = steps.hulls()[steps.results[0]].finite();
        let found = self.enclosures(&steps).remove(0).filter(|own| own.is_on_the_grid).zip(range);
        let (float, range) = found.ok_or_else(|| {
            self.unsupported("a float that crosses, and may be infinite or is more than sums and products of draws,")
        })?;
        let [low, high] =
            range.map(|end| (BigRational::from_float(end).expect("it is finite") * &float.below).to_integer());
        let above =
            float.above.minus(&Term::number(float.margin())).plus(&self.unspecified_up_to(&(float.margin() * 2_u8)));
        Ok((self.clamped(&above, low, high), float.below))
    }
}
