//! Answers that are plainly there, and what is said where there is none.

use std::time::Duration;

use pgcl::{Options, Precision, Verdict, pgcl};

use crate::{judge, model, value};

#[test]
fn an_annotation_does_not_hide_a_refutation() {
    let retry = |annotation: &str, claims: &str| {
        judge(&model(&format!(
            "ureal p; requires p <= 1; bool done := false; {annotation} while !done {{ done ~= flip(p) }} {claims}"
        )));
    };
    retry("@subinvariant(1, 0)", "ensures fails: wp(1) >= 1; ensures fails_too: wp(1) + pr(!done) >= 1;");
    retry("@invariant(2)", "ensures fails: wp(1) >= 1; ensures open: wp(1) >= [p > 0];");
}

#[test]
fn a_value_that_is_too_long_has_digits() {
    let records = pgcl! {
        nat n, i := 0, records := 0;
        while i < n { i += 1; if flip(1/i) { records += 1 } }
        query count: mean(records);
    };
    let rounded = records.with(Options::new().digits(6)).query("count").unwrap();
    assert_eq!(["n = 30000", "n = 1000000000"].map(|n| rounded.at(n).unwrap().to_f64()), [10.8862, 21.3005]);
    let exact = records.query("count").unwrap();
    assert!((exact.at("n = 30000").unwrap().to_f64() - 10.8862).abs() < 1e-4);
    assert!(exact.at("n = 1000000000").unwrap_err().to_string().contains("ask for `digits`"));
}

#[test]
fn a_query_may_be_arithmetic_over_measures() {
    let service = pgcl! {
        nat up := 0, down := 0;
        loop { up += 1; if flip(1/9) { break } }
        loop { down += 1; if flip(1/3) { break } }
        query share: mean(up) / mean(up + down);
        query gap: 1 - pr(down > 1) * 2;
        query none: 1 / pr(up == 0);
    };
    assert_eq!(["share", "gap"].map(|name| service.query(name).unwrap().to_string()), ["exact\n3/4", "exact\n-1/3"]);
    assert_eq!(service.with(Options::new().digits(2)).query("gap").unwrap().precision(), Precision::Rounded);
    assert!(service.query("none").unwrap_err().to_string().contains("a divisor in this is 0"));
    assert_eq!(value("nat x; { x += 2 } [] { skip }", "awp(x) - wp(x) + x", "x = 5"), "7");
}

#[test]
fn a_remainder_of_a_power_reaches_the_solver() {
    for term in ["2^(n-1) % 3", "div(2^(n-1), 3) + 1", "a[2^(n-1)] + 1", "7 % 3^(n-1) + 1", "harmonic(2^(n-1))"] {
        let claim = model(&format!("nat n; nat[] a; requires n >= 1; ensures wp({term}) >= 1;"));
        let report = claim.with(Options::new().time_limit(Duration::from_secs(5))).verify().unwrap().to_string();
        assert!(!report.contains("refuted") && !report.contains("fault"), "{report}");
    }
}

#[test]
fn a_power_in_a_divisor_does_not_cancel_the_rest() {
    judge(&pgcl! {
        nat n, x, y; requires x >= 1 && y >= 1;
        ensures fails: wp(1/(2^n*x)) >= [n >= 10] * 100/(2^n*x*y);
        ensures holds: wp(1/(2^n*x)) >= 1/(2^n*x*y);
    });
}

#[test]
fn a_report_speaks_only_of_what_the_model_has() {
    let irrational = model("real x; requires x * x == 2; ensures mean(x) <= 1;").verify().unwrap();
    assert!(!irrational.to_string().contains("[]"), "{irrational}");
    let report = model("u8 a := 1, b; ensures pr(a == b) == 1;").verify().unwrap();
    let Some((_, Verdict::Refuted(example))) = report.verdicts().next() else { panic!("{report}") };
    assert_eq!(example.to_string(), "b = 0");
}
