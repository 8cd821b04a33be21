//! Answers claims.

use pgcl_syntax::ast;

use super::run::{Run, Unprepared};
use super::{audit, replay};
use crate::lowering::Lowerer;
use crate::program::{Claim, Comparison, Program};
use crate::proof::{Conclusion, Doubt, Setting, Wish, parts, prove, prove_formula};
use crate::report::{Entry, Error, Illustration, Report, solver_failure};
use crate::states::Explorations;
use crate::term::State;

pub(super) fn verify(run: &mut Run<'_>) -> Result<Report, Error> {
    let tree = run.model;
    let lower = |lowerer: &mut Lowerer<'_>| tree.claims.iter().map(|claim| lowerer.claim(claim)).collect();
    let (claims, program): (Vec<_>, _) = match run.prepare(lower) {
        Ok(prepared) => prepared,
        Err(Unprepared::Invalid(error)) => return Err(error),
        Err(Unprepared::Stopped(stop)) => {
            let entry = |claim: &ast::Claim| run.explainer(false).stopped_entry(&claim.name, claim.place, stop.clone());
            return Ok(Report { entries: tree.claims.iter().map(entry).collect(), stats: run.stats });
        }
    };
    // Claims that share their states go one by one, so that what each finds ready does not depend on the threads.
    let go_one_by_one = claims.len() == 1 || claims.iter().any(|claim| can_be_explored(run, &program, claim));
    let claims: Vec<_> = tree.claims.iter().zip(claims).collect();
    let answer = |(written, claim): &(&ast::Claim, Claim), explorations: &Explorations| {
        let store = run.store(&program);
        let entry = settle(run, Setting { store: &store, program: &program, explorations }, written, claim);
        (entry, store.tally())
    };
    let results = match go_one_by_one {
        true => claims.iter().map(|claim| answer(claim, &run.explorations)).collect(),
        false => run.workers.map_long(&claims, |claim| answer(claim, &Explorations::default())),
    };
    let stats = results.iter().fold(run.stats, |stats, (_, tally)| stats.plus(*tally));
    Ok(Report { entries: results.into_iter().map(|(entry, _)| entry).collect::<Result<_, _>>()?, stats })
}

fn can_be_explored(run: &Run<'_>, program: &Program, claim: &Claim) -> bool {
    let goal = match claim {
        Claim::Plain(own) => &own.parts[0].goal,
        Claim::Formula(own) => &own.unknowns[0].goals[0],
    };
    let store = run.store(program);
    run.setting(&store, program).exploration(goal, &Wish::default()).is_ok_and(|states| states.is_some())
}

/// Proves or refutes one claim, has that audited, and puts it into words.
fn settle(run: &Run<'_>, setting: Setting<'_>, written: &ast::Claim, claim: &Claim) -> Result<Entry, Error> {
    let _span = tracing::info_span!("claim", name = written.name).entered();
    let bare = Comparison { name: written.name.clone(), place: written.place, ..Comparison::default() };
    let (comparison, conclusion) = match claim {
        Claim::Plain(own) => {
            let measure = own.measure.as_ref().expect("the user has written it");
            (own, audit::of_claim(run.model, &audit::Claim { written, measure }, prove(setting, own)))
        }
        Claim::Formula(formula) => {
            let (conclusion, bounds) = prove_formula(setting, formula);
            match audit::of_formula(run.model, formula, &bounds, &State::default()) {
                Ok(()) => (&bare, conclusion),
                Err(fault) => (&bare, Conclusion::Unknown(Doubt { obstacles: vec![fault], sample: None })),
            }
        }
    };
    let illustration = match (&conclusion, &comparison.measure) {
        (Conclusion::Unknown(doubt), _) => solver_failure(&doubt.obstacles).map_or(Ok(Illustration::default()), Err)?,
        (Conclusion::Refuted(refutation), Some(measure)) => Illustration {
            parts: parts(setting.store, setting.program, comparison, refutation),
            run: replay::against(run.model, written, measure, refutation),
        },
        _ => Illustration::default(),
    };
    let is_complemented = comparison.parts.first().is_some_and(|part| part.goal.complemented);
    Ok(run.explainer(is_complemented).entry(comparison, conclusion, illustration))
}
