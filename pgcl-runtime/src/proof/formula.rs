//! Draws a verdict on arithmetic over several measures.
//!
//! Each measure is a ghost that lies between the bounds found so far. The claim is verified if it holds for all such
//! values, and refuted in a state where it holds for none. Nothing is said while an upper bound is infinite.

use parking_lot::Mutex;
use pgcl_syntax::ast::Relation;

use super::strategy::{Job, Listener, Purpose, Setting, Wish, pursue};
use super::{Conclusion, Doubt, Estimate, Finding, Hindrance, Obstacle, Refutation, Side, Sides};
use crate::program::{Formula, Goal, Unknown, Wording};
use crate::resources::{Outcome, Stop};
use crate::solver::Effort;
use crate::tedd::{Entailment, Store, Tedd, Value};
use crate::term::{Factor, Fraction, Poly, Quantity, State, Var};

/// For each goal of each unknown, its lower and its upper bound.
pub(crate) type Enclosures = Vec<Vec<[Tedd; 2]>>;

pub(crate) fn prove_formula(setting: Setting<'_>, formula: &Formula) -> (Conclusion, Enclosures) {
    let known = gather(setting, formula, &Wish { given: State::default(), digits: None, takes_bounds: true }, true);
    (known.conclusion.unwrap_or(Conclusion::Unknown(Doubt { obstacles: known.obstacles, sample: None })), known.bounds)
}

/// The exact value of the left-hand side, with [`Var::UNDEFINED`] where it has none.
pub(crate) fn compute_formula(
    setting: Setting<'_>,
    formula: &Formula,
    wish: &Wish,
) -> Result<(Tedd, Enclosures), Vec<Obstacle>> {
    let known = gather(setting, formula, &Wish { digits: None, ..wish.clone() }, false);
    known.value.map(|value| (value, known.bounds)).ok_or(known.obstacles)
}

#[derive(Default)]
struct Known {
    bounds: Enclosures,
    findings: Vec<Finding>,
    obstacles: Vec<Obstacle>,
    conclusion: Option<Conclusion>,
    value: Option<Tedd>,
    is_over: bool,
}

fn gather(setting: Setting<'_>, formula: &Formula, wish: &Wish, is_a_claim: bool) -> Known {
    let Setting { store, program, .. } = setting;
    let widest =
        |goal: &Goal| [store.leaf(0), goal.ceiling(program).map_or_else(|| store.infinity(), |most| store.leaf(most))];
    let known = Mutex::new(Known {
        bounds: formula.unknowns.iter().map(|own| own.goals.iter().map(widest).collect()).collect(),
        ..Known::default()
    });
    let outcome = store.lift(program.requires.clone()).and_then(|requires| {
        let judge = Judge { store, formula, requires, is_a_claim, known: &known };
        let parts = formula
            .unknowns
            .iter()
            .enumerate()
            .flat_map(|(unknown, own)| (0..own.goals.len()).map(move |goal| (unknown, goal)));
        let listeners: Vec<_> = parts.map(|(unknown, goal)| Part { judge: &judge, unknown, goal }).collect();
        let jobs = listeners.iter().map(|part| {
            Job::new(setting, &formula.unknowns[part.unknown].goals[part.goal], Purpose::Query(wish), part)
        });
        pursue(store, &jobs.collect::<Outcome<Vec<_>>>()?)
    });
    let mut known = known.into_inner();
    known.obstacles.extend(outcome.and(store.budget.check()).err().map(Obstacle::from));
    let is_infinite = |[lower, _]: &[Tedd; 2]| lower.nodes().any(Tedd::is_infinity);
    if known.bounds.iter().flatten().any(is_infinite) || known.obstacles.is_empty() {
        let is_infinite = known.bounds.iter().flatten().any(is_infinite);
        known.obstacles.insert(
            0,
            Obstacle {
                place: None,
                hindrance: if is_infinite { Hindrance::InfiniteMeasure } else { Hindrance::LooseMeasures },
            },
        );
    }
    known
}

struct Judge<'a> {
    store: &'a Store,
    formula: &'a Formula,
    requires: Tedd,
    is_a_claim: bool,
    known: &'a Mutex<Known>,
}

/// A wording with the values that are exact put in.
struct Restated {
    left: Tedd,
    right: Tedd,
    is_defined: Tedd,
    /// Where the other ghosts lie between their bounds.
    is_possible: Tedd,
    /// Where no upper bound is infinite.
    is_finite: Tedd,
    is_exact: bool,
}

impl Judge<'_> {
    fn restated(&self, wording: &Wording, bounds: &Enclosures) -> Outcome<Restated> {
        let (store, one) = (self.store, self.store.leaf(1));
        let (left, right, is_defined) = (
            store.lift(wording.left.clone())?,
            store.lift_quantity(&wording.right)?,
            store.lift(wording.is_defined.clone())?,
        );
        let mut own = Restated { left, right, is_defined, is_possible: one.clone(), is_finite: one, is_exact: true };
        let mentions = |Unknown { var, .. }: &Unknown| {
            [&wording.left, &wording.right.finite, &wording.is_defined].iter().any(|term| term.support().contains(*var))
        };
        for (Unknown { var, .. }, goals) in
            self.formula.unknowns.iter().zip(bounds).filter(|(unknown, _)| mentions(unknown))
        {
            let (lower, upper, ghost) =
                (&goals[0][Side::Lower], &goals[goals.len() - 1][Side::Upper], store.leaf(*var));
            own.is_finite = store.multiply(&own.is_finite, &store.complement(&store.where_infinite(upper)?)?)?;
            if lower != upper {
                let is_between = store.multiply(
                    &store.compare(lower, Relation::AtMost, &ghost)?,
                    &store.compare(&ghost, Relation::AtMost, upper)?,
                )?;
                (own.is_possible, own.is_exact) = (store.multiply(&own.is_possible, &is_between)?, false);
                continue;
            }
            for tedd in [&mut own.left, &mut own.right, &mut own.is_defined] {
                *tedd = store
                    .bind(lower, &mut |value| store.assign(*var, value.finite().cloned().unwrap_or_default(), tedd))?;
            }
        }
        Ok(own)
    }

    fn weigh(&self, known: &mut Known) -> Outcome<()> {
        let (store, one) = (self.store, self.store.leaf(1));
        for wording in &self.formula.wordings {
            let own = self.restated(wording, &known.bounds)?;
            if own.is_finite.is_zero() || !own.is_exact && !self.is_a_claim {
                continue;
            }
            let is_finite =
                store.entails(&self.requires, &own.is_finite, Relation::AtLeast, &one, Effort::Firm)?.holds();
            if !self.is_a_claim {
                let value =
                    is_finite.then(|| store.ite(&own.is_defined, &self.reduced(&own)?, &store.leaf(Var::UNDEFINED)));
                known.value = known.value.take().or(value.transpose()?);
                continue;
            }
            let assumed = store.multiply(&store.multiply(&self.requires, &own.is_finite)?, &own.is_possible)?;
            let found = match store.entails(&assumed, &own.is_defined, Relation::AtLeast, &one, Effort::Firm)? {
                Entailment::Holds => {
                    store.entails(&assumed, &own.left, self.formula.relation, &own.right, Effort::Firm)?
                }
                other => other,
            };
            known.conclusion = match found {
                Entailment::Holds if is_finite => Some(Conclusion::Verified(std::mem::take(&mut known.findings))),
                Entailment::Fails(violation) => {
                    self.refutation(&own, store.shrink(violation)?.state)?.map(Conclusion::Refuted)
                }
                _ => None,
            };
            if known.conclusion.is_some() {
                break;
            }
        }
        Ok(())
    }

    /// The left-hand side with each leaf as one fraction, if that is shown to be the same.
    fn reduced(&self, own: &Restated) -> Outcome<Tedd> {
        let store = self.store;
        let reduced =
            store.bind_finite(&own.left, |leaf| store.lift(Fraction::of(leaf, &mut Vec::new())?.to_term()?))?;
        let is_same = store
            .entails(
                &store.multiply(&self.requires, &own.is_defined)?,
                &reduced,
                Relation::Equal,
                &own.left,
                Effort::Firm,
            )?
            .holds();
        Ok(if is_same { reduced } else { own.left.clone() })
    }

    /// The refutation in a state, if no values between the bounds meet the claim there.
    fn refutation(&self, own: &Restated, mut state: State) -> Outcome<Option<Refutation>> {
        let (store, ghosts): (_, Vec<_>) =
            (self.store, self.formula.unknowns.iter().map(|unknown| Factor::Var(unknown.var)).collect());
        state.0.retain(|factor, _| !ghosts.contains(factor));
        let pinned = |tedd: &Tedd| {
            let value = |factor: &Factor| {
                factor
                    .root()
                    .filter(|_| !ghosts.contains(factor))
                    .map(|_| Poly::from(state.0.get(factor).cloned().unwrap_or_default()))
            };
            let quantity = tedd.to_quantity();
            store.lift_quantity(&Quantity {
                infinite: quantity.infinite.rewrite(&value)?,
                finite: quantity.finite.rewrite(&value)?,
            })
        };
        let (left, right) = (pinned(&own.left)?, pinned(&own.right)?);
        let is_met =
            store.multiply(&pinned(&own.is_defined)?, &store.compare(&left, self.formula.relation, &right)?)?;
        let is_there = pinned(&store.multiply(&self.requires, &own.is_finite)?)? == store.leaf(1);
        if !is_there
            || !store
                .entails(&pinned(&own.is_possible)?, &is_met, Relation::AtMost, &store.leaf(0), Effort::Firm)?
                .holds()
        {
            return Ok(None);
        }
        let number = |side: &Tedd| side.value().filter(|_| side.support().is_empty()).cloned();
        let (value, bound): (Option<Value>, _) =
            (number(&left).filter(|_| pinned(&own.is_defined).is_ok_and(|truth| !truth.is_zero())), number(&right));
        Ok(Some(Refutation { part: 0, state, value: value.map(|value| (value, Sides::BOTH)), bound }))
    }
}

/// Listens for one goal of one unknown.
struct Part<'a> {
    judge: &'a Judge<'a>,
    unknown: usize,
    goal: usize,
}

impl Listener for Part<'_> {
    fn estimate(&self, estimate: Estimate) -> Outcome<()> {
        let estimate =
            self.judge.formula.unknowns[self.unknown].goals[self.goal].for_user(self.judge.store, estimate)?;
        let known = &mut *self.judge.known.lock();
        let bounds = &mut known.bounds[self.unknown][self.goal];
        for side in Side::BOTH.into_iter().filter(|&side| estimate.sides.has(side)) {
            if estimate.sides == Sides::BOTH || !side.prefers(&bounds[side], &estimate.value) {
                bounds[side as usize] = estimate.value.clone();
            }
        }
        // An annotation is for one goal, so none is shown.
        for finding in estimate.findings.into_values().filter(|_| estimate.sides.upper) {
            known.findings.retain(|old| old.place != finding.place);
            known.findings.push(Finding { invariant: None, subinvariant: None, ..finding });
        }
        self.judge.weigh(known)
    }

    fn obstacle(&self, obstacle: Obstacle) {
        let known = &mut *self.judge.known.lock();
        known.is_over |= matches!(obstacle.hindrance, Hindrance::Stopped(Stop::Time | Stop::Solver(_)));
        obstacle.join(&mut known.obstacles);
    }

    fn is_curious(&self) -> bool {
        let known = self.judge.known.lock();
        let [lower, upper] = &known.bounds[self.unknown][self.goal];
        !known.is_over && known.conclusion.is_none() && known.value.is_none() && lower != upper
    }
}
