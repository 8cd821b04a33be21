//! What is known at a loop's head, where it meets values that are followed forward.

use crate::{judge, model, refusal, value};

const DOUBLED: &str =
    "nat y, x, i; requires x == 0; x ~= uniform(1, 3); observe(y == 2 * x); i := 0; while i < x { i := i + 1 }";

#[test]
fn a_fact_about_a_followed_variable_does_not_speak_of_its_initial_value() {
    assert_eq!(value(DOUBLED, "wp(y * y)", "y = 2"), "2");
    judge(&model(&format!("{DOUBLED} ensures fails: wp(y * y) == 0;")));
    let drawn = DOUBLED.replace("x ~=", "y ~= uniform(0, 6); x ~=");
    let squares = model(&format!("{drawn} query q: distribution(y * y);")).distribution("q").unwrap();
    assert_eq!(squares.to_string(), "4: 1/2\n16: 1/2");
}

#[test]
fn nor_does_one_about_a_variable_that_is_no_longer_needed() {
    let program = format!("{DOUBLED} i := 0; while i < 2 {{ i := i + 1 }}");
    assert_eq!(value(&program, "wp(y * y)", "y = 4"), "8");
}

#[test]
fn an_invariant_may_rely_on_a_fact_about_a_followed_variable() {
    judge(&model(
        "nat x, y, z; requires y <= 3; { x := 2 } [1/2] { x := 1 } observe(y == 2 * x);
         @invariant(2) while z < 1 { { z := 1 } [x / 3] { skip } }
         ensures holds: wp(x * y) <= 1;",
    ));
}

#[test]
fn a_loop_keeps_the_range_that_min_gives() {
    let body = "wait ~= uniform(1, 2 * wait + 1); wait := min(wait, 5); { skip } [wait / 5] { cost(wait % 2) }";
    let unrolled = value(&format!("nat wait; wait := 1; for k in 0..3 {{ {body} }}"), "wp(0)", "");
    let looped = format!("nat wait, n; requires n <= 3; wait := 1; while n > 0 {{ {body} n := n - 1 }}");
    assert_eq!(value(&looped, "wp(0)", "n = 3"), unrolled);
}

#[test]
fn only_a_state_that_a_run_reaches_can_be_ill_defined() {
    let filling = |steps: &str| {
        format!(
            "nat full, i; full := 0; i := 0; while i < {steps} {{ {{ full := full + 1 }} [1 - full / 8] {{ skip }} i := i + 1 }}"
        )
    };
    judge(&model(&format!("{} ensures holds: wp(full) == 15/8;", filling("2"))));
    let overfull = filling("12").replace("[1 - full / 8] { skip }", "[1/2] { { skip } [full / 8] { skip } }");
    assert!(refusal(&format!("{overfull} ensures wp(full) >= 0;")).contains("outside [0, 1]"));
    let unbounded = "nat x, y; x := 0; y := 0; while y < n { x := x + 1; y := y + 1; { skip } [x / n] { skip } }";
    judge(&model(&format!("nat n; requires n == 7; {unbounded} ensures holds: wp(x) == 7;")));
}
