//! Random Dice programs against plain enumeration.

use std::collections::BTreeMap;
use std::fmt;

use num_traits::Zero;
use pgcl::{BigRational, Model, Value};
use proptest::prelude::*;
use proptest::sample::select;

use crate::interpreter::compare;
use crate::{ratio, seeded};

/// Every integer is an `int(3)`.
const FUNCTIONS: &str = "fun noisy(v: int(3)) { let _ = observe v != int(3, 1) || flip 1/4 in if flip 1/2 then v else v + int(3, 3) }
    fun heads(v: int(3)): int(3) { if v < int(3, 6) then int(3, 0) else heads(v + int(3, 1)) + (if flip 1/2 then int(3, 1) else int(3, 0)) }";

#[derive(Clone)]
enum Term {
    Int(u8),
    /// The innermost `n`, or the `m` bound at the start.
    Name(&'static str),
    Uniform(u8, u8),
    Flip(u8),
    /// With its text, in which `A`, `B` and `C` stand for the operands.
    Form(&'static str, Vec<Term>),
}

impl fmt::Debug for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Int(value) => write!(f, "int(3, {value})"),
            Self::Name(name) => write!(f, "{name}"),
            Self::Uniform(low, length) => write!(f, "uniform(3, {low}, {})", low + length),
            Self::Flip(quarters) => write!(f, "(flip {quarters}/4)"),
            Self::Form(text, parts) => write!(
                f,
                "({})",
                parts
                    .iter()
                    .zip(["A", "B", "C"])
                    .fold(text.to_string(), |text, (part, hole)| text.replace(hole, &format!("{part:?}")))
            ),
        }
    }
}

fn form(texts: &'static [&str], parts: Vec<BoxedStrategy<Term>>) -> impl Strategy<Value = Term> {
    (select(texts), parts).prop_map(|(text, parts)| Term::Form(text, parts))
}

fn int(depth: u32) -> BoxedStrategy<Term> {
    let leaf = prop_oneof![
        (0..8_u8).prop_map(Term::Int),
        select(&["n", "m"][..]).prop_map(Term::Name),
        (0..6_u8, 1..4_u8).prop_map(|(low, length)| Term::Uniform(low, length))
    ];
    if depth == 0 {
        return leaf.boxed();
    }
    let (number, test) = (int(depth - 1), boolean(depth - 1));
    prop_oneof![
        leaf,
        form(
            &["A + B", "A - B", "A * B", "let n = A in B", "snd (A, B)", "head (tail [A, B])"],
            vec![number.clone(), number.clone()]
        ),
        form(&["A << 1", "A >> 1", "noisy(A)", "heads(A)", "iterate(noisy, A, 2)"], vec![number.clone()]),
        form(&["if A then B else C", "head (if A then [B] else C :: [int(3, 0)])"], vec![test, number.clone(), number]),
    ]
    .boxed()
}

fn boolean(depth: u32) -> BoxedStrategy<Term> {
    let leaf = prop_oneof![
        (0..=4_u8).prop_map(Term::Flip),
        form(&["A < B", "A == B", "A >= B", "A != B"], vec![int(depth), int(0)])
    ];
    if depth == 0 {
        return leaf.boxed();
    }
    let test = boolean(depth - 1);
    prop_oneof![
        leaf,
        form(&["A && B", "A || B", "A <=> B", "A ^ B"], vec![test.clone(), test.clone()]),
        form(&["!A", "observe A"], vec![test]),
        form(&["nth_bit(int(2, 0), A)"], vec![int(depth - 1)]),
    ]
    .boxed()
}

/// Each value, a truth value being 0 or 1, with its weight.
type Outcomes = BTreeMap<u8, BigRational>;

fn bind(outcomes: Outcomes, then: impl Fn(u8) -> Outcomes) -> Outcomes {
    let mut result = Outcomes::new();
    for (value, weight) in outcomes {
        then(value).into_iter().for_each(|(next, share)| *result.entry(next).or_default() += &weight * share);
    }
    result
}

fn surely(value: impl Into<u8>) -> Outcomes {
    [(value.into() % 8, ratio(1, 1))].into()
}

fn noisy(v: u8) -> Outcomes {
    [v, (v + 3) % 8].map(|value| (value, ratio(1, if v == 1 { 8 } else { 2 }))).into()
}

fn heads(v: u8) -> Outcomes {
    if v < 6 {
        surely(0)
    } else {
        bind(heads((v + 1) % 8), |count| [count, count + 1].map(|value| (value, ratio(1, 2))).into())
    }
}

fn enumerate(term: &Term, n: u8, m: u8) -> Outcomes {
    let (text, parts) = match term {
        Term::Int(value) => return surely(*value),
        Term::Name(name) => return surely(if *name == "n" { n } else { m }),
        Term::Uniform(low, length) => {
            return (*low..low + length).map(|value| (value, ratio(1, (*length).into()))).collect();
        }
        Term::Flip(quarters) => {
            return [(0, 4 - quarters), (1, *quarters)]
                .map(|(value, quarters)| (value, ratio(quarters.into(), 4)))
                .into();
        }
        Term::Form(text, parts) => (*text, parts),
    };
    bind(enumerate(&parts[0], n, m), |a| match text {
        "let n = A in B" => enumerate(&parts[1], a, m),
        _ if parts.len() == 3 => enumerate(&parts[2 - usize::from(a)], n, m),
        "A << 1" => surely(a << 1),
        "A >> 1" => surely(a >> 1),
        "noisy(A)" => noisy(a),
        "heads(A)" => heads(a),
        "iterate(noisy, A, 2)" => bind(noisy(a), noisy),
        "!A" => surely(a == 0),
        "observe A" => [(1, ratio(a.into(), 1))].into(),
        "nth_bit(int(2, 0), A)" => surely(a >= 4),
        _ => bind(enumerate(&parts[1], n, m), |b| match text {
            "A + B" => surely(a + b),
            "A - B" => surely(8 + a - b),
            "A * B" | "A && B" => surely(a * b),
            "A || B" => surely(a | b),
            "A <=> B" => surely(a == b),
            "A ^ B" => surely(a ^ b),
            "snd (A, B)" | "head (tail [A, B])" => surely(b),
            _ => surely(compare(&a, text.trim_matches(['A', 'B', ' ']), &b)),
        }),
    })
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn inference_equals_enumeration(test in boolean(2), number in int(3)) {
        let text = format!("{FUNCTIONS} let m = uniform(3, 4, 8) in let n = discrete(0.5, 0, 0.25, 0, 0.25) in ({test:?}, {number:?})");
        let mut weights: BTreeMap<Value, BigRational> = BTreeMap::new();
        for (m, (n, quarters)) in (4..8).flat_map(|m| [(0, 2), (2, 1), (4, 1)].map(|n| (m, n))) {
            for (truth, p) in enumerate(&test, n, m) {
                for (value, q) in enumerate(&number, n, m) {
                    *weights.entry((truth == 1, value).into()).or_default() += &p * q * ratio(quarters, 16);
                }
            }
        }
        weights.retain(|_, weight| !weight.is_zero());
        let total: BigRational = weights.values().sum();
        match Model::from_dice(&text).unwrap().distribution("result") {
            Ok(answer) => {
                let found: BTreeMap<_, _> = answer.iter().map(|(value, probability)| (value.clone(), probability * &total)).collect();
                prop_assert_eq!(found, weights);
            }
            Err(error) => prop_assert!(total.is_zero() && error.to_string().contains("probability 0"), "{error}"),
        }
    }
}
