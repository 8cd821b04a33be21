//! Polynomials in one integer variable, whose comparisons are really tests on that variable.

use std::ops::RangeInclusive;

use super::{Cut, Factor, Poly, Rational};

const HIGHEST_DEGREE: u32 = 128;
/// Longer coefficients would make one look at a polynomial outlast the time limit.
const LONGEST_COEFFICIENT: usize = 1 << 15;
/// A polynomial that may still cross a cut further from 0 than this is left as it is.
const FURTHEST: i64 = 1024;

pub(crate) struct Univariate {
    pub variable: Factor,
    /// From the constant upwards.
    coefficients: Vec<Rational>,
}

impl Univariate {
    /// `None` unless the degree is at least 2.
    pub fn of(poly: &Poly) -> Option<Self> {
        let (variable, _) = poly.factors().last().filter(|last| !last.is_plain())?.powers().pop()?;
        let mut coefficients = vec![poly.constant_term().clone()];
        for (factor, coefficient) in poly.terms() {
            let [(base, exponent)] = &factor.powers()[..] else { return None };
            if *base != variable || *exponent > HIGHEST_DEGREE || coefficient.heap_bits() > LONGEST_COEFFICIENT {
                return None;
            }
            coefficients.resize(coefficients.len().max(*exponent as usize + 1), Rational::ZERO);
            coefficients[*exponent as usize] = coefficient.clone();
        }
        (variable.is_plain() && variable.sort().is_integral()).then_some(Self { variable, coefficients })
    }

    pub fn at(&self, x: i64) -> Rational {
        self.coefficients.iter().rfold(Rational::ZERO, |value, coefficient| &(&value * &x.into()) + coefficient)
    }

    /// Values of the variable beyond which the polynomial stays on one side of each cut.
    pub fn unsettled_range(&self, cuts: &[&Cut]) -> Option<RangeInclusive<i64>> {
        let outermost = [cuts.first()?, cuts.last()?];
        let reach = |direction: i64| {
            let distances = (0..=FURTHEST.ilog2()).map(|doublings| 1 << doublings);
            distances.into_iter().find(|distance| self.moves_away(direction * distance, direction, &outermost))
        };
        Some(if self.variable.sort().is_signed() { -reach(-1)? } else { 0 }..=reach(1)?)
    }

    /// Whether, from `start` on in a direction, the polynomial is past the cuts and only gets further.
    fn moves_away(&self, start: i64, direction: i64, cuts: &[&&Cut; 2]) -> bool {
        let mut shifted = self.coefficients.clone();
        for done in 0..shifted.len() {
            for index in (done + 1..shifted.len()).rev() {
                shifted[index - 1] = &shifted[index - 1] + &(&shifted[index] * &start.into());
            }
        }
        let slopes = shifted
            .iter()
            .enumerate()
            .skip(1)
            .map(|(power, c)| if direction < 0 && power % 2 == 1 { -c } else { c.clone() });
        let (rises, falls) = slopes
            .fold((true, true), |(rises, falls), slope| (rises && !slope.is_negative(), falls && !slope.is_positive()));
        rises && shifted[0] > cuts[1].at || falls && shifted[0] < cuts[0].at
    }
}
