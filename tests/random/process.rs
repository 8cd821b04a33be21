//! Random Markov chains and decision processes, and a solver that tries every policy.

use num_traits::{One, Zero};
use pgcl::{BigRational, Number};
use proptest::prelude::*;
use proptest::sample::select;

use crate::ratio;

/// A cost, and two successors with the probability of the first.
#[derive(Clone, Debug)]
pub struct Action {
    cost: i64,
    first: BigRational,
    next: [usize; 2],
}

/// The two states after those with actions are final. The first is worth 1.
#[derive(Clone, Debug)]
pub struct Process(pub Vec<Vec<Action>>);

pub fn process(most_actions: usize) -> impl Strategy<Value = Process> {
    process_with(most_actions, (1..=4).map(|quarters| ratio(quarters, 4)).collect())
}

pub fn process_with(most_actions: usize, probabilities: Vec<BigRational>) -> impl Strategy<Value = Process> {
    (1..=5_usize).prop_flat_map(move |count| {
        let target = prop_oneof![3 => 0..count, 1 => count..count + 2];
        let action = (select(&[0, 0, 1, 3][..]), select(probabilities.clone()), [target.clone(), target]);
        let action = action.prop_map(|(cost, first, next)| Action { cost, first, next });
        prop::collection::vec(prop::collection::vec(action, 1..=most_actions), count).prop_map(Process)
    })
}

impl Action {
    fn outcomes(&self) -> impl Iterator<Item = (usize, BigRational)> {
        let weights = [self.first.clone(), BigRational::one() - &self.first];
        self.next.into_iter().zip(weights).filter(|(_, weight)| !weight.is_zero())
    }
}

impl Process {
    pub fn text(&self, prelude: &str, annotations: &str) -> String {
        let action = |Action { cost, first, next: [a, b] }: &Action| {
            format!("{{ cost({cost}); {{ s := {a} }} [{first}] {{ s := {b} }} }}")
        };
        let arm = |(state, actions): (usize, &Vec<Action>)| {
            format!("if s == {state} {{ {} }}", actions.iter().map(action).collect::<Vec<_>>().join(" [] "))
        };
        let arms: Vec<_> = self.0.iter().enumerate().map(arm).collect();
        format!("nat s; {prelude} {annotations} while s < {} {{ {} }}", self.0.len(), arms.join(" else "))
    }

    /// The text with a single `[]`, between the first and the last action of each state.
    pub fn text_with_one_choice(&self, prelude: &str) -> String {
        let side = |is_left| {
            let text = self.following(|_| is_left).text("", "");
            text[text.find('{').unwrap()..].to_owned()
        };
        format!("nat s; {prelude} while s < {} {{ {} [] {} }}", self.0.len(), side(true), side(false))
    }

    pub fn following(&self, goes_left: impl Fn(usize) -> bool) -> Self {
        let taken = |(state, actions): (usize, &Vec<Action>)| {
            actions[if goes_left(state) { 0 } else { actions.len() - 1 }].clone()
        };
        Self(self.0.iter().enumerate().map(|state| vec![taken(state)]).collect())
    }

    /// A memoryless policy is optimal, in either direction.
    pub fn value(&self, calculus: &str, start: usize) -> Number {
        let policy = |bits: usize| {
            self.0.iter().enumerate().map(|(state, actions)| &actions[(bits >> state & 1) % actions.len()]).collect()
        };
        let values = (0..1 << self.0.len())
            .map(policy)
            .map(|policy: Vec<_>| chain_value(&policy, calculus.ends_with("wlp"), start));
        if calculus.starts_with('a') { values.max() } else { values.min() }.unwrap()
    }
}

fn chain_value(actions: &[&Action], is_liberal: bool, start: usize) -> Number {
    let count = actions.len();
    let reachable = |from: usize| {
        (0..=count).fold(vec![from], |mut seen, _| {
            seen.extend(
                seen.clone()
                    .into_iter()
                    .filter(|&s| s < count)
                    .flat_map(|s| actions[s].outcomes())
                    .map(|(next, _)| next),
            );
            seen.sort_unstable();
            seen.dedup();
            seen
        })
    };
    let is_recurrent =
        |state: usize| state < count && reachable(state).iter().all(|&other| reachable(other).contains(&state));
    if !is_liberal && reachable(start).iter().any(|&state| is_recurrent(state) && actions[state].cost > 0) {
        return Number::Infinity;
    }
    let mut rows = vec![vec![BigRational::zero(); count + 3]; count + 2];
    for (state, row) in rows.iter_mut().enumerate() {
        row[state] = BigRational::one();
        if state >= count || is_recurrent(state) {
            row[count + 2] = ratio((state == count || state < count && is_liberal).into(), 1);
        } else {
            actions[state].outcomes().for_each(|(next, weight)| row[next] -= weight);
            row[count + 2] = ratio(if is_liberal { 0 } else { actions[state].cost }, 1);
        }
    }
    for pivot in 0..rows.len() {
        let unit: Vec<_> = rows[pivot].iter().map(|entry| entry / &rows[pivot][pivot]).collect();
        for row in &mut rows {
            let weight = row[pivot].clone();
            row.iter_mut().zip(&unit).for_each(|(entry, step)| *entry -= step * &weight);
        }
        rows[pivot] = unit;
    }
    Number::Finite(rows[start][count + 2].clone())
}
