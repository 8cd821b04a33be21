//! Random programs against the reference interpreter.

use std::time::Duration;

use num_traits::Zero;
use pgcl::{ErrorKind, Expectation, Model, Number, Options, Precision, SolverKind, Verdict};
use pgcl_runtime::tooling::without_fast_paths;
use proptest::prelude::*;
use proptest::sample::select;

use crate::interpreter::{Interpreter, State, compare, plus, state};
use crate::program::{Block, DECLARATIONS, Features, Formula, RELATIONS, Term, block, features, formula, term};
use crate::{ratio, seeded};

#[derive(Clone)]
struct Question {
    program: Block,
    calculus: &'static str,
    /// The post is `infty` where the formula holds if `is_infinite`, and otherwise the term.
    post: (Formula, Term),
    is_infinite: bool,
}

impl std::fmt::Debug for Question {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{DECLARATIONS} {}query {};", self.program, self.measure())
    }
}

fn question(with: impl Strategy<Value = Features>) -> impl Strategy<Value = Question> {
    with.prop_flat_map(|with| {
        let calculi: &[_] = if with.choices {
            &["wp", "awp", "wlp", "awlp", "ert", "aert", "ett", "aett"]
        } else {
            &["wp", "wlp", "cwp", "ert"]
        };
        (block(2, with), select(calculi), (formula(1, with), term(1, false, with)), prop::bool::weighted(0.1))
    })
    .prop_map(|(program, calculus, post, is_infinite)| Question { program, calculus, post, is_infinite })
}

fn linear() -> impl Strategy<Value = Features> {
    features().prop_map(|with| Features { products: false, ..with })
}

impl Question {
    fn measure(&self) -> String {
        let (calculus, (test, value)) = (self.calculus, &self.post);
        match (calculus.ends_with("wlp"), self.is_infinite) {
            (true, _) => format!("{calculus}(ite({test}, 1, 1/3))"),
            (_, true) => format!("{calculus}([{test}] * infty + {value})"),
            _ => format!("{calculus}({value})"),
        }
    }

    fn model(&self, requires: &str, goal: &str, options: Options) -> Model {
        let text = format!("{DECLARATIONS} {requires} {}{goal};", self.program);
        text.parse::<Model>().unwrap().with(options.time_limit(Duration::from_secs(3)))
    }

    /// `None` if there is no answer, which only a limit or the problem itself may cause.
    fn query(&self, options: Options) -> Option<Expectation> {
        match self.model("", &format!("query q: {}", self.measure()), options).query("q") {
            Err(error) => {
                assert!(error.kind() == ErrorKind::Unknown || error.to_string().contains("probability 0"), "{error}");
                None
            }
            answer => answer.ok(),
        }
    }

    /// `None` where a conditional expectation is undefined.
    fn truth(&self, state: &State) -> Option<Number> {
        let (test, value) = &self.post;
        let post = |state: &State| match (self.calculus.ends_with("wlp"), state.holds(test)) {
            (true, holds) => Number::Finite(ratio(1, if holds { 1 } else { 3 })),
            (_, true) if self.is_infinite => Number::Infinity,
            _ => Number::Finite(state.value(value, false)),
        };
        let value = Interpreter(self.calculus).run(&self.program.0, state, &post);
        if self.calculus != "cwp" {
            return Some(value);
        }
        match (value, Interpreter("wlp").run(&self.program.0, state, &|_| Number::Finite(ratio(1, 1)))) {
            (_, Number::Finite(evidence)) if evidence.is_zero() => None,
            (Number::Finite(value), Number::Finite(evidence)) => Some(Number::Finite(value / evidence)),
            _ => Some(Number::Infinity),
        }
    }

    fn check(&self, answer: &Expectation, states: &[State]) {
        for state in states {
            let (value, truth) = (answer.at(&state.to_string()), self.truth(state));
            let relation = match answer.precision() {
                Precision::Lower => "<=",
                Precision::Upper => ">=",
                _ => "==",
            };
            match (value, truth) {
                (Ok(value), Some(truth)) => {
                    assert!(compare(&value, relation, &truth), "{value} for {truth} at {state}\n{answer}")
                }
                (Err(error), _) if error.to_string().contains("also depends on `a`") => {}
                (value, truth) => {
                    assert!(relation != "==" || value.is_err() && truth.is_none(), "{value:?} for {truth:?} at {state}")
                }
            }
        }
    }
}

/// The state as a `requires` item.
fn pinned(state: &State) -> String {
    format!("requires {};", state.to_string().replace(", ", " && ").replace(" = ", " == "))
}

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn the_diagram_has_the_interpreters_value(question in question(features()), states in [state(), state(), state()]) {
        let answer = question.query(Options::new());
        prop_assume!(answer.is_some());
        prop_assert_eq!(answer.as_ref().unwrap().precision(), Precision::Exact);
        question.check(&answer.unwrap(), &states);
    }

    #[test]
    fn a_bound_lies_on_the_side_that_it_names(
        question in question(linear().prop_map(|with| Features { approximations: true, ..with })),
        states in [state(), state(), state()],
    ) {
        question.query(Options::new()).inspect(|answer| question.check(answer, &states));
    }

    #[test]
    fn no_verdict_contradicts_the_interpreter(
        (approximations, question) in any::<bool>().prop_flat_map(|approximations| {
            (Just(approximations), question(linear().prop_map(move |with| Features { approximations, arrays: false, ..with })))
        }),
        state in state(),
        relation in select(&RELATIONS[..5]),
        error in select(&[0, 0, 1, -1, 500, -500][..]),
    ) {
        let truth = question.truth(&state);
        let near = truth.clone().filter(|truth| *truth != Number::Infinity).unwrap_or(Number::Finite(ratio(1, 1)));
        let bound = plus(near, Number::Finite(ratio(error, 1000)));
        let claim = format!("ensures c: {} {relation} {bound}", question.measure());
        let report = question.model(&pinned(&state), &claim, Options::new()).verify().unwrap();
        let holds = truth.is_some_and(|truth| compare(&truth, relation, &bound));
        match report.verdict("c").unwrap() {
            Verdict::Verified => prop_assert!(holds, "{report}"),
            Verdict::Refuted(_) => prop_assert!(!holds, "{report}"),
            _ => prop_assert!(approximations || report.to_string().contains("time limit"), "{report}"),
        }
    }
}

proptest! {
    #![proptest_config(seeded(50))]

    #[test]
    fn each_fast_path_equals_the_plain_one(question in question(linear()), states in [state(), state()]) {
        let Some(fast) = question.query(Options::new()) else { return Ok(()) };
        for options in [without_fast_paths(Options::new()), Options::new().pruning(false)] {
            let Some(plain) = question.query(options) else { continue };
            question.check(&plain, &states);
            prop_assert_eq!(fast.entails(&plain).unwrap(), Verdict::Verified);
            prop_assert_eq!(plain.entails(&fast).unwrap(), Verdict::Verified);
        }
    }

    #[test]
    fn the_text_is_the_same_for_every_thread_count_and_solver(question in question(linear())) {
        let Some(first) = question.query(Options::new().threads(1)) else { return Ok(()) };
        for options in [Options::new().threads(4), Options::new().solver(SolverKind::Cvc5)] {
            let Some(other) = question.query(options) else { continue };
            prop_assert_eq!(first.to_string(), other.to_string());
        }
    }

    #[test]
    fn both_solvers_give_the_same_report(question in question(linear()), bound in 0..4, relation in select(&["<=", ">="][..])) {
        let claim = format!("ensures c: {} {relation} {bound}", question.measure());
        let [first, second] = [SolverKind::Z3, SolverKind::Cvc5].map(|solver| {
            let report = question.model("", &claim, without_fast_paths(Options::new().solver(solver))).verify().unwrap();
            report.verdict("c").cloned().filter(|verdict| !matches!(verdict, Verdict::Unknown(_)))
        });
        prop_assert!(first.is_none() || second.is_none() || first == second, "{first:?} but {second:?}");
    }

    #[test]
    fn the_cases_say_what_the_diagram_says(question in question(linear())) {
        let Some(answer) = question.query(Options::new()).filter(|answer| answer.node_count() < 40) else { return Ok(()) };
        prop_assume!(!answer.to_string().contains("undefined"));
        let cases: Vec<_> = answer.cases().map(|case| format!("ite({}, {}, 0)", case.condition, case.value)).collect();
        let claim = format!("ensures {} == {}", question.measure(), cases.join(" + "));
        question.model("", &claim, Options::new()).assert_verified();
    }
}
