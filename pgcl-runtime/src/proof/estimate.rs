//! What a strategy can report: a bound with its direction and its grounds, or what stood in its way.

use std::collections::BTreeMap;
use std::fmt;

use pgcl_syntax::Place;
use pgcl_syntax::ast::Relation;

use crate::program::Goal;
use crate::resources::{Outcome, Stop};
use crate::states::Census;
use crate::tedd::{Store, Tedd, Value, Violation};
use crate::term::{Poly, Quantity, State};

/// How a computed expectation stands to the true one.
///
/// ```
/// use pgcl::{Precision, pgcl};
/// let model = pgcl! {
///     bool busy;
///     @unroll(3) while busy { busy ~= flip(1/2) }
///     query ends: wp(1);
/// };
/// assert_eq!(model.query("ends")?.precision(), Precision::Lower);
/// # Ok::<(), pgcl::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Precision {
    /// It is the true expectation.
    Exact,
    /// It is nowhere greater than the true expectation.
    Lower,
    /// It is nowhere less than the true expectation.
    Upper,
    /// It is the true expectation, correctly rounded as [`Options::digits`](crate::Options::digits) asks.
    Rounded,
}

impl fmt::Display for Precision {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Exact => "exact",
            Self::Lower => "lower bound",
            Self::Upper => "upper bound",
            Self::Rounded => "rounded",
        })
    }
}

/// The side from which something bounds the true value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    Lower,
    Upper,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::Lower, Self::Upper];

    /// The side of a bound that can prove `value relation something`. The other side can refute it.
    /// The relation must be one-sided.
    pub fn that_proves(relation: Relation) -> Self {
        if matches!(relation, Relation::AtMost | Relation::Less) { Self::Upper } else { Self::Lower }
    }

    /// Whether both bounds are numbers, and the first is the tighter one from this side.
    pub fn prefers(self, first: &Tedd, second: &Tedd) -> bool {
        let number = |bound: &Tedd| bound.value().filter(|_| bound.support().is_empty()).cloned();
        let order = number(first).zip(number(second)).map(|(first, second)| first.compare(&second));
        order.is_some_and(|order| [order.is_gt(), order.is_lt()][self])
    }

    pub fn opposite(self) -> Self {
        if self == Self::Lower { Self::Upper } else { Self::Lower }
    }
}

impl<T> std::ops::Index<Side> for [T; 2] {
    type Output = T;

    fn index(&self, side: Side) -> &T {
        &self[side as usize]
    }
}

impl From<Side> for Sides {
    fn from(side: Side) -> Self {
        [Self::LOWER, Self::UPPER][side]
    }
}

/// The sides from which a value is known to bound the true one: both if it is exact.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Sides {
    pub lower: bool,
    pub upper: bool,
}

impl Sides {
    pub const BOTH: Self = Self { lower: true, upper: true };
    pub const LOWER: Self = Self { lower: true, upper: false };
    pub const UPPER: Self = Self { lower: false, upper: true };

    pub fn has(self, side: Side) -> bool {
        [self.lower, self.upper][side]
    }

    /// The sides of a monotone function of two values.
    pub fn and(self, other: Self) -> Self {
        Self { lower: self.lower && other.lower, upper: self.upper && other.upper }
    }

    /// The sides of a decreasing function of the value.
    pub fn flipped(self) -> Self {
        Self { lower: self.upper, upper: self.lower }
    }

    pub fn precision(self) -> Option<Precision> {
        [(Self::BOTH, Precision::Exact), (Self::LOWER, Precision::Lower), (Self::UPPER, Precision::Upper)]
            .into_iter()
            .find_map(|(sides, precision)| (sides == self).then_some(precision))
    }
}

impl From<Precision> for Sides {
    fn from(precision: Precision) -> Self {
        let is_exact = precision == Precision::Exact;
        Self { lower: is_exact || precision == Precision::Lower, upper: is_exact || precision == Precision::Upper }
    }
}

/// A bound on the pre-expectation of a whole program, in the states that `requires` allows.
#[derive(Clone, Debug)]
pub(crate) struct Estimate {
    pub value: Tedd,
    pub sides: Sides,
    /// Whether every loop got all that its annotation asks for, so that trying longer is no use.
    pub is_settled: bool,
    /// By the start of each loop's place.
    pub findings: BTreeMap<u32, Finding>,
}

/// How a loop was dealt with.
#[derive(Clone, Debug)]
pub(crate) struct Finding {
    pub place: Place,
    pub method: Method,
    /// An invariant that the verifier found, with its k.
    pub invariant: Option<(Quantity, u64)>,
    /// A subinvariant that the verifier found, with its witness.
    pub subinvariant: Option<(Quantity, Poly)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Method {
    Converged,
    Unrolled,
    Induction { k: u64 },
    Subinvariant,
    Solved,
    Explored,
}

/// Why a strategy did not settle the matter.
#[derive(Clone, Debug)]
pub(crate) struct Obstacle {
    /// The loop, if it is about one.
    pub place: Option<Place>,
    pub hindrance: Hindrance,
}

#[derive(Clone, Debug)]
pub(crate) enum Hindrance {
    Stopped(Stop),
    /// The solver could not decide a comparison.
    Undecided,
    /// The iterates had not stopped changing.
    NotConverged,
    /// No way of breaking ties that was tried achieves the value.
    NoStrategy,
    /// The last iterate that `@unroll` allows is not a fixed point.
    Unrolled(u64),
    /// On the left is the value after k steps, on the right the invariant.
    NotInductive(u64, Box<Violation>),
    /// On the left is an iterate, on the right the invariant that it exceeds.
    NoBound(Box<Violation>),
    /// On the left is the subinvariant, on the right its value after one step.
    NotSubinvariant(Box<Violation>),
    /// The witness does not show that the subinvariant lies below the least fixed point.
    WeakWitness,
    /// A loop inside one with a subinvariant has none of its own.
    MissingSubinvariant,
    /// One loop gave only a lower bound and another only an upper bound.
    OppositeBounds,
    /// The annotations were confirmed, but the bound that they give does not settle the claim.
    TooLoose,
    /// A measure inside a formula is infinite somewhere.
    InfiniteMeasure,
    /// What is known of the measures inside a formula does not settle it.
    LooseMeasures,
    /// The states were being listed.
    ManyStates(Census),
    /// The value lies between these two, which do not round alike.
    LooseDigits(Box<[Value; 2]>),
    /// The interpreter contradicts an answer, from this initial state.
    Contradicted(String, State),
}

impl From<Stop> for Obstacle {
    fn from(stop: Stop) -> Self {
        Self { place: None, hindrance: Hindrance::Stopped(stop) }
    }
}

impl Hindrance {
    pub fn at(self, place: Place) -> Obstacle {
        Obstacle { place: Some(place), hindrance: self }
    }
}

pub(crate) type Attempt<T> = Result<T, Obstacle>;

impl Obstacle {
    /// Joins a list, unless one of its kind is there already for the same loop.
    pub fn join(self, list: &mut Vec<Self>) {
        let kind = |obstacle: &Self| (obstacle.place, std::mem::discriminant(&obstacle.hindrance));
        let is_stop = matches!(self.hindrance, Hindrance::Stopped(_));
        if is_stop || list.iter().all(|known| kind(known) != kind(&self)) {
            list.push(self);
        }
    }
}

impl Goal {
    /// An estimate of this goal, as one of what the user asked for.
    pub(super) fn for_user(&self, store: &Store, estimate: Estimate) -> Outcome<Estimate> {
        if !self.complemented {
            return Ok(estimate);
        }
        Ok(Estimate { value: self.shown(store, &estimate.value)?, sides: estimate.sides.flipped(), ..estimate })
    }

    /// 1 minus a bound on a goal that is complemented. That is at most 1, so infinity may be taken as 1.
    pub(super) fn shown(&self, store: &Store, bound: &Tedd) -> Outcome<Tedd> {
        store.bind(bound, &mut |value| Ok(store.leaf(value.finite().map_or_else(Poly::zero, Poly::not))))
    }
}
