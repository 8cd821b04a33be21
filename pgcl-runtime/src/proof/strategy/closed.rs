//! Searches for a closed form of each loop: apart for each edge of a probability that is a parameter, and with the
//! equations that the loops keep.

use pgcl_syntax::Place;
use pgcl_syntax::ast::Relation;

use super::{Purpose, Strategy, Task};
use crate::analysis::{annotate, relate};
use crate::graph::Graph;
use crate::program::{Command, Program};
use crate::proof::estimate::Attempt;
use crate::proof::rules::{Approach, Author, Pass, Searcher};
use crate::proof::search::{bound_by_ranking, bound_in_closed_form, solve_in_closed_form};
use crate::proof::turn::Turn;
use crate::proof::{Estimate, Finding, Hindrance, Obstacle, Side, Sides};
use crate::resources::{Gather, Stop, sort_by_key};
use crate::solver::Context;
use crate::tedd::Tedd;
use crate::term::{Factor, Interval, Poly, Quantity, Rational, State};
use crate::tuning::searches::MOST_EDGES;
use crate::tuning::strategies::WAIT_OF_A_FORMULA;

#[derive(Clone, Copy)]
pub(super) struct ClosedForm;

impl ClosedForm {
    /// Whether the post, the bound or a probability is beyond what is affine.
    pub fn is_called_for(task: &Task<'_>) -> bool {
        let bound = if let Purpose::Claim(target) = &task.purpose { Some(&target.bound.finite) } else { None };
        let is_curved = |term: &Poly| {
            term.is_beyond_polynomials()
                || term.any(|factor| factor.powers().iter().map(|power| power.1).sum::<u32>() > 1)
        };
        let divides = |command: &Command| match command {
            Command::Random(_) => command.terms().into_iter().any(Poly::is_beyond_polynomials),
            Command::Uniform(uniform) => uniform.is_open(),
            _ => false,
        };
        task.exploration.is_none()
            && (bound.into_iter().chain([&task.goal.post.finite]).any(is_curved)
                || !edges(task.program).is_empty()
                || task.program.loops().flat_map(|inner| Command::all(&inner.body)).any(divides)
                || wants_finiteness(task))
    }
}

impl Strategy for ClosedForm {
    fn run(&self, task: &Task<'_>, turn: &Turn) -> Attempt<()> {
        let wants_an_upper_bound = matches!(&task.purpose, Purpose::Claim(target) if matches!(target.relation, Relation::AtMost | Relation::Less));
        let searchers = [
            (wants_finiteness(task), bound_by_ranking as Searcher),
            (wants_an_upper_bound, bound_in_closed_form),
            (true, solve_in_closed_form),
        ];
        for (_, searcher) in searchers.into_iter().filter(|(applies, _)| *applies) {
            let search = Search { task, turn, searcher };
            let Some(mut estimate) =
                search.by_edges(&task.program.requires, &State::default(), &edges(task.program))?
            else {
                continue;
            };
            estimate.value =
                task.store.in_lowest_terms(&estimate.value, &task.store.lift(task.program.requires.clone())?)?;
            if task.wants_a_text() && could_be_a_table(task.program, &estimate.value) {
                turn.spend(WAIT_OF_A_FORMULA)?;
            }
            task.report(estimate, turn)?;
            if !task.listener.is_curious() {
                break;
            }
        }
        Ok(())
    }
}

/// Whether the claim is that the value is finite, where a guard has a parameter. Without one the other searches do better.
fn wants_finiteness(task: &Task<'_>) -> bool {
    let written = Command::written(&task.program.body);
    task.program.loops().any(|inner| inner.guard.any(|factor| factor.is_plain() && !factor.overlaps(&written)))
        && matches!(&task.purpose, Purpose::Claim(target) if target.relation == Relation::Less && target.bound.infinite.is_one())
}

struct Search<'a> {
    task: &'a Task<'a>,
    turn: &'a Turn,
    searcher: Searcher,
}

impl Search<'_> {
    /// A series may diverge or a denominator vanish at an edge, so each is solved with its value put in.
    fn by_edges(&self, requires: &Poly, pins: &State, edges: &[(Factor, Rational)]) -> Attempt<Option<Estimate>> {
        let Some(((parameter, edge), rest)) = edges.split_first() else { return self.whole(requires, pins) };
        let store = self.task.store;
        let is_at_edge = Poly::from(parameter.clone()).equals(&edge.clone().into());
        let mut pinned = pins.clone();
        pinned.0.insert(parameter.clone(), edge.clone());
        let mut sides = Vec::new();
        for (condition, pins) in [(is_at_edge.clone(), &pinned), (is_at_edge.not(), pins)] {
            let requires = requires.and(&condition);
            if Context::default().assuming(&requires, true).is_some() {
                let Some(estimate) = self.by_edges(&requires, pins, rest)? else { return Ok(None) };
                sides.push(estimate);
            }
        }
        let [there, elsewhere] = &sides[..] else { return Ok(sides.pop()) };
        let findings = elsewhere.findings.iter().map(|(&start, finding)| {
            let other = there.findings.get(&start);
            let invariant = other.and_then(|other| other.invariant.clone()).zip(finding.invariant.clone());
            let subinvariant = other.and_then(|other| other.subinvariant.clone()).zip(finding.subinvariant.clone());
            let invariant = invariant.map(|((a, _), (b, k))| (Quantity::select(&is_at_edge, a, b), k));
            let subinvariant =
                subinvariant.map(|(a, b)| (Quantity::select(&is_at_edge, a.0, b.0), is_at_edge.select(a.1, b.1)));
            (start, Finding { invariant, subinvariant, ..finding.clone() })
        });
        Ok(Some(Estimate {
            value: store.ite(&store.lift(is_at_edge.clone())?, &there.value, &elsewhere.value)?,
            sides: there.sides.and(elsewhere.sides),
            is_settled: there.is_settled && elsewhere.is_settled,
            findings: findings.gather(),
        }))
    }

    fn whole(&self, requires: &Poly, pins: &State) -> Attempt<Option<Estimate>> {
        let store = self.task.store;
        let mut program = Program { requires: requires.clone(), ..self.task.program.clone() };
        Command::rewrite(&mut program.body, &|term| pins.apply(term))?;
        annotate(&mut program, &store.budget)?;
        relate(&mut program);
        let graph = Graph::new(&program, self.task.goal)?;
        let approach = Approach::Prove { side: Side::Upper, searcher: self.searcher, author: Author::Verifier };
        let mut estimate = match Pass::new(store, &graph, self.turn).run(&graph.schedule(), approach) {
            Ok(estimate) if estimate.sides.upper => estimate,
            Err(
                obstacle @ Obstacle {
                    hindrance: Hindrance::Stopped(Stop::Time | Stop::Memory | Stop::Cancelled | Stop::Solver(_)),
                    ..
                },
            ) => return Err(obstacle),
            _ => return Ok(None),
        };
        // An annotation is checked without the equations, or the ranges that hold only at an edge, so it has to state them.
        for finding in estimate.findings.values_mut() {
            let holds = &news(&program, self.task.program, finding.place);
            finding
                .invariant
                .iter_mut()
                .for_each(|(bound, _)| *bound = Quantity::select(holds, bound.clone(), Quantity::infinity()));
            finding
                .subinvariant
                .iter_mut()
                .for_each(|(bound, _)| *bound = Quantity::select(holds, bound.clone(), Poly::zero().into()));
        }
        estimate.is_settled &= estimate.sides == Sides::BOTH;
        Ok(Some(estimate))
    }
}

/// What is known at a loop of a program, and not at that of the original.
fn news(program: &Program, original: &Program, place: Place) -> Poly {
    let [inner, before] = [program, original].map(|own| own.loops().find(|inner| inner.place == place));
    let (Some((inner, before)), written) = (inner.zip(before), Command::written(&original.body)) else {
        return Poly::one();
    };
    let is_news = |(own, range): &&(Factor, Interval)| {
        own.overlaps(&written) && !range.includes(&before.facts.range_of_factor(own))
    };
    let ranges = inner.facts.bounds().iter().filter(is_news).map(|(own, range)| Poly::from(own.clone()).within(range));
    ranges.fold(inner.equations.clone(), |all, range| all.and(&range))
}

/// Each real variable that nothing writes, with each value at which it makes a probability in a loop 0.
fn edges(program: &Program) -> Vec<(Factor, Rational)> {
    let written = Command::written(&program.body);
    let mut edges = Vec::new();
    let choices = program
        .loops()
        .flat_map(|inner| Command::all(&inner.body))
        .filter(|command| matches!(command, Command::Random(_)));
    for weight in choices.flat_map(Command::terms) {
        if let [(parameter @ Factor::Var(var), slope)] = weight.terms()
            && !var.sort.is_integral()
            && !written.contains(*var)
        {
            edges.push((parameter.clone(), -&(weight.constant() / slope)));
        }
    }
    sort_by_key(&mut edges, Clone::clone);
    edges.dedup();
    edges.truncate(MOST_EDGES);
    edges
}

/// Whether a curve in a value is over an integer that `requires` or the guard of a loop bounds from above.
fn could_be_a_table(program: &Program, value: &Tedd) -> bool {
    let formulas = program.loops().map(|inner| &inner.guard).chain([&program.requires]);
    let known: Vec<_> = formulas.filter_map(|formula| Context::default().assuming(formula, true)).collect();
    let is_bounded = |factor: &Factor| {
        factor.is_plain()
            && factor.sort().is_integral()
            && known.iter().any(|own| own.range_of_factor(factor).high.is_some())
    };
    value.polys().any(|leaf| !leaf.is_affine() && leaf.any(is_bounded))
}
