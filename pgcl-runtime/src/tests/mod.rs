//! Tests that need to see inside the crate, and what the tests beside the code share.

mod audit;
mod layers;
mod properties;

use std::sync::Arc;
use std::time::Duration;

use pgcl_syntax::Sources;
use pgcl_syntax::ast::Model;
use pgcl_syntax::parser::{Origin, parse_model};
use proptest::test_runner::{Config, RngSeed};

use crate::analysis::annotate;
use crate::lowering::{Failure, Lowerer};
use crate::program::Program;
use crate::resources::{Budget, Workers};
use crate::solver::{Solver, SolverKind};
use crate::tedd::{Settings, Store};

/// `PROPTEST_CASES` and `PROPTEST_RNG_SEED` ask for a longer or a different run.
pub(crate) fn seeded(cases: u32) -> Config {
    let default = Config::default();
    let cases = if std::env::var_os("PROPTEST_CASES").is_some() { default.cases } else { cases };
    let rng_seed = if default.rng_seed == RngSeed::Random { RngSeed::Fixed(2026) } else { default.rng_seed };
    Config { cases, rng_seed, failure_persistence: None, max_shrink_time: 2_000, ..default }
}

pub(crate) fn parse(text: &str) -> Model {
    let mut sources = Sources::default();
    let text = sources.add("model", 1, text);
    parse_model(&sources, text, Origin::File(&[])).unwrap()
}

pub(crate) fn prepare<T>(
    model: &Model,
    goals: impl FnOnce(&mut Lowerer<'_>) -> Result<T, Failure>,
) -> (T, Program, Store) {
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
