//! Minimum, maximum and comparison: the operators whose leaves may need a new test.

use std::cmp::Ordering;

use super::operation::{Extremum, Op};
use super::{Everywhere, Premise, Store, Tedd, Value};
use crate::resources::Outcome;
use crate::solver::Context;
use crate::term::{Cut, Interval, Kind, Poly, Rational};

impl Store {
    /// The pointwise minimum or maximum, in every state that satisfies the premise.
    pub fn extremum(&self, extremum: Extremum, left: &Tedd, right: &Tedd, premise: &dyn Premise) -> Outcome<Tedd> {
        self.apply(&Op::Extremum(extremum), &[left, right], premise.facts())
    }

    pub fn minimum(&self, left: &Tedd, right: &Tedd) -> Outcome<Tedd> {
        self.extremum(Extremum::Minimum, left, right, &Everywhere)
    }

    pub fn maximum(&self, left: &Tedd, right: &Tedd) -> Outcome<Tedd> {
        self.extremum(Extremum::Maximum, left, right, &Everywhere)
    }

    pub(super) fn settle_order(&self, op: &Op, left: &Tedd, right: &Tedd) -> Option<Tedd> {
        plain_order(left, right).map(|order| self.in_order(op, left, right, order))
    }

    pub(super) fn decide_order(&self, op: &Op, left: &Tedd, right: &Tedd, context: &Context) -> Outcome<Tedd> {
        let (a, b) = left.poly().zip(right.poly()).expect("infinity is in plain order");
        let difference = a - b;
        // A test on folded terms would hold both of them once more.
        if let Op::Extremum(extremum) = op
            && difference.factors().any(|factor| {
                matches!(factor.kind(), Some(Kind::Folded(_))) && factor.any(&mut |inner| inner.is_steep())
            })
        {
            return self.computed(extremum.of(a.lesser_of(b), a.greater_of(b)).folded());
        }
        let [less, equal, greater] =
            [Ordering::Less, Ordering::Equal, Ordering::Greater].map(|order| self.in_order(op, left, right, order));
        // At a tie either leaf is the extremum, and the one whose side can be reached saves a test.
        let never_less = || Interval::from(Cut::below(Rational::ZERO)).includes(&context.range(&difference));
        let equal = if matches!(op, Op::Extremum(_)) && never_less() { &greater } else { &equal };
        self.by_sign(&difference, [&less, equal, &greater], context)
    }

    fn in_order(&self, op: &Op, left: &Tedd, right: &Tedd, order: Ordering) -> Tedd {
        match op {
            Op::Compare(relation) => self.leaf(Poly::truth(relation.holds(order))),
            Op::Extremum(extremum) if order.is_le() => extremum.of(left, right).clone(),
            Op::Extremum(extremum) => extremum.of(right, left).clone(),
            _ => unreachable!("no other operator orders its operands"),
        }
    }

    /// The first diagram where `poly` is negative, the second where it is 0, the third elsewhere.
    pub(super) fn by_sign(&self, poly: &Poly, children: [&Tedd; 3], context: &Context) -> Outcome<Tedd> {
        let cuts = [Cut::below(Rational::ZERO), Cut::above(Rational::ZERO)];
        self.cases(poly, cuts.iter(), context, 0, |index| Ok(children[index].clone()))
    }
}

/// How two diagrams compare, if that is the same in every state and plain from their roots.
pub(super) fn plain_order(left: &Tedd, right: &Tedd) -> Option<Ordering> {
    if left == right {
        return Some(Ordering::Equal);
    }
    match (left.value()?, right.value()?) {
        (Value::Finite(a), Value::Finite(b)) => {
            (a.terms() == b.terms()).then(|| a.constant_term().cmp(b.constant_term()))
        }
        (Value::Infinity, _) => Some(Ordering::Greater),
        (_, Value::Infinity) => Some(Ordering::Less),
    }
}
