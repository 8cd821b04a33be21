//! Goes through a process from its ends to its starts.

use std::cell::Cell;
use std::sync::mpsc;

use super::arithmetic::{Arithmetic, Double, Exact, Long, Round};
use super::cycle::Cycle;
use super::propose::{FEW_NODES, Hint, certified};
use super::reduce::{Fate, reduce};
use super::{Entry, Meter, Objective, Order, Precision, Process, Worth};
use crate::resources::{Outcome, Stop, Workers, heed};

/// From this many entries on, a second thread is worth starting.
const MANY_ENTRIES: usize = 1 << 16;

/// A lower and an upper bound for each initial state.
pub(crate) type Bounds = [Vec<Worth>; 2];

/// With [`Precision::Exact`], every state must be explored, and the two bounds are the same.
pub(crate) fn solve(
    process: &Process<'_>,
    order: &Order,
    objective: &Objective<'_>,
    precision: Precision,
    workers: &Workers,
    meter: &mut Meter<'_>,
) -> Outcome<Bounds> {
    match precision {
        Precision::Double => from_both_sides(&Double, process, order, objective, workers, meter),
        Precision::Bits(bits) => from_both_sides(&Long(bits), process, order, objective, workers, meter),
        Precision::Exact => from_both_sides(&Exact, process, order, objective, workers, meter),
    }
}

/// The pass from above follows the one from below, which hands it a hint for each large cycle.
fn from_both_sides<A: Arithmetic>(
    arithmetic: &A,
    process: &Process<'_>,
    order: &Order,
    objective: &Objective<'_>,
    workers: &Workers,
    meter: &mut Meter<'_>,
) -> Outcome<Bounds> {
    let pass = |round| Pass::new(arithmetic, process, objective, round);
    if arithmetic.bits().is_none() {
        let mut from = |round| pass(round).run(order, &|| Ok(None), &drop, meter);
        let (lower, has_given_up) = from(Round::Down)?;
        let upper = if has_given_up { from(Round::Up)?.0 } else { lower.clone() };
        return Ok([lower, upper]);
    }
    let ((sender, receiver), (own, pass)) = (mpsc::channel(), (&mut *meter, &pass));
    let from_below = move || pass(Round::Down).run(order, &|| Ok(None), &|hint| drop(sender.send(hint)), own);
    // Its work is reported afterwards, so that the report does not depend on the threads.
    let from_above = move || -> Outcome<_> {
        let units = Cell::new(0);
        let report = |more, _| heed().map(|()| units.set(units.get() + more));
        let hint = || receiver.recv().map_err(|_| Stop::Cancelled);
        Ok((pass(Round::Up).run(order, &hint, &drop, &mut Meter::new(&report))?.0, units.get()))
    };
    let (lower, (upper, units)) = workers.pair(process.entries.len() >= MANY_ENTRIES, from_below, from_above)?;
    meter.report(units)?;
    Ok([lower.0, upper])
}

struct Pass<'a, A: Arithmetic> {
    arithmetic: &'a A,
    process: &'a Process<'a>,
    objective: &'a Objective<'a>,
    round: Round,
    /// The process's numbers.
    weights: Vec<A::Number>,
    /// What each mark is worth, in their order. A cost is multiplied by its own.
    marks: [A::Number; 6],
    unexplored: A::Number,
    values: Vec<A::Number>,
    /// Whether some cycle got only the bound that holds of anything.
    has_given_up: bool,
}

impl<'a, A: Arithmetic> Pass<'a, A> {
    fn new(arithmetic: &'a A, process: &'a Process<'a>, objective: &'a Objective<'a>, round: Round) -> Self {
        let weights = process.numbers.iter().map(|number| arithmetic.of(number, round)).collect();
        let of = |worth: &Worth| arithmetic.of_worth(worth, round);
        let [cost, infinite_cost] =
            if objective.counts_cost { [arithmetic.of(&1.into(), round), A::INFINITY] } else { [A::ZERO, A::ZERO] };
        let marks = [cost, infinite_cost, of(&objective.of_rejection), of(&objective.of_divergence), A::ZERO, A::ZERO];
        let unexplored = if round == Round::Up { of(&objective.ceiling) } else { A::ZERO };
        let values = vec![A::ZERO; process.explored()];
        Self { arithmetic, process, objective, round, weights, marks, unexplored, values, has_given_up: false }
    }

    /// The values of the initial states, and whether it has given up anywhere.
    fn run(
        mut self,
        order: &Order,
        take_hint: &dyn Fn() -> Outcome<Option<Hint<A::Number>>>,
        give_hint: &dyn Fn(Option<Hint<A::Number>>),
        meter: &mut Meter<'_>,
    ) -> Outcome<(Vec<Worth>, bool)> {
        meter.bytes = size_of_val(&self.values[..]) + size_of_val(&order.vertices[..]);
        let (mut readers, mut positions) = (self.readers(), Vec::new());
        for component in order.components() {
            match *component {
                [state] => self.values[state as usize] = self.step(state)?,
                _ if component.len() < FEW_NODES => self.cycle(component, &mut positions, &mut None, meter)?,
                _ => {
                    let mut hint = take_hint()?;
                    self.cycle(component, &mut positions, &mut hint, meter)?;
                    give_hint(hint);
                }
            }
            for &state in component {
                let (row, value) = (self.process.row(state), &self.values[state as usize]);
                meter.bytes += self.arithmetic.heap_bytes(value);
                meter.tick((3 + row.len()) * self.arithmetic.steps(value))?;
            }
            if !readers.is_empty() {
                self.release(component, &mut readers, meter);
            }
        }
        let start = |state| self.arithmetic.worth(self.values.get(state).unwrap_or(&self.unexplored));
        Ok(((0..self.process.starts).map(start).collect(), self.has_given_up))
    }

    /// How often each value is read, if values are long enough to be worth freeing.
    fn readers(&self) -> Vec<u32> {
        let mut readers = vec![0; if self.arithmetic.bits().is_none() { self.values.len() } else { 0 }];
        if !readers.is_empty() {
            let targets = self.process.entries.iter().map(|entry| entry.target as usize).chain(0..self.process.starts);
            targets.for_each(|target| readers.get_mut(target).into_iter().for_each(|count| *count += 1));
        }
        readers
    }

    fn release(&mut self, component: &[u32], readers: &mut [u32], meter: &mut Meter<'_>) {
        for entry in component.iter().flat_map(|&state| self.process.row(state)) {
            let Some(count) = readers.get_mut(entry.target as usize) else { continue };
            *count -= 1;
            if *count == 0 {
                meter.bytes -=
                    self.arithmetic.heap_bytes(&std::mem::replace(&mut self.values[entry.target as usize], A::ZERO));
            }
        }
    }

    /// What a choice gets from its costs, and from the states that have their values. The others count 0.
    #[inline]
    fn gain(&self, choice: &[Entry]) -> A::Number {
        let value = |entry: &Entry| match entry.state() {
            Some(state) => self.values.get(state as usize).unwrap_or(&self.unexplored),
            None => &self.marks[(entry.target - Entry::FIRST_MARK) as usize],
        };
        self.arithmetic.dot(choice.iter().map(|entry| (&self.weights[entry.weight as usize], value(entry))), self.round)
    }

    /// The probability that a choice leads outside a set of states.
    fn leak(&self, choice: &[Entry], is_inside: impl Fn(u32) -> bool, round: Round) -> A::Number {
        let exits = choice.iter().filter(|entry| !entry.is_cost() && !is_inside(entry.target));
        exits.fold(A::ZERO, |leak, entry| {
            let weight = match round == self.round {
                true => &self.weights[entry.weight as usize],
                false => &self.arithmetic.of(&self.process.numbers[entry.weight as usize], round),
            };
            self.arithmetic.add(&leak, weight, round)
        })
    }

    /// The value of a state that is on no cycle but its own edges.
    #[inline]
    fn step(&self, state: u32) -> Outcome<A::Number> {
        if self.process.row(state)[0].target == Entry::END {
            return Ok(self.arithmetic.of_worth(&(self.objective.of_end)(state)?, self.round));
        }
        let worth = |choice: &[Entry]| match choice.iter().any(|entry| entry.target == state) {
            true => self.arithmetic.divide(
                &self.gain(choice),
                &self.leak(choice, |next| next == state, self.round.opposite()),
                self.round,
            ),
            false => self.gain(choice),
        };
        let better = |a, b| if self.objective.choice.of(b < a, b > a) { b } else { a };
        Ok(self.process.choices(state).map(worth).reduce(better).expect("a row has a choice"))
    }

    /// `positions` is room for where each state stands in the component. Stale entries do no harm.
    fn cycle(
        &mut self,
        states: &[u32],
        positions: &mut Vec<u32>,
        hint: &mut Option<Hint<A::Number>>,
        meter: &mut Meter<'_>,
    ) -> Outcome<()> {
        positions.resize(self.values.len(), 0);
        states.iter().zip(0..).for_each(|(&state, node)| positions[state as usize] = node);
        let node_of = |state: u32| {
            positions.get(state as usize).copied().filter(|&node| states.get(node as usize) == Some(&state))
        };
        let mut cycle = Cycle::new(self.objective.choice);
        for &state in states {
            for choice in self.process.choices(state) {
                let edges = choice
                    .iter()
                    .filter_map(|entry| Some((node_of(entry.target)?, self.weights[entry.weight as usize].clone())));
                cycle.add_choice(
                    self.gain(choice),
                    self.leak(choice, |next| node_of(next).is_some(), Round::Up),
                    edges,
                );
            }
            cycle.end_node();
        }
        meter.tick(8 * cycle.size())?;
        let (fates, cycle) = reduce(self.arithmetic, cycle, meter)?;
        let solution = if cycle.len() == 0 {
            Some(Vec::new())
        } else {
            certified(self.arithmetic, &cycle, self.round, hint, meter)?
        };
        self.has_given_up |= solution.is_none();
        for (&state, fate) in states.iter().zip(fates) {
            self.values[state as usize] = match (fate, &solution) {
                (Fate::Zero, _) => A::ZERO,
                (Fate::Infinite, _) => A::INFINITY,
                (Fate::Node(node), Some(values)) => values[node as usize].clone(),
                (Fate::Node(_), None) => self.unexplored.clone(),
            };
        }
        Ok(())
    }
}
