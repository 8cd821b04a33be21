//! Dice programs with known answers.

use pgcl::{Model, Options};

fn answer(text: &str) -> String {
    match Model::from_dice(text).and_then(|model| model.distribution("result")) {
        Ok(distribution) => distribution.to_string().replace('\n', "; "),
        Err(error) => error.to_string(),
    }
}

#[test]
fn values_print_as_in_dice() {
    for (text, expected) in [
        ("(flip 1, (int(2, 2), [true, false]))", "(true, (2, [true, false])): 1"),
        ("if flip 0.25 then [] : list(int(1)) else int(1, 1) :: [int(1, 0)]", "[]: 1/4; [1, 0]: 3/4"),
        ("binomial(2, 2, 1/3) // two trials", "0: 4/9; 1: 4/9; 2: 1/9"),
        ("discrete(0., .5, 0.5) * int(2, 3) / int(2, 2)", "1: 1"),
        ("length (if flip 0.5 then [true] else [true, true])", "1: 1/2; 2: 1/2"),
        ("nth_bit(uniform(2, 0, 4), int(3, 6))", "false: 1/2; true: 1/2"),
        ("uniform(16, 0, 65536) < uniform(16, 0, 65536)", "false: 65537/131072; true: 65535/131072"),
        (
            "let m = uniform(3, 4, 8) in if m * m != int(3, 5) && flip 0.5 then m > int(3, 6) else true",
            "false: 3/8; true: 5/8",
        ),
        ("(flip 0.5, int(1, 1)) == (true, int(1, 1))", "false: 1/2; true: 1/2"),
    ] {
        assert_eq!(answer(text), expected, "{text}");
    }
}

#[test]
fn rounded_weights_are_normalised() {
    assert_eq!(answer("discrete(0.3333, 0.3333, 0.3333)"), "0: 1/3; 1: 1/3; 2: 1/3");
    assert!(answer("discrete(0.333, 0.333, 0.333)").contains("not within 0.0001 of 1"));
}

#[test]
fn recursion_goes_as_deep_as_chance_takes_it() {
    let all_heads = "fun all(n: int(5)): bool { if n == int(5, 0) then true else flip 0.5 && all(n - int(5, 1)) }";
    assert_eq!(answer(&format!("{all_heads} all(uniform(5, 9, 11))")), "false: 2045/2048; true: 3/2048");
    let any = "fun any(xs: list(bool)): bool { if length xs == int(4, 0) then false else (head xs) || any(tail xs) }";
    assert_eq!(
        answer(&format!("{any} any(if flip 0.5 then [flip 0.5] else [flip 0.5, flip 0.5])")),
        "false: 3/8; true: 5/8"
    );
}

#[test]
fn very_unlikely_evidence_is_exact() {
    let text = "fun luck(c: bool) { let _ = observe flip 0.001 in c } iterate(luck, flip 1/3, 400)";
    assert_eq!(answer(text), "false: 2/3; true: 1/3");
}

#[test]
fn a_long_chain_and_a_wide_network_are_cheap() {
    assert_eq!(
        answer("fun turn(s: bool) { if s then flip 0.25 else flip 0.75 } iterate(turn, flip 0.5, 3000)"),
        "false: 1/2; true: 1/2"
    );
    // Going backwards, all 40 causes would be in one diagram.
    let causes: String = (0..40).map(|k| format!("let cause{k} = flip 0.5 in ")).collect();
    let effects: String =
        (1..40).map(|k| format!("let _ = observe cause{} <=> cause{k} || flip 0 in ", k - 1)).collect();
    assert_eq!(answer(&format!("{causes}{effects}(cause0, cause39)")), "(false, false): 1/2; (true, true): 1/2");
}

#[test]
fn a_limit_is_not_blamed_on_unbounded_values() {
    let product = Model::from_dice("uniform(8, 0, 256) * uniform(8, 0, 256)").unwrap();
    let error = product.with(Options::new().memory_limit_mib(1)).distribution("result").unwrap_err().to_string();
    assert!(error.contains("memory limit") && !error.contains("unbounded"), "{error}");
}

#[test]
fn mistakes_are_refused_with_their_place() {
    for (text, complaint, place) in [
        ("let a = flip 0.5 in\na + int(1, 1)", "expected an integer, found `bool`", "2:1"),
        ("if true then int(2, 1) else int(3, 1)", "expected `int(2)`, found `int(3)`", "1:29"),
        ("fun unused(a: bool) { fst a } true", "expected a pair", "1:27"),
        ("fun f(a: bool) { f(a) } true", "before its result has a type", "1:18"),
        ("missing", "`missing` is not defined", "1:1"),
        ("int(2, 4)", "does not fit", "1:8"),
        ("flip 1.5", "expected a probability", "1:6"),
        ("sample (flip 0.5)", "`sample` is not supported", "1:1"),
        ("let _ = observe flip 0 in true", "probability 0", "1:27"),
        ("head (if flip 0.5 then [true] else [] : list(bool))", "may be empty", "1:1"),
        ("int(2, 1) / uniform(2, 0, 2)", "divisor may be zero", "1:13"),
        ("fun f(): bool { if flip 0.5 then true else f() } f()", "bounded recursion", "1:44"),
        ("fun f(): bool { f() } f()", "limit", "1:17"),
    ] {
        let error = answer(text);
        assert!(error.contains(complaint) && error.contains(&format!("<dice>:{place}\n")), "{text}: {error}");
    }
}

#[test]
fn the_list_operators_take_a_whole_list() {
    for (text, outcome) in
        [("length true :: [false]", "2"), ("head false :: [true]", "false"), ("tail true :: [false]", "[false]")]
    {
        let distribution = pgcl::Model::from_dice(text).unwrap().distribution("result").unwrap();
        assert_eq!(distribution.to_string(), format!("{outcome}: 1"));
    }
}
