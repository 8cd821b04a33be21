//! Loops without annotations.

use std::time::Duration;

use pgcl::{Options, Precision, pgcl};

use crate::{judge, model, value};

const RETRY: &str = "nat n; bool busy; while busy { { busy := false } [1/4] { n := n + 1 } }";

#[test]
fn a_geometric_loop_is_solved_from_any_start() {
    assert_eq!(value(RETRY, "wp(n)", "n = 2, busy = true"), "5");
    assert_eq!(value(RETRY, "wp(n * n)", "n = 0, busy = true"), "21");
    assert_eq!(value(RETRY, "pr(n == 2)", "n = 0, busy = true"), "9/64");
    assert_eq!(value(&format!("{RETRY} observe(n > 0)"), "cwp(n)", "n = 0, busy = true"), "4");
    assert_eq!(
        value(
            &format!("{RETRY} busy := true; while busy {{ busy ~= flip(1/2); n := n + 1 }}"),
            "wp(n)",
            "n = 0, busy = true"
        ),
        "5"
    );
}

#[test]
fn ruin_is_solved_from_any_start() {
    let game = "nat x; while 0 < x && x < 12 { { x := x + 1 } [1/2] { x := x - 1 } cost(1) }";
    assert_eq!(value(game, "pr(x == 12)", "x = 3"), "1/4");
    assert_eq!(value(game, "ett(0)", "x = 3"), "27");
}

#[test]
fn thousands_of_states_are_solved_from_a_fixed_start() {
    let game = "nat x; x := 1000; while 0 < x && x < 3000 { { x := x + 1 } [1/2] { x := x - 1 } cost(1) }";
    assert_eq!(value(game, "ett(0)", ""), "2000000");
}

#[test]
fn probabilities_may_depend_on_the_state() {
    let collector = "nat owned; while owned < 4 { { skip } [owned / 4] { owned := owned + 1 } cost(1) }";
    assert_eq!(value(collector, "ett(0)", "owned = 1"), "22/3");
}

#[test]
fn a_guard_may_read_a_copy_of_what_is_sampled() {
    let relay =
        "nat x, y; requires y < 3; x := 1; while x == 1 { cost(1); { x := y } [1/2] { x := 0; y ~= uniform(0, 3) } }";
    assert_eq!(value(relay, "ett(0)", "y = 1"), "2");
    assert_eq!(value(relay, "ett(0)", "y = 2"), "1");
}

#[test]
fn a_goal_may_be_symbolic() {
    judge(&pgcl! {
        nat done, goal, tries; bool busy;
        done := 0; tries := 0;
        while done < goal {
            busy := true;
            while busy { tries := tries + 1; busy ~= flip(2/3) }
            done := done + 1;
        }
        ensures holds: wp(tries) == 3 * goal;
    });
}

#[test]
fn a_scheduler_may_wait_for_ever() {
    let free = "bool open; open := true; while open { { skip } [] { open := false; cost(3) } }";
    let paying = "bool open; open := true; while open { { cost(1) } [] { open := false; cost(3) } }";
    let trying = "bool open; open := true; while open { { cost(1) } [] { open ~= flip(3/4) } }";
    for (program, measure, expected) in [
        (free, "wp(1)", "0"),
        (free, "awp(1)", "4"),
        (paying, "wp(1)", "4"),
        (paying, "awp(1)", "infty"),
        (trying, "wp(1)", "1"),
    ] {
        assert_eq!(value(program, measure, ""), expected, "{measure} of {program}");
    }
}

#[test]
fn an_infinite_mean_is_infty() {
    let petersburg = "nat pot; bool on; pot := 1; on := true; while on { { on := false } [1/2] { pot := 2 * pot } }";
    assert_eq!(value(petersburg, "wp(pot)", ""), "infty");
    assert_eq!(value(&petersburg.replace("[1/2]", "[2/3]"), "wp(pot)", ""), "2");
    assert_eq!(value("nat x; while x != 3 { { x := x + 1 } [1/2] { skip } cost(1) }", "ett(0)", "x = 1"), "4");
    assert_eq!(value("nat x; while x != 3 { { x := x + 1 } [1/2] { skip } cost(1) }", "ett(0)", "x = 4"), "infty");
}

#[test]
fn a_fixed_point_that_is_not_the_least_is_not_believed() {
    judge(&pgcl! { nat x; x := 2; while x > 0 { { x := x + 1 } [1/2] { x := x - 1 } } ensures fails: wp(x) == 2; });
    judge(&pgcl! { nat x; x := 1; while x > 0 { { x := x + 1 } [3/4] { x := x - 1 } } ensures fails: wp(1) >= 1; });
    judge(&pgcl! {
        nat stake; bool playing; stake := 1; playing := true;
        while playing { { stake := 2 * stake } [1/2] { stake := 0; playing := false } }
        ensures holds: wp(stake) == 0;
    });
}

#[test]
fn an_invariant_is_found_for_billions_of_packets() {
    let sender = |annotation: &str| {
        model(&format!(
            "nat sent, streak; sent := 0; streak := 0;
            {annotation} while sent < 8_000_000_000 && streak < 6 {{ {{ sent := sent + 1; streak := 0 }} [0.995] {{ streak := streak + 1 }} }}
            ensures holds: pr(streak == 6) <= 0.0002; ensures holds_below: pr(streak == 6) >= 0.0001;"
        ))
    };
    let report = sender("").verify().unwrap().to_string();
    assert!(!report.contains("unknown") && !report.contains("refuted"), "{report}");
    let annotations: String = report.lines().filter(|line| line.trim_start().starts_with('@')).collect();
    assert!(annotations.contains("@invariant") && annotations.contains("@subinvariant"), "{report}");
    judge(&sender(&annotations));
}

#[test]
fn an_invariant_is_found_for_a_symbolic_limit() {
    judge(&pgcl! {
        nat at, goal, step;
        at := 0;
        while at < goal { step ~= uniform(0, 4); at := at + step; cost(1) }
        ensures holds: ett(0) <= 2/3 * goal + 2;
        ensures holds_below: ett(0) >= 2/3 * goal;
    });
}

#[test]
fn a_query_without_a_closed_form_returns_a_labelled_bound() {
    // The value is the inverse of the golden ratio. Of the first 15 passes, 1, 4, … 13 can be the last.
    let walk = pgcl! { nat x; x := 1; while x > 0 { { x := x + 2 } [1/2] { x := x - 1 } } query ends: wp(1); };
    let answer = walk.with(Options::new().time_limit(Duration::from_secs(1))).query("ends").unwrap();
    assert_eq!((answer.precision(), answer.at("").unwrap().to_string()), (Precision::Lower, "4951/8192".into()));
    assert!(answer.warnings()[0].to_string().contains("only a bound"));
}

/// Doubles a range of equally likely values until it covers `sides`, and keeps what is over for the next try.
#[test]
fn a_bound_that_speaks_of_some_starts_fixes_them_as_requires_would() {
    let bound = |value: &str| {
        format!("ite(last == first + 4 && sides + first == last + 1 && span == 1 && at == 0, {value}, 1)")
    };
    judge(&crate::model(&format!(
        "nat first, last, sides, span, at, wanted; bool bit;
         loop {{
             bit ~= flip(1/2); span := 2 * span; at := 2 * at + [bit];
             if span >= sides {{ if at < sides {{ break }} span -= sides; at -= sides }}
         }}
         ensures holds: pr(first + at == wanted) <= {};
         ensures fails: pr(first + at == wanted) <= {};",
        bound("1/5"),
        bound("1/6")
    )));
}

#[test]
fn a_divisor_that_requires_fixes_is_as_good_as_a_constant() {
    let program = "nat x, m, s, k; requires s == 100 && k < s; x ~= uniform(0, 256); m := x * s;
                   while m % 256 < (256 - s) % s { x ~= uniform(0, 256); m := x * s }";
    assert_eq!(crate::value(program, "pr(div(m, 256) == k)", "k = 7"), "1/100");
}

#[test]
fn a_loop_that_nothing_fits_is_given_up_before_the_time_limit() {
    let walk = crate::model("int x; while x != 0 { { x += 2 } [1/2] { x -= 2 } } ensures wp(1) >= 1;");
    let report = walk.with(Options::new().time_limit(Duration::from_secs(600))).verify().unwrap().to_string();
    assert!(!report.starts_with("verified") && !report.contains("time limit"), "{report}");
}
