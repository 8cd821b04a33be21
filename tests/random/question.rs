//! A random program with a measure, and its true value.

use std::time::Duration;

use num_traits::Zero;
use pgcl::{ErrorKind, Expectation, Model, Number, Options, Precision};
use proptest::prelude::*;
use proptest::sample::select;

use crate::interpreter::{Interpreter, State, compare};
use crate::program::{Block, DECLARATIONS, Features, Formula, Term, block, formula, term};
use crate::ratio;

#[derive(Clone)]
pub struct Question {
    pub program: Block,
    pub calculus: &'static str,
    /// The post is `infty` where the formula holds if `is_infinite`, and otherwise the term.
    pub post: (Formula, Term),
    pub is_infinite: bool,
}

impl std::fmt::Debug for Question {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{DECLARATIONS} {}query {};", self.program, self.measure())
    }
}

pub fn question(with: impl Strategy<Value = Features>) -> impl Strategy<Value = Question> {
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

impl Question {
    pub fn measure(&self) -> String {
        let (calculus, (test, value)) = (self.calculus, &self.post);
        match (calculus.ends_with("wlp"), self.is_infinite) {
            (true, _) => format!("{calculus}(ite({test}, 1, 1/3))"),
            (_, true) => format!("{calculus}([{test}] * infty + {value})"),
            _ => format!("{calculus}({value})"),
        }
    }

    pub fn model(&self, requires: &str, goal: &str, options: Options) -> Model {
        let text = format!("{DECLARATIONS} {requires} {}{goal};", self.program);
        text.parse::<Model>().unwrap().with(options.time_limit(Duration::from_secs(3)))
    }

    /// `None` if there is no answer, which only a limit or the problem itself may cause.
    pub fn query(&self, options: Options) -> Option<Expectation> {
        match self.model("", &format!("query q: {}", self.measure()), options).query("q") {
            Err(error) => {
                assert!(!error.to_string().contains("fault in pgcl"), "{error}");
                assert!(error.kind() == ErrorKind::Unknown || error.to_string().contains("probability 0"), "{error}");
                None
            }
            answer => answer.ok(),
        }
    }

    /// `None` where a conditional expectation is undefined.
    pub fn truth(&self, state: &State) -> Option<Number> {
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

    pub fn check(&self, answer: &Expectation, states: &[State]) {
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
pub fn pinned(state: &State) -> String {
    format!("requires {};", state.to_string().replace(", ", " && ").replace(" = ", " == "))
}
