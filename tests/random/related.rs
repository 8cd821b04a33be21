//! Loops that are entered with variables related by `requires`, guards and observations, where the
//! optimisations meet. Each model is also reworded, and must get the same answer.

use std::time::Duration;

use pgcl::{ErrorKind, Model, Number, Options, Precision, SolverKind, Verdict};
use proptest::prelude::*;
use proptest::sample::select;

use crate::interpreter::{State, compare, plus, state};
use crate::program::{Block, Features, Formula, RELATIONS, Statement, Term, block, features, formula, term};
use crate::question::{Question, pinned};
use crate::rewording::{Rewording, rewording};
use crate::{ratio, seeded};

#[derive(Clone, Debug)]
struct Scenario {
    question: Question,
    /// What `requires` says, of `x` alone and then of `y`.
    start_of_x: Option<i64>,
    requires: Option<Formula>,
    is_annotated: bool,
}

fn infix(a: Term, op: &'static str, b: Term) -> Term {
    Term::Infix(a.into(), op, b.into())
}

/// `y` against a multiple of `x`.
fn relation() -> impl Strategy<Value = Formula> + Clone {
    (select(&["==", "==", "==", "<=", ">"][..]), 1..=3_i64, 0..=1_i64).prop_map(|(relation, times, more)| {
        let multiple = infix(Term::Number(times), "*", Term::Variable("x"));
        Formula::Compare(Term::Variable("y"), relation, infix(multiple, "+", Term::Number(more)))
    })
}

fn program(with: Features) -> impl Strategy<Value = Block> {
    use Statement::*;
    let draw =
        |name| (0..=1_i64, 0..=2_i64).prop_map(move |(low, more)| Uniform(name, Term::Number(low), Term::Number(more)));
    let steered =
        select(&["<", "<=", "!="][..]).prop_map(|r| Formula::Compare(Term::Variable("i2"), r, Term::Variable("x")));
    let annotations: &[&str] = match with.approximations {
        true => &[
            "@invariant(1)",
            "@invariant(0)",
            "@kinduction(1, 3)",
            "@unroll(2)",
            "@invariant(ite(y == 2 * x, 1, 1/2))",
        ],
        false => &["", "", "@fixpoint"],
    };
    let body = prop_oneof![Just(Block(vec![])), block(0, with), block(1, with)];
    let looped = (select(annotations), prop_oneof![3 => steered, 1 => formula(0, with)], body)
        .prop_map(|(annotation, guard, body)| While(annotation.into(), 2, 3, guard, body));
    let first = prop_oneof![2 => Just(vec![]), 1 => draw("y").prop_map(|draw| vec![draw]), 1 => block(1, with).prop_map(|b| b.0)];
    (first, draw("x"), relation(), 0..3, looped).prop_map(|(first, draw, relation, how, looped)| {
        let rest = match (how, relation) {
            (0, Formula::Compare(_, _, value)) => vec![Assign("y", value), looped],
            (1, relation) => vec![If(relation, Block(vec![looped]), Block(vec![]))],
            (_, relation) => vec![Observe(relation), looped],
        };
        Block([first, vec![draw], rest].concat())
    })
}

fn scenario() -> impl Strategy<Value = Scenario> {
    let with = (features(), prop::bool::weighted(0.25));
    with.prop_flat_map(|(with, approximations)| {
        let with = Features { approximations, products: false, ..with };
        let calculi: &[_] =
            if with.choices { &["wp", "awp", "awlp", "aert"] } else { &["wp", "wp", "wlp", "cwp", "ert"] };
        let factor = || select(&["x", "y", "y"][..]).prop_map(Term::Variable);
        let post =
            prop_oneof![3 => (factor(), factor()).prop_map(|(a, b)| infix(a, "*", b)), 1 => term(1, false, with)];
        let requires = (prop::option::of(0..3_i64), prop::option::weighted(0.2, relation()));
        (program(with), select(calculi), (prop_oneof![formula(0, with), relation()], post), requires).prop_map(
            move |(program, calculus, post, (start_of_x, requires))| Scenario {
                question: Question { program, calculus, post, is_infinite: false },
                start_of_x,
                requires,
                is_annotated: approximations,
            },
        )
    })
}

impl Scenario {
    /// The nearest state that `requires` allows.
    fn allowed(&self, state: &State) -> State {
        let state = self.start_of_x.map_or(state.clone(), |x| state.with("x", ratio(x, 1)));
        let mut candidates = [state.clone()].into_iter().chain((0..).map(|y| state.with("y", ratio(y, 1))));
        candidates.find(|state| self.requires.iter().all(|formula| state.holds(formula))).unwrap()
    }

    /// The model as generated, and reworded. Each has its own thread count and solver.
    fn wordings(&self, rewording: Rewording, goal: &str) -> [Model; 2] {
        let rewording = if self.question.calculus.ends_with("ert") { rewording.in_the_same_time() } else { rewording };
        let pin = self.start_of_x.map(|x| format!("requires x == {x};")).unwrap_or_default();
        let requires = self.requires.as_ref().map(|formula| format!("requires {formula};")).unwrap_or_default();
        [(Rewording::none(), 1, SolverKind::Z3), (rewording, 2, SolverKind::Cvc5)].map(|(words, threads, solver)| {
            let text = format!(
                "{} {pin} {requires} {} {goal};",
                words.declarations.join(" "),
                words.apply(&self.question.program)
            );
            let options = Options::new().threads(threads).solver(solver).time_limit(Duration::from_secs(3));
            text.parse::<Model>().unwrap().with(options)
        })
    }
}

/// Whether a report shows nothing but that the machine was busy. A fault is never that.
fn is_out_of_time(text: &str) -> bool {
    assert!(!text.contains("fault in pgcl"), "{text}");
    text.contains("time limit")
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn each_wording_has_the_true_value(scenario in scenario(), rewording in rewording(), states in [state(), state(), state()]) {
        let states = states.map(|state| scenario.allowed(&state));
        for model in scenario.wordings(rewording, &format!("query q: {}", scenario.question.measure())) {
            match model.query("q") {
                Ok(answer) => {
                    prop_assert!(scenario.is_annotated || answer.precision() == Precision::Exact, "{model:?}");
                    scenario.question.check(&answer, &states);
                }
                Err(error) if is_out_of_time(&error.to_string()) || error.to_string().contains("probability 0") => {}
                Err(error) => prop_assert!(scenario.is_annotated && error.kind() == ErrorKind::Unknown, "{error}"),
            }
        }
    }
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn each_wording_gets_the_true_verdict(
        scenario in scenario(),
        rewording in rewording(),
        state in state(),
        relation in select(&RELATIONS[..5]),
        error in select(&[0, 0, 1, 500][..]),
    ) {
        let (state, question) = (scenario.allowed(&state), &scenario.question);
        let truth = question.truth(&state);
        let near = truth.clone().filter(|truth| *truth != Number::Infinity).unwrap_or(Number::Finite(ratio(1, 1)));
        let bound = plus(near, Number::Finite(ratio(error, 1000)));
        let holds = truth.is_some_and(|truth| compare(&truth, relation, &bound));
        let claim = format!("{} ensures c: {} {relation} {bound}", pinned(&state), question.measure());
        for model in scenario.wordings(rewording, &claim) {
            let report = model.verify().unwrap();
            match report.verdict("c").unwrap() {
                Verdict::Verified => prop_assert!(holds, "{report}"),
                Verdict::Refuted(_) => prop_assert!(!holds, "{report}"),
                _ => prop_assert!(is_out_of_time(&report.to_string()) || scenario.is_annotated, "{report}"),
            }
        }
    }
}
