//! The grammar of Dice's distributions.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Pow, Signed, Zero};

use super::parser::Parser;
use super::tree::Sampler;
use crate::cursor::Parsed;
use crate::limits::CONSTANT_BITS;
use crate::{Diagnostic, Place};

const MOST_TRIALS: u64 = 1024;

impl Parser<'_> {
    /// The distribution that starts here, if one does.
    pub(super) fn sampler(&mut self) -> Parsed<Option<Sampler>> {
        let start = self.tokens.place();
        Ok(Some(match self.tokens.spelling(0) {
            "flip" if self.tokens.spelling(1) == "(" => Sampler::Flip(self.call_of(Self::probability)?),
            "flip" => Sampler::Flip(self.after("flip", Self::probability)?),
            "discrete" => {
                let weights = self.after("discrete", |parser| parser.list("(", ")", Self::weight))?;
                normalised(weights, self.tokens.since(start))?
            }
            "uniform" => self.call_of(|parser| {
                let width = parser.width()?;
                let low = parser.after(",", |parser| parser.fitting(width, false))?;
                match parser.after(",", |parser| parser.fitting(width, true))? {
                    high if low < high => Ok(Sampler::Uniform(width, [low, high])),
                    _ => Err(Diagnostic::new(parser.tokens.since(start), "this range is empty")
                        .help("its upper end is left out")),
                }
            })?,
            "binomial" => self.call_of(|parser| {
                let width = parser.width()?;
                let trials = parser.after(",", |parser| parser.count(MOST_TRIALS, "the trials of `binomial`"))?;
                binomial(width, trials as u32, &parser.after(",", Self::probability)?, parser.tokens.since(start))
            })?,
            _ => return Ok(None),
        }))
    }

    /// A number such as `0.25` or `1/4`.
    fn weight(&mut self) -> Parsed<BigRational> {
        let value = self.tokens.number()?;
        if !self.tokens.take("/") {
            return Ok(value);
        }
        match (self.tokens.place(), self.tokens.number()?) {
            (place, divisor) if divisor.is_zero() => Err(Diagnostic::new(place, "this divisor is zero")),
            (_, divisor) => Ok(value / divisor),
        }
    }

    fn probability(&mut self) -> Parsed<BigRational> {
        match (self.tokens.place(), self.weight()?) {
            (_, value) if value <= BigRational::one() => Ok(value),
            (start, value) => Err(Diagnostic::new(
                self.tokens.since(start),
                format!("expected a probability in [0, 1], found {value}"),
            )),
        }
    }
}

/// Real networks round their weights, so a sum that is nearly 1 is made 1.
fn normalised(mut weights: Vec<BigRational>, place: Place) -> Parsed<Sampler> {
    let total: BigRational = weights.iter().sum();
    if !total.is_one() {
        if (&total - BigRational::one()).abs() > BigRational::new(1.into(), 10_000.into()) {
            return Err(Diagnostic::new(
                place,
                format!("these weights sum to {total}, which is not within 0.0001 of 1"),
            ));
        }
        weights.iter_mut().for_each(|weight| *weight /= &total);
    }
    Ok(Sampler::Discrete((weights.len() - 1).max(1).ilog2() + 1, weights))
}

fn binomial(width: u32, trials: u32, success: &BigRational, place: Place) -> Parsed<Sampler> {
    if trials.checked_shr(width).unwrap_or(0) != 0 {
        return Err(Diagnostic::new(place, format!("{trials} successes do not fit in `int({width})`")));
    }
    if success.denom().bits() * u64::from(trials) > CONSTANT_BITS {
        return Err(Diagnostic::new(
            place,
            format!("these probabilities pass the limit of {CONSTANT_BITS} bits for a constant"),
        ));
    }
    let hit = success.numer();
    let miss = success.denom() - success.numer();
    let whole = success.denom().pow(trials);
    let mut ways = BigInt::one();
    let weights = (0..=trials).map(|hits| {
        // Whoever uses the fractions reduces them, and faster.
        let weight = BigRational::new_raw(&ways * hit.pow(hits) * Pow::pow(&miss, trials - hits), whole.clone());
        ways = &ways * (trials - hits) / (hits + 1);
        weight
    });
    Ok(Sampler::Discrete(width, weights.collect()))
}
