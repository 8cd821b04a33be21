//! Counting over a range, against a plain sum over its values.

use proptest::prelude::*;

use crate::{ratio, seeded};

#[derive(Clone, Debug)]
enum Term {
    X,
    Affine(Box<Term>, i64, i64),
    Quotient(Box<Term>, i64),
    Remainder(Box<Term>, i64),
    Sum(Box<Term>, Box<Term>),
    Below(Box<Term>, i64, Box<Term>),
}

impl Term {
    fn text(&self) -> String {
        match self {
            Self::X => "x".into(),
            Self::Affine(inner, slope, offset) => format!("({slope} * {} + {offset})", inner.text()),
            Self::Quotient(inner, divisor) => format!("div({}, {divisor})", inner.text()),
            Self::Remainder(inner, divisor) => format!("({} % {divisor})", inner.text()),
            Self::Sum(left, right) => format!("({} + {})", left.text(), right.text()),
            Self::Below(test, limit, then) => format!("ite({} < {limit}, {}, 1)", test.text(), then.text()),
        }
    }

    fn at(&self, x: i64) -> i64 {
        match self {
            Self::X => x,
            Self::Affine(inner, slope, offset) => slope * inner.at(x) + offset,
            Self::Quotient(inner, divisor) => inner.at(x).div_euclid(*divisor),
            Self::Remainder(inner, divisor) => inner.at(x).rem_euclid(*divisor),
            Self::Sum(left, right) => left.at(x) + right.at(x),
            Self::Below(test, limit, then) => {
                if test.at(x) < *limit {
                    then.at(x)
                } else {
                    1
                }
            }
        }
    }
}

fn term() -> impl Strategy<Value = Term> {
    let divisor = || prop_oneof![2..12_i64, (1..13).prop_map(|bits| 1_i64 << bits), 12..5000_i64];
    Just(Term::X).prop_recursive(4, 12, 2, move |inner| {
        prop_oneof![
            (inner.clone(), -400..400_i64, -50..50_i64).prop_map(|(inner, slope, offset)| Term::Affine(
                inner.into(),
                slope,
                offset
            )),
            (inner.clone(), divisor()).prop_map(|(inner, divisor)| Term::Quotient(inner.into(), divisor)),
            (inner.clone(), divisor()).prop_map(|(inner, divisor)| Term::Remainder(inner.into(), divisor)),
            (inner.clone(), inner.clone()).prop_map(|(left, right)| Term::Sum(left.into(), right.into())),
            (inner.clone(), divisor(), inner).prop_map(|(test, limit, then)| Term::Below(
                test.into(),
                limit,
                then.into()
            )),
        ]
    })
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_counted_mean_is_the_mean(term in term(), low in -300..300_i64, length in 257..4000_i64) {
        let total: i64 = (low..low + length).map(|x| term.at(x).abs()).sum();
        let text = format!("int x ~= uniform({low}, {}); query q: wp(abs({}));", low + length, term.text());
        let counted = text.parse::<pgcl::Model>().unwrap().query("q").unwrap().at("").unwrap();
        prop_assert_eq!(counted.to_string(), ratio(total, length).to_string(), "{}", text);
    }
}
