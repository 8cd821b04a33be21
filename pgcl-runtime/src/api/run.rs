//! What every request starts with: its limits, and a program that is known to be well defined.

use std::sync::Arc;
use std::time::{Duration, Instant};

use pgcl_syntax::ast::Relation;
use pgcl_syntax::{Diagnostic, ast};

use super::Options;
use crate::analysis::{annotate, check_defined};
use crate::lowering::{Failure, Lowerer};
use crate::program::{Bounded, Comparison, Goal, Obligation, Program};
use crate::proof::{Conclusion, prove};
use crate::report::{Error, Explainer, Stats};
use crate::resources::{Budget, Heeding, Stop, Workers};
use crate::solver::{Answer, Effort, Solver, SolverKind, check_cvc5_installed};
use crate::tedd::Store;
use crate::term::Poly;

/// An error that is most likely the user's is not held back for longer than this.
const LONGEST_SEARCH_FOR_A_BREACH: Duration = Duration::from_secs(5);

/// One call of the library.
pub(super) struct Run<'a> {
    pub model: &'a ast::Model,
    options: &'a Options,
    pub workers: Arc<Workers>,
    time_left: Duration,
    pub stats: Stats,
}

/// Why a run has no program.
pub(super) enum Unprepared {
    Invalid(Error),
    Stopped(Stop),
}

impl From<Stop> for Unprepared {
    fn from(stop: Stop) -> Self {
        match stop {
            Stop::Solver(text) => Self::Invalid(Error::invalid(text)),
            stop => Self::Stopped(stop),
        }
    }
}

impl From<Stop> for Error {
    fn from(stop: Stop) -> Self {
        Unprepared::from(stop).into()
    }
}

impl From<Unprepared> for Error {
    fn from(unprepared: Unprepared) -> Self {
        match unprepared {
            Unprepared::Invalid(error) => error,
            Unprepared::Stopped(stop) => Self::unknown(stop.to_string()),
        }
    }
}

impl<'a> Run<'a> {
    pub fn new(model: &'a ast::Model, options: &'a Options) -> Result<Self, Error> {
        if options.solver == SolverKind::Cvc5 {
            check_cvc5_installed().map_err(Error::invalid)?;
        }
        let workers = Arc::new(Workers::new(options.resolved_threads()?));
        Ok(Self { model, options, workers, time_left: options.resolved_time_limit()?, stats: Stats::default() })
    }

    /// Lowers and checks the model with the goals that `lower_goals` makes. The time that this
    /// takes is missing from each claim's.
    pub fn prepare<T>(
        &mut self,
        lower_goals: impl FnOnce(&mut Lowerer<'_>) -> Result<T, Failure>,
    ) -> Result<(T, Program), Unprepared> {
        let (start, budget) = (Instant::now(), self.budget(self.time_left));
        let _heeding = Heeding::new(Some(budget.clone()));
        let lowered = Lowerer::new(self.model, &budget)
            .and_then(|mut lowerer| Ok((lower_goals(&mut lowerer)?, lowerer.finish()?)));
        let (goals, mut program) = lowered.map_err(|failure| match failure {
            Failure::Invalid(diagnostic) => self.refuse(&diagnostic),
            Failure::Stopped(stop) => stop.into(),
        })?;
        annotate(&mut program, &budget)?;
        let solver = self.solver(&budget, &program.axioms);
        let assumptions = [
            (&self.model.axioms, program.axioms.clone(), "the axioms contradict each other"),
            (&self.model.requires, program.requires.and(&program.axioms), "no initial state satisfies `requires`"),
        ];
        for (items, formula, complaint) in assumptions {
            if let Some(last) = items.last()
                && matches!(solver.solve_formula(&formula, Effort::Quick)?, Answer::Impossible)
            {
                return Err(self.refuse(
                    &Diagnostic::new(last.place, complaint).note("note", "every claim would hold, for no good reason"),
                ));
            }
        }
        let mut excuse =
            |obligation: &Obligation| Ok(program.has_loops() && self.is_never_broken(&program, obligation));
        if let Some(undefined) = check_defined(&program, &solver, &budget, &mut excuse)? {
            return Err(Unprepared::Invalid(self.explainer(false).undefined(undefined)));
        }
        self.stats.solver_calls += solver.calls();
        self.time_left = self.time_left.saturating_sub(start.elapsed());
        Ok((goals, program))
    }

    /// Whether it is proved that no run breaks an obligation, unless it has broken another before.
    fn is_never_broken(&self, program: &Program, obligation: &Obligation) -> bool {
        let goal = Goal::of_breaking(obligation.place);
        let parts = vec![Bounded { goal, relation: Relation::AtMost, bound: Poly::zero().into() }];
        let claim = Comparison { parts, ..Comparison::default() };
        let store = self.store_for(program, (self.time_left / 3).min(LONGEST_SEARCH_FOR_A_BREACH));
        matches!(prove(&store, program, &claim), Conclusion::Verified(_))
    }

    fn refuse(&self, diagnostic: &Diagnostic) -> Unprepared {
        Unprepared::Invalid(Error::at(diagnostic, &self.model.sources))
    }

    pub fn explainer(&self, complemented: bool) -> Explainer<'a> {
        Explainer { model: self.model, complemented }
    }

    fn budget(&self, time: Duration) -> Arc<Budget> {
        Arc::new(Budget::new(time, self.options.memory_mib.saturating_mul(1 << 20), self.options.interrupt))
    }

    fn solver(&self, budget: &Arc<Budget>, axioms: &Poly) -> Solver {
        Solver::new(self.options.solver, budget.clone(), axioms, self.options.settings.fast_paths)
    }

    /// A store for one claim or query, whose time starts now.
    pub fn store(&self, program: &Program) -> Store {
        self.store_for(program, self.time_left)
    }

    fn store_for(&self, program: &Program, time: Duration) -> Store {
        let budget = self.budget(time);
        Store::new(budget.clone(), self.workers.clone(), self.solver(&budget, &program.axioms), self.options.settings)
    }
}
