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
use crate::term::{Factor, Poly, Quantity, State, Var};
use crate::tuning::strategies::MOST_CURVED_LEAVES;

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
    let widest = |goal: &Goal| setting.widest(goal);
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
    let is_infinite = known.bounds.iter().flatten().any(|[lower, _]| lower.nodes().any(Tedd::is_infinity));
    if is_infinite || known.obstacles.is_empty() {
        let hindrance = if is_infinite { Hindrance::InfiniteMeasure } else { Hindrance::LooseMeasures };
        known.obstacles.insert(0, Obstacle { place: None, hindrance });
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
    /// The ghosts that are left. Where all schedulers give each goal exactly, a ghost has its least and greatest value.
    open: Vec<(Var, Option<[Tedd; 2]>)>,
}

impl Judge<'_> {
    /// `None` if the bounds cannot say anything yet. Holding a ghost between two tables can take very long.
    fn restated(&self, wording: &Wording, bounds: &Enclosures) -> Outcome<Option<Restated>> {
        let store = self.store;
        let mentions = |var: &Var| {
            [&wording.left, &wording.right.finite, &wording.is_defined].iter().any(|term| term.support().contains(*var))
        };
        let unknowns = self.formula.unknowns.iter().zip(bounds).filter(|(unknown, _)| mentions(&unknown.var));
        let ends =
            |goals: &'_ [[Tedd; 2]]| [&goals[0][Side::Lower], &goals[goals.len() - 1][Side::Upper]].map(Tedd::clone);
        let mut is_finite = store.leaf(1);
        for (_, goals) in unknowns.clone() {
            let [lower, upper] = ends(goals);
            let is_unwieldy = goals.iter().any(|[lower, upper]| lower != upper && (fans_out(lower) || fans_out(upper)));
            is_finite = store.multiply(&is_finite, &store.complement(&store.where_infinite(&upper)?)?)?;
            if is_finite.is_zero() || is_unwieldy || lower != upper && !self.is_a_claim {
                return Ok(None);
            }
        }
        let left = store.lift(wording.left.clone())?;
        let right = store.lift_quantity(&wording.right)?;
        let is_defined = store.lift(wording.is_defined.clone())?;
        let mut own = Restated { left, right, is_defined, is_possible: store.leaf(1), is_finite, open: Vec::new() };
        for (Unknown { var, .. }, goals) in unknowns {
            let [lower, upper] = &ends(goals);
            let ghost = store.leaf(*var);
            if lower != upper {
                let is_between = store.multiply(
                    &store.compare(lower, Relation::AtMost, &ghost)?,
                    &store.compare(&ghost, Relation::AtMost, upper)?,
                )?;
                own.is_possible = store.multiply(&own.is_possible, &is_between)?;
                let are_exact = goals.iter().all(|[lower, upper]| lower == upper);
                own.open.push((*var, are_exact.then(|| [lower.clone(), upper.clone()])));
                continue;
            }
            for tedd in [&mut own.left, &mut own.right, &mut own.is_defined] {
                *tedd = store
                    .bind(lower, &mut |value| store.assign(*var, value.finite().cloned().unwrap_or_default(), tedd))?;
            }
        }
        Ok(Some(own))
    }

    fn weigh(&self, known: &mut Known) -> Outcome<()> {
        let (store, one) = (self.store, self.store.leaf(1));
        for wording in &self.formula.wordings {
            let Some(own) = self.restated(wording, &known.bounds)? else { continue };
            let is_finite =
                store.entails(&self.requires, &own.is_finite, Relation::AtLeast, &one, Effort::Firm)?.holds();
            if !self.is_a_claim {
                let value = is_finite.then(|| {
                    let reduced =
                        store.in_lowest_terms(&own.left, &store.multiply(&self.requires, &own.is_defined)?)?;
                    store.ite(&own.is_defined, &reduced, &store.leaf(Var::UNDEFINED))
                });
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

    /// The two sides for a scheduler that breaks the claim, if one does that makes a ghost least or greatest. Some
    /// scheduler attains the least value. The greatest may only be approached, so there a tie breaks nothing.
    fn at_an_end(&self, ghost: Var, ends: [Tedd; 2], sides: [&Tedd; 2]) -> Outcome<Option<(Tedd, Tedd)>> {
        if sides.iter().any(|side| side.poly().is_none_or(|side| !side.is_affine())) {
            return Ok(None);
        }
        for end in Side::BOTH {
            let Some(value) = ends[end].constant() else { continue };
            let [left, right] = sides.map(|side| self.store.assign(ghost, value.clone().into(), side));
            let left = left?;
            let right = right?;
            let Some(order) = left.constant().zip(right.constant()).map(|(left, right)| left.cmp(right)) else {
                continue;
            };
            if !self.formula.relation.holds(order) && (end == Side::Lower || order.is_ne()) {
                return Ok(Some((left, right)));
            }
        }
        Ok(None)
    }

    /// The refutation in a state, if no values between the bounds meet the claim there, or some scheduler's do not.
    fn refutation(&self, own: &Restated, mut state: State) -> Outcome<Option<Refutation>> {
        let store = self.store;
        let ghosts: Vec<_> = self.formula.unknowns.iter().map(|unknown| Factor::Var(unknown.var)).collect();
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
        let left = pinned(&own.left)?;
        let right = pinned(&own.right)?;
        let is_met =
            store.multiply(&pinned(&own.is_defined)?, &store.compare(&left, self.formula.relation, &right)?)?;
        let is_there = pinned(&store.multiply(&self.requires, &own.is_finite)?)? == store.leaf(1);
        let is_never_met = || {
            let is_possible = pinned(&own.is_possible)?;
            Outcome::Ok(store.entails(&is_possible, &is_met, Relation::AtMost, &store.leaf(0), Effort::Firm)?.holds())
        };
        if !is_there {
            return Ok(None);
        }
        let (left, right) = match &own.open[..] {
            _ if is_never_met()? => (left, right),
            [(ghost, Some([least, greatest]))] if pinned(&own.is_defined)? == store.leaf(1) => {
                match self.at_an_end(*ghost, [pinned(least)?, pinned(greatest)?], [&left, &right])? {
                    Some(sides) => sides,
                    None => return Ok(None),
                }
            }
            _ => return Ok(None),
        };
        let number = |side: &Tedd| side.value().filter(|_| side.support().is_empty()).cloned();
        let value: Option<Value> =
            number(&left).filter(|_| pinned(&own.is_defined).is_ok_and(|truth| !truth.is_zero()));
        let bound = number(&right);
        Ok(Some(Refutation { part: 0, state, value: value.map(|value| (value, Sides::BOTH)), bound }))
    }
}

/// Whether comparing with a table would put a test for each of its many leaves above its own, and so take exponential time.
fn fans_out(table: &Tedd) -> bool {
    let first = table.test().and_then(|test| test.form.poly().factors().next());
    let comes_first = |leaf: &Poly| !leaf.is_affine() && leaf.factors().next().is_some_and(|own| Some(own) < first);
    table.paths() > MOST_CURVED_LEAVES && table.polys().any(comes_first)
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
