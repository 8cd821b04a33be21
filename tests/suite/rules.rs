//! Each rule proves and refutes only from its own side. A rule turned round fails a test here.

use pgcl::{Model, Precision, pgcl};

use crate::{judge, model};

/// The number of failures before a success, whose mean is 1, and whose chance of being 0 is 1/2.
fn retries(annotation: &str, goals: &str) -> Model {
    model(&format!(
        "nat n; bool busy; n := 0; busy := true; {annotation} while busy {{ {{ busy := false }} [1/2] {{ n := n + 1 }} }} {goals}"
    ))
}

#[test]
fn an_iterate_bounds_wp_from_below() {
    let claims = "ensures holds: wp(n) >= 1/2; ensures fails: wp(n) < 1/2; ensures open_true: wp(n) >= 1; ensures open_false: wp(n) <= 0.9;";
    judge(&retries("@unroll(5)", claims));
}

#[test]
fn an_iterate_bounds_wlp_from_above() {
    let claims =
        "ensures holds: wlp([n == 0]) <= 0.6; ensures fails: wlp([n == 0]) > 0.6; ensures open: wlp([n == 0]) >= 0.51;";
    judge(&retries("@unroll(5)", claims));
}

#[test]
fn an_invariant_bounds_wp_from_above() {
    let claims =
        "ensures holds: wp(n) <= 2; ensures fails: wp(n) > 2; ensures open: wp(n) <= 1; ensures fails_too: wp(n) >= 2;";
    judge(&retries("@kinduction(n + 2)", claims));
}

#[test]
fn an_invariant_bounds_wlp_from_below() {
    let claims = "ensures holds: wlp([n == 0]) >= 1/4; ensures fails: wlp([n == 0]) < 1/4; ensures holds_too: wlp([n == 0]) < 1;";
    judge(&retries("@invariant([n == 0] * ite(busy, 1/4, 1))", claims));
}

#[test]
fn an_invariant_is_checked_where_it_is_highest_unless_nothing_is_higher() {
    let looped = |body: &str, post: &str| {
        model(&format!("nat x; @invariant(ite(x == 0, 1/2, 1)) while x > 1 {{ {body} x := 1 }} query q: wp({post});"))
            .query("q")
    };
    assert_eq!(looped("", "[x == 1]").unwrap().precision(), Precision::Upper);
    assert!(looped("cost(1);", "[x == 1]").is_err());
    assert!(looped("", "2 * [x == 1]").is_err());
    assert!(looped("", "2 * x").is_err());
}

#[test]
fn an_invariant_holds_at_a_start_that_its_hard_states_never_reach() {
    // Only `s == 1` needs two steps, and the body assigns the start too.
    judge(&pgcl! {
        nat s; s := 0;
        @kinduction(ite(s == 0, 10, ite(s < 3, s, 0)))
        while s < 3 { if s == 0 { cost(5); { s := 0 } [1/2] { s := 3 } } else { s := s + 1 } }
        ensures holds: wp(0) <= 10;
        ensures fails: wp(0) <= 9;
    });
}

#[test]
fn a_subinvariant_bounds_wp_from_below() {
    judge(&retries(
        "@subinvariant(n + [busy], 2)",
        "ensures holds: wp(n) >= 1; ensures fails: wp(n) < 1; ensures open: wp(n) <= 1;",
    ));
    judge(&retries("@invariant(n + [busy]) @subinvariant(n + [busy], 2)", "ensures holds: wp(n) == 1;"));
}

#[test]
fn a_subinvariant_needs_its_witness() {
    judge(&retries("@subinvariant(n + [busy], 1)", "ensures open: wp(n) >= 1;"));
    judge(&retries("@subinvariant(n + 2 * [busy], 2)", "ensures fails: wp(n) >= 2;"));
    // Each of these is a fixed point that lies above the least one.
    judge(&pgcl! {
        nat x; requires x > 0;
        @subinvariant(x, 1000 * x) while x > 0 { { x := x + 1 } [1/2] { x := x - 1 } }
        ensures fails: wp(x) >= 1;
    });
    let doubling = pgcl! {
        nat stake; bool playing; stake := 1; playing := true;
        @subinvariant(stake, 2) while playing { { stake := 2 * stake } [1/2] { stake := 0; playing := false } }
        query kept: wp(stake);
    };
    assert!(doubling.query("kept").unwrap_err().to_string().contains("witness"));
}

#[test]
fn a_subinvariant_is_infinite_only_where_the_value_is() {
    judge(&retries("@subinvariant([busy] * infty, 2)", "ensures fails: wp(n) >= 5;"));
}

#[test]
fn a_query_names_its_side() {
    let precision =
        |annotation, query| retries(annotation, &format!("query q: {query};")).query("q").unwrap().precision();
    assert_eq!(precision("@unroll(3)", "wp(n)"), Precision::Lower);
    assert_eq!(precision("@unroll(3)", "wlp([n == 0])"), Precision::Upper);
    assert_eq!(precision("@kinduction(n + 1)", "wp(n)"), Precision::Upper);
    assert_eq!(precision("@invariant(0)", "wlp([n == 0])"), Precision::Lower);
    assert_eq!(precision("@invariant(n + [busy]) @subinvariant(n + [busy], 2)", "wp(n)"), Precision::Exact);
}

#[test]
fn unrolling_that_reaches_the_end_is_exact() {
    let counted = |passes: u32| {
        pgcl! {
            const PASSES: nat = #passes;
            nat x; requires x <= 3;
            @unroll(PASSES) while x > 0 { x := x - 1 }
            query ends: wp(1);
        }
    };
    assert_eq!(counted(3).query("ends").unwrap().to_string(), "lower bound\nif x <= 2: 1\nelse: 0");
    assert_eq!(counted(4).query("ends").unwrap().to_string(), "exact\n1");
}

#[test]
fn the_smallest_k_is_found_and_a_limit_on_it_is_kept() {
    let claim = "ensures holds: wp(n) <= 1;";
    assert!(retries("@kinduction(n + 1)", claim).verify().unwrap().to_string().contains("2-inductive"));
    judge(&retries("@kinduction(n + 1, 2)", claim));
    judge(&retries("@invariant(n + 1)", "ensures open: wp(n) <= 1;"));
}

#[test]
fn bounds_from_opposite_sides_prove_nothing() {
    judge(&pgcl! {
        nat n; bool busy, again;
        n := 0; busy := true; again := true;
        @kinduction(n + 1) while busy { { busy := false } [1/2] { n := n + 1 } }
        @unroll(2) while again { { again := false } [1/2] { n := n + 1 } }
        ensures open: wp(n) <= 3/2;
    });
}

#[test]
fn an_inner_loop_passes_its_side_on() {
    let nested = |outer: &str, inner: &str, claim: &str| {
        judge(&model(&format!(
            "bool again, busy; again := true;
            {outer} while again {{
                again ~= flip(1/2); busy := true;
                {inner} while busy {{ busy ~= flip(1/2) }}
            }}
            ensures {claim};"
        )));
    };
    nested("@invariant(ite(again, 1/2, 1))", "@unroll(1)", "fails: wp(1) <= 1/2");
    nested("@unroll(3)", "@invariant(100)", "holds: wp(1) <= 1");
}

#[test]
fn nested_loops_take_each_rule() {
    judge(&pgcl! {
        nat jobs, tries; bool busy;
        requires tries == 0;
        @invariant(holds: tries + 2 * jobs)
        @subinvariant(holds_below: tries + 2 * jobs, 4 * jobs + 1)
        while jobs > 0 {
            jobs := jobs - 1; busy := true;
            @invariant(holds: tries + 2 * jobs + 2 * [busy])
            @subinvariant(holds_below: tries + 2 * jobs + 2 * [busy], 4 * jobs + 2 + 2 * [busy])
            while busy { tries := tries + 1; busy ~= flip(1/2) }
        }
        ensures holds: wp(tries) <= 2 * jobs;
        ensures holds_below: wp(tries) >= 2 * jobs;
        ensures fails: wp(tries) <= 1.9 * jobs;
    });
}
