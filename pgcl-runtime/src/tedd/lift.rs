//! From a term to its diagram: each case distinction in it becomes a test.

use pgcl_syntax::Sort;

use super::operation::Key;
use super::{Edge, Store, Tedd};
use crate::resources::Outcome;
use crate::solver::Context;
use crate::term::{Cut, Factor, Form, Interval, Kind, Poly, Quantity, Rational};

impl Store {
    pub fn lift(&self, poly: Poly) -> Outcome<Tedd> {
        if !poly.splits() {
            return self.computed(poly);
        }
        let cases: Vec<_> = poly.terms().iter().filter(|(factor, _)| factor.splits()).collect();
        let lifted = cases.iter().map(|(factor, _)| self.lift_factor(factor)).collect::<Outcome<Vec<_>>>()?;
        let rest = self.leaf(poly.retaining(|factor| !factor.splits()));
        let weighted = cases.iter().map(|(_, coefficient)| coefficient.clone()).zip(&lifted);
        self.combine(&weighted.chain([(Rational::ONE, &rest)]).collect::<Vec<_>>())
    }

    pub fn lift_quantity(&self, quantity: &Quantity) -> Outcome<Tedd> {
        let finite = self.lift(quantity.finite.clone())?;
        if quantity.is_finite() {
            return Ok(finite);
        }
        self.ite(&self.lift(quantity.infinite.clone())?, &self.infinity(), &finite)
    }

    fn lift_factor(&self, factor: &Factor) -> Outcome<Tedd> {
        self.cached(Key::Lift(factor.clone()), |_| match factor.kind() {
            Some(Kind::Ite(parts)) => {
                let [condition, then, otherwise] = parts.clone().map(|part| self.lift(part));
                self.ite(&condition?, &then?, &otherwise?)
            }
            Some(Kind::Product(powers)) => powers.iter().try_fold(self.leaf(1), |product, (base, exponent)| {
                let power = |poly: &Poly| self.computed(poly.power((*exponent).into())?);
                self.multiply(&product, &self.bind_finite(&self.lift(base.clone().into())?, power)?)
            }),
            Some(Kind::Positive(inner)) => self.bind_finite(&self.lift(inner.clone())?, |value| {
                let zero = self.leaf(0);
                let itself = self.leaf(value.clone());
                self.by_sign(value, [&zero, &zero, &itself], &Context::default())
            }),
            Some(Kind::Test(atom)) => {
                self.bind_finite(&self.lift(atom.form.poly().clone())?, |value| self.within(value, &atom.interval))
            }
            None | Some(Kind::Forall(..)) => self.bit(factor),
            Some(kind) => match kind.operands().iter().position(Poly::splits) {
                None => self.bit(factor),
                Some(index) => self.bind_finite(&self.lift(kind.operands()[index].clone())?, |value| {
                    let mut operands = kind.operands().to_vec();
                    operands[index] = value.clone();
                    self.lift(kind.with_operands(&operands))
                }),
            },
        })
    }

    fn within(&self, value: &Poly, interval: &Interval) -> Outcome<Tedd> {
        let inside = usize::from(interval.low.is_some());
        let cuts = interval.low.iter().chain(&interval.high);
        self.cases(value, cuts, &Context::default(), 0, |index| Ok(self.leaf(Poly::truth(index == inside))))
    }

    /// The test on a truth value that has no parts to decide first.
    fn bit(&self, factor: &Factor) -> Outcome<Tedd> {
        debug_assert_eq!(factor.sort(), Sort::Bool);
        let edges = [(Some(Cut::above(Rational::ZERO)), 0), (None, 1)];
        self.select(
            &Form::of_factor(factor.clone()),
            edges.map(|(upto, value)| Edge { upto, child: self.leaf(value) }).into(),
        )
    }
}
