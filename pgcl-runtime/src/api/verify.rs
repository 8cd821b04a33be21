//! Answers claims.

use pgcl_syntax::ast::Claim;

use super::audit;
use super::run::{Run, Unprepared};
use crate::program::Comparison;
use crate::proof::{Conclusion, Setting, Wish, prove};
use crate::report::{Error, Report, solver_failure};
use crate::states::Explorations;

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
    let settle = |(written, claim): &(&Claim, Comparison), explorations: &Explorations| {
        let _span = tracing::info_span!("claim", name = claim.name).entered();
        let store = run.store(&program);
        let conclusion = match audit::of_claim(
            tree,
            written,
            prove(Setting { store: &store, program: &program, explorations }, claim),
        ) {
            Conclusion::Unknown(doubt) => solver_failure(&doubt.obstacles).map_or(Ok(Conclusion::Unknown(doubt)), Err),
            conclusion => Ok(conclusion),
        };
        let explainer = run.explainer(claim.parts[0].goal.complemented);
        (conclusion.map(|conclusion| explainer.entry(claim, conclusion)), store.tally())
    };
    // Claims that share their states go one by one, so that what each finds ready does not depend on the threads.
    let can_be_explored = |claim: &Comparison| {
        let store = run.store(&program);
        run.setting(&store, &program)
            .exploration(&claim.parts[0].goal, &Wish::default())
            .is_ok_and(|states| states.is_some())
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
