//! Fractions to so many significant digits.

use dashu_int::UBig;
use dashu_int::ops::{BitTest, DivRem, UnsignedAbs};

use super::Rational;

impl Rational {
    /// `(digits, exponent)` for the number nearest to this in size that is `digits · 10^exponent`, with just so
    /// many digits. A tie goes to the even one. This must not be 0.
    fn significant(&self, count: u32) -> (UBig, i64) {
        let ((above, below), ten) = (self.to_parts(), UBig::from(10_u8));
        let above = above.unsigned_abs();
        let least = ten.pow(count as usize - 1);
        // The estimate is never too low, and at most a few too high.
        let bits = above.bit_len() as i64 - below.bit_len() as i64 + 1;
        let mut exponent =
            (i128::from(bits) * 30_102_999_566_399).div_euclid(100_000_000_000_000) as i64 + 2 - i64::from(count);
        loop {
            let scale = ten.pow(exponent.unsigned_abs() as usize);
            let (above, below) =
                if exponent < 0 { (&above * scale, below.clone()) } else { (above.clone(), &below * scale) };
            let (whole, rest) = above.div_rem(&below);
            if whole >= least {
                let is_raised = (rest << 1).cmp(&below).then(whole.bit(0).cmp(&false)).is_gt();
                let digits = whole + u8::from(is_raised);
                return if digits == &least * &ten { (least, exponent + 1) } else { (digits, exponent) };
            }
            exponent -= 1;
        }
    }

    /// Correctly rounded to a positive number of significant digits.
    pub fn rounded(&self, count: u32) -> Self {
        if self.is_zero() {
            return Self::ZERO;
        }
        let (digits, exponent) = self.significant(count);
        let whole = |number: UBig| Self::from(dashu_int::IBig::from(number));
        let digits = whole(digits);
        let scale = whole(UBig::from(10_u8).pow(exponent.unsigned_abs() as usize));
        let size = if exponent < 0 { &digits / &scale } else { &digits * &scale };
        if self.is_negative() { -&size } else { size }
    }

    /// The text of [`Self::rounded`], with no zeros at the end of a fraction. It has an exponent if it is
    /// below 0.0001 in size, or if zeros would have to stand for digits that are not known.
    pub fn to_decimal(&self, count: u32) -> String {
        if self.is_zero() {
            return "0".into();
        }
        let (digits, exponent) = self.significant(count);
        let digits = digits.to_string();
        let point = exponent + i64::from(count);
        let with_point = |(whole, fraction): (&str, &str)| {
            format!("{whole}.{}", fraction.trim_end_matches('0')).trim_end_matches('.').to_owned()
        };
        let size = match point {
            -3..=0 => with_point(("0", &("0".repeat(point.unsigned_abs() as usize) + &digits))),
            1.. if exponent <= 0 => with_point(digits.split_at(point as usize)),
            _ => format!("{}e{}", with_point(digits.split_at(1)), point - 1),
        };
        if self.is_negative() { format!("-{size}") } else { size }
    }
}
