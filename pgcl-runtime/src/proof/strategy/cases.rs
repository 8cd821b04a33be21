//! Solves the loops once for each value of a parameter that has few, and that a wide draw is scaled or divided by.

use super::{Job, Purpose, Strategy, Task};
use crate::analysis::annotate;
use crate::graph::Graph;
use crate::program::{Command, Goal, Program};
use crate::proof::estimate::Attempt;
use crate::proof::rules::{Approach, Author, Pass};
use crate::proof::search::solve_by_renewal;
use crate::proof::turn::Turn;
use crate::proof::{Estimate, Side, Sides};
use crate::resources::Gather;
use crate::solver::Context;
use crate::tedd::Store;
use crate::term::{Factor, Form, Kind, Poly, Rational, State, Support, Var};
use crate::tuning::strategies::{CASES_IN_A_BATCH, MOST_CASES, WIDE_DRAW, WORK_OF_A_SHORT_CASE};

#[derive(Clone, Copy)]
pub(super) struct ByCases {
    parameter: Var,
    pub cases: u64,
}

impl ByCases {
    pub fn of(job: &Job<'_>) -> Option<Self> {
        let commands = || Command::all(&job.program.body);
        if !job.program.has_loops() || !commands().any(|command| matches!(command, Command::Uniform(draw) if draw.longest.is_some_and(|length| length > WIDE_DRAW))) {
            return None;
        }
        let mut divisors = Support::default();
        let bound = if let Purpose::Claim(target) = &job.purpose { Some(&target.bound.finite) } else { None };
        for term in commands().flat_map(Command::terms).chain(bound) {
            term.visit(|factor| {
                if let Some(Kind::Inverse(divisor) | Kind::Quotient([_, divisor]) | Kind::Remainder([_, divisor])) =
                    factor.kind()
                {
                    divisors.extend(&divisor.support());
                }
            });
        }
        let known = Context::default().assuming(&job.program.requires, true)?;
        let written = Command::written(&job.program.body);
        known.bounds().iter().find_map(|(factor, range)| match factor {
            Factor::Var(var) if var.sort.is_integral() && divisors.contains(*var) && !written.contains(*var) => range
                .width()
                .filter(|&width| width < MOST_CASES)
                .map(|width| Self { parameter: *var, cases: width + 1 }),
            _ => None,
        })
    }
}

impl Strategy for ByCases {
    fn run(&self, task: &Task<'_>, turn: &Turn) -> Attempt<()> {
        let Job { store, program, goal, .. } = *task.job;
        let factor = Factor::Var(self.parameter);
        let range = Context::default().assuming(&program.requires, true).unwrap_or_default().range_of_factor(&factor);
        let Some((least, most)) = range.ends() else { return Ok(()) };
        let values: Vec<_> =
            (0..).map(|step| least + &Rational::from(step)).take_while(|value| value <= most).collect();
        let mut whole =
            Estimate { value: store.leaf(0), sides: Sides::BOTH, is_settled: true, findings: Default::default() };
        let mut rows = Vec::new();
        for batch in values.chunks(CASES_IN_A_BATCH) {
            // A case that runs beside others cannot pause, so one that proves long is done again in this turn.
            let briefly = |value: &Rational| {
                let own = Turn::alone(WORK_OF_A_SHORT_CASE);
                Ok((self.solve(store, program, goal, value, &own).ok(), own.used()))
            };
            for (value, (estimate, used)) in batch.iter().zip(store.workers.map(batch, briefly)?) {
                turn.spend(used)?;
                let estimate = estimate.map_or_else(|| self.solve(store, program, goal, value, turn), Ok)?;
                if estimate.sides != Sides::BOTH {
                    return Ok(());
                }
                whole.findings.extend(estimate.findings);
                rows.push((vec![value.clone()], store.assign(self.parameter, value.clone().into(), &estimate.value)?));
            }
        }
        whole.value = store.table(&[Form::of_factor(factor)], &rows, None)?;
        Ok(task.report(whole, turn)?)
    }
}

impl ByCases {
    fn solve(self, store: &Store, program: &Program, goal: &Goal, value: &Rational, turn: &Turn) -> Attempt<Estimate> {
        let requires = Poly::from(self.parameter).equals(&value.clone().into()).and(&program.requires);
        let mut case = Program { requires, ..program.clone() };
        let pin = State([(Factor::Var(self.parameter), value.clone())].into_iter().gather());
        // The second round puts in what the facts have made of the first.
        for _ in 0..2 {
            Command::rewrite(&mut case.body, &|term| pin.apply(term))?;
            annotate(&mut case, &store.budget)?;
        }
        // What is found for one case is no annotation.
        let graph = Graph { is_plain: false, ..Graph::new(&case, goal)? };
        let approach = Approach::Prove { side: Side::Upper, searcher: solve_by_renewal, author: Author::Verifier };
        Pass::new(store, &graph, turn).run(&graph.schedule(), approach)
    }
}
