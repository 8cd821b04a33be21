//! Where the runs of a Markov chain end, in exact arithmetic.

use std::ops::ControlFlow::{Break, Continue};

use super::arithmetic::{Arithmetic, Exact};
use super::cycle::Cycle;
use super::eliminate::Factors;
use super::{Entry, Meter, Order, Process, Worth};
use crate::resources::Outcome;
use crate::tedd::Extremum;
use crate::term::Rational;

/// Tells `end` of each final state with its probability from the first state. Runs through a state that is not explored are left out.
pub(crate) fn distribute(
    process: &Process<'_>,
    order: &Order,
    meter: &mut Meter<'_>,
    end: &mut dyn FnMut(u32, Rational) -> Outcome<()>,
) -> Outcome<()> {
    let mut masses = vec![Rational::ZERO; process.explored()];
    masses[0] = Rational::ONE;
    for component in order.components().collect::<Vec<_>>().into_iter().rev() {
        let arriving: Vec<_> = component.iter().map(|&state| std::mem::take(&mut masses[state as usize])).collect();
        let visits = match component {
            [state] if process.row(*state).iter().all(|entry| entry.target != *state) => arriving,
            _ => visits(process, component, arriving, meter)?,
        };
        for (&state, visits) in component.iter().zip(visits).filter(|(_, visits)| !visits.is_zero()) {
            for entry in process.row(state) {
                meter.tick(Exact.steps(&Worth::Finite(visits.clone())))?;
                match masses.get_mut(entry.target as usize) {
                    Some(mass) => *mass = &*mass + &(&visits * &process.numbers[entry.weight as usize]),
                    None if entry.target == Entry::END => end(state, visits.clone())?,
                    None => {}
                }
            }
        }
        component.iter().for_each(|&state| masses[state as usize] = Rational::ZERO);
    }
    Ok(())
}

/// The mean number of visits to each state of a cycle, or none at all if no run leaves it.
fn visits(
    process: &Process<'_>,
    states: &[u32],
    arriving: Vec<Rational>,
    meter: &mut Meter<'_>,
) -> Outcome<Vec<Rational>> {
    let nodes: rustc_hash::FxHashMap<u32, u32> = states.iter().copied().zip(0..).collect();
    let mut cycle = Cycle::new(Extremum::Minimum);
    let weight = |entry: &Entry| &process.numbers[entry.weight as usize];
    for row in states.iter().map(|&state| process.row(state)) {
        let exits = row.iter().filter(|entry| !entry.is_cost() && !nodes.contains_key(&entry.target));
        let leak = Rational::dot(exits.map(|entry| (weight(entry), &Rational::ONE)));
        let edges =
            row.iter().filter_map(|entry| Some((*nodes.get(&entry.target)?, Worth::Finite(weight(entry).clone()))));
        cycle.add_choice(Exact::ZERO, Worth::Finite(leak), edges);
        cycle.end_node();
    }
    if cycle.choices.iter().all(|choice| choice.leak == Exact::ZERO) {
        return Ok(Vec::new());
    }
    let policy: Vec<usize> = (0..states.len()).collect();
    let mut spend = |steps, _| meter.tick(steps).map_or_else(Break, Continue);
    let visits = match Factors::new(&Exact, &cycle, &policy, &mut spend) {
        Continue(factors) => {
            factors.visits(&Exact, arriving.into_iter().map(Worth::Finite).collect(), &mut |steps| spend(steps, 0))
        }
        Break(stop) => Break(stop),
    };
    match visits {
        Continue(visits) => {
            Ok(visits.iter().map(|visits| visits.finite().expect("every run leaves").clone()).collect())
        }
        Break(stop) => Err(stop),
    }
}
