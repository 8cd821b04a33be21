//! Variable elimination, for programs that are Bayesian networks.
//!
//! Going backwards through such a program drags every variable that is still to be read through
//! one diagram. But if each variable is written by one top-level command, the pre-expectation is a
//! sum of products of the commands' own pre-expectations, and the sums can be taken in a better order.

use std::collections::{BTreeMap, BTreeSet};

use pgcl_syntax::ast::Calculus;
use rustc_hash::FxHashMap;

use super::Hindrance;
use super::order::elimination_order;
use super::race::Turn;
use super::rules::{Approach, Pass};
use crate::calculus::{Command, Goal, Graph, Program, ranges_after};
use crate::resources::Outcome;
use crate::solver::Context;
use crate::tedd::{Edge, Store, Tedd};
use crate::term::{Cut, Factor, Form, Interval, Poly, Rational, Substitution, Var};

/// A multiple of the pre-expectation of "each term equals its ghost", or `None` if the program is
/// not a network over finite ranges that always ends.
pub(super) fn eliminate(store: &Store, program: &Program, outputs: &[(Poly, Var)]) -> Outcome<Option<Tedd>> {
    let Some(nodes) = network(program, outputs).filter(|_| store.settings.fast_paths) else { return Ok(None) };
    let (mut ranges, mut tables) = (BTreeMap::<Var, Interval>::new(), Vec::new());
    for node in &nodes {
        let mut before = Context::default();
        for (var, range) in node.reads.iter().filter_map(|var| ranges.get_key_value(var)) {
            before.bound(&Factor::Var(*var), range);
        }
        let Some(after) = ranges_after(&mut [node.command.clone()], before.clone(), &store.budget)? else {
            return Ok(Some(store.leaf(0)));
        };
        let Some(table) = table(store, program, node, &before, &ranges)? else { return Ok(None) };
        tables.push(table);
        ranges.extend(node.results.iter().map(|&var| (var, after.range_of_factor(&Factor::Var(var)))));
    }
    for (term, ghost) in outputs {
        tables.push(store.lift(term.equals(&(*ghost).into()))?);
    }
    let is_finite = |(var, range): (&Var, &Interval)| var.sort.is_integral() && range.width().is_some();
    let ours: BTreeSet<u32> = ranges.keys().chain(outputs.iter().map(|(_, ghost)| ghost)).map(|var| var.id).collect();
    if !ranges.iter().all(is_finite)
        || !tables.iter().flat_map(|table| table.support().ids()).all(|id| ours.contains(&id))
    {
        return Ok(None);
    }
    let tables = tables.iter().map(|table| spelled_out(store, table, &ranges, MOST_ROWS)).collect::<Outcome<_>>()?;
    sum_out(store, tables, &ranges).map(Some)
}

/// The most cases into which a test that relates several variables is expanded.
const MOST_ROWS: u64 = 1 << 17;

/// The same table with tests on single variables only, unless that takes more than `rows` cases.
/// Such tests are independent, so no product of tables has an infeasible path.
fn spelled_out(store: &Store, table: &Tedd, ranges: &BTreeMap<Var, Interval>, rows: u64) -> Outcome<Tedd> {
    let (mut related, mut may_stay) = (BTreeSet::new(), true);
    for form in table.nodes().filter_map(Tedd::test).map(|test| test.form.poly()) {
        if !form.as_factor().is_some_and(Factor::is_plain) {
            form.visit(|factor| related.extend(factor.root()));
            may_stay &= form.is_affine();
        }
    }
    // Once all the others are fixed, an affine test is about the last variable alone.
    let last = related.last().copied().filter(|_| may_stay);
    let split: Vec<_> =
        related.iter().filter(|&&var| Some(var) != last).filter_map(|var| ranges.get_key_value(var)).collect();
    let size = |range: &Interval| range.width().unwrap_or(u64::MAX).saturating_add(1);
    let Some(&(&var, range)) = split.first() else { return Ok(table.clone()) };
    if split.iter().map(|(_, range)| size(range)).fold(1, u64::saturating_mul) > rows {
        return Ok(table.clone());
    }
    let (low, _) = range.ends().expect("every range is finite");
    let edges = (0..size(range) as i64).map(|step| {
        let value = low + &step.into();
        let child = spelled_out(store, &store.assign(var, value.clone().into(), table)?, ranges, rows)?;
        Ok(Edge { upto: Some(Cut::above(value)), child })
    });
    store.select(&Form::of_factor(Factor::Var(var)), edges.collect::<Outcome<_>>()?)
}

/// A top-level command that the answer depends on.
struct Node<'a> {
    command: &'a Command,
    reads: BTreeSet<Var>,
    /// What it writes that is read later.
    results: Vec<Var>,
}

/// The commands that matter, in order. The others sum to 1 and are left out.
fn network<'a>(program: &'a Program, outputs: &[(Poly, Var)]) -> Option<Vec<Node<'a>>> {
    let variables = |term: &Poly, into: &mut BTreeSet<Var>| term.visit(|factor| into.extend(factor.root()));
    let (mut needed, mut written, mut nodes) = (BTreeSet::new(), BTreeSet::<Var>::new(), Vec::new());
    outputs.iter().for_each(|(term, _)| variables(term, &mut needed));
    for command in program.body.iter().rev() {
        let (mut reads, mut writes, mut observes) = (BTreeSet::new(), BTreeSet::new(), false);
        for inner in Command::all(std::slice::from_ref(command)) {
            match (inner, inner.target()) {
                (Command::While(_) | Command::Diverge | Command::Choose(_), _) => return None,
                (_, Some(Factor::Var(var))) => drop(writes.insert(var)),
                (_, Some(_)) => return None,
                _ => observes |= matches!(inner, Command::Observe(_)),
            }
            inner.terms().into_iter().for_each(|term| variables(term, &mut reads));
        }
        // A variable that a later command writes has another value there.
        if writes.iter().any(|var| written.contains(var)) || reads.iter().any(|var| written.contains(var)) {
            return None;
        }
        written.extend(&writes);
        let results: Vec<Var> = writes.iter().copied().filter(|var| needed.contains(var)).collect();
        if observes || !results.is_empty() {
            needed.extend(&reads);
            nodes.push(Node { command, reads, results });
        }
    }
    nodes.reverse();
    Some(nodes)
}

/// A multiple of the probability of a node's results given what it reads, with integer leaves, so
/// that no fraction is ever reduced. `None` if it depends on an initial value.
fn table(
    store: &Store,
    program: &Program,
    node: &Node<'_>,
    known: &Context,
    earlier: &BTreeMap<Var, Interval>,
) -> Outcome<Option<Tedd>> {
    // The ghosts lie past every variable, where the results of the command are decided last.
    let ghosts: Vec<_> =
        node.results.iter().zip(program.fresh..).map(|(&var, id)| (var, Var::new(id, var.sort))).collect();
    let matches: Vec<_> = ghosts.iter().map(|&(var, ghost)| Poly::from(var).equals(&ghost.into())).collect();
    let graph = Graph::of_block(
        std::slice::from_ref(node.command),
        &Goal::new(Calculus::Cwp, Poly::all(&matches).into(), None),
    )?;
    let table = match Pass::new(store, &graph, &Turn::alone(u64::MAX)).run(&graph.schedule(), Approach::Iterate(1)) {
        Ok(estimate) => store.prune(&estimate.value, known)?,
        Err(obstacle) => return if let Hindrance::Stopped(stop) = obstacle.hindrance { Err(stop) } else { Ok(None) },
    };
    if node.reads.iter().chain(&node.results).any(|var| !earlier.contains_key(var) && table.support().contains(*var)) {
        return Ok(None);
    }
    let renaming = Substitution::new(ghosts.into_iter().map(|(var, ghost)| (Factor::Var(ghost), var.into())));
    let table = store.substitute(&renaming.into(), &store.unfold(&table)?)?;
    let weights = table.polys().filter_map(Poly::as_constant).filter(|weight| !weight.is_zero());
    let unit = weights.cloned().reduce(|unit, weight| unit.common_unit(&weight)).unwrap_or(Rational::ONE);
    store.combine(&[(unit.abs().inverse(), &table)]).map(Some)
}

/// The sum, over all values of the variables, of the product of the tables.
fn sum_out(store: &Store, tables: Vec<Tedd>, ranges: &BTreeMap<Var, Interval>) -> Outcome<Tedd> {
    let sizes: FxHashMap<u32, u64> =
        ranges.iter().map(|(var, range)| (var.id, range.width().unwrap_or(0).saturating_add(1))).collect();
    let scopes: Vec<Vec<u32>> = tables.iter().map(|table| table.support().ids().collect()).collect();
    let order = elimination_order(&scopes, &sizes, &store.budget)?;
    let turn_of: FxHashMap<u32, usize> = order.iter().enumerate().map(|(turn, &id)| (id, turn)).collect();
    let by_id: FxHashMap<u32, (&Var, &Interval)> = ranges.iter().map(|entry| (entry.0.id, entry)).collect();

    let mut buckets = vec![Vec::new(); order.len() + 1];
    let file = |buckets: &mut Vec<Vec<Tedd>>, table: Tedd| {
        let turn = table.support().ids().filter_map(|id| turn_of.get(&id)).min();
        buckets[turn.map_or(order.len(), |&turn| turn)].push(table);
    };
    tables.into_iter().for_each(|table| file(&mut buckets, table));
    for (turn, id) in order.iter().enumerate() {
        let (&var, range) = by_id[id];
        let (low, high) = range.ends().expect("every range is finite");
        let (product, end) = (product(store, std::mem::take(&mut buckets[turn]))?, high + &Rational::ONE);
        let mean = store.average(&product, var, &[low.clone().into(), end.clone().into()], None)?;
        file(&mut buckets, store.combine(&[(&end - low, &mean)])?);
        store.collect()?;
    }
    product(store, buckets.pop().unwrap_or_default())
}

fn product(store: &Store, mut tables: Vec<Tedd>) -> Outcome<Tedd> {
    tables.sort_by_key(Tedd::paths);
    tables.iter().try_fold(store.leaf(1), |product, table| store.multiply(&product, table))
}
