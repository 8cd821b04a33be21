//! Answers that must not depend on how a model is worded.

use crate::{model, value};

#[test]
fn a_countdown_keeps_the_tests_of_its_post() {
    assert_eq!(value("nat x; bool b; while x > 0 { x := x - 1 }", "wp([b])", "x = 99, b = true"), "1");
    let coins = "nat x, y, z; while x > 0 { { x := x - 1 } [1/2] { skip } }";
    assert_eq!(value(coins, "wp([y == 2] + 2 * [y < z])", "x = 99, y = 2, z = 3"), "3");
}

#[test]
fn the_order_of_declarations_does_not_matter() {
    for names in ["n, m, x", "n, x, m", "m, n, x", "m, x, n", "x, n, m", "x, m, n"] {
        let program = format!("nat {names}; while n < m {{ {{ x := x + 1 }} [1/2] {{ skip }} n := n + 1 }}");
        assert_eq!(value(&program, "wp(x)", "n = 0, m = 100, x = 1"), "51", "{names}");
    }
}

#[test]
fn a_scheduler_may_wait_at_a_cost() {
    assert_eq!(value("nat x; while x > 0 { { x := x - 1 } [] { skip } cost(1) }", "wp(1)", "x = 99"), "100");
    assert_eq!(value("nat x; while x > 0 { { x := x - 1 } [] { cost(3) } }", "wp(1)", "x = 99"), "1");
}

#[test]
fn unrolling_sixteen_times_gives_the_text_of_the_fallback() {
    let answer = model("nat x; bool b; @unroll(16) while x > 0 { x := x - 1 } query q: wp([b]);").query("q").unwrap();
    assert_eq!(answer.to_string(), "lower bound\nif x <= 15:\n  if b: 1\n  else: 0\nelse: 0");
}
