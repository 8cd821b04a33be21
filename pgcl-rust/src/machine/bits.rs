//! Bit operations, in terms of division by powers of two.

use num_bigint::BigInt;
use num_traits::Signed;
use pgcl_syntax::ast::{BinaryOp, Relation};

use super::term::{Range, Term};

fn power(exponent: u64) -> Term {
    Term::number(BigInt::from(1) << exponent)
}

/// `case(i)` where `index` is `i`, which lies from `low` up to but not including `high`. `start` gives the least index of a case.
pub(super) fn search(
    index: &Term,
    [low, high]: [u64; 2],
    start: &dyn Fn(u64) -> Term,
    case: &dyn Fn(u64) -> Term,
) -> Term {
    if high <= low + 1 {
        return case(low);
    }
    let middle = low.midpoint(high);
    let is_below = index.compare(Relation::Less, &start(middle));
    let side = |range, is_taken: Option<bool>| {
        if is_taken == Some(false) { Term::number(0) } else { search(index, range, start, case) }
    };
    is_below.select(&side([low, middle], is_below.as_truth()), &side([middle, high], is_below.not().as_truth()))
}

/// For an exponent from 0 to `most`.
pub(super) fn two_to(exponent: &Term, most: u64) -> Term {
    let of = |exponent: &Term| search(exponent, [0, most + 1], &Term::number, &power);
    if exponent.has_cases() { exponent.by_cases(&of) } else { of(exponent) }
}

/// The number of bits of a value that is not negative and has at most `bits`.
pub(super) fn length(value: &Term, bits: u64) -> Term {
    search(value, [0, bits + 1], &|length| power(length - 1), &Term::number)
}

pub(super) fn trailing_zeros(value: &Term, bits: u64) -> Term {
    (0..bits).rfold(Term::number(bits), |more, zeros| {
        value
            .binary(BinaryOp::Remainder, &power(zeros + 1))
            .compare(Relation::Equal, &Term::number(0))
            .select(&more, &Term::number(zeros))
    })
}

/// So many bits from a position on, moved down.
fn field(value: &Term, start: u64, length: u64) -> Term {
    value.binary(BinaryOp::Quotient, &power(start)).binary(BinaryOp::Remainder, &power(length))
}

fn masked(value: &Term, mask: &BigInt) -> Term {
    if mask.is_negative() {
        return value.minus(&masked(value, &!mask));
    }
    let starts = (0..mask.bits()).filter(|&bit| mask.bit(bit) && (bit == 0 || !mask.bit(bit - 1)));
    starts.fold(Term::number(0), |sum, start| {
        let length = (start..).take_while(|&bit| mask.bit(bit)).count() as u64;
        sum.plus(&field(value, start, length).binary(BinaryOp::Multiply, &power(start)))
    })
}

/// `left & right` in two's complement. Both have at most `bits` bits, their signs included.
pub(super) fn and(left: &Term, right: &Term, bits: u64) -> Term {
    let result = match [(right, left), (left, right)]
        .into_iter()
        .filter(|(mask, _)| mask.has_cases())
        .min_by_key(|(mask, _)| mask.size())
    {
        Some((mask, value)) => mask.by_cases(&|mask| masked(value, mask.constant().expect("it is a case"))),
        None => {
            let unsigned = [left, right].map(Term::range).into_iter().filter(|range| range.is_unsigned());
            let width = unsigned.filter_map(|range| range.1.as_ref()).map(BigInt::bits).min();
            let both = |bit| [left, right].map(|value| field(value, bit, 1).compare(Relation::Equal, &Term::number(1)));
            let part = |bit, weight: Term| {
                both(bit).into_iter().reduce(|a, b| a.and(&b)).map(|test| test.select(&weight, &Term::number(0)))
            };
            let sign = part(bits, Term::number(0).minus(&power(bits))).filter(|_| width.is_none());
            (0..width.unwrap_or(bits))
                .filter_map(|bit| part(bit, power(bit)))
                .chain(sign)
                .fold(Term::number(0), |sum, part| sum.plus(&part))
        }
    };
    let unsigned = [left, right].map(Term::range).into_iter().filter(|range| range.is_unsigned());
    unsigned.fold(result, |result, range| result.within(&Range(Some(BigInt::ZERO), range.1.clone())))
}
