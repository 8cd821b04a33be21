//! The macros in a user's code.

use pgcl::{BigRational, Ratio, include_pgcl, pgcl};

#[test]
fn mistakes_are_compile_errors() {
    trybuild::TestCases::new().compile_fail("ui-tests/*.rs");
}

#[test]
fn rust_values_of_every_sort_are_spliced() {
    let (on, count, offset, tree) = (true, &3_usize, -2_i8, Ratio::new(1_u8, 4));
    let big = BigRational::new(i128::MIN.into(), 3.into());
    let model = pgcl! {
        /// A doc comment is a comment too.
        const ON: bool = #on; const COUNT: nat = #count; const OFFSET: int = #offset; const SHARE: ureal = #tree;
        const BIG: real = #big; const SUM: nat = #(1_u8 + 2);
        ensures pr(ON && COUNT == SUM && OFFSET == -2 && SHARE == 0.25 && 3 * BIG == -2^127) == 1;
    };
    model.assert_verified();
    assert_eq!(big.denom().to_string(), "3", "a spliced value is only borrowed");
}

#[test]
#[allow(dead_code, non_camel_case_types, unused_macros)]
fn the_users_own_names_do_not_matter() {
    struct Box;
    struct Vec;
    struct String;
    struct Some;
    enum Option {}
    enum Result {}
    struct u8;
    mod tree {}
    mod std {}
    macro_rules! vec {
        () => {};
    }
    pgcl! { nat[] a; a[0] ~= uniform(0, 2); ensures wp(a[0]) == 1/2; }.assert_verified();
    include_pgcl!("../../docs/die.pgcl").assert_verified();
}

#[test]
fn a_model_may_be_written_by_another_macro() {
    macro_rules! mean_is {
        ($high:expr, $mean:literal, $($step:tt)*) => {
            pgcl! { nat x; x ~= uniform(0, $high); $($step)*; ensures wp(x) == $mean; }
        };
    }
    mean_is!(2 + 3, 4, x := 2 * x).assert_verified();
}

#[test]
fn the_macro_and_the_parser_agree() {
    let expanded = pgcl! { nat x; int y; { x := x - 2 } [0.3] { y := y - x } query q: wp(x + abs(y)); };
    let parsed = crate::model("nat x; int y; { x := x - 2 } [0.3] { y := y - x } query q: wp(x + abs(y));");
    assert_eq!(expanded.query("q").unwrap().to_string(), parsed.query("q").unwrap().to_string());
}

#[test]
fn every_kind_of_fragment_is_understood() {
    macro_rules! filled_in {
        ($sort:ty, $variable:expr, $draw:expr, $range:expr, $step:block, $sum:expr, $claim:expr) => {
            pgcl! {
                //! An inner doc comment is a comment too.
                $sort x; $variable ~= $draw;
                for k in $range $step
                x := 2 * $sum;
                ensures $claim;
            }
        };
    }
    filled_in!(nat, x, uniform(0, 3), 0..4, { cost(1) }, x + 1, wp(x) == 8).assert_verified();
}

#[test]
#[rustfmt::skip]
fn a_substituted_token_does_not_move_the_lines_after_it() {
    macro_rules! small {
        ($name:ident) => {
            (line!(), pgcl! {
                nat $name;
                ensures wp($name) <= 3;
            })
        };
    }
    let (called_at, model) = small!(count);
    let report = model.verify().unwrap().to_string();
    assert!(report.contains(&format!("macros.rs:{}:", called_at - 4)), "{report}");
}

#[test]
fn a_file_that_the_macro_cannot_find_is_read_when_it_is_used() {
    pgcl::__private::parsed_late("die.pgcl", include_bytes!("../../docs/die.pgcl")).assert_verified();
}
