//! Answers claims.

use pgcl_syntax::ast;

use super::run::{Run, Unprepared};
use super::{audit, replay};
use crate::program::{Claim, Comparison};
use crate::proof::{Conclusion, Doubt, Setting, Wish, prove, prove_formula};
use crate::report::{Error, Report, solver_failure};
use crate::states::Explorations;
use crate::term::State;

pub(super) fn verify(run: &mut Run<'_>) -> Result<Report, Error> {
    let tree = run.model;
    let (claims, program) = match run
        .prepare(|lowerer| tree.claims.iter().map(|claim| lowerer.claim(claim)).collect::<Result<Vec<_>, _>>())
    {
        Ok(prepared) => prepared,
        Err(Unprepared::Invalid(error)) => return Err(error),
        Err(Unprepared::Stopped(stop)) => {
            let entries = tree
                .claims
                .iter()
                .map(|claim| run.explainer(false).stopped_entry(&claim.name, claim.place, stop.clone()));
            return Ok(Report { entries: entries.collect(), stats: run.stats });
        }
    };
    let settle = |(written, claim): &(&ast::Claim, Claim), explorations: &Explorations| {
        let _span = tracing::info_span!("claim", name = written.name).entered();
        let store = run.store(&program);
        let (setting, bare) = (
            Setting { store: &store, program: &program, explorations },
            Comparison { name: written.name.clone(), place: written.place, ..Comparison::default() },
        );
        let (comparison, conclusion) = match claim {
            Claim::Plain(own) => {
                let measure = own.measure.as_ref().expect("the user has written it");
                (own, audit::of_claim(tree, &audit::Claim { written, measure }, prove(setting, own)))
            }
            Claim::Formula(formula) => {
                let (conclusion, bounds) = prove_formula(setting, formula);
                let audit = audit::of_formula(tree, formula, &bounds, &State::default());
                (
                    &bare,
                    audit.map_or_else(
                        |fault| Conclusion::Unknown(Doubt { obstacles: vec![fault], sample: None }),
                        |()| conclusion,
                    ),
                )
            }
        };
        let conclusion = match conclusion {
            Conclusion::Unknown(doubt) => solver_failure(&doubt.obstacles).map_or(Ok(Conclusion::Unknown(doubt)), Err),
            conclusion => Ok(conclusion),
        };
        let explainer = run.explainer(comparison.parts.first().is_some_and(|part| part.goal.complemented));
        let shown = match (&conclusion, &comparison.measure) {
            (Ok(Conclusion::Refuted(refutation)), Some(measure)) => replay::against(tree, written, measure, refutation),
            _ => None,
        };
        (conclusion.map(|conclusion| explainer.entry(comparison, conclusion, shown)), store.tally())
    };
    // Claims that share their states go one by one, so that what each finds ready does not depend on the threads.
    let can_be_explored = |claim: &Claim| {
        let (store, goal) = match claim {
            Claim::Plain(own) => (run.store(&program), &own.parts[0].goal),
            Claim::Formula(own) => (run.store(&program), &own.unknowns[0].goals[0]),
        };
        run.setting(&store, &program).exploration(goal, &Wish::default()).is_ok_and(|states| states.is_some())
    };
    let go_one_by_one = claims.len() == 1 || claims.iter().any(can_be_explored);
    let claims: Vec<_> = tree.claims.iter().zip(claims).collect();
    let results = match go_one_by_one {
        true => claims.iter().map(|claim| settle(claim, &run.explorations)).collect(),
        false => run.workers.map_long(&claims, |claim| settle(claim, &Explorations::default())),
    };
    let stats = results.iter().fold(run.stats, |stats, (_, tally)| stats.plus(*tally));
    Ok(Report { entries: results.into_iter().map(|(entry, _)| entry).collect::<Result<_, _>>()?, stats })
}
