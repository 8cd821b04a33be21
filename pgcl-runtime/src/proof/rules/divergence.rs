//! Where the least solution of a system is infinite.
//!
//! Suppose that `G >= 0` does not fall on average, `G <= P G`, and that some number of steps gains
//! at least a fixed share of it, `ε G <= Φᵏ(0)`. Then every `k` steps gain `ε G` again, so the value
//! is infinite wherever `G` is positive. `G` is 1 on a trap that keeps paying, or a stake that
//! doubles as fast as its run dies out. If the mean rise of `G` in a step is bounded, a gain of `ε` will do, since
//! by optional stopping a run could not keep `G` and end in a finite mean time. That is the fair walk.
//! Infinity then spreads to the states that risk it.

use std::collections::VecDeque;

use pgcl_syntax::Sort;
use pgcl_syntax::ast::Relation;

use super::{Exits, System, Terms};
use crate::resources::Outcome;
use crate::tedd::{Extremum, Tedd};
use crate::term::{Poly, Rational};
use crate::tuning::searches::MOST_CHANGES;

impl System<'_> {
    /// For each head, states in which the value is infinite. There may be more.
    pub fn infinite_states(&self) -> Outcome<&[Tedd]> {
        if let Some(known) = self.infinite.get() {
            return Ok(known);
        }
        let mut infinite = self.each(|_| Ok(self.store.leaf(0)))?;
        let variables = self.factors().into_iter().filter(|factor| matches!(factor.sort(), Sort::Nat | Sort::UReal));
        let mut stakes: Vec<Poly> = [Poly::one()].into_iter().chain(variables.take(4).map(Poly::from)).collect();
        let distances =
            self.distances().into_iter().filter(|distance| distance.is_affine() && !stakes.contains(distance));
        stakes.extend(distances.take(2).collect::<Vec<_>>());
        for _ in 0..MOST_CHANGES {
            self.spread(&mut infinite)?;
            let gaining =
                stakes.iter().find_map(|stake| self.gaining(&self.store.leaf(stake.clone()), &infinite).transpose());
            let Some(gaining) = gaining.transpose()? else { break };
            infinite = self.each(|head| self.store.maximum(&infinite[head], &gaining[head]))?;
        }
        Ok(self.infinite.get_or_init(|| infinite))
    }

    fn spread(&self, infinite: &mut [Tedd]) -> Outcome<bool> {
        let store = self.store;
        let value = |_, set: &Tedd| store.multiply(set, &store.infinity());
        self.saturate(infinite, self.actual_terms(), value, |_, set, image| {
            store.maximum(set, &store.where_infinite(image)?)
        })
    }

    /// Further states on which `G`, a stake on them and 0 elsewhere, meets both conditions.
    fn gaining(&self, stake: &Tedd, infinite: &[Tedd]) -> Outcome<Option<Vec<Tedd>>> {
        let (store, choice) = (self.store, self.graph.choice);
        let value =
            |head: usize, set: &Tedd| store.ite(&infinite[head], &store.infinity(), &store.multiply(set, stake)?);
        let is_staked = store.compare(stake, Relation::Greater, &store.leaf(0))?;
        let mut kept = self.each(|head| store.multiply(&is_staked, &store.complement(&infinite[head])?))?;
        for _ in 0..MOST_CHANGES {
            let keeping = Terms { exits: Exits::Infinite, ..Terms::linear(choice) };
            let keeps =
                |_, set: &Tedd, image: &Tedd| store.multiply(set, &store.compare(image, Relation::AtLeast, stake)?);
            if !self.saturate(&mut kept, keeping.clone(), value, keeps)?
                || self.all(|head| self.at_most(head, &kept[head], &store.leaf(0)))?
            {
                break;
            }
            // A maximising scheduler must gain with the same moves with which it keeps the stake.
            let mut terms = self.actual_terms();
            if choice == Extremum::Maximum {
                terms.policy = self
                    .sweep(self.each(|head| value(head, &kept[head]))?, keeping)
                    .greedy_policy(choice, &terms.policy)?;
            }
            let is_gentle = stake.poly().is_some_and(|stake| stake.sort().is_integral())
                && self.rises_boundedly(&self.each(|head| store.ite(&kept[head], stake, &store.leaf(0)))?, &kept)?;
            let share = store.combine(&[(
                Rational::power_of_two(64).inverse(),
                &if is_gentle { store.leaf(1) } else { stake.clone() },
            )])?;
            let mut gains = self.each(|_| Ok(store.leaf(0)))?;
            self.saturate(&mut gains, terms, value, |head, set, image| {
                store.maximum(set, &store.multiply(&kept[head], &store.compare(image, Relation::AtLeast, &share)?)?)
            })?;
            if self.all(|head| self.at_most(head, &kept[head], &gains[head]))? {
                return Ok(Some(kept));
            }
            kept = gains;
        }
        Ok(None)
    }

    /// Updates a set of states at each head until none changes, and says whether that came about.
    /// The heads are worth `value` of their sets, and `update` makes a new set from an image.
    pub fn saturate(
        &self,
        sets: &mut [Tedd],
        terms: Terms,
        value: impl Fn(usize, &Tedd) -> Outcome<Tedd>,
        update: impl Fn(usize, &Tedd, &Tedd) -> Outcome<Tedd>,
    ) -> Outcome<bool> {
        let readers = self.readers();
        let mut sweep = self.sweep(self.each(|head| value(head, &sets[head]))?, terms);
        let mut queue: VecDeque<usize> = self.heads().collect();
        let (mut is_queued, mut changes) = (vec![true; sets.len()], vec![0; sets.len()]);
        while let Some(head) = queue.pop_front() {
            is_queued[head] = false;
            let set = self.store.trim(&update(head, &sets[head], &sweep.image(head)?)?, &*self.site(head).facts)?;
            if self.relates(head, &set, Relation::Equal, &sets[head])? {
                continue;
            }
            changes[head] += 1;
            if changes[head] > MOST_CHANGES {
                return Ok(false);
            }
            sweep.set(head, value(head, &set)?);
            sets[head] = set;
            queue.extend(readers[head].iter().filter(|&&reader| !std::mem::replace(&mut is_queued[reader], true)));
        }
        Ok(true)
    }
}
