//! Floats, as formulas over integer terms. Nothing is rounded until a formula is compared or cast.

use std::rc::Rc;

use num_rational::BigRational;
use num_traits::ToPrimitive;

use super::hull::{Hull, Operation};
use super::steps::{Step, Steps};
use super::term::{MOST_CASES, Term};
use super::value::Leaf;

/// An `f32` is held as the `f64` of the same value.
#[derive(Clone)]
pub(crate) struct Float(Rc<Shape>);

pub(super) enum Shape {
    /// One of some numbers, which are in ascending order. The term is its [rank].
    Listed(Term, Vec<Number>),
    /// An integer, rounded to an `f32` if so marked.
    Whole(Term, bool),
    Apply(&'static Operation, bool, Vec<Float>),
    Choice(Term, [Float; 2]),
}

#[derive(Clone, PartialEq)]
pub(super) struct Number {
    pub rank: i64,
    pub meaning: Meaning,
}

/// What a float is worth as a probability.
#[derive(Clone, PartialEq)]
pub(super) enum Meaning {
    Exact,
    /// It was written so, and that is not its exact value.
    Literal(Rc<BigRational>),
    /// It may have been computed, or written.
    Unclear,
}

/// The position of a float among all of them. Every NaN has the same one.
pub(super) fn rank(value: f64) -> i64 {
    let bits = (if value.is_nan() { f64::NAN } else { value }).to_bits().cast_signed();
    if bits < 0 { bits ^ i64::MAX } else { bits }
}

pub(super) fn of_rank(rank: i64) -> f64 {
    f64::from_bits((if rank < 0 { rank ^ i64::MAX } else { rank }).cast_unsigned())
}

/// Two formulas that were built apart count as different.
impl PartialEq for Float {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
            || matches!((self.shape(), other.shape()), (Shape::Listed(a, first), Shape::Listed(b, second)) if a == b && first == second)
    }
}

impl Float {
    fn number(value: f64, meaning: Meaning) -> Self {
        Self(Rc::new(Shape::Listed(Term::number(rank(value)), vec![Number { rank: rank(value), meaning }])))
    }

    pub fn known(value: f64) -> Self {
        Self::number(value, Meaning::Exact)
    }

    pub fn literal(value: f64, written: &BigRational) -> Self {
        let is_exact = BigRational::from_float(value).is_none_or(|exact| exact == *written);
        Self::number(value, if is_exact { Meaning::Exact } else { Meaning::Literal(written.clone().into()) })
    }

    /// `None` if the integer may be too large to be searched.
    pub fn whole(term: Term, is_single: bool) -> Option<Self> {
        match term.constant() {
            Some(value) => (if is_single { value.to_f32().map(f64::from) } else { value.to_f64() }).map(Self::known),
            None => {
                let (low, high) = term.range().ends()?;
                low.to_i128().and(high.to_i128())?;
                Some(Self(Rc::new(Shape::Whole(term, is_single))))
            }
        }
    }

    pub(super) fn apply(operation: &'static Operation, is_single: bool, operands: Vec<Self>) -> Self {
        match operands.iter().map(Self::constant).collect::<Option<Vec<_>>>() {
            Some(values) => Self::known(operation.at(&values, is_single)),
            None => Self(Rc::new(Shape::Apply(operation, is_single, operands))),
        }
    }

    pub(super) fn shape(&self) -> &Shape {
        &self.0
    }

    pub fn constant(&self) -> Option<f64> {
        if let Shape::Listed(_, numbers) = self.shape() {
            (numbers.len() == 1).then(|| of_rank(numbers[0].rank))
        } else {
            None
        }
    }

    pub fn is_listed(&self) -> bool {
        matches!(self.shape(), Shape::Listed(..))
    }

    /// Its rank and its values, if those are few.
    pub(super) fn listed(&self) -> Option<(Term, Vec<Number>)> {
        if let Shape::Listed(term, numbers) = self.shape() {
            return Some((term.clone(), numbers.clone()));
        }
        let steps = Steps::of(&[self]);
        let is_a_choice = |own: &Step| matches!(own, Step::Choice(..));
        // A literal that is chosen stays one, which its rank would not show.
        let term = (steps.are_few() && !steps.steps.iter().any(is_a_choice))
            .then(|| steps.decided(&|hulls: &[Hull]| Some(rank(hulls[0].point()?).into())))??;
        let ranks = term.cases()?.into_iter().filter_map(|own| own.to_i64());
        Some((term, ranks.map(|rank| Number { rank, meaning: Meaning::Exact }).collect()))
    }

    /// The same as a list of its values, if those are few.
    pub fn in_a_list(&self) -> Self {
        self.listed().map_or_else(|| self.clone(), |(term, numbers)| Self(Rc::new(Shape::Listed(term, numbers))))
    }

    /// One float in place of several. A missing one is never read.
    pub(super) fn zip(floats: &[Option<&Self>], leaf: Leaf<'_>) -> Self {
        let mut distinct: Vec<&Self> = Vec::new();
        floats.iter().flatten().for_each(|own| distinct.extend((!distinct.contains(own)).then_some(own)));
        if distinct.len() == 1 && !distinct[0].is_listed() {
            return distinct[0].clone();
        }
        if let Some(joined) = Self::listed_together(floats, leaf) {
            return joined;
        }
        let position = |own: &Option<&Self>| distinct.iter().position(|other| Some(*other) == *own).map(Term::number);
        let positions: Vec<_> = floats.iter().map(position).collect();
        let which = leaf(&positions.iter().map(Option::as_ref).collect::<Vec<_>>(), None);
        let choose = |rest, (position, own): (usize, &&Self)| {
            Self(Rc::new(Shape::Choice(which.equals(position), [(*own).clone(), rest])))
        };
        distinct.iter().enumerate().skip(1).fold(distinct[0].clone(), choose)
    }

    fn listed_together(floats: &[Option<&Self>], leaf: Leaf<'_>) -> Option<Self> {
        let lists = floats.iter().map(|own| own.map_or(Some(None), |own| own.listed().map(Some)));
        let lists: Vec<_> = lists.collect::<Option<_>>()?;
        let mut numbers: Vec<_> = lists.iter().flatten().flat_map(|own| own.1.clone()).collect();
        numbers.sort_by_key(|own| own.rank);
        numbers.dedup_by(|next, kept| {
            if next.rank == kept.rank && next.meaning != kept.meaning {
                kept.meaning = Meaning::Unclear;
            }
            next.rank == kept.rank
        });
        let ranks: Vec<_> = lists.iter().map(|own| own.as_ref().map(|own| &own.0)).collect();
        (numbers.len() <= MOST_CASES).then(|| Self(Rc::new(Shape::Listed(leaf(&ranks, None), numbers))))
    }
}
