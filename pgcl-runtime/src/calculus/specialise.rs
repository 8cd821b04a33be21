//! Specialises a graph to the values that are known going forward.
//!
//! Where a variable that steers a loop has a known value, each step gets one copy for each value,
//! and the variable leaves the diagrams. A loop that counts to its end then has no cycle left, so
//! each of its cells is computed once; a loop over few states becomes a small system of equations.
//! A variable that takes too many values is given up, and the attempt starts again.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use pgcl_syntax::Place;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::control::{Control, Mask};
use super::graph::Step;
use super::known::Known;
use super::program::Uniform;
use super::{Action, Goal, Graph, Id, Program, Rule, Site};
use crate::resources::{Budget, Outcome};
use crate::solver::Context;
use crate::term::{Factor, Poly, Rational, Substitution};

/// The most values of a `uniform` that get a copy each.
const WIDEST_SAMPLE: i64 = 4096;
/// A graph may pass this many steps only if few variables vary, since diagrams share better then.
const MOST_STEPS_WITH_MANY_VARIABLES: usize = 1 << 18;
/// A longer range is no better than an infinite one.
const WIDEST_RANGE: u64 = 1 << 21;
/// An estimate of the memory for one step while the graph is built and evaluated.
const STEP_BYTES: usize = 160;

pub(crate) struct Specialised {
    pub graph: Graph,
    pub curtailed: Curtailed,
}

/// Whether a variable was given up that a higher limit might have kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Curtailed {
    No,
    /// Its range is finite.
    Finite,
    /// It may take infinitely many values.
    Unbounded,
}

/// The graph of a goal, with about `most_steps` more steps than the program has at most.
/// `spend` is told of the work as it is done.
pub(crate) fn specialise(
    program: &Program,
    goal: &Goal,
    most_steps: usize,
    budget: &Budget,
    spend: &dyn Fn(u64) -> Outcome<()>,
) -> Outcome<Specialised> {
    let start = Context::default().assuming(&program.requires, true).unwrap_or_default();
    let (mut overrun, mut given_up, mut curtailed) = (FxHashSet::default(), FxHashSet::default(), Curtailed::No);
    loop {
        let source = Graph::counting(program, goal, &|place| !overrun.contains(&place))?;
        if source.heads().next().is_none() {
            return Ok(Specialised { graph: source, curtailed });
        }
        let control = Control::of(&source, start.pins().filter_map(|(factor, _)| factor.root()));
        let followed = !given_up.iter().fold(0, |mask, &id| mask | control.bit(id));
        let most_steps = most_steps + 2 * source.steps.len();
        let (steps, copies, open) = Default::default();
        let joins = source.readers().into_iter().map(|readers| readers > 1).collect();
        let mut copier =
            Copier { source: &source, control: &control, joins, followed, most_steps, steps, copies, open };
        match copier.run(&start, budget, spend)? {
            Attempt::Done(entry) => {
                let graph = Graph { steps: copier.steps, entry, choice: source.choice, is_plain: false };
                return Ok(Specialised { graph, curtailed });
            }
            Attempt::Overrun(place) => drop(overrun.insert(place)),
            Attempt::TooMany(id, why) => {
                given_up.insert(id);
                curtailed = curtailed.max(why);
            }
        }
    }
}

enum Attempt {
    Done(Id),
    /// This `@unroll` loop does not end within its passes.
    Overrun(Place),
    /// The variable with this number takes too many values.
    TooMany(u32, Curtailed),
}

struct Copier<'a> {
    source: &'a Graph,
    control: &'a Control,
    /// For each step of the source, whether several lead to it.
    joins: Vec<bool>,
    followed: Mask,
    most_steps: usize,
    steps: Vec<Step>,
    copies: FxHashMap<(Id, Known), Id>,
    /// The copies that have a number but are not made yet.
    open: Vec<(Id, Id, Known)>,
}

impl Copier<'_> {
    fn run(&mut self, start: &Context, budget: &Budget, spend: &dyn Fn(u64) -> Outcome<()>) -> Outcome<Attempt> {
        let mut known = Known::default();
        for (factor, value) in start.pins() {
            self.learn(&mut known, &factor, &value);
        }
        let entry = self.copy_of(self.source.entry, known)?;
        let (mut made, mut next_review) = (0_usize, 512);
        while let Some((copy, original, known)) = self.open.pop() {
            if let Action::Overrun(place) = *self.source[original].action {
                return Ok(Attempt::Overrun(place));
            }
            self.steps[copy as usize] = self.make(original, known)?;
            made += 1;
            if made.is_multiple_of(256) {
                spend(256)?;
                budget.check_room(self.steps.len() * STEP_BYTES)?;
            }
            if self.steps.len() >= next_review {
                next_review = (2 * next_review).min(self.most_steps.max(next_review + 512));
                if let Some((id, why)) = self.culprit() {
                    return Ok(Attempt::TooMany(id, why));
                }
            }
        }
        Ok(Attempt::Done(entry))
    }

    /// Records `target = value` if that is worth following and fits, and otherwise forgets the target.
    fn learn(&self, known: &mut Known, target: &Factor, value: &Poly) -> bool {
        let is_followed = target.root().is_some_and(|root| self.control.bit(root.id) & self.followed != 0);
        let value = value.as_constant().and_then(Rational::to_integer).filter(|_| is_followed);
        known.set(target, value)
    }

    /// The number of the copy at which a run from `original` first does something that is not known.
    fn copy_of(&mut self, original: Id, known: Known) -> Outcome<Id> {
        self.follow(original, known, false)
    }

    /// [`Self::copy_of`], where `is_unique` says that no other copy leads here with these values.
    fn follow(&mut self, mut original: Id, mut known: Known, mut is_unique: bool) -> Outcome<Id> {
        loop {
            let step = &self.source[original];
            is_unique &= !self.joins[original as usize];
            original = match &*step.action {
                Action::Branch(condition) => match known.evaluate(condition) {
                    Some(truth) => step.next[usize::from(truth.is_zero())],
                    None => break,
                },
                Action::Assign(substitution) => {
                    let mut after = known.clone();
                    let is_known = |(target, value): &(Factor, Poly)| {
                        target.is_plain()
                            && known.evaluate(value).is_some_and(|value| self.learn(&mut after, target, &value.into()))
                    };
                    if !substitution.assignments().iter().all(is_known) {
                        break;
                    }
                    (known, is_unique) = (after, false);
                    step.next[0]
                }
                _ => break,
            };
        }
        let (live, count) = (self.control.live[original as usize], known.len());
        known.retain(|id| self.control.bit(id) & live != 0);
        let fresh = self.steps.len() as Id;
        // Where no other run can arrive with the same values, there is no need to remember the copy.
        if !is_unique || known.len() < count {
            match self.copies.entry((original, known.clone())) {
                Entry::Occupied(made) => return Ok(*made.get()),
                Entry::Vacant(slot) => slot.insert(fresh),
            };
        }
        self.open.push((fresh, original, known));
        self.steps.push(Step { action: self.source[original].action.clone(), next: SmallVec::new(), repeats: false });
        Ok(fresh)
    }

    fn make(&mut self, original: Id, mut known: Known) -> Outcome<Step> {
        let Step { action, next, repeats } = &self.source[original];
        let must_forget = self.must_forget(action, &known)?;
        if must_forget != 0 {
            let values = known.extract(self.control, must_forget);
            let action = Arc::new(Action::Assign(Arc::new(Substitution::new(values))));
            return Ok(Step {
                action,
                next: [self.copy_of(original, known)?].into_iter().collect(),
                repeats: *repeats,
            });
        }
        let mut action = known.specialise(action, self.control)?;
        let mut successors = SmallVec::new();
        match &*action {
            Action::Assign(substitution) => {
                let rest: Vec<_> = substitution
                    .assignments()
                    .iter()
                    .filter(|(t, value)| !self.learn(&mut known, t, value))
                    .cloned()
                    .collect();
                if rest.len() < substitution.assignments().len() {
                    action = Arc::new(Action::Assign(Arc::new(Substitution::new(rest))));
                }
            }
            Action::Uniform(sample) => match self.values_of(sample) {
                Some(values) => {
                    let weight = Poly::from(Rational::from(values.end - values.start).inverse());
                    for value in values {
                        known.set(&Factor::Var(sample.var), Some(value));
                        successors.push(self.copy_of(next[0], known.clone())?);
                    }
                    action = Arc::new(Action::Random(vec![weight; successors.len()]));
                }
                None => drop(known.set(&Factor::Var(sample.var), None)),
            },
            Action::Random(weights) if weights.iter().any(Poly::is_zero) => {
                let possible: Vec<_> = weights.iter().zip(next).filter(|(weight, _)| !weight.is_zero()).collect();
                successors =
                    possible.iter().map(|&(_, &next)| self.copy_of(next, known.clone())).collect::<Outcome<_>>()?;
                action = Arc::new(Action::Random(possible.into_iter().map(|(weight, _)| weight.clone()).collect()));
            }
            _ => {}
        }
        if successors.is_empty() {
            let is_unique = matches!(*action, Action::Head(_));
            successors =
                next.iter().map(|&next| self.follow(next, known.clone(), is_unique)).collect::<Outcome<_>>()?;
        }
        Ok(Step { action, next: successors, repeats: *repeats })
    }

    /// The known variables that must be written out before an action.
    fn must_forget(&self, action: &Action, known: &Known) -> Outcome<Mask> {
        let unknown = match action {
            // These rules speak of the loop as a whole, so it must keep a single head.
            Action::Head(Site { rule: Rule::Unroll(_) | Rule::Hinted { .. }, written, .. }) => {
                self.control.mask(written)
            }
            Action::Assign(substitution) => match substitution.assignments() {
                [(target, _)] if !known.target(target, self.control)?.is_plain() => {
                    self.control.mask(&target.as_target())
                }
                _ => 0,
            },
            _ => 0,
        };
        Ok(if unknown == 0 { 0 } else { unknown & known.mask(self.control) })
    }

    fn values_of(&self, sample: &Uniform) -> Option<std::ops::Range<i64>> {
        let [low, high] = sample.range.each_ref().map(|end| end.as_constant()?.to_integer::<i64>());
        let is_short = (1..=WIDEST_SAMPLE).contains(&high?.checked_sub(low?)?);
        (is_short && self.control.bit(sample.var.id) & self.followed != 0).then_some(low?..high?)
    }

    /// A variable to give up, if the copies are getting out of hand.
    fn culprit(&self) -> Option<(u32, Curtailed)> {
        let mut bounded: FxHashMap<(Id, u32), bool> = FxHashMap::default();
        let mut spans: FxHashMap<(u32, Option<u32>), (i64, i64)> = FxHashMap::default();
        let mut unbounded: FxHashMap<u32, FxHashSet<i64>> = FxHashMap::default();
        for (original, known) in self.copies.keys() {
            for (slot, value) in known.entries() {
                let span = spans.entry(slot).or_insert((value, value));
                *span = (span.0.min(value), span.1.max(value));
                let Some(site) = self.source.site(*original) else { continue };
                let is_bounded = *bounded.entry((*original, slot.0)).or_insert_with(|| {
                    let factor = Known::factor(slot, self.control);
                    !factor.overlaps(&site.written)
                        || site.facts.range_of_factor(&factor).width().is_some_and(|width| width < WIDEST_RANGE)
                });
                if !is_bounded {
                    unbounded.entry(slot.0).or_default().insert(value);
                }
            }
        }
        let most_values = self.most_steps / 64 + 32;
        let runaway =
            unbounded.iter().filter(|(_, values)| values.len() > most_values.min(1 << 15)).map(|(&id, _)| id).min();
        spans.retain(|_, span| span.0 < span.1);
        let limit = if spans.len() > 4 { self.most_steps.min(MOST_STEPS_WITH_MANY_VARIABLES) } else { self.most_steps };
        let widest = spans.iter().map(|(&(id, cell), span)| (cell.is_some(), span.1.abs_diff(span.0), id)).max();
        let widest = widest.filter(|_| self.steps.len() >= limit).map(|(_, _, id)| (id, Curtailed::Finite));
        runaway.map(|id| (id, Curtailed::Unbounded)).or(widest)
    }
}
