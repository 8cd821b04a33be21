//! The most likely run that ends in a certain way.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use pgcl_syntax::Place;
use pgcl_syntax::ast::{StmtKind, Target};
use rustc_hash::{FxHashMap, FxHashSet};

use super::evaluate::Location;
use super::runs::{Search, Then, UNSEEN};
use super::{Amount, Machine, Memory};

/// What came of a draw or a choice.
#[derive(Clone)]
pub(crate) enum Outcome {
    Drawn(Location, Amount),
    Left,
    Right,
}

/// One run, as far as it has come.
#[derive(Clone)]
pub(crate) struct Trail {
    pub probability: Amount,
    pub cost: Amount,
    pub time: i64,
    /// Its last step, as an index into the search's list.
    last: Option<usize>,
}

/// Which runs are looked for.
pub(crate) enum Quarry<'q> {
    /// Those that end so that this holds.
    End(&'q dyn Fn(&Trail, &Memory) -> bool),
    /// Those that meet something ill defined at this place.
    Breach(Place),
}

pub(crate) struct Found {
    pub steps: Vec<(Place, Outcome)>,
    pub probability: Amount,
    pub end: Memory,
}

/// Takes the likeliest run a stretch further, for as much work as the machine allows.
pub(crate) fn likeliest(machine: &Machine<'_>, quarry: &Quarry<'_>) -> Option<Found> {
    let mut search = Search::new(machine, if let Quarry::Breach(place) = quarry { Some(*place) } else { None });
    let mut points: FxHashMap<_, _> = search.open.drain(..).collect();
    let mut trails = vec![Trail { probability: Amount::ONE, cost: Amount::ZERO, time: 0, last: None }];
    let (mut open, mut done) = (BinaryHeap::from([(Amount::ONE, Reverse(0), 0)]), FxHashSet::default());
    let mut steps: Vec<(Option<usize>, Place, Outcome)> = Vec::new();
    while let Some((_, Reverse(index), number)) = open.pop().filter(|_| machine.work_left() > 0) {
        let (Some(point), mut node) = (points.get(&number).cloned().filter(|_| done.insert(number)), UNSEEN) else {
            continue;
        };
        let Some(then) = search.advance((*point).clone(), &mut node) else { continue };
        points.extend(search.open.drain(..));
        let before = &trails[index];
        let trail = Trail { cost: before.cost.plus(&node.cost), time: before.time + node.time, ..before.clone() };
        let next = match then {
            Then::End(end) if quarry.is_met(&trail, &end, search.last.is_some()) => {
                let path = std::iter::successors(trail.last, |&step| steps[step].0);
                let mut steps: Vec<_> = path.map(|step| (steps[step].1, steps[step].2.clone())).collect();
                steps.reverse();
                return Some(Found { steps, probability: trail.probability, end });
            }
            Then::Chance(next) => next,
            Then::Choice(sides) => sides.map(|side| (Amount::ONE, side)).into(),
            _ => continue,
        };
        let fork = search.last?;
        for (weight, number) in next {
            let Some(after) = points.get(&number) else { continue };
            let outcome = match &fork.kind {
                StmtKind::Sample(Target(name, index), _) => machine
                    .location(*name, index.as_slice(), &after.memory)
                    .and_then(|location| Some(Outcome::Drawn(location.clone(), after.memory.get(&location)?.clone()))),
                StmtKind::Choice(_, left, _) => Some(if after.enters(left) { Outcome::Left } else { Outcome::Right }),
                _ => None,
            };
            machine.spend(1 + trail.probability.words())?;
            let (probability, last) =
                (trail.probability.times(&weight), outcome.as_ref().map(|_| steps.len()).or(trail.last));
            steps.extend(outcome.map(|outcome| (trail.last, fork.place, outcome)));
            open.push((probability.clone(), Reverse(trails.len()), number));
            trails.push(Trail { probability, last, ..trail.clone() });
        }
    }
    None
}

impl Quarry<'_> {
    fn is_met(&self, trail: &Trail, end: &Memory, is_cut_short: bool) -> bool {
        match self {
            Self::End(test) => test(trail, end),
            Self::Breach(_) => is_cut_short,
        }
    }
}
