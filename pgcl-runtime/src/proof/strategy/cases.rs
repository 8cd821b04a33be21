//! Solves the loops once for each value of a parameter that has few, and that a wide draw is scaled or divided by.

use super::{Job, Purpose, Strategy, Task};
use crate::program::Command;
use crate::proof::obstacle::Attempt;
use crate::proof::rules::{Approach, Author, Pass};
use crate::proof::search::solve_by_renewal;
use crate::proof::turn::Turn;
use crate::proof::{Estimate, Side, Sides};
use crate::solver::Context;
use crate::term::{Factor, Kind, Rational, Support, Var};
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
        let Some(values) = task.subject.values_of(self.parameter, self.cases as usize) else { return Ok(()) };
        let mut cases = Vec::new();
        for batch in values.chunks(CASES_IN_A_BATCH) {
            // A case that runs beside others cannot pause, so one that proves long is done again in this turn.
            let briefly = |value: &Rational| {
                let own = Turn::alone(WORK_OF_A_SHORT_CASE);
                Ok((self.solve(task, value, &own).ok(), own.used()))
            };
            for (value, (estimate, used)) in batch.iter().zip(task.store.workers.map(batch, briefly)?) {
                turn.spend(used)?;
                let estimate = estimate.map_or_else(|| self.solve(task, value, turn), Ok)?;
                if estimate.sides() != Sides::BOTH {
                    return Ok(());
                }
                cases.push(estimate);
            }
        }
        let mut whole = task.subject.by_all_values(self.parameter, cases)?;
        whole.is_settled = true;
        Ok(task.report(whole, turn)?)
    }
}

impl ByCases {
    fn solve(self, job: &Job<'_>, value: &Rational, turn: &Turn) -> Attempt<Estimate> {
        // The second round puts in what the facts have made of the first.
        let case = job.subject.assuming_value(&Factor::Var(self.parameter), value).analysed()?.analysed()?;
        let approach = Approach::Prove { side: Side::Upper, searcher: solve_by_renewal, author: Author::Verifier };
        Pass::new(job.store, &case.plain_graph()?.without_findings(), turn).run(approach)
    }
}
