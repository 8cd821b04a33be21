//! Expectations as a library.

use pgcl::{BigRational, Expectation, Precision, Verdict, pgcl};

fn query(name: &str) -> Expectation {
    let model = pgcl! {
        nat n; bool busy;
        @kinduction(upper: n + 2)
        @subinvariant(lower: n, 2)
        while busy { { busy := false } [1/2] { n := n + 1 } }
        query exact: wp(n); query upper: wp(n); query lower: wp(n);
    };
    model.query(name).unwrap()
}

#[test]
fn precision_is_carried_through() {
    let [exact, upper, lower] = ["exact", "upper", "lower"].map(query);
    assert_eq!(exact.add(&exact).unwrap().precision(), Precision::Exact);
    assert_eq!(exact.min(&upper).unwrap().precision(), Precision::Upper);
    assert_eq!(lower.max(&exact).unwrap().precision(), Precision::Lower);
    assert_eq!(upper.scale(&BigRational::from_integer(3.into())).unwrap().to_string(), "upper bound\n3 * n + 6");
    assert_eq!(
        lower.substitute("n = 2 * n + [busy]").unwrap().to_string(),
        "lower bound\nif busy: 2 * n + 1\nelse: 2 * n"
    );
    assert!(lower.add(&upper).unwrap_err().to_string().contains("neither side"));
    assert!(exact.scale(&BigRational::from_integer((-1).into())).is_err());
}

#[test]
fn entailment_is_decided_only_from_the_right_sides() {
    let [exact, upper, lower] = ["exact", "upper", "lower"].map(query);
    let shifted = exact.substitute("n = n + 2").unwrap();
    assert_eq!(upper.entails(&shifted).unwrap(), Verdict::Verified);
    assert!(
        matches!(shifted.entails(&upper).unwrap(), Verdict::Refuted(state) if state.get("busy") == Some(&true.into()))
    );
    // The diagrams compare one way, but the true values may not.
    assert!(matches!(lower.entails(&exact).unwrap(), Verdict::Unknown(_)));
    assert!(matches!(upper.entails(&exact).unwrap(), Verdict::Unknown(_)));
}

#[test]
fn requires_and_undefined_states_are_carried_through() {
    let model = pgcl! { nat x; requires x < 5; observe(x != 1); query given: cwp(x); query plain: wp(1); };
    let sum = model.query("given").unwrap().add(&model.query("plain").unwrap()).unwrap();
    assert_eq!(sum.to_string(), "exact\nif x == 1: undefined\nelse: x + 1");
    assert!(sum.substitute("x = x + 1").unwrap().at("x = 4").unwrap_err().to_string().contains("`requires`"));
}

#[test]
fn models_must_declare_the_same() {
    let [first, second, other] =
        [pgcl! { nat x; x := 1; query q: wp(x); }, pgcl! { nat x; query q: wp(x); }, pgcl! { int x; query q: wp(1); }]
            .map(|model| model.query("q").unwrap());
    assert_eq!(first.add(&second).unwrap().at("x = 2").unwrap().to_string(), "3");
    assert!(first.add(&other).unwrap_err().to_string().contains("different declarations"));
}
