//! Runs, strategies and advice.

use pgcl::{Run, Verdict};

use crate::{model, refusal};

fn run_of(text: &str) -> Run {
    let report = model(text).verify().unwrap();
    let Some((_, Verdict::Refuted(state))) = report.verdicts().next() else { panic!("{report}") };
    state.run().unwrap_or_else(|| panic!("{report}")).clone()
}

#[test]
fn a_refutation_shows_the_likeliest_run_with_repeats_folded() {
    let run = run_of("nat n := 0; bool up := false; while !up { up ~= flip(1/4); n += 1 } ensures pr(n <= 3) == 1;");
    insta::assert_snapshot!(run, @r"
    run: one of probability 27/256, up to n = 4, up = true
    step: up = false at <model>:1:43, 3 times
    step: up = true at <model>:1:43
    ");
}

#[test]
fn the_run_is_on_the_side_that_breaks_the_claim() {
    let die = "nat x ~= [(1/2, 1), (1/8, 9), (3/8, 5)];";
    let outcome = |claim: &str| run_of(&format!("{die} ensures {claim};")).steps[0].outcome.clone();
    assert_eq!(
        ["wp(x) <= 3", "wp(x) >= 4", "wp(x) == 4", "wp(x) == 3"].map(outcome),
        ["x = 5", "x = 1", "x = 1", "x = 5"]
    );
    assert_eq!(run_of("{ cost(1) } [9/10] { cost(50) } ensures wp(0) <= 2;").steps[0].outcome, "right");
}

#[test]
fn what_is_ill_defined_gets_its_run() {
    let error = refusal("u8 x := 1; while flip(1/2) { x := 4 * x } ensures wp(x) >= 1;");
    assert!(error.contains("run: one of probability 1/16") && error.contains("4 times"), "{error}");
    let error = refusal("nat x ~= uniform(0, 3); ureal y := 1 / x; ensures wp(y) <= 1;");
    assert!(error.contains("step: x = 0"), "{error}");
}

#[test]
fn a_near_miss_states_the_difference() {
    let report = model("bool b ~= flip(1/3 + 1e-12); ensures pr(b) <= 1/3;").verify().unwrap().to_string();
    assert!(report.contains("e-12 above the bound"), "{report}");
}

#[test]
fn a_strategy_has_a_diagram_for_each_choice() {
    let model = model(
        "nat pot; bool plays := true;
         while plays { { plays := false } [] { { pot += 2 } [3/4] { pot := 0; plays := false } } }
         { pot += 1 } [] { skip }
         query q: strategy(awp(pot));",
    );
    insta::assert_snapshot!(model.strategy("q").unwrap(), @r"
    choice 1
    if pot <= 5: right
    else: left

    choice 2
    left
    ");
    assert!(model.query("q").unwrap_err().to_string().contains("Model::strategy"));
}

#[test]
fn a_strategy_does_not_wait_for_ever_on_a_tie() {
    for (body, side) in [("{ skip } [] { done := true }", "right"), ("{ done := true } [] { skip }", "left")] {
        let model = model(&format!("bool done := false; while !done {{ {body} }} query q: strategy(awp(1));"));
        let choice = &model.strategy("q").unwrap().choices()[0].clone();
        assert_eq!(choice.at("done = false").unwrap().to_f64() == 1.0, side == "left", "{choice}");
    }
}

#[test]
fn rust_written_out_of_habit_gets_the_way_to_write_it() {
    let cases = [
        ("let x = 1;", "nat x := 1"),
        ("fn f() {}", "proc"),
        ("enum A { B }", "const"),
        ("nat x; match x { _ => {} }", "else if"),
        ("nat x := if true { 1 } else { 2 };", "ite("),
        ("assert!(true);", "ensures"),
        ("nat x := 1 << 3;", "2 ^ n"),
        ("nat x := MAX_TRIES;", "const MAX_TRIES"),
    ];
    for (text, advice) in cases {
        let error = refusal(text);
        assert!(error.split("help:").nth(1).is_some_and(|help| help.contains(advice)), "{error}");
    }
}

#[test]
fn a_run_may_lie_in_the_middle_of_a_wide_draw() {
    for (event, drawn) in [("x == 777777", "x = 777777"), ("x * x == 2500", "x = 50")] {
        assert_eq!(run_of(&format!("nat x ~= uniform(0, 2^20); ensures pr({event}) == 0;")).steps[0].outcome, drawn);
    }
}

#[test]
fn runs_that_meet_keep_their_own_costs() {
    for calculus in ["wp", "ett", "ert"] {
        let text = format!(
            "{{ cost(1) }} [9/10] {{ cost(50) }} bool b ~= flip(1/3); b ~= flip(1/3); ensures {calculus}(0) <= 5;"
        );
        assert_eq!(run_of(&text).steps[0].outcome, "right", "{calculus}");
    }
}

fn parts_of(text: &str) -> Vec<String> {
    let report = model(text).verify().unwrap().to_string();
    report.lines().filter_map(|line| Some(line.split_once("part: about ")?.1.to_owned())).collect()
}

#[test]
fn a_mean_that_is_off_shows_its_largest_parts() {
    let retries = "nat n := 0, pause; bool busy := true;
while busy {
cost(2);
pause ~= uniform(0, 101);
cost(pause);
busy ~= flip(1/5); n += 1 }";
    assert_eq!(
        parts_of(&format!("{retries} ensures ett(0) <= 30;")),
        ["62.5 from the cost at <model>:5:1", "2.5 from the cost at <model>:3:1"]
    );
    assert_eq!(
        parts_of(&format!("{retries} ensures mean(n) <= 1;"))[..2],
        ["0.8 from the final value 1, of probability 0.8", "0.32 from the final value 2, of probability 0.16"]
    );
    assert_eq!(
        parts_of("nat x ~= uniform(0, 4); observe(x > 1); ensures mean(x) <= 2;"),
        ["1.5 from the final value 3, of probability 0.5", "1 from the final value 2, of probability 0.5"]
    );
    assert!(parts_of(&format!("{retries} ensures pr(n == 1) == 1;")).is_empty());
}

/// The diagrams find no strategy here: a tie must go one way in some states, and the other way in others.
#[test]
fn a_finite_model_gets_a_strategy_that_makes_haste() {
    let model = model(
        "nat x ~= uniform(0, 7);
         while x != 3 { { x := min(x + 1, 6) } [] { x -= 1 } }
         query q: strategy(awp(1));",
    );
    assert_eq!(model.strategy("q").unwrap().to_string(), "choice 1\nif x <= 2: left\nelse: right");
}
