//! Latticed k-induction (Batz et al., CAV 2021): with `Ψ(X) = min(Φ(X), I)`, if `Φ(Ψᵏ⁻¹(I)) <= I`
//! then `I` is an upper bound. For k = 1 this is Park's rule.

use pgcl_syntax::ast::Relation;

use super::{Approach, Pass, System};
use crate::calculus::{Component, Item};
use crate::proof::estimate::Attempt;
use crate::proof::{Hindrance, Method, Obstacle, Sides};
use crate::resources::Outcome;
use crate::solver::{Context, Effort};
use crate::tedd::{Entailment, Extremum, Tedd};
use crate::term::Quantity;

/// The work that other strategies get to do before the solver may take all the time that is left.
const LAST_CHANCE: u64 = 1_000_000;

/// The values of k after which the states that still fail are looked at.
const REFOCUS: [u64; 3] = [1, 2, 8];

impl Pass<'_> {
    pub(super) fn induct(&mut self, component: &Component, bound: &Quantity, deepest: Option<u64>) -> Attempt<Sides> {
        let (store, site, head) = (self.store, self.site(component), component.heads[0]);
        let is_users = matches!(self.approach, Approach::Prove { is_annotated_by_user: true, .. });
        let (mut assumed, mut focus) = (store.lift(site.assumption())?, Context::clone(&site.facts));
        let invariant = store.trim(&store.lift_quantity(bound)?, &site.facts)?;
        // A user's invariant has been shown not to be negative, with all that the program makes known.
        if !is_users && !store.entails(&assumed, &store.leaf(0), Relation::AtMost, &invariant, Effort::Firm)?.holds() {
            return Err(Hindrance::Undecided.at(site.place));
        }
        self.values[head as usize] = Some(invariant.clone());
        // The iterates only fall, so a state that passes once always does. From then on only the
        // states matter that can be reached from one that fails. An inner loop would see the others.
        let may_focus = store.settings.fast_paths && component.items.iter().all(|item| matches!(item, Item::Step(_)));
        for k in 1.. {
            let mut image = invariant.clone();
            let sides = self.round(component, |_, _, value| {
                store.trim(&value, &focus).map(|value| image = value).map_err(Obstacle::from)
            })?;
            if !sides.upper {
                return Err(Hindrance::OppositeBounds.at(site.place));
            }
            let capped = store
                .trim(&store.extremum(Extremum::Minimum, &image, &store.trim(&invariant, &focus)?, &focus)?, &focus)?;
            super::progress("k-induction", k, &capped);
            // The image is below the invariant just if it is below the minimum of the two. That is
            // quicker to decide, since the minimum shares every part of the image that is.
            let mut entailment = store.entails(&assumed, &image, Relation::AtMost, &capped, Effort::Firm)?;
            if matches!(entailment, Entailment::Unknown) && is_users {
                self.turn.spend(LAST_CHANCE)?;
                entailment = store.entails(&assumed, &image, Relation::AtMost, &invariant, Effort::Unlimited)?;
            }
            let is_last = deepest == Some(k) || capped == *self.value(head);
            match entailment {
                Entailment::Holds => {
                    self.values[head as usize] = Some(invariant);
                    self.note(site.place, Method::Induction { k }).invariant = (!is_users).then(|| (bound.clone(), k));
                    break;
                }
                Entailment::Fails(violation) if is_last => {
                    return Err(Hindrance::NotInductive(k, store.shrink(violation)?).at(site.place));
                }
                Entailment::Fails(_) => {
                    if may_focus && REFOCUS.contains(&k) {
                        let failing = store.multiply(&assumed, &store.compare(&image, Relation::Greater, &capped)?)?;
                        focus = site.facts_from(&failing.hull().unwrap_or(focus), &store.budget)?;
                        assumed = store.multiply(&assumed, &store.lift(focus.formula())?)?;
                        self.known = focus.filtered(|factor| !factor.overlaps(&site.written));
                    }
                    self.values[head as usize] = Some(store.trim(&capped, &focus)?);
                }
                Entailment::Unknown => return Err(Hindrance::Undecided.at(site.place)),
            }
        }
        self.known = Context::default();
        Ok(Sides::UPPER)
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
