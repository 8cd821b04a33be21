//! Distributions of pGCL expressions, and testing samplers against them.

use std::panic::{AssertUnwindSafe, catch_unwind};

use insta::assert_snapshot;
use pgcl::{Distribution, ErrorKind};

use crate::model;

fn distribution(program: &str, of: &str) -> Result<Distribution, pgcl::Error> {
    model(&format!("{program}; query d: distribution({of});")).distribution("d")
}

fn table(program: &str, of: &str) -> String {
    distribution(program, of).unwrap().to_string()
}

const RETRY: &str = "nat n; bool busy; n := 0; busy := true; while busy { { busy := false } [1/2] { n := n + 1 } }";

#[test]
fn values_of_every_sort() {
    assert_eq!(table("int z; z ~= uniform(-1, 2)", "z / 2"), "-1/2: 1/3\n0: 1/3\n1/2: 1/3");
    assert_eq!(table("nat x; x ~= uniform(0, 3)", "(x > 0, x % 2)"), "(false, 0): 1/3\n(true, 0): 1/3\n(true, 1): 1/3");
    assert_eq!(table("nat x; requires x == 4; { x := x * x } [1/4] { skip }", "x"), "4: 3/4\n16: 1/4");
}

#[test]
fn loops_are_solved() {
    assert_eq!(table(RETRY, "min(n, 2)"), "0: 1/2\n1: 1/4\n2: 1/4");
    assert_eq!(
        table("nat x; x := 1; while 0 < x && x < 4 { { x := x + 1 } [1/2] { x := x - 1 } }", "x"),
        "0: 3/4\n4: 1/4"
    );
}

#[test]
fn never_ending_is_shown_apart_and_is_no_failed_observation() {
    assert_eq!(
        table("nat x; x ~= uniform(0, 4); observe(x > 0); while x == 1 { skip }", "x"),
        "2: 1/3\n3: 1/3\nnever ends: 1/3"
    );
}

#[test]
fn what_has_no_finite_table_says_how_to_mend_it() {
    for (program, of, complaint) in [
        ("nat x, y; x := y + 1", "x", "assign `y` at the start"),
        ("nat x, y; x := 1; observe(y > 0)", "x", "depends on the initial state"),
        ("nat x; { x := 0 } [] { x := 1 }", "x", "no single distribution"),
        ("nat x; x := 0; observe(x > 0)", "x", "probability 0"),
        (RETRY, "n", "unbounded"),
    ] {
        let error = distribution(program, of).unwrap_err();
        assert!(error.kind() == ErrorKind::Invalid && error.to_string().contains(complaint), "{program}: {error}");
    }
}

/// The message with which a sampler that goes round these values fails, if it does.
fn complaint(model: &Distribution, samples: u32, values: &[u32]) -> Option<String> {
    let mut values = values.iter().copied().cycle();
    let outcome = catch_unwind(AssertUnwindSafe(|| model.assert_matches(samples, || values.next().unwrap())));
    outcome.err().map(|payload| *payload.downcast::<String>().unwrap())
}

#[test]
fn a_sampler_is_held_against_the_model() {
    let die = distribution("nat x; x ~= uniform(0, 3)", "x").unwrap();
    assert_eq!(complaint(&die, 9000, &[0, 1, 2]), None);
    assert_eq!(complaint(&die, 9000, &[0, 1, 3]).unwrap(), "sample 3 is 3, which the model never gives");
    assert_snapshot!(complaint(&die, 9000, &[0, 1, 2, 0]).unwrap());
    // Too few samples prove nothing at the default rate, but do at a laxer one.
    assert_eq!(complaint(&die, 300, &[0, 1, 2, 0]), None);
    assert!(complaint(&die.with_false_alarm_once_in(2), 300, &[0, 1, 2, 0]).is_some());
}

#[test]
fn a_small_tilt_across_many_values_is_noticed() {
    let wide = distribution("nat x; x ~= uniform(0, 1000)", "x").unwrap();
    let tilted: Vec<u32> = (0..4500).map(|bits| bits % 1000).collect();
    let message = complaint(&wide, 18_000, &tilted).unwrap();
    assert!(!message.contains("<-") && message.ends_with("and 960 more values"), "{message}");
}

#[test]
fn an_array_or_a_long_tuple_matches_a_tuple() {
    let five =
        crate::model("nat x; x ~= uniform(0, 2); query q: distribution((x, 1, 2, 3, 4));").distribution("q").unwrap();
    let mut turns = (0..2_u32).cycle();
    five.assert_matches(100, || [turns.next().unwrap(), 1, 2, 3, 4]);
    five.assert_matches(100, || (turns.next().unwrap(), 1, 2, 3, 4));
    assert_eq!(five.probability([0, 1, 2, 3, 4]).to_string(), "1/2");
}
