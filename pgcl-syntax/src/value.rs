//! Arithmetic on constants.

use num_rational::BigRational;
use num_traits::{Euclid, Pow, ToPrimitive, Zero};

use crate::ast::BinaryOp;
use crate::limits::CONSTANT_BITS;

fn bits(value: &BigRational) -> u64 {
    value.numer().bits().max(value.denom().bits())
}

/// `None` if the result is undefined, too large, or not a number.
pub(crate) fn operate(left: BigRational, op: BinaryOp, right: BigRational) -> Option<BigRational> {
    let result = match op {
        BinaryOp::Add => left + right,
        BinaryOp::Subtract => left - right,
        BinaryOp::Monus => (left - right).max(BigRational::zero()),
        BinaryOp::Multiply => left * right,
        BinaryOp::Min => left.min(right),
        BinaryOp::Max => left.max(right),
        BinaryOp::Power => {
            let exponent = right.to_u32()?;
            ((bits(&left) - 1) * u64::from(exponent) <= CONSTANT_BITS).then(|| left.pow(exponent))?
        }
        _ if right.is_zero() => return None,
        BinaryOp::Divide => left / right,
        BinaryOp::Quotient => left.numer().div_euclid(right.numer()).into(),
        BinaryOp::Remainder => left.numer().rem_euclid(right.numer()).into(),
        BinaryOp::Compare(_) | BinaryOp::And | BinaryOp::Or | BinaryOp::Implies => return None,
    };
    (bits(&result) <= CONSTANT_BITS).then_some(result)
}
