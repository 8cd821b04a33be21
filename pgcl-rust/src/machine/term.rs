//! Integers and truth values over variables that are assigned once, each with a range.

use std::rc::Rc;

use num_bigint::BigInt;
use num_traits::{Euclid, One, Signed, Zero};
use pgcl_syntax::ast::{BinaryOp, Relation};
use pgcl_syntax::{Sort, Word};

/// An index into the machine's variables.
pub(crate) type Var = usize;

/// A search over more constants than this is a term like any other.
pub(super) const MOST_CASES: usize = 130;

#[derive(Clone, Debug)]
pub(crate) struct Term(Rc<Inner>);

#[derive(Debug, PartialEq)]
struct Inner {
    form: Form,
    range: Range,
    is_bool: bool,
    size: usize,
    /// If it only chooses between constants, how many those are.
    cases: Option<usize>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Form {
    Number(BigInt),
    Var(Var),
    Not(Term),
    /// Division is Euclidean.
    Binary(BinaryOp, Term, Term),
    Ite(Term, Term, Term),
}

/// Both ends belong to it. A missing one is infinite.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Range(pub Option<BigInt>, pub Option<BigInt>);

impl Range {
    pub fn closed(low: impl Into<BigInt>, high: impl Into<BigInt>) -> Self {
        Self(Some(low.into()), Some(high.into()))
    }

    pub fn ends(&self) -> Option<(&BigInt, &BigInt)> {
        self.0.as_ref().zip(self.1.as_ref())
    }

    pub fn hull(&self, other: &Self) -> Self {
        Self(self.0.clone().min(other.0.clone()), self.1.clone().zip(other.1.clone()).map(|(a, b)| a.max(b)))
    }

    fn meet(&self, other: &Self) -> Self {
        Self(self.0.clone().max(other.0.clone()), self.1.iter().chain(&other.1).min().cloned())
    }

    pub fn is_unsigned(&self) -> bool {
        self.0.as_ref().is_some_and(|low| !low.is_negative())
    }

    /// The range of an operation that is monotone in each operand.
    fn of_corners(&self, other: &Self, op: impl Fn(&BigInt, &BigInt) -> BigInt) -> Self {
        let corners = self.ends().zip(other.ends()).map(|((a, b), (c, d))| [op(a, c), op(a, d), op(b, c), op(b, d)]);
        Self(corners.iter().flatten().min().cloned(), corners.iter().flatten().max().cloned())
    }
}

impl From<Word> for Range {
    fn from(word: Word) -> Self {
        let [low, high] = word.range();
        Self::closed(low, high)
    }
}

impl PartialEq for Term {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0) || self.0 == other.0
    }
}

impl Term {
    fn new(form: Form, range: Range, is_bool: bool) -> Self {
        let form = range.ends().filter(|(low, high)| low == high).map_or(form, |(only, _)| Form::Number(only.clone()));
        let (size, cases) = match &form {
            Form::Number(_) => (1, Some(1)),
            Form::Var(_) => (1, None),
            Form::Not(inner) => (1 + inner.size(), None),
            Form::Binary(_, left, right) => (1 + left.size() + right.size(), None),
            Form::Ite(test, a, b) => (test.size() + a.size() + b.size(), a.0.cases.zip(b.0.cases).map(|(a, b)| a + b)),
        };
        Self(Rc::new(Inner { form, range, is_bool, size, cases: cases.filter(|&cases| cases <= MOST_CASES) }))
    }

    pub fn number(value: impl Into<BigInt>) -> Self {
        let value = value.into();
        Self::new(Form::Number(value.clone()), Range::closed(value.clone(), value), false)
    }

    pub fn truth(value: bool) -> Self {
        Self::new(Form::Number(value.into()), Range::closed(value, value), true)
    }

    pub fn var(var: Var, range: Range, is_bool: bool) -> Self {
        Self::new(Form::Var(var), if is_bool { Range::closed(0, 1) } else { range }, is_bool)
    }

    /// 0 or `false`, whichever is of this one's kind.
    pub fn zero_like(&self) -> Self {
        if self.is_bool() { Self::truth(false) } else { Self::number(0) }
    }

    pub fn form(&self) -> &Form {
        &self.0.form
    }

    pub fn range(&self) -> &Range {
        &self.0.range
    }

    pub fn is_bool(&self) -> bool {
        self.0.is_bool
    }

    pub fn size(&self) -> usize {
        self.0.size
    }

    pub fn sort(&self) -> Sort {
        if self.is_bool() { Sort::Bool } else { Sort::Int.signed_if(!self.range().is_unsigned()) }
    }

    pub fn constant(&self) -> Option<&BigInt> {
        if let Form::Number(value) = self.form() { Some(value) } else { None }
    }

    pub fn as_truth(&self) -> Option<bool> {
        self.constant().map(|value| !value.is_zero())
    }

    /// Whether it only chooses between constants.
    pub fn has_cases(&self) -> bool {
        self.0.cases.is_some()
    }

    pub fn visit(&self, see: &mut dyn FnMut(Var)) {
        match self.form() {
            Form::Number(_) => {}
            Form::Var(var) => see(*var),
            Form::Not(inner) => inner.visit(see),
            Form::Binary(_, left, right) => [left, right].into_iter().for_each(|part| part.visit(see)),
            Form::Ite(test, then, otherwise) => [test, then, otherwise].into_iter().for_each(|part| part.visit(see)),
        }
    }

    /// The same term, where it is known to lie in a range.
    pub fn within(&self, range: &Range) -> Self {
        match self.range().meet(range) {
            own if own == *self.range() || own.ends().is_some_and(|(low, high)| low > high) => self.clone(),
            own => Self::new(self.form().clone(), own, self.is_bool()),
        }
    }

    pub fn not(&self) -> Self {
        match self.form() {
            Form::Number(value) => Self::truth(value.is_zero()),
            Form::Not(inner) => inner.clone(),
            _ => Self::new(Form::Not(self.clone()), Range::closed(0, 1), true),
        }
    }

    pub fn and(&self, other: &Self) -> Self {
        self.select(other, &Self::truth(false))
    }

    pub fn or(&self, other: &Self) -> Self {
        self.select(&Self::truth(true), other)
    }

    pub fn select(&self, then: &Self, otherwise: &Self) -> Self {
        let formula =
            |op, left: Self, right: &Self| Self::new(Form::Binary(op, left, right.clone()), Range::closed(0, 1), true);
        let [yes, no] = [then, otherwise].map(|side| side.as_truth().filter(|_| side.is_bool()));
        match (self.as_truth(), yes, no) {
            (Some(truth), ..) => (if truth { then } else { otherwise }).clone(),
            _ if then == otherwise => then.clone(),
            (_, Some(true), Some(false)) => self.clone(),
            (_, Some(false), Some(true)) => self.not(),
            (_, Some(true), _) if *otherwise == self.not() => Self::truth(true),
            (_, Some(true), _) => formula(BinaryOp::Or, self.clone(), otherwise),
            (_, Some(false), _) => formula(BinaryOp::And, self.not(), otherwise),
            (_, _, Some(true)) => formula(BinaryOp::Or, self.not(), then),
            (_, _, Some(false)) => formula(BinaryOp::And, self.clone(), then),
            _ => Self::new(
                Form::Ite(self.clone(), then.clone(), otherwise.clone()),
                self.range_where(true, then).hull(&self.range_where(false, otherwise)),
                then.is_bool(),
            ),
        }
    }

    /// The range of a term where this test has an outcome. That says more if it compares just that term.
    fn range_where(&self, holds: bool, term: &Self) -> Range {
        let Form::Binary(BinaryOp::Compare(relation), left, right) = self.form() else { return term.range().clone() };
        let is_below = match relation {
            Relation::Less | Relation::AtMost => holds,
            Relation::Greater | Relation::AtLeast => !holds,
            Relation::Equal | Relation::Unequal => return term.range().clone(),
        };
        let (lower, upper) = if is_below { (left, right) } else { (right, left) };
        let below = upper.range().1.clone().filter(|_| term == lower);
        term.within(&Range(lower.range().0.clone().filter(|_| term == upper), below)).range().clone()
    }

    pub fn lesser(&self, other: &Self) -> Self {
        self.compare(Relation::AtMost, other).select(self, other)
    }

    pub fn greater(&self, other: &Self) -> Self {
        self.compare(Relation::AtLeast, other).select(self, other)
    }

    /// The term of the last piece that starts at or below this one's value, or else that of the first.
    pub fn piecewise(&self, pieces: &[(BigInt, Self)]) -> Self {
        let (below, above) = pieces.split_at(pieces.len() / 2);
        if below.is_empty() {
            return above[0].1.clone();
        }
        self.compare(Relation::Less, &Self::number(above[0].0.clone()))
            .select(&self.piecewise(below), &self.piecewise(above))
    }

    /// The constants that it chooses between, in ascending order.
    pub fn cases(&self) -> Option<Vec<BigInt>> {
        let mut all = match self.form() {
            Form::Number(value) => vec![value.clone()],
            Form::Ite(_, then, otherwise) if self.has_cases() => [then.cases()?, otherwise.cases()?].concat(),
            _ => return None,
        };
        all.sort();
        all.dedup();
        Some(all)
    }

    pub fn equals(&self, value: impl Into<BigInt>) -> Self {
        self.compare(Relation::Equal, &Self::number(value))
    }

    pub fn times(&self, other: &Self) -> Self {
        self.binary(BinaryOp::Multiply, other)
    }

    /// What `change` makes of each of its cases.
    pub fn by_cases(&self, change: &dyn Fn(&Self) -> Self) -> Self {
        if let Form::Ite(test, then, otherwise) = self.form() {
            test.select(&then.by_cases(change), &otherwise.by_cases(change))
        } else {
            change(self)
        }
    }

    /// A truth value as 0 or 1.
    pub fn to_number(&self) -> Self {
        if self.is_bool() { self.select(&Self::number(1), &Self::number(0)) } else { self.clone() }
    }

    pub fn compare(&self, relation: Relation, other: &Self) -> Self {
        self.to_number().binary(BinaryOp::Compare(relation), &other.to_number())
    }

    pub fn plus(&self, other: &Self) -> Self {
        self.binary(BinaryOp::Add, other)
    }

    pub fn minus(&self, other: &Self) -> Self {
        self.binary(BinaryOp::Subtract, other)
    }

    /// An operator on two integers.
    pub fn binary(&self, op: BinaryOp, other: &Self) -> Self {
        let (a, b) = (self.range(), other.range());
        let divisor = b.0.as_ref().filter(|low| low.is_positive());
        let is_zero = |term: &Self| term.constant().is_some_and(Zero::is_zero);
        let is_one = |term: &Self| term.constant().is_some_and(One::is_one);
        let both = |x: &Option<BigInt>, y: &Option<BigInt>, op: fn(&BigInt, &BigInt) -> BigInt| {
            x.as_ref().zip(y.as_ref()).map(|(x, y)| op(x, y))
        };
        let range = match op {
            BinaryOp::Quotient | BinaryOp::Remainder if is_zero(other) => return Self::number(0),
            _ if self.constant().is_none() && self.has_cases() && other.constant().is_some() => {
                return self.by_cases(&|case| case.binary(op, other));
            }
            _ if other.constant().is_none() && other.has_cases() && self.constant().is_some() => {
                return other.by_cases(&|case| self.binary(op, case));
            }
            BinaryOp::Add | BinaryOp::Subtract if is_zero(other) => return self.clone(),
            BinaryOp::Multiply | BinaryOp::Quotient if is_one(other) => return self.clone(),
            BinaryOp::Add if is_zero(self) => return other.clone(),
            BinaryOp::Multiply if is_one(self) => return other.clone(),
            BinaryOp::Remainder
                if a.is_unsigned() && a.1.as_ref().zip(divisor).is_some_and(|(high, low)| high < low) =>
            {
                return self.clone();
            }
            BinaryOp::Add => Range(both(&a.0, &b.0, |x, y| x + y), both(&a.1, &b.1, |x, y| x + y)),
            BinaryOp::Subtract => Range(both(&a.0, &b.1, |x, y| x - y), both(&a.1, &b.0, |x, y| x - y)),
            BinaryOp::Multiply => a.of_corners(b, |x, y| x * y),
            BinaryOp::Quotient if divisor.is_some() || other.constant().is_some() => {
                a.of_corners(b, Euclid::div_euclid)
            }
            BinaryOp::Quotient if a.is_unsigned() && b.is_unsigned() => Range(Some(BigInt::ZERO), a.1.clone()),
            BinaryOp::Quotient => a.hull(&a.of_corners(&Range::closed(-1, 1), |x, y| x * y)),
            BinaryOp::Remainder => match self.constant().zip(other.constant()) {
                Some((x, y)) => return Self::number(x.rem_euclid(y)),
                None => Range(Some(BigInt::ZERO), b.ends().map(|(low, high)| low.abs().max(high.abs()) - 1)),
            },
            BinaryOp::Compare(relation) => return self.compared(relation, other),
            _ => unreachable!("the library has no other operator"),
        };
        Self::new(Form::Binary(op, self.clone(), other.clone()), range, false)
    }

    fn compared(&self, relation: Relation, other: &Self) -> Self {
        let Range(low, high) = self.minus(other).range().clone();
        let least = low.map_or(-1, |low| low.signum().try_into().unwrap_or(-1));
        let most = high.map_or(1, |high| high.signum().try_into().unwrap_or(1));
        let mut truths = (least..=most).map(|sign: i8| relation.holds(sign.cmp(&0)));
        let first = truths.next().unwrap_or(false);
        if truths.all(|truth| truth == first) {
            return Self::truth(first);
        }
        Self::new(Form::Binary(BinaryOp::Compare(relation), self.clone(), other.clone()), Range::closed(0, 1), true)
    }
}
