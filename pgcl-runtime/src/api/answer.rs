//! Answers claims, and queries for expectations.

use pgcl_syntax::Diagnostic;
use pgcl_syntax::ast::{self, Calculus, Measure, Query, Relation};

use super::expectation::Function;
use super::run::{Run, Unprepared};
use super::{Expectation, Model, audit};
use crate::program::Goal;
use crate::proof::{Conclusion, Hindrance, Obstacle, compute, prove};
use crate::report::{Error, Outline, Report, solver_failure};
use crate::term::Var;

pub(super) fn verify(model: &Model) -> Result<Report, Error> {
    let mut run = Run::new(&model.tree, &model.options)?;
    let (claims, program) = match run
        .prepare(|lowerer| model.tree.claims.iter().map(|claim| lowerer.claim(claim)).collect::<Result<Vec<_>, _>>())
    {
        Ok(prepared) => prepared,
        Err(Unprepared::Invalid(error)) => return Err(error),
        Err(Unprepared::Stopped(stop)) => {
            let entries = model
                .tree
                .claims
                .iter()
                .map(|claim| run.explainer(false).stopped_entry(&claim.name, claim.place, stop.clone()));
            return Ok(Report { entries: entries.collect(), stats: run.stats });
        }
    };
    let claims: Vec<_> = model.tree.claims.iter().zip(claims).collect();
    let results = run.workers.map_long(&claims, |(written, claim)| {
        let _span = tracing::info_span!("claim", name = claim.name).entered();
        let store = run.store(&program);
        let entry = match audit::of_claim(&model.tree, written, prove(&store, &program, claim)) {
            Conclusion::Unknown(doubt) => solver_failure(&doubt.obstacles).map_or(Ok(Conclusion::Unknown(doubt)), Err),
            conclusion => Ok(conclusion),
        };
        (
            entry.map(|conclusion| run.explainer(claim.parts[0].goal.complemented).entry(claim, conclusion)),
            store.tally(),
        )
    });
    let stats = results.iter().fold(run.stats, |stats, (_, tally)| stats.plus(*tally));
    Ok(Report { entries: results.into_iter().map(|(entry, _)| entry).collect::<Result<_, _>>()?, stats })
}

pub(super) fn expectation(model: &Model, query: &Query, measure: &Measure) -> Result<Expectation, Error> {
    let _span = tracing::info_span!("query", name = query.name).entered();
    let mut run = Run::new(&model.tree, &model.options)?;
    let ((goal, is_quotient), program) = run.prepare(|lowerer| {
        Ok((lowerer.goal(measure, Some(&query.name))?, measure.calculus == Calculus::Cwp && model.tree.observes()))
    })?;
    let store = run.store(&program);
    let unanswered = |obstacles: Vec<Obstacle>| {
        run.explainer(goal.complemented).unanswered(&query.name, query.place, obstacles, None)
    };
    let stopped = |stop| unanswered(vec![Obstacle::from(stop)]);

    let estimate = compute(&store, &program, &goal, true).map_err(unanswered)?;
    let (mut value, mut sides) = (estimate.value, estimate.sides);
    if is_quotient {
        let evidence = compute(&store, &program, &Goal::of_evidence(), true).map_err(unanswered)?;
        let divide = || {
            let inverse = store.bind_finite(&evidence.value, |divisor| Ok(store.leaf(divisor.inverse())))?;
            let is_defined = store.compare(&evidence.value, Relation::Greater, &store.leaf(0))?;
            store.ite(&is_defined, &store.multiply(&value, &inverse)?, &store.leaf(Var::UNDEFINED))
        };
        (value, sides) = (divide().map_err(stopped)?, sides.and(evidence.sides.flipped()));
    }
    let precision = sides
        .precision()
        .ok_or_else(|| unanswered(vec![Obstacle { place: None, hindrance: Hindrance::OppositeBounds }]))?;
    let domain = store.lift(program.requires.clone()).map_err(stopped)?;
    let doubts = store.solver.doubts();
    let value = store.tidy(&value, &domain).map_err(stopped)?;
    let warnings = (store.solver.doubts() > doubts).then(|| run.explainer(false).untidy(query)).into_iter().collect();
    audit::of_expectation(&model.tree, measure, &value, sides).map_err(|fault| unanswered(vec![fault]))?;
    if value == store.leaf(Var::UNDEFINED) {
        return Err(impossible_evidence(&model.tree, query));
    }
    let (outline, stats) = (Outline::new(&value, &model.tree), run.stats.plus(store.tally()));
    let (scope, options) = (model.tree.clone(), model.options.clone());
    Ok(Expectation::new(Function { scope, options, precision, value, domain, outline, stats, warnings }))
}

pub(super) fn impossible_evidence(tree: &ast::Model, query: &Query) -> Error {
    let error = Diagnostic::new(
        query.place,
        "the observations have probability 0, so nothing can be conditioned on this evidence",
    );
    Error::at(&error, &tree.sources)
}
