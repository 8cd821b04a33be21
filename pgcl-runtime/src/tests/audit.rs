//! The second opinion against injected faults: the engines are given a model with one word changed,
//! and their answer is audited as one on the model as written.

use std::sync::Arc;
use std::time::Duration;

use pgcl_syntax::Sources;
use pgcl_syntax::ast::{Model, Subject};
use pgcl_syntax::parser::{Origin, parse_model};

use crate::analysis::annotate;
use crate::api::audit;
use crate::lowering::{Failure, Lowerer};
use crate::program::Program;
use crate::proof::{Conclusion, Doubt, Hindrance, Setting, Unsolved, Wish, compute, infer, prove};
use crate::resources::{Budget, Workers};
use crate::solver::{Solver, SolverKind};
use crate::tedd::{Settings, Store};

fn parse(text: &str) -> Model {
    let mut sources = Sources::default();
    let text = sources.add("model", 1, text);
    parse_model(&sources, text, Origin::File(&[])).unwrap()
}

fn prepare<T>(model: &Model, goals: impl FnOnce(&mut Lowerer<'_>) -> Result<T, Failure>) -> (T, Program, Store) {
    let budget = Arc::new(Budget::new(Duration::from_secs(60), usize::MAX, None));
    let mut lowerer = Lowerer::new(model, &budget).unwrap();
    let (goals, mut program) = (goals(&mut lowerer).unwrap(), lowerer.finish().unwrap());
    annotate(&mut program, &budget).unwrap();
    let solver = Solver::new(SolverKind::Z3, budget.clone(), &program.axioms, true);
    (
        goals,
        program,
        Store::new(budget, Arc::new(Workers::new(1)), solver, Settings { pruning: true, fast_paths: true }),
    )
}

/// Whether the audit of the first claim or query objects, if the engines are given `seen`.
fn objects(written: &str, seen: &str) -> bool {
    let (written, seen, explorations) = (parse(written), parse(seen), &Default::default());
    if let Some(claim) = written.claims.first() {
        let (lowered, program, store) = prepare(&seen, |lowerer| lowerer.claim(&seen.claims[0]));
        let (crate::program::Claim::Plain(lowered), Some(measure)) = (lowered, claim.measure()) else { unreachable!() };
        let conclusion = prove(Setting { store: &store, program: &program, explorations }, &lowered);
        let audited = audit::of_claim(&written, &audit::Claim { written: claim, measure }, conclusion);
        let is_fault = |doubt: &Doubt| matches!(doubt.obstacles[0].hindrance, Hindrance::Contradicted(..));
        return matches!(audited, Conclusion::Unknown(doubt) if is_fault(&doubt));
    }
    match (&written.queries[0].subject, &seen.queries[0].subject) {
        (Subject::Expectation(measure), Subject::Expectation(wrong)) => {
            let (goal, program, store) = prepare(&seen, |lowerer| lowerer.goal(wrong, Some("q")));
            let estimate = compute(
                Setting { store: &store, program: &program, explorations },
                &goal,
                &Wish::default(),
                Unsolved::GivesAnIterate,
            )
            .unwrap();
            audit::of_expectation(&written, measure, &estimate.value, estimate.sides, &Default::default()).is_err()
        }
        (Subject::Distribution(shape), _) => {
            let scalar = shape.scalars()[0];
            let (output, program, store) =
                prepare(&seen, |lowerer| Ok((lowerer.final_term(scalar)?, lowerer.ghost(scalar.sort))));
            let inference =
                infer(Setting { store: &store, program: &program, explorations }, &[output], seen.observes())
                    .ok()
                    .unwrap();
            audit::of_distribution(&written, shape, &inference).is_err()
        }
        _ => unreachable!("a fault does not change the kind of query"),
    }
}

#[test]
fn each_injected_fault_is_caught() {
    const RETRY: &str = "nat n; bool b; while b { b ~= flip(1/2); n := n + 1 }";
    let faults = [
        ("nat x; x := x + 1; ensures wp(x) <= x;", "x + 1", "x"),
        ("nat x; x := x + 1; ensures wp(x) == x + 1;", ":= x + 1", ":= x + 2"),
        ("nat x; x := x + 1; ensures wp(x) <= 0;", "x + 1", "x + 2"),
        ("nat x; { x := 1 } [] { x := 2 } ensures awp(x) == 1;", "awp", "wp"),
        ("nat x; skip; x := 1; ensures ert(0) == 1;", "skip;", ""),
        ("nat x; x ~= uniform(0, 4); observe(x > 0); ensures pr(x == 1) == 1/4;", "x > 0", "true"),
        ("nat x; { diverge } [1/2] { skip } ensures wlp(0) == 0;", "diverge", "skip"),
        ("nat x, y; requires y == 100 && x < y; x := y - x; ensures wp(x) == 0;", "y - x", "x - y"),
        ("nat[] a; nat i; a[i] := 9; ensures wp(a[2]) == a[2];", "a[i] := 9", "skip"),
        (&format!("{RETRY} ensures wp(n) <= n + 1;"), "1/2", "0"),
        (&format!("{RETRY} query q: wp(n);"), "1/2", "1/100"),
        ("nat x; @unroll(2) while x > 0 { x := x - 1; cost(1) } query q: wp(0);", "cost(1)", "cost(2)"),
        ("nat x; x ~= uniform(0, 3); query distribution(x);", "3", "4"),
    ];
    for (written, word, fault) in faults {
        assert!(objects(written, &written.replace(word, fault)), "{written} with {fault}");
        assert!(!objects(written, written), "{written}");
    }
}
