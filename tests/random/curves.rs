//! Claims with powers, fractions, harmonic numbers, quantifiers and several measures, against their plain values.

use std::time::Duration;

use num_traits::{Pow, ToPrimitive};
use pgcl::{BigRational, Model, Options, Verdict};
use proptest::prelude::*;
use proptest::sample::select;

use crate::{ratio, seeded};

const NAMES: [&str; 3] = ["n", "x", "y"];

/// A term that is positive wherever the variables are.
#[derive(Clone, Debug)]
enum Curve {
    Number(i64),
    Variable(usize),
    /// A fraction to the power of a variable less 0 or 1.
    Power(i64, i64, usize, i64),
    /// 1 more than a power of 2 modulo a number.
    Remainder(usize, i64),
    Harmonic(usize),
    /// 2 if a variable is a multiple of a number, or if it is no power of 2, and otherwise 1.
    Quantified(bool, usize, i64),
    Threshold(usize, i64, Box<[Curve; 2]>),
    Binary(char, Box<[Curve; 2]>),
}

impl Curve {
    fn text(&self) -> String {
        match self {
            Self::Number(value) => value.to_string(),
            Self::Variable(id) => NAMES[*id].into(),
            Self::Power(above, below, id, less) => format!("(({above}/{below})^({} - {less}))", NAMES[*id]),
            Self::Remainder(id, modulus) => format!("(2^({} - 1) % {modulus} + 1)", NAMES[*id]),
            Self::Harmonic(id) => format!("harmonic({})", NAMES[*id]),
            Self::Quantified(true, id, step) => format!("([exists(k: nat, {} == {step} * k)] + 1)", NAMES[*id]),
            Self::Quantified(false, id, _) => format!("([forall(k: nat, {} != 2^k)] + 1)", NAMES[*id]),
            Self::Threshold(id, at, parts) => {
                format!("ite({} >= {at}, {}, {})", NAMES[*id], parts[0].text(), parts[1].text())
            }
            Self::Binary(operator, parts) => format!("({} {operator} {})", parts[0].text(), parts[1].text()),
        }
    }

    fn at(&self, state: [i64; 3]) -> BigRational {
        let whole = |value: i64| ratio(value, 1);
        match self {
            Self::Number(value) => whole(*value),
            Self::Variable(id) => whole(state[*id]),
            Self::Power(above, below, id, less) => Pow::pow(ratio(*above, *below), state[*id] - less),
            Self::Remainder(id, modulus) => whole((1..state[*id]).fold(1, |rest, _| 2 * rest % modulus) + 1),
            Self::Harmonic(id) => (1..=state[*id]).map(|k| ratio(1, k)).sum(),
            Self::Quantified(true, id, step) => whole(1 + i64::from(state[*id] % step == 0)),
            Self::Quantified(false, id, _) => whole(1 + i64::from(state[*id].count_ones() != 1)),
            Self::Threshold(id, at, parts) => parts[usize::from(state[*id] < *at)].at(state),
            Self::Binary('+', parts) => parts[0].at(state) + parts[1].at(state),
            Self::Binary('*', parts) => parts[0].at(state) * parts[1].at(state),
            Self::Binary(_, parts) => parts[0].at(state) / parts[1].at(state),
        }
    }
}

fn curve() -> impl Strategy<Value = Curve> {
    let leaf = prop_oneof![
        2 => select(&[1, 2, 3, 100][..]).prop_map(Curve::Number),
        4 => (0..3_usize).prop_map(Curve::Variable),
        4 => (1..4_i64, 1..3_i64, 0..3_usize, 0..2_i64).prop_map(|(a, b, id, less)| Curve::Power(a, b, id, less)),
        1 => (0..3_usize, 2..6_i64).prop_map(|(id, modulus)| Curve::Remainder(id, modulus)),
        1 => (0..3_usize).prop_map(Curve::Harmonic),
        1 => (any::<bool>(), 0..3_usize, 2..4_i64).prop_map(|(kind, id, step)| Curve::Quantified(kind, id, step)),
    ];
    leaf.prop_recursive(2, 4, 2, |inner| {
        prop_oneof![
            6 => (select(&['+', '*', '/', '/'][..]), [inner.clone(), inner.clone()])
                .prop_map(|(operator, parts)| Curve::Binary(operator, Box::new(parts))),
            1 => (0..3_usize, 2..12_i64, [inner.clone(), inner]).prop_map(|(id, at, parts)| Curve::Threshold(id, at, Box::new(parts))),
        ]
    })
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn a_verdict_on_curves_agrees_with_their_values(
        post in curve(), other in curve(), is_at_most in any::<bool>(), has_two in any::<bool>(), is_pinned in any::<bool>(),
    ) {
        // The bound shares the post's parts, so that much cancels.
        let bound = Curve::Binary(if is_pinned { '*' } else { '/' }, Box::new([post.clone(), other]));
        let text = format!(
            "nat n, x, y; requires n >= 1 && x >= 1 && y >= 1{}; {{ x += 1 }} [1/4] {{ skip }} ensures wp({}){} {} {};",
            if is_pinned { " && n == 12" } else { "" },
            post.text(),
            if has_two { " + pr(x == 1)" } else { "" },
            if is_at_most { "<=" } else { ">=" },
            bound.text(),
        );
        let holds = |[n, x, y]: [i64; 3]| {
            let value = (post.at([n, x + 1, y]) + post.at([n, x, y]) * ratio(3, 1)) / ratio(4, 1);
            let value = value + ratio(if has_two && x == 1 { 3 } else { 0 }, 4);
            if is_at_most { value <= bound.at([n, x, y]) } else { value >= bound.at([n, x, y]) }
        };
        let model = text.parse::<Model>().unwrap().with(Options::new().time_limit(Duration::from_millis(500)));
        let report = match model.verify() {
            Err(error) if error.to_string().contains("the solver could not decide") => return Ok(()),
            report => report.unwrap(),
        };
        prop_assert!(!report.to_string().contains("fault in pgcl"), "{report}");
        let sizes = [1, 2, 3, 4, 6, 11, 12];
        let states = sizes.into_iter().flat_map(|n| sizes.into_iter().flat_map(move |x| sizes.map(|y| [n, x, y])));
        match report.verdicts().next().unwrap().1 {
            Verdict::Verified => prop_assert!(states.filter(|[n, ..]| !is_pinned || *n == 12).all(holds), "{text}"),
            Verdict::Refuted(example) => {
                let value = |name| example.get(name).map_or(1.0, |value| value.to_string().parse().unwrap());
                let state = NAMES.map(|name| value(name).to_i64().unwrap());
                prop_assert!(state.iter().any(|&value| value > 300) || !holds(state), "{text}\n{report}");
            }
            _ => {}
        }
    }
}
