//! Bad models are refused, with the cause and the place.

use insta::assert_snapshot;
use pgcl::pgcl;

use crate::{judge, model, refusal};

#[test]
fn an_error_shows_its_line() {
    assert_snapshot!(refusal("nat count;\n\ncuont := 1;"));
    assert_snapshot!(refusal("nat x; ureal r;\nif x > 2 { x := x - 3; r := 1 / x }\nensures wp(r) >= 0;"));
}

#[test]
fn what_is_not_well_defined_is_an_error() {
    for (program, complaint) in [
        ("{ skip } [r] { skip }", "probability may lie outside"),
        ("b ~= flip(z / 2)", "probability may lie outside"),
        ("requires r <= 1/2; x ~= [(r, 0), (1/2, 1)]", "may not sum to 1"),
        ("x := 5 % x", "divisor may be zero"),
        ("x := a[div(1, x)]", "divisor may be zero"),
        ("x ~= uniform(2, x)", "range may be empty"),
        ("cost(z)", "cost may be negative"),
        ("cost(z * infty)", "factor of `infty` may be negative"),
        ("@invariant(z) while b { skip }", "invariant may be negative"),
        ("ensures wp(z) <= 1", "post-expectation may be negative"),
        ("ensures wlp(r) <= 1", "may exceed 1"),
        ("@invariant(2) while b { skip } ensures wlp(0) >= 0", "may exceed 1"),
        ("ensures wp(0) <= 1 / x", "divisor may be zero"),
        ("requires x > 1 && x < 2", "no initial state"),
        ("func f(nat): nat; axiom forall(k: nat, f(k) > 1); axiom f(4) == 1", "contradict"),
        ("{ skip } [] { observe(b) } ensures pr(b) <= 1", "both `[]` and `observe`"),
        // A fact no longer holds once its variable is assigned, be it in an earlier pass.
        ("requires x > 0; x := x - 1; r := 1 / x", "divisor may be zero"),
        ("requires r <= 1; while b { b ~= flip(r); r := 2 * r }", "probability may lie outside"),
        ("requires a[0] > 0; a[x] := 0; r := 1 / a[0]", "divisor may be zero"),
        ("requires a[0] > 0; while b { r := 1 / a[0]; a[x] := 0 }", "divisor may be zero"),
    ] {
        let error = refusal(&format!("nat x; int z; ureal r; bool b; nat[] a; {program}; ensures wp(0) >= 0;"));
        assert!(error.contains(complaint), "{program}: {error}");
    }
}

#[test]
fn what_the_program_makes_known_is_used() {
    for program in [
        "requires r <= 1; b ~= flip(r)",
        "if x != 0 && 6 / x > 1 { skip }",
        "r := ite(x == 0, 0, 1 / x)",
        "if z > x { cost(z - x) }",
        "z := x * x + 1; r := 1 / abs(z); cost(z)",
        "observe(x > 0); r := 1 / x",
        "{ x := 1 } [] { x := 2 } r := 1 / x",
        "x := 1; while b { r := 1 / x; x := x + 1; b ~= flip(1/2) }",
        "while x < 4 { b ~= flip(1 / (4 - x)); x := x + 1 }",
        "requires forall(k: nat, a[k] > 0); r := 1 / a[x]",
        "requires x < a[0]; b ~= flip(x / a[0])",
        "a[x] := 2; r := 1 / a[x]",
    ] {
        judge(&model(&format!("nat x; int z; ureal r; bool b; nat[] a; {program}; ensures holds: wp(0) >= 0;")));
    }
}

#[test]
fn bad_syntax_is_explained() {
    for (text, complaint) in [
        ("nat x; if x > 0 { x := 1;", "unclosed `{`"),
        ("nat x; x := (1 + 2];", "unclosed `(`"),
        ("nat x; x := 1 x := 2", "expected `;`"),
        ("ureal x; x := 0,5;", "`0.5`"),
        ("nat x; x := 2x;", "`2x` is not a number"),
        ("nat x; x := 1 $ 2;", "unexpected character `$`"),
        ("nat x; /* open", "never closed"),
        ("nat x; requires 0 < x < 3;", "do not chain"),
        ("nat x; x := 2 ^ 3 ^ 4;", "ambiguous"),
        ("nat x; nat x;", "declared twice"),
        ("nat x; whlie x > 0 { skip }", "did you mean `while`?"),
        ("nat x; @fixpont while x > 0 { skip }", "did you mean `fixpoint`?"),
        ("nat x; @invariant(typo: 1) while x > 0 { skip } ensures type: wp(1) <= 1;", "did you mean `type`?"),
        ("nat x; ensures a: wp(x) >= 0; ensures a: wp(x) >= 0;", "two claims"),
        ("nat x; ensures wp(x) != 1;", "expected one of"),
        ("// wp <= 1\nx := 1;", "no post-expectation"),
    ] {
        let error = refusal(text);
        assert!(error.contains(complaint) && error.contains("--> <model>:1:"), "{text}: {error}");
    }
}

#[test]
fn rust_values_are_checked_when_they_are_known() {
    let coin = |odds: pgcl::Ratio<i32>| pgcl! { const P: ureal = #odds; bool b; b ~= flip(P); ensures pr(b) == P; };
    assert!(coin((3, 2).into()).verify().unwrap_err().to_string().contains("it is 3/2"));
    assert!(coin((-1, 2).into()).verify().unwrap_err().to_string().contains("expected `ureal`, found -1/2"));
    let none = 0_u8;
    let model = pgcl! { const K: nat = #none; bool b; @kinduction(1, K) while b { skip } ensures wp(1) <= 1; };
    assert!(model.verify().unwrap_err().to_string().contains("at least 1"));
}

#[test]
fn a_bad_state_is_explained() {
    let answer = pgcl! { nat x, y; requires y < 5; observe(x != 7); query q: cwp(x + y); }.query("q").unwrap();
    for (state, complaint) in [
        ("x = 1", "also depends on `y`"),
        ("x = 1, y = 5", "`requires`"),
        ("x = -1, y = 0", "expected `nat`"),
        ("x = 1, x = 2", "twice"),
        ("x = y, y = 1", "must be a constant"),
        ("w = 1", "`w` is not declared"),
        ("x = 7, y = 0", "probability 0"),
    ] {
        let error = answer.at(state).unwrap_err().to_string();
        assert!(error.contains(complaint), "{state}: {error}");
    }
}
