//! A float within a known error of a polynomial, for what has too many [steps](super::steps) to be exact.
//!
//! Where the error matters, the result is left unspecified.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};
use pgcl_syntax::ast::{BinaryOp, Relation};

use super::Machine;
use super::float::of_rank;
use super::hull::Hull;
use super::steps::{Step, Steps};
use super::term::Term;

/// The float differs from `above / below` by at most `error`.
#[derive(Clone)]
pub(super) struct Enclosure {
    pub above: Term,
    pub below: BigInt,
    error: BigRational,
    /// Whether the float too is a multiple of `1 / below`. Rounding keeps it one, since that is a power of two.
    pub is_on_the_grid: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Rounding {
    Down,
    Up,
    ToZero,
    /// A tie is unspecified.
    Nearest,
}

fn exact(value: f64) -> BigRational {
    BigRational::from_float(value).expect("it is finite")
}

fn magnitude([low, high]: [f64; 2]) -> f64 {
    low.abs().max(high.abs())
}

impl Enclosure {
    pub fn constant(value: &BigRational) -> Self {
        Self { below: value.denom().clone(), ..Self::whole(Term::number(value.numer().clone())) }
    }

    fn whole(above: Term) -> Self {
        Self { above, below: BigInt::one(), error: BigRational::zero(), is_on_the_grid: true }
    }

    /// All that is known of it is its range.
    fn anywhere([low, high]: [f64; 2]) -> Self {
        let radius = (exact(high) - exact(low)) / BigInt::from(2);
        Self { is_on_the_grid: radius.is_zero(), error: radius.clone(), ..Self::constant(&(exact(low) + radius)) }
    }

    fn on(&self, below: &BigInt) -> Term {
        self.above.times(&Term::number(below / &self.below))
    }

    /// Joins the numerators on one denominator.
    fn with(&self, other: &Self, error: BigRational, join: impl FnOnce(Term, Term) -> Term) -> Self {
        let below = &self.below * BigRational::new(self.below.clone(), other.below.clone()).denom();
        let is_on_the_grid = self.is_on_the_grid && other.is_on_the_grid;
        Self { above: join(self.on(&below), other.on(&below)), below, error, is_on_the_grid }
    }

    fn plus(&self, other: &Self) -> Self {
        self.with(other, &self.error + &other.error, |a, b| a.plus(&b))
    }

    pub fn minus(&self, other: &Self) -> Self {
        self.plus(&other.scaled(&-BigRational::one()))
    }

    /// One of the two, as `pick` chooses between their numerators.
    fn either(&self, other: &Self, pick: impl FnOnce(Term, Term) -> Term) -> Self {
        self.with(other, self.error.clone().max(other.error.clone()), pick)
    }

    pub fn scaled(&self, factor: &BigRational) -> Self {
        let below = &self.below * factor.denom();
        let is_on_the_grid = self.is_on_the_grid && below.magnitude().count_ones() == 1;
        let above = self.above.times(&Term::number(factor.numer().clone()));
        Self { above, below, error: &self.error * factor.abs(), is_on_the_grid }
    }

    /// The sizes bound the two floats.
    fn times(&self, other: &Self, sizes: [f64; 2]) -> Self {
        let error = exact(sizes[0]) * &other.error + (exact(sizes[1]) + &other.error) * &self.error;
        let is_on_the_grid = self.is_on_the_grid && other.is_on_the_grid;
        Self { above: self.above.times(&other.above), below: &self.below * &other.below, error, is_on_the_grid }
    }

    /// With the error of rounding to a float in a range.
    fn rounded(self, range: [f64; 2], is_single: bool) -> Option<Self> {
        let size = magnitude(range);
        let next = if is_single { f64::from((size as f32).next_up()) } else { size.next_up() };
        Some(Self { error: self.error + BigRational::from_float(next - size)? / BigInt::from(2), ..self })
    }

    /// The error in units of `1 / below`, rounded up.
    pub fn margin(&self) -> BigInt {
        (&self.error * &self.below).ceil().to_integer()
    }

    /// With a denominator so large that the margin is close to the error.
    pub fn finer(&self) -> Self {
        let units = &self.error * &self.below;
        let below = &self.below
            << (units.denom().bits() + 1).saturating_sub(units.numer().bits().max(1) + u64::from(units.is_zero()));
        Self { above: self.on(&below), below, ..self.clone() }
    }
}

impl Machine<'_, '_> {
    /// One for each result, unless that may be infinite or NaN.
    pub(super) fn enclosures(&mut self, steps: &Steps) -> Vec<Option<Enclosure>> {
        self.encloses = true;
        let (hulls, mut all) = (steps.hulls(), Vec::<Option<Enclosure>>::new());
        for (step, hull) in steps.steps.iter().zip(&hulls) {
            all.push(hull.finite().map(|range| {
                let found = (range[0] != range[1]).then(|| self.enclosure(steps, step, range, &all, &hulls)).flatten();
                let own = found.unwrap_or_else(|| Enclosure::anywhere(range));
                Enclosure { above: self.short(own.above), ..own }
            }));
        }
        steps.results.iter().map(|&own| all[own].clone()).collect()
    }

    fn enclosure(
        &mut self,
        steps: &Steps,
        step: &Step,
        range: [f64; 2],
        earlier: &[Option<Enclosure>],
        hulls: &[Hull],
    ) -> Option<Enclosure> {
        let (operation, is_single, positions) = match step {
            Step::Listed(source) => {
                let source = &steps.sources[*source];
                let values: Vec<_> =
                    source.values.iter().flatten().map(|&rank| (rank, exact(of_rank(rank as i64)))).collect();
                let below = values.iter().map(|own| own.1.denom()).max()?.clone();
                let pieces =
                    values.iter().map(|(rank, own)| ((*rank).into(), Term::number((own * &below).to_integer())));
                let above = source.term.piecewise(&pieces.collect::<Vec<_>>());
                return Some(Enclosure { below, ..Enclosure::whole(above) });
            }
            Step::Whole(source, is_single) => {
                let own = Enclosure::whole(steps.sources[*source].term.clone());
                let digits = if *is_single { f32::MANTISSA_DIGITS } else { f64::MANTISSA_DIGITS };
                return if magnitude(range) < (1_u64 << digits) as f64 {
                    Some(own)
                } else {
                    own.rounded(range, *is_single)
                };
            }
            Step::Choice(source, [then, otherwise]) => {
                let test = steps.sources[*source].term.equals(1);
                return Some(
                    earlier[*then].as_ref()?.either(earlier[*otherwise].as_ref()?, |a, b| test.select(&a, &b)),
                );
            }
            Step::Apply(operation, is_single, positions) => (operation, *is_single, positions),
        };
        let operands = positions.iter().map(|&own| earlier[own].as_ref()).collect::<Option<Vec<_>>>()?;
        let ranges = positions.iter().map(|&own| hulls[own].finite()).collect::<Option<Vec<_>>>()?;
        let constant = hulls[positions[positions.len() - 1]].point().filter(|own| *own != 0.0).map(exact);
        let mut whole = |rounding| Some(Enclosure::whole(self.integer_near(operands[0], rounding)));
        let unrounded = match (operation.name, &operands[..]) {
            ("add", [a, b]) => a.plus(b),
            ("sub", [a, b]) => a.minus(b),
            ("mul", [a, b]) => a.times(b, [ranges[0], ranges[1]].map(magnitude)),
            ("mul_add", [a, b, c]) => a.times(b, [ranges[0], ranges[1]].map(magnitude)).plus(c),
            // This is how a float is drawn. It rounds nothing.
            ("div", [a, _])
                if matches!(steps.steps[positions[0]], Step::Whole(..))
                    && constant
                        .as_ref()
                        .is_some_and(|own| own.is_integer() && own.numer().magnitude().count_ones() == 1) =>
            {
                return Some(a.scaled(&constant?.recip()));
            }
            ("div", [a, _]) => a.scaled(&constant?.recip()),
            ("narrow", [a]) => (*a).clone(),
            ("neg", [a]) => return Some(a.scaled(&-BigRational::one())),
            ("abs", [a]) => return Some(a.either(&a.scaled(&-BigRational::one()), |a, b| a.greater(&b))),
            ("min", [a, b]) => return Some(a.either(b, |a, b| a.lesser(&b))),
            ("max", [a, b]) => return Some(a.either(b, |a, b| a.greater(&b))),
            ("floor", _) => return whole(Rounding::Down),
            ("ceil", _) => return whole(Rounding::Up),
            ("trunc", _) => return whole(Rounding::ToZero),
            ("round" | "round_ties_even", _) => return whole(Rounding::Nearest),
            _ => return None,
        };
        unrounded.rounded(range, is_single)
    }

    pub(super) fn integer_near(&mut self, float: &Enclosure, rounding: Rounding) -> Term {
        let zero = Term::number(0);
        match rounding {
            Rounding::Down => self.floor(&float.finer()),
            Rounding::Up => zero.minus(&self.integer_near(&float.scaled(&-BigRational::one()), Rounding::Down)),
            Rounding::Nearest => {
                let mut raised = float.plus(&Enclosure::constant(&BigRational::new(1.into(), 2.into())));
                if raised.error.is_zero() {
                    raised.error = BigRational::new(1.into(), &raised.below * 2);
                }
                self.integer_near(&raised, Rounding::Down)
            }
            // With an error below 1, both ways give 0 where the sign is in doubt.
            Rounding::ToZero if float.error < BigRational::one() => {
                let is_negative = float.above.compare(Relation::Less, &zero);
                let [up, down] = [Rounding::Up, Rounding::Down].map(|own| self.integer_near(float, own));
                is_negative.select(&up.lesser(&zero), &down.greater(&zero))
            }
            Rounding::ToZero => {
                let wider = Enclosure { error: &float.error + BigInt::one(), ..float.clone() };
                self.integer_near(&wider, Rounding::Down)
            }
        }
    }

    fn floor(&mut self, float: &Enclosure) -> Term {
        let (span, below) = (float.margin() * 2_u8, Term::number(float.below.clone()));
        let least = float.above.minus(&Term::number(float.margin()));
        let slack = if span.is_zero() || span >= float.below {
            self.unspecified_up_to(&((span + &float.below - 1_u8) / &float.below))
        } else {
            let is_close = least
                .binary(BinaryOp::Remainder, &below)
                .compare(Relation::AtLeast, &Term::number(&float.below - span));
            self.unspecified().and(&is_close).to_number()
        };
        let sum = least.binary(BinaryOp::Quotient, &below).plus(&slack);
        self.atom(sum)
    }
}
