//! What each construct means.

use pgcl::pgcl;

use crate::{judge, value};

#[test]
fn subtraction_stops_at_zero_unless_some_part_is_signed() {
    assert_eq!(value("nat x; x := x - 5 + 2", "wp(x)", "x = 1"), "2");
    assert_eq!(value("int y; y := 1 - 4", "pr(y == -3)", ""), "1");
    assert_eq!(value("nat x; int y", "pr(x - 4 < y)", "x = 1, y = 0"), "1");
    assert_eq!(value("nat x, y", "pr(x - 4 < y)", "x = 1, y = 0"), "0");
    assert_eq!(value("nat x; int y", "wp(abs(x - y) + monus(y, x))", "x = 1, y = 4"), "6");
    // A condition and an index are expressions of their own.
    assert_eq!(
        value("nat x; nat[] a; int y; y := ite(x - 3 < 0, 5, a[x - 3] - 2)", "pr(y == -1)", "x = 1, a[0] = 1"),
        "1"
    );
}

#[test]
fn operators_bind_as_in_rust() {
    assert_eq!(value("nat x", "wp(12 / 2 * 3 + 2 * 3 ^ 2 - 7 % 4)", ""), "33");
    assert_eq!(value("int x", "pr(-x ^ 2 == -9)", "x = 3"), "1");
    assert_eq!(value("bool p, q", "pr(p || q && !q)", "p = true"), "1");
    assert_eq!(value("bool p, q", "pr(p ==> q ==> p)", ""), "1");
}

#[test]
fn numbers_are_exact_and_unbounded() {
    assert_eq!(value("nat x", "wp(0.1 + 0.7 + 1e-3 + 1_000)", ""), "1000801/1000");
    assert_eq!(value("nat x; x := 2^64; x := x * x + 1", "wp(x)", ""), "340282366920938463463374607431768211457");
}

#[test]
fn division_with_a_remainder_is_euclidean() {
    for (a, b, quotient, remainder) in [(7, 2, 3, 1), (-7, 2, -4, 1), (7, -2, -3, 1), (-7, -2, 4, 1)] {
        let event = format!("pr(div(a, b) == {quotient} && a % b == {remainder})");
        assert_eq!(value("int a, b; requires b != 0", &event, &format!("a = {a}, b = {b}")), "1");
    }
}

#[test]
fn zero_times_infinity_is_zero() {
    assert_eq!(value("nat x", "wp(x * infty)", "x = 0"), "0");
    assert_eq!(value("nat x", "wp(x * infty)", "x = 2"), "infty");
    assert_eq!(value("nat x; { cost(infty) } [0] { skip }", "wp(min(infty, 4))", ""), "4");
}

#[test]
fn a_range_may_be_huge_or_depend_on_the_state() {
    assert_eq!(
        value("nat x; x ~= uniform(0, 10^15)", "pr(x < 10^12 || x == 10^14)", ""),
        "1000000000001/1000000000000000"
    );
    assert_eq!(value("nat x; x ~= uniform(0, x + 1)", "wp(x * x)", "x = 4"), "6");
    assert_eq!(value("nat x, n; requires n > 0; x ~= uniform(0, n)", "pr(x < 3)", "n = 10"), "3/10");
    assert_eq!(value("real[] a; a[2] ~= uniform(-1, 3)", "wp(abs(a[2]))", ""), "1");
}

#[test]
fn a_probability_may_read_a_cell_that_was_written_at_a_random_index() {
    judge(&pgcl! {
        nat[] load; nat slot; bool spills;
        requires forall(k in 0..3, load[k] <= 2);
        for job in 0..2 {
            slot ~= uniform(0, 3);
            spills ~= flip(load[slot] / 4);
            if spills { cost(1) } else { load[slot] := min(load[slot] + 1, 2) }
        }
        ensures holds: ett(0) <= 1;
        ensures fails: ett(0) < 1;
    });
}

#[test]
fn arrays_alias() {
    judge(&pgcl! {
        nat[] a; nat i, j;
        a[i] := 3; a[j] := 5;
        ensures holds: wp(a[i]) == ite(i == j, 5, 3);
        ensures holds_elsewhere: wp(a[i + j + 1]) == a[i + j + 1];
        ensures fails: wp(a[0]) == a[0];
    });
}

#[test]
fn a_quantifier_sees_writes_and_captures_nothing() {
    judge(&pgcl! {
        nat[] a; nat k, n;
        requires forall(j in 0..n, a[j] > 0);
        a[n] := 1; n := n + 1; k := n;
        ensures holds: pr(forall(k in 0..n, a[k] > 0)) == 1;
        ensures holds_above: pr(exists(n: nat, n > k)) == 1;
        ensures fails: pr(forall(k in 0..2, a[k] == 1)) == 1;
    });
}

#[test]
fn a_theory_of_ones_own() {
    judge(&pgcl! {
        func survives(nat): ureal;
        axiom survives(0) == 1;
        axiom forall(k: nat, survives(k + 1) == 0.9 * survives(k));
        nat years; bool alive;
        alive := true;
        @invariant([alive] * survives(years))
        while years > 0 { { skip } [0.9] { alive := false } years := years - 1 }
        ensures holds: pr(alive) <= survives(years);
    });
}

#[test]
fn the_calculi_differ_as_documented() {
    let program = "nat x; { cost(2); x := 1 } [] { { diverge } [1/2] { cost(6); x := 0 } }";
    let expected =
        [("wp(x)", "3"), ("awp(3 * x)", "5"), ("wlp(x / 4)", "1/4"), ("awlp(x / 4)", "1/2"), ("pr(x == 0)", "0")];
    let timed = [("ert(0)", "infty"), ("aert(0)", "3"), ("ett(0)", "3"), ("aett(0)", "2")];
    for (measure, expected) in expected.into_iter().chain(timed) {
        assert_eq!(value(program, measure, ""), expected, "{measure}");
    }
}

#[test]
fn a_quotient_is_judged_where_it_is_defined() {
    judge(&pgcl! {
        nat x, n; requires n <= 3;
        x ~= uniform(0, 4); observe(x >= n);
        ensures holds: cwp(x) == (n + 3) / 2;
        ensures holds_above_a_negative: cwp(x) > -1;
        ensures fails: cwp(x) < 3;
    });
    judge(&pgcl! { nat x; observe(x > 0); ensures fails: cwp(0) <= infty; });
}

#[test]
fn words_are_reserved_only_where_ambiguous() {
    judge(&pgcl! {
        nat flip, type, skip, cost, sum, query, nat;
        flip := 1; type := flip; skip := type; cost := skip; sum := cost; query := sum; nat := query;
        skip; cost(cost);
        ensures holds: wp(nat) == 2;
    });
}
