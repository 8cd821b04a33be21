//! A good order in which to sum out the variables of a network.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use crate::resources::{Budget, Outcome};

/// The variables of `sizes` that occur in a scope, each chosen to link the fewest pairs of values
/// that were not linked yet (weighted minimum fill), and then to make the smallest table.
pub(super) fn elimination_order(
    scopes: &[Vec<u32>],
    sizes: &FxHashMap<u32, u64>,
    budget: &Budget,
) -> Outcome<Vec<u32>> {
    let mut graph = Interactions { sizes, neighbours: BTreeMap::new() };
    for scope in scopes {
        graph.link(scope);
    }
    let mut scores: FxHashMap<u32, _> =
        graph.neighbours.keys().filter(|id| sizes.contains_key(id)).map(|&id| (id, graph.score(id))).collect();
    let mut queue: BTreeSet<_> = scores.iter().map(|(&id, &score)| (score, id)).collect();
    let mut order = Vec::new();
    while let Some((_, id)) = queue.pop_first() {
        budget.check()?;
        order.push(id);
        scores.remove(&id);
        for changed in graph.remove(id) {
            if let Some(score) = scores.get_mut(&changed) {
                queue.remove(&(*score, changed));
                *score = graph.score(changed);
                queue.insert((*score, changed));
            }
        }
    }
    Ok(order)
}

struct Interactions<'a> {
    sizes: &'a FxHashMap<u32, u64>,
    neighbours: BTreeMap<u32, BTreeSet<u32>>,
}

/// A variable with more neighbours than this goes late, and is not worth scoring.
const CROWD: usize = 40;

impl Interactions<'_> {
    /// Links every two of these, and says whether any link was new.
    fn link(&mut self, scope: &[u32]) -> bool {
        let mut is_new = false;
        for &id in scope {
            let neighbours = self.neighbours.entry(id).or_default();
            scope.iter().filter(|&&other| other != id).for_each(|&other| is_new |= neighbours.insert(other));
        }
        is_new
    }

    /// Sums out a variable, and returns those whose scores may have changed.
    fn remove(&mut self, id: u32) -> BTreeSet<u32> {
        let mut near = self.neighbours.remove(&id).unwrap_or_default();
        let scope: Vec<u32> = near.iter().copied().collect();
        for &other in &scope {
            self.neighbours.entry(other).or_default().remove(&id);
        }
        if self.link(&scope) {
            near.extend(
                scope.iter().map(|other| &self.neighbours[other]).filter(|theirs| theirs.len() <= CROWD).flatten(),
            );
        }
        near
    }

    fn score(&self, id: u32) -> (u64, u64) {
        let (near, size) = (&self.neighbours[&id], |id: &u32| self.sizes.get(id).copied().unwrap_or(2));
        if near.len() > CROWD {
            return (u64::MAX, near.len() as u64);
        }
        let pairs =
            near.iter().flat_map(|a| near.range(..a).filter(|b| !self.neighbours[a].contains(b)).map(move |b| (a, b)));
        let fill = pairs.fold(0_u64, |fill, (a, b)| fill.saturating_add(size(a).saturating_mul(size(b))));
        (fill, near.iter().map(size).fold(size(&id), u64::saturating_mul))
    }
}
