//! Below each limit a model works on a test thread's small stack, and past it the refusal is clear.

use std::time::Duration;

use pgcl::{Model, Options, SolverKind, Verdict};

use crate::{judge, model, refusal};

fn nested(open: &str, inside: &str, close: &str, depth: usize) -> String {
    format!("{}{inside}{}", open.repeat(depth), close.repeat(depth))
}

#[test]
fn deep_nesting_below_the_limit() {
    for statement in [
        nested("if x > 0 { ", "x := 0", " }", 250),
        nested("while x > 0 { ", "x := 0", " }", 100),
        nested("{ x := 0 } [1/2] { ", "x := 0", " }", 250),
        format!("x := 0 * {}", nested("(1 + ", "x", ")", 120)),
        format!("x := 0 * {}", nested("min(9, ", "x", ")", 250)),
        (1..3000).map(|k| format!("if x == {k} {{ x := 0 }} else ")).collect::<String>() + "{ x := 0 }",
    ] {
        judge(&model(&format!("nat x; {statement}; ensures holds: wp(x) == 0;")));
    }
}

#[test]
fn long_programs_and_long_expressions() {
    judge(&model(&format!(
        "nat x; x := 0; {} ensures holds: wp(x) == 2500;",
        "{ x := x + 1 } [1/2] { skip }".repeat(5000)
    )));
    judge(&model(&format!("nat x; x := x{}; ensures holds: wp(x) == x - 20000;", " - 1".repeat(20_000))));
    judge(&model("nat[] a; requires forall(k in 0..3000, a[k] > 0); ensures holds: wp(a[2999]) > 0;"));
}

#[test]
fn past_a_limit_comes_a_refusal() {
    for program in [
        format!("x := {}", nested("(", "1", ")", 100_000)),
        format!("x := {}1", "-".repeat(100_000)),
        nested("{", "", "}", 100_000),
        "for k in 0..10^12 { skip }".into(),
        "for j in 0..10^4 { for k in 0..10^4 { skip } }".into(),
        "x := 7^(10^12)".into(),
        "x := 1e999999".into(),
        "x := (x + 1)^100000".into(),
        format!("x := {}", "9".repeat(100_000)),
        " ".repeat(17 << 20),
    ] {
        let error = refusal(&format!("nat x; {program}; ensures wp(x) >= 0;"));
        assert!(error.contains("limit") && error.len() < 1000, "{error}");
    }
    assert!(Model::from_dice(&nested("(", "true", ")", 100_000)).unwrap_err().to_string().contains("limit"));
}

fn reason(text: &str, options: Options) -> String {
    match model(text).with(options).verify().unwrap().verdicts().next() {
        Some((_, Verdict::Unknown(reason))) => reason.to_string(),
        other => panic!("{other:?}"),
    }
}

#[test]
fn what_grows_out_of_bounds_is_unknown() {
    let squared = "nat x; x := 3; for k in 0..64 { x := x * x } ensures wp(x) <= 5;";
    assert!(reason(squared, Options::new()).contains("limit"));
    let squares = "nat x; x ~= uniform(0, 10^9); ensures pr(x * x % 1000003 == 0) <= 1/2;";
    assert!(reason(squares, Options::new()).contains("too many values to list"));
    let wide = "nat a, b; @fixpoint while a < 300 && b < 300 { { a := a + 1 } [1/3] { b := b + 1 } } ensures wp(a) <= a + 300;";
    assert!(reason(wide, Options::new().memory_limit_mib(2)).contains("memory limit"));
}

#[test]
fn the_time_limit_stops_diagrams_and_both_solvers() {
    let briefly = || Options::new().time_limit(Duration::from_millis(300));
    let walk = "nat x; @fixpoint while x > 0 { { x := x + 1 } [1/2] { x := x - 1 } } ensures wp(1) >= 1;";
    assert!(reason(walk, briefly()).contains("time limit"));
    for solver in [SolverKind::Z3, SolverKind::Cvc5] {
        let reason = reason("int x, y, z; ensures pr(x^3 + y^3 + z^3 == 33) <= 0;", briefly().solver(solver));
        assert!(reason.contains("time limit") || reason.contains("could not decide"), "{reason}");
    }
}

#[test]
fn powers_of_powers_end_with_the_time() {
    let model = crate::model("ureal r; bool b; while b { r := r * r * r + 1/7; b ~= flip(1/2) } query q: wp([r < 5]);");
    let answer = model.with(pgcl::Options::new().time_limit(std::time::Duration::from_secs(1))).query("q");
    assert!(answer.map_or_else(
        |error| error.kind() == pgcl::ErrorKind::Unknown,
        |bound| bound.precision() == pgcl::Precision::Lower
    ));
}

#[test]
fn a_hard_question_in_pruning_leaves_time_for_the_answer() {
    let program = "real x, y, z; nat r; r := 0; if x * y + y * z + z * x > 6 { r := ite(x^2 + y^2 + z^2 < 5, 1, 2) }";
    assert_eq!(crate::value(program, "wp(r)", "x = 2, y = 2, z = 2"), "2");
}
