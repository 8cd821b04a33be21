//! Latticed k-induction (Batz et al., CAV 2021): with `Ψ(X) = min(Φ(X), I)`, if `Φ(Ψᵏ⁻¹(I)) <= I`
//! then `I` is an upper bound. For k = 1 this is Park's rule.
//!
//! The iterates only fall, so a state that passes once always does. From then on only the states
//! matter that can be reached from one that may fail.

use pgcl_syntax::ast::Relation;
use rustc_hash::FxHashSet;

use super::{Approach, Author, Pass, System};
use crate::graph::{Action, Component, Item, Site};
use crate::proof::estimate::Attempt;
use crate::proof::{Hindrance, Method, Obstacle, Sides};
use crate::resources::Outcome;
use crate::solver::{Context, Effort};
use crate::tedd::{Entailment, Extremum, Store, Tedd};
use crate::term::Quantity;

/// The work that other strategies get to do before the solver may take all the time that is left.
const LAST_CHANCE: u64 = 1_000_000;

/// The values of k after which the states that still fail are looked at.
const REFOCUS: [u64; 3] = [1, 2, 8];

/// The states in which the rule is still checked. No run leaves them.
struct Focus {
    facts: Context,
    /// The Boolean diagram of the facts, and of what `requires` adds.
    assumed: Tedd,
}

impl Focus {
    /// Keeps what can be reached from the states where `left < right`.
    fn narrow(&mut self, store: &Store, site: &Site, left: &Tedd, right: &Tedd) -> Outcome<()> {
        let suspects = store.multiply(&self.assumed, &store.compare(left, Relation::Less, right)?)?;
        if let Some(start) = suspects.hull() {
            self.facts = site.facts_from(&start, &store.budget)?;
            self.assumed = store.multiply(&self.assumed, &store.lift(self.facts.formula())?)?;
        }
        Ok(())
    }
}

impl Pass<'_> {
    pub(super) fn induct(&mut self, component: &Component, bound: &Quantity, deepest: Option<u64>) -> Attempt<Sides> {
        let (store, site, head) = (self.store, self.site(component), component.heads[0]);
        let is_users = matches!(self.approach, Approach::Prove { author: Author::User, .. });
        let mut focus = Focus { facts: Context::clone(&site.facts), assumed: store.lift(site.assumption())? };
        let at_most = |focus: &Focus, left: &Tedd, right: &Tedd, effort| {
            store.entails(&focus.assumed, left, Relation::AtMost, right, effort)
        };
        let invariant = store.trim(&store.lift_quantity(bound)?, &site.facts)?;
        // A user's invariant has been shown not to be negative, with all that the program makes known.
        if !is_users && !at_most(&focus, &store.leaf(0), &invariant, Effort::Firm)?.holds() {
            return Err(Hindrance::Undecided.at(site.place));
        }
        // An inner loop would see the states outside the focus.
        let may_focus = store.settings.fast_paths && component.items.iter().all(|item| matches!(item, Item::Step(_)));
        let ceiling = may_focus.then(|| self.ceiling(component, &invariant));
        // Only the states in which the iterate lies below this can still fail.
        let mut above = ceiling.filter(|ceiling| invariant.nodes().any(|node| node == ceiling));
        let mut iterate = invariant.clone();
        for k in 1.. {
            if let Some(above) = above.take() {
                focus.narrow(store, site, &iterate, &above)?;
                self.known = focus.facts.filtered(|factor| !factor.overlaps(&site.written));
            }
            self.values[head as usize] = Some(store.trim(&iterate, &focus.facts)?);
            let mut image = invariant.clone();
            let sides = self.round(component, |_, _, value| {
                store.trim(&value, &focus.facts).map(|value| image = value).map_err(Obstacle::from)
            })?;
            if !sides.upper {
                return Err(Hindrance::OppositeBounds.at(site.place));
            }
            let cap = store.trim(&invariant, &focus.facts)?;
            iterate = store.trim(&store.extremum(Extremum::Minimum, &image, &cap, &focus.facts)?, &focus.facts)?;
            super::progress("k-induction", k, &iterate);
            // The image is below the invariant just if it is below the minimum of the two. That is
            // quicker to decide, since the minimum shares every part of the image that is.
            let mut entailment = at_most(&focus, &image, &iterate, Effort::Firm)?;
            if matches!(entailment, Entailment::Unknown) && is_users {
                self.turn.spend(LAST_CHANCE)?;
                entailment = at_most(&focus, &image, &invariant, Effort::Unlimited)?;
            }
            match entailment {
                Entailment::Holds => {
                    self.note(site.place, Method::Induction { k }).invariant = (!is_users).then(|| (bound.clone(), k));
                    break;
                }
                Entailment::Fails(violation) if deepest == Some(k) || iterate == *self.value(head) => {
                    return Err(Hindrance::NotInductive(k, store.shrink(violation)?).at(site.place));
                }
                Entailment::Fails(_) => above = (may_focus && REFOCUS.contains(&k)).then_some(image),
                Entailment::Unknown => return Err(Hindrance::Undecided.at(site.place)),
            }
        }
        self.known = Context::default();
        self.conclude(component, &focus, invariant)?;
        Ok(Sides::UPPER)
    }

    /// Leaves an upper bound at every step of the loop. What the rounds have left there holds only
    /// within the focus, yet a run may enter from outside it, by an assignment that the body shares.
    fn conclude(&mut self, component: &Component, focus: &Focus, invariant: Tedd) -> Outcome<()> {
        let head = component.heads[0];
        self.values[head as usize] = Some(self.store.ite(&focus.assumed, self.value(head), &invariant)?);
        for &id in component.members.iter().filter(|&&id| id != head) {
            let is_entrance = self.graph[id].next[..] == [head] && matches!(*self.graph[id].action, Action::Assign(_));
            self.values[id as usize] = Some(if is_entrance { self.step(id)? } else { self.store.infinity() });
        }
        self.values[head as usize] = Some(invariant);
        Ok(())
    }

    /// A value that no pass can raise the invariant above, so that it holds where it has that value.
    /// Without costs, a pass only averages the invariant and what follows the loop.
    fn ceiling(&self, component: &Component, invariant: &Tedd) -> Tedd {
        let (store, steps) = (self.store, || component.members.iter().map(|&id| &self.graph[id]));
        if steps().any(|step| matches!(*step.action, Action::Cost(_))) {
            return store.infinity();
        }
        let inside: FxHashSet<_> = component.members.iter().collect();
        let exits = steps().flat_map(|step| &step.next).filter(|next| !inside.contains(next));
        let nodes = exits.map(|&exit| self.value(exit)).chain([invariant]).flat_map(Tedd::nodes);
        let constants = nodes.filter(|node| node.value().is_some()).map(Tedd::constant).collect::<Option<Vec<_>>>();
        let highest = constants.into_iter().flatten().max();
        highest.map_or_else(|| store.infinity(), |highest| store.leaf(highest.clone()))
    }
}

impl System<'_> {
    /// Whether the values are not negative and no step raises them, which makes them upper bounds.
    pub(super) fn is_inductive(&self, values: &[Tedd]) -> Outcome<bool> {
        let (mut sweep, zero) = (self.sweep(values.to_vec(), self.actual_terms()), self.store.leaf(0));
        self.all(|head| {
            Ok(self.at_most(head, &zero, &values[head])? && self.at_most(head, &sweep.image(head)?, &values[head])?)
        })
    }
}
