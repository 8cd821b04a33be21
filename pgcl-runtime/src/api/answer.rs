//! Answers claims and queries.

use std::sync::Arc;

use pgcl_syntax::ast::{self, Calculus, Measure, Query, Relation, Shape};
use pgcl_syntax::{Diagnostic, Sort, dice};

use super::run::{Run, Unprepared};
use super::{Model, Options};
use crate::calculus::{Failure, Goal, Lowerer};
use crate::proof::{Conclusion, Hindrance, Inference, Obstacle, Trouble, compute, infer, prove};
use crate::report::{
    Distribution, Error, Expectation, Function, Outline, Report, Stats, UNDEFINED, Value, solver_failure,
};
use crate::resources::Deep;
use crate::term::{Poly, Rational, Var};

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
    let results = run.workers.map_long(&claims, |claim| {
        let _span = tracing::info_span!("claim", name = claim.name).entered();
        let store = run.store(&program);
        let entry = match prove(&store, &program, claim) {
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
        Ok((lowerer.goal(measure, Some(&query.name))?, measure.calculus == Calculus::Cwp && lowerer.observes()))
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
            store.ite(&is_defined, &store.multiply(&value, &inverse)?, &store.leaf(UNDEFINED))
        };
        (value, sides) = (divide().map_err(stopped)?, sides.and(evidence.sides.flipped()));
    }
    let precision = sides
        .precision()
        .ok_or_else(|| unanswered(vec![Obstacle { place: None, hindrance: Hindrance::OppositeBounds }]))?;
    let domain = store.lift(program.requires.clone()).map_err(stopped)?;
    let value = store.tidy(&value, &domain).map_err(stopped)?;
    if value == store.leaf(UNDEFINED) {
        return Err(impossible_evidence(&model.tree, query));
    }
    let (outline, stats) = (Outline::new(&value, &model.tree), run.stats.plus(store.tally()));
    let function = Function {
        scope: model.tree.clone(),
        options: model.options.clone(),
        precision,
        value,
        domain,
        outline,
        stats,
    };
    Ok(Expectation(Arc::new(Deep::new(function))))
}

fn impossible_evidence(tree: &ast::Model, query: &Query) -> Error {
    let error = Diagnostic::new(
        query.place,
        "the observations have probability 0, so nothing can be conditioned on this evidence",
    );
    Error::at(&error, &tree.sources)
}

pub(super) fn distribution(
    tree: &ast::Model,
    options: &Options,
    query: &Query,
    shape: &Shape,
) -> Result<Distribution, Error> {
    let (Inference { outcomes, divergence }, stats) = inference(&mut Run::new(tree, options)?, query, shape)?;
    let outcomes =
        outcomes.into_iter().map(|(scalars, probability)| (assemble(shape, &mut scalars.iter()), probability));
    Ok(Distribution::new(outcomes, &divergence, stats))
}

/// Inlines recursive calls ever deeper, until no run reaches one that was left out.
pub(super) fn dice_distribution(model: &Model, program: &dice::Program) -> Result<Distribution, Error> {
    let (mut tree, mut depth, start) = (model.tree.clone(), dice::SHALLOWEST, std::time::Instant::now());
    let limit = model.options.resolved_time_limit()?;
    loop {
        let options = model.options.clone().time_limit(limit.saturating_sub(start.elapsed()));
        let (query, [fault, shape]) = dice::query_of(&tree);
        let both = Shape::Tuple(vec![fault.clone(), shape.clone()]);
        let (Inference { outcomes, divergence }, stats) = inference(&mut Run::new(&tree, &options)?, query, &both)?;
        let Some(code) =
            outcomes.iter().filter_map(|(scalars, _)| scalars[0].to_integer::<u32>()).filter(|&code| code != 0).max()
        else {
            let outcomes = outcomes
                .into_iter()
                .map(|(scalars, probability)| (assemble(shape, &mut scalars[1..].iter()), probability));
            return Ok(Distribution::new(outcomes, &divergence, stats));
        };
        let lowered = program.after_fault(code, &mut depth).and_then(|()| program.lower(&tree.sources, depth));
        tree = Arc::new(Deep::new(lowered.map_err(|error| Error::at(&error, &tree.sources))?));
    }
}

fn inference(run: &mut Run<'_>, query: &Query, shape: &Shape) -> Result<(Inference, Stats), Error> {
    let _span = tracing::info_span!("distribution", name = query.name).entered();
    let ((outputs, observes), program) = run.prepare(|lowerer| {
        if let Some(choice) = lowerer.nondeterministic_choice() {
            let error = Diagnostic::new(choice, "a model with `[]` has no single distribution");
            return Err(error.help("give this choice a probability, or ask for bounds with `wp` and `awp`").into());
        }
        let mut outputs = Vec::new();
        lower_shape(lowerer, shape, &mut outputs).map(|()| (outputs, lowerer.observes()))
    })?;
    let (store, tree) = (run.store(&program), run.model);
    let refuse =
        |message: String, help: &str| Error::at(&Diagnostic::new(query.place, message).help(help), &tree.sources);
    let bound_it = "if the values are unbounded, ask for the distribution of `min(e, 20)` instead of `e`";
    match infer(&store, &program, &outputs, observes) {
        Ok(inference) => Ok((inference, run.stats.plus(store.tally()))),
        Err(Trouble::ImpossibleEvidence) => Err(impossible_evidence(tree, query)),
        Err(Trouble::Unbounded(place)) => {
            let reason =
                place.map(|place| format!(": the loop at {} gives new ones without end", tree.sources.locate(place)));
            Err(refuse(format!("the values seem to be unbounded{}", reason.unwrap_or_default()), bound_it))
        }
        Err(Trouble::InitialState(id)) => {
            let name = &tree.declarations[id as usize].name;
            let help = format!("assign `{name}` at the start, or fix it with `requires`");
            Err(refuse(format!("the distribution depends on the initial state, through `{name}`"), &help))
        }
        Err(Trouble::Obstacles(obstacles)) => {
            Err(run.explainer(false).unanswered(&query.name, query.place, obstacles, Some(bound_it)))
        }
    }
}

/// Adds the scalars of a shape in order, each with a ghost to stand for its value.
fn lower_shape(lowerer: &mut Lowerer<'_>, shape: &Shape, outputs: &mut Vec<(Poly, Var)>) -> Result<(), Failure> {
    let (scalar, parts) = match shape {
        Shape::Scalar(expr) => (Some(expr), &[][..]),
        Shape::Tuple(parts) => (None, &parts[..]),
        Shape::List(length, entries) => (Some(length), &entries[..]),
    };
    if let Some(expr) = scalar {
        let sort = if expr.sort == Sort::Bool { Sort::Nat } else { expr.sort };
        outputs.push((lowerer.final_term(expr)?, lowerer.ghost(sort)));
    }
    parts.iter().try_for_each(|part| lower_shape(lowerer, part, outputs))
}

/// The value of a shape, from those of its scalars in order.
fn assemble(shape: &Shape, scalars: &mut std::slice::Iter<'_, Rational>) -> Value {
    const COMPLETE: &str = "each scalar has a value";
    match shape {
        Shape::Scalar(expr) => Value::of_sort(scalars.next().expect(COMPLETE), expr.sort),
        Shape::Tuple(parts) => Value::Tuple(parts.iter().map(|part| assemble(part, scalars)).collect()),
        Shape::List(_, entries) => {
            let length = scalars.next().and_then(Rational::to_integer).expect(COMPLETE);
            let mut entries: Vec<_> = entries.iter().map(|entry| assemble(entry, scalars)).collect();
            entries.truncate(length);
            Value::List(entries)
        }
    }
}
