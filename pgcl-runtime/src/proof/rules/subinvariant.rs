//! Lower bounds from subinvariants.
//!
//! `L <= Φ(L)` alone proves nothing: it gives `L <= Φⁿ(0) + Pⁿ L`, where `P` is the expected value
//! at the next head, so what the runs still going are worth must vanish. Let `A` be the states where
//! `0 < L < ∞` and a run can go on; elsewhere `L` is a lower bound outright. A witness `W >= 0`, taken
//! as 0 outside `A`, shows `Pⁿ L → 0` in one of two ways:
//!
//! - `1 + P W <= W` on `A`, so the time in `A` has a finite mean, and the expected rise of `L` in a
//!   step is bounded. This is optional stopping (Hark et al., POPL 2020). What the loops do not write is
//!   fixed along a run, so the bound may depend on it.
//! - `L + P W <= W` on `A`, so the sum of all `Pⁿ L` is at most `W`.
//!
//! In both, a step may overdraw by a multiple of its cost: a scheduler that overdraws without end
//! pays without end, and is above any bound. `variant.rs` has two more ways, in which `W` shows that runs end.

use pgcl_syntax::ast::Relation;

use super::{Author, Pass, System, Terms};
use crate::graph::{Action, Component, Rule};
use crate::proof::estimate::Attempt;
use crate::proof::{Hindrance, Method, Sides};
use crate::resources::{Outcome, Stop};
use crate::solver::Effort;
use crate::tedd::{Entailment, Extremum, Tedd};
use crate::term::{Factor, Poly, Rational, Var};
use crate::tuning::searches::{HIGHEST_DEGREE, MOST_DISTANCES};

/// Where the rule says "for some constant", any will do, and a larger one accepts more.
pub(super) fn some_constant() -> Rational {
    Rational::power_of_two(128)
}

/// The absolute value.
pub(super) fn magnitude(factor: &Factor) -> Poly {
    let value = Poly::from(factor.clone());
    &value.positive_part() + &(-&value).positive_part()
}

/// A condition that puts a draw out of reach is not shown, but another one still may be.
fn if_countable(is_shown: Outcome<bool>) -> Outcome<bool> {
    is_shown.or_else(|stop| if matches!(stop, Stop::WideDraw(_)) { Ok(false) } else { Err(stop) })
}

impl Pass<'_> {
    pub(super) fn subinduct(&mut self, component: &Component) -> Attempt<Sides> {
        let system = self.system(component)?;
        let (mut bounds, mut witnesses) = (Vec::new(), Vec::new());
        for site in system.heads().map(|head| system.site(head)) {
            let Rule::Hinted { lower: Some((bound, witness)), .. } = &site.rule else {
                return Err(Hindrance::MissingSubinvariant.at(site.place));
            };
            bounds.push(self.annotation(site, bound)?);
            witnesses.push(self.annotation(site, &witness.clone().into())?);
            let is_found = self.approach.is_by(Author::Verifier);
            self.note(site.place, Method::Subinvariant).subinvariant =
                is_found.then(|| (bound.clone(), witness.clone()));
        }
        system.check_subinvariant(&bounds, &witnesses)??;
        self.adopt(&system, &bounds)?;
        Ok(Sides::LOWER)
    }
}

impl System<'_> {
    /// Succeeds only if `bounds` lie below the least solution.
    pub(super) fn check_subinvariant(&self, bounds: &[Tedd], witnesses: &[Tedd]) -> Outcome<Attempt<()>> {
        let store = self.store;
        let mut sweep = self.sweep(bounds.to_vec(), self.actual_terms());
        for head in self.heads() {
            let place = self.site(head).place;
            match store.entails(
                self.assumed(head),
                &bounds[head],
                Relation::AtMost,
                &sweep.image(head)?,
                Effort::Firm,
            )? {
                Entailment::Holds => {}
                Entailment::Fails(violation) => {
                    return Ok(Err(Hindrance::NotSubinvariant(store.shrink(violation)?).at(place)));
                }
                Entailment::Unknown => return Ok(Err(Hindrance::Undecided.at(place))),
            }
        }
        // A minimum must hold against every scheduler. For a maximum one will do that keeps the
        // subinvariant, so among those that do, it may take the side that suits the witness.
        let choice = self.graph.choice;
        let policy = if choice == Extremum::Maximum {
            sweep.greedy_policy(choice, &Default::default())?
        } else {
            Default::default()
        };
        let terms = Terms { cost: -&some_constant(), policy, ..Terms::linear(choice.opposite()) };
        let is_shown = self.is_infinite_where(bounds)? && if_countable(self.vanishes(bounds, witnesses, &terms))?;
        Ok(if is_shown { Ok(()) } else { Err(Hindrance::WeakWitness.at(self.site(0).place)) })
    }

    fn is_infinite_where(&self, bounds: &[Tedd]) -> Outcome<bool> {
        self.all(|head| {
            let claimed = self.store.where_infinite(&bounds[head])?;
            Ok(claimed.is_zero() || self.at_most(head, &claimed, &self.infinite_states()?[head])?)
        })
    }

    /// The set `A`.
    pub fn open_states(&self, bounds: &[Tedd]) -> Outcome<Vec<Tedd>> {
        let (store, zero) = (self.store, self.store.leaf(0));
        let mut going = self.sweep(self.each(|_| Ok(store.leaf(1)))?, Terms::linear(Extremum::Maximum));
        self.each(|head| {
            let finite = store.ite(&store.where_infinite(&bounds[head])?, &zero, &bounds[head])?;
            let [goes_on, is_positive] =
                [going.image(head)?, finite].map(|value| store.compare(&value, Relation::Greater, &zero));
            store.trim(&store.multiply(&goes_on?, &is_positive?)?, &*self.site(head).facts)
        })
    }

    fn vanishes(&self, bounds: &[Tedd], witnesses: &[Tedd], terms: &Terms) -> Outcome<bool> {
        let store = self.store;
        if if_countable(self.vanishes_in(&self.open_states(bounds)?, bounds, witnesses, terms))? {
            return Ok(true);
        }
        // `A` may as well have the states where `L` is 0, and the test for those can put a wide draw out of reach.
        let finite = self.each(|head| store.bind_finite(&bounds[head], |_| Ok(store.leaf(1))))?;
        Ok(self.actions().any(Action::is_open_draw)
            && self.all(|head| self.at_most(head, &store.leaf(0), &bounds[head]))?
            && self.vanishes_in(&self.open_states(&finite)?, bounds, witnesses, terms)?)
    }

    fn vanishes_in(&self, open: &[Tedd], bounds: &[Tedd], witnesses: &[Tedd], terms: &Terms) -> Outcome<bool> {
        let (store, zero) = (self.store, self.store.leaf(0));
        let on_open = |values: &[Tedd]| self.each(|head| store.ite(&open[head], &values[head], &zero));
        let bounds = on_open(bounds)?;
        let witnesses = on_open(witnesses)?;
        let is_proper = |head: usize| {
            Ok(self.at_most(head, &zero, &witnesses[head])?
                && self.relates(head, &witnesses[head], Relation::Less, &store.infinity())?)
        };
        if !self.all(is_proper)? {
            return Ok(false);
        }
        let schedulers = Terms { policy: terms.policy.clone(), ..Terms::linear(Extremum::Maximum) };
        let mut sweep = self.sweep(witnesses.clone(), terms.clone());
        let next = on_open(&self.each(|head| sweep.image(head))?)?;
        let falls_by = |amounts: &[Tedd]| {
            self.all(|head| self.at_most(head, &store.add(&amounts[head], &next[head])?, &witnesses[head]))
        };
        // A solver may be long over a curved bound, which the first of these hardly looks at.
        let is_curved = !bounds.iter().all(Tedd::is_affine);
        let ends_surely = || if_countable(self.ends_surely(&witnesses, open));
        Ok(is_curved && ends_surely()?
            || falls_by(open)? && if_countable(self.rises_boundedly_in_each_run(&bounds, open))?
            || !is_curved && falls_by(&bounds)?
            || if_countable(self.ends_almost_surely(&bounds, &witnesses, open, schedulers))?
            || if is_curved { falls_by(&bounds)? } else { ends_surely()? })
    }

    /// Whether the expected rise of `bounds`, which are 0 outside `open`, is bounded in a step within it.
    pub fn rises_boundedly(&self, bounds: &[Tedd], open: &[Tedd]) -> Outcome<bool> {
        self.rises_by_at_most(bounds, open, &self.store.leaf(some_constant()))
    }

    /// The same with a bound that depends on what the loops do not write: a polynomial, or the greatest of finitely many values.
    fn rises_boundedly_in_each_run(&self, bounds: &[Tedd], open: &[Tedd]) -> Outcome<bool> {
        let has_powers = bounds.iter().flat_map(Tedd::polys).any(Poly::is_transcendental);
        if has_powers && self.all(|head| self.is_confined(head, &bounds[head], &open[head]))? {
            return Ok(true);
        }
        let (written, mut fixed, mut degree) = (self.written(), self.steering(), 1);
        for powers in bounds.iter().flat_map(Tedd::polys).flat_map(Poly::factors).map(Factor::powers) {
            degree = degree.max(powers.iter().map(|(_, exponent)| u64::from(*exponent)).sum());
            fixed.extend(powers.into_iter().map(|(base, _)| base));
        }
        fixed.retain(|factor| !factor.overlaps(&written) && !factor.splits());
        let size = fixed.iter().take(MOST_DISTANCES).fold(Poly::one(), |sum, factor| &sum + &magnitude(factor));
        // A step takes one off the degree.
        for exponent in 0..if fixed.is_empty() { 1 } else { degree.min(HIGHEST_DEGREE as u64) } {
            if self.rises_by_at_most(bounds, open, &self.store.lift(size.power(exponent)?.scaled(&some_constant()))?)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn rises_by_at_most(&self, bounds: &[Tedd], open: &[Tedd], most: &Tedd) -> Outcome<bool> {
        if bounds.iter().flat_map(Tedd::polys).all(|leaf| leaf.as_constant().is_some()) {
            return Ok(true);
        }
        let (store, zero) = (self.store, self.store.leaf(0));
        let rises = self.each(|head| {
            let rise = store.maximum(&store.subtract(&bounds[head], &store.leaf(Var::BEFORE))?, &zero)?;
            store.ite(&open[head], &rise, &zero)
        })?;
        let mut sweep = self.sweep(rises, Terms::linear(Extremum::Maximum));
        self.all(|head| {
            let rise = sweep.image(head)?;
            let rise = store.bind_finite(&bounds[head], |before| store.assign(Var::BEFORE, before.clone(), &rise))?;
            self.at_most(head, &store.ite(&open[head], &rise, &zero)?, most)
        })
    }
}
