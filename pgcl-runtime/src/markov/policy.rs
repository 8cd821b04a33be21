//! The best policy of a process in which each state has at most two choices, in exact arithmetic.

use super::arithmetic::{Arithmetic, Exact, Round};
use super::pass::Pass;
use super::{Entry, Meter, Objective, Order, Process, Worth};
use crate::resources::Outcome;

/// For each state, the position of a choice.
type Policy = Vec<usize>;

/// A policy that achieves the value of every state. All states must be explored.
///
/// One that takes a best choice in each step may still wait for ever, so each is checked by solving its chain.
pub(crate) fn best_policy(
    process: &Process<'_>,
    order: &Order,
    objective: &Objective<'_>,
    meter: &mut Meter<'_>,
) -> Outcome<Option<Policy>> {
    let pass = Pass::new(&Exact, process, objective, Round::Down).run(order, meter)?;
    let best_of = |state: u32| {
        let choices: Vec<_> = process.choices(state).enumerate().collect();
        let is_best = |choice: &[Entry]| choices.len() == 1 || pass.gain(choice) == pass.values[state as usize];
        let best = choices.iter().copied().filter(|(_, choice)| is_best(choice)).collect();
        meter.tick(8 * Exact.steps(&pass.values[state as usize])).map(|()| best)
    };
    let best: Vec<Vec<_>> = (0..process.explored() as u32).map(best_of).collect::<Outcome<_>>()?;
    if pass.has_given_up || best.iter().any(Vec::is_empty) {
        return Ok(None);
    }
    let first: Policy = best.iter().map(|choices| choices[0].0).collect();
    if values_under(process, &first, objective, meter)? == pass.values {
        return Ok(Some(first));
    }
    let hasty = hastiest(process, &best, &pass.values, first);
    Ok((values_under(process, &hasty, objective, meter)? == pass.values).then_some(hasty))
}

/// Takes the first of the best choices after which the fewest further ones may end a run, or leave it nothing to gain.
fn hastiest(process: &Process<'_>, best: &[Vec<(usize, &[Entry])>], values: &[Worth], mut policy: Policy) -> Policy {
    let mut arrivals = vec![Vec::new(); best.len()];
    for (state, choices) in best.iter().enumerate() {
        let successors = choices.iter().flat_map(|(_, choice)| *choice).filter_map(Entry::state);
        successors.for_each(|next| arrivals[next as usize].push(state));
    }
    let mut is_near: Vec<bool> = values.iter().map(|value| *value == Exact::ZERO).collect();
    let leads_on = |choice: &[Entry], is_near: &[bool]| {
        choice.iter().any(|entry| entry.state().map_or(entry.target != Entry::COST, |next| is_near[next as usize]))
    };
    let mut open: Vec<usize> = (0..best.len()).collect();
    while !open.is_empty() {
        // Chance comes nearer for free, and the scheduler's states are decided once it has come as near as it can.
        let mut waiting = Vec::new();
        while let Some(state) = open.pop() {
            if process.choices(state as u32).count() > 1 {
                waiting.push(state);
            } else if !is_near[state] && leads_on(best[state][0].1, &is_near) {
                is_near[state] = true;
                open.extend(&arrivals[state]);
            }
        }
        let way = |state: usize| Some((state, best[state].iter().find(|(_, choice)| leads_on(choice, &is_near))?.0));
        let decided: Vec<_> = waiting.into_iter().filter(|&state| !is_near[state]).filter_map(way).collect();
        for (state, position) in decided {
            (policy[state], is_near[state]) = (position, true);
            open.append(&mut arrivals[state]);
        }
    }
    policy
}

fn values_under(
    process: &Process<'_>,
    policy: &Policy,
    objective: &Objective<'_>,
    meter: &mut Meter<'_>,
) -> Outcome<Vec<Worth>> {
    let (mut rows, mut entries) = (vec![0], Vec::new());
    for (&position, state) in policy.iter().zip(0..) {
        entries.extend_from_slice(process.choices(state).nth(position).expect("the state has that choice"));
        rows.push(entries.len() as u32);
    }
    let chain = Process { rows: &rows, entries: &entries, ..*process };
    let order = Order::of(&chain, meter)?;
    let pass = Pass::new(&Exact, &chain, objective, Round::Down).run(&order, meter)?;
    Ok(pass.values)
}
