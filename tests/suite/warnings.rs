//! What follows the manual, but reads as something else.

use crate::model;

fn warnings(text: &str) -> String {
    model(&format!("nat x, y; ureal p; int z; {text}"))
        .warnings()
        .iter()
        .map(|warning| format!("{warning}\n"))
        .collect()
}

#[test]
fn a_surprise_gets_a_warning_with_both_meanings() {
    for (text, advice) in [
        ("query wp((x - 0.5)^2);", "`-0.5 + x`"),
        ("query wp((x - y) * (x - y));", "`monus(x, y)`"),
        ("query wp(abs(2 * (x + 1 - y)));", "`-y + x + 1`"),
        ("y := x ^ 1;", "lowest bit"),
        ("ensures pr(x > 1) <= 1/2; { x := 1 } [] { x := 2 }", "`cwp([x > 1])`"),
        ("if x == 0 { y := 1 }; { y := 2 }", "`else`"),
    ] {
        assert!(warnings(text).contains(advice), "{text}: {}", warnings(text));
    }
}

#[test]
fn what_means_what_it_says_gets_none() {
    for text in [
        "x := x - 1; y := x ^ 2;",
        "query wp((-0.5 + x)^2 + monus(x, 5)^2 + abs(z - 5));",
        "const N = 3; query wp((N - 1)^2 + (1 - p)^3);",
        "{ x := 1 } [] { x := 2 } ensures pr(x > 1) >= 1/2; ensures cwp([x > 1]) <= 1/2;",
        "ensures pr(x > 1) <= 1/2;",
        "if x == 0 { y := 1 }; { y := 2 } [1/2] { y := 3 }",
    ] {
        assert_eq!(warnings(text), "", "{text}");
    }
}

#[test]
fn the_advice_has_the_other_meaning() {
    model("nat x; x ~= uniform(0, 2); ensures wp((-0.5 + x)^2) == 1/4; ensures wp(monus(x, 0.5)^2) == 1/8;")
        .assert_verified();
}

#[test]
#[expect(deprecated, reason = "that is how the macro warns")]
fn a_macro_warns_the_compiler_and_keeps_the_warning() {
    let model = pgcl::pgcl! { nat x; x ~= uniform(0, 10); ensures wp(abs(x - 5)) == 1; };
    model.assert_verified();
    assert_eq!(model.warnings().len(), 1);
}

#[test]
fn a_refuted_mean_says_that_costs_count() {
    let report =
        |measure| model(&format!("nat x; x := 1; cost(9); ensures {measure}(x) <= 0;")).verify().unwrap().to_string();
    assert!(report("wp").contains("includes costs") && !report("cwp").contains("includes costs"));
}
