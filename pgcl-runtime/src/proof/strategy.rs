//! The strategies that are worth running for a goal, and the share of the time that each gets.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use pgcl_syntax::ast::Relation;

use super::estimate::Attempt;
use super::race::Strategy;
use super::rules::{Approach, Pass};
use super::search::{solve_exactly, synthesise};
use super::turn::Turn;
use super::{Estimate, Hindrance, Obstacle};
use crate::calculus::{Curtailed, Goal, Graph, Item, Program, Rule, Schedule, Specialised, specialise};
use crate::resources::{Outcome, Stop};
use crate::tedd::{Store, Tedd};
use crate::term::Quantity;

/// One way to go about a proof, which may meet an obstacle.
type Trial<'s> = Box<dyn FnOnce(&Turn) -> Attempt<()> + Send + 's>;

/// The steps that specialisation may add at the first, cheap attempt and at the second.
const FEW_STEPS: usize = 4_000;
const MANY_STEPS: usize = 12_000_000;
/// This many copies of loop heads mean that most of the state is known.
const MANY_HEADS: usize = 64;
/// The work, about half a second's, that unrolling goes on for once the annotations have had their say.
const PATIENCE: u64 = 150_000;
/// The usual price of a unit of work.
const PRICE: u64 = 64;

/// Receives what the strategies find. Each waits until its turn is due before it calls this.
pub(super) trait Listener: Sync {
    fn estimate(&self, estimate: Estimate) -> Outcome<()>;
    fn obstacle(&self, obstacle: Obstacle);
    /// Whether more estimates could still help.
    fn is_curious(&self) -> bool;
}

/// A bound to aim for, as the goal means it.
pub(super) struct Target<'a> {
    pub requires: &'a Tedd,
    pub relation: Relation,
    pub bound: Quantity,
}

pub(super) struct Inquiry<'a> {
    store: &'a Store,
    program: &'a Program,
    goal: &'a Goal,
    graph: Graph,
    schedule: Schedule,
    curtailed: Curtailed,
    plain: OnceLock<Outcome<Graph>>,
    /// Whether unrolling has shown that an invariant is no bound.
    is_invariant_refuted: AtomicBool,
}

impl<'a> Inquiry<'a> {
    pub fn new(store: &'a Store, program: &'a Program, goal: &'a Goal) -> Outcome<Self> {
        let Specialised { graph, curtailed } = match store.settings.fast_paths {
            true => specialise(program, goal, FEW_STEPS, &store.budget, &|_| Ok(()))?,
            false => Specialised { graph: Graph::new(program, goal)?, curtailed: Curtailed::No },
        };
        let (schedule, plain, is_invariant_refuted) = (graph.schedule(), OnceLock::new(), AtomicBool::new(false));
        Ok(Self { store, program, goal, graph, schedule, curtailed, plain, is_invariant_refuted })
    }

    /// Whether a loop that is still a cycle has a rule that passes `test`.
    pub fn has(&self, test: impl Fn(&Rule) -> bool) -> bool {
        let members = self.schedule.iter().flat_map(|item| match item {
            Item::Cycle(component) => &component.members[..],
            Item::Step(_) => &[],
        });
        members.filter_map(|&id| self.graph.site(id)).any(|site| test(&site.rule))
    }

    /// `patience` limits iteration once nothing else is left to try on a loop without annotations.
    pub fn strategies<'s>(
        &'s self,
        listener: &'s dyn Listener,
        target: Option<&'s Target<'s>>,
        patience: u64,
    ) -> Vec<Strategy<'s>> {
        let strategy = |price: u64, wait: u64, work: Trial<'s>| Strategy {
            work: Box::new(move |turn| work(turn).unwrap_or_else(|obstacle| self.give_up(obstacle, turn, listener))),
            price,
            charged: wait * PRICE,
            patience: u64::MAX,
            is_needed: Box::new(move || listener.is_curious()),
        };
        let prove =
            move |upper: bool| Box::new(move |turn: &Turn| self.prove(&self.graph, upper, true, turn, listener));
        let has_upper = self.has(|rule| matches!(rule, Rule::Hinted { upper: Some(_), .. }));
        let has_lower = self.has(|rule| matches!(rule, Rule::Hinted { lower: Some(_), .. }));
        let has_auto = self.has(|rule| matches!(rule, Rule::Auto));
        let iterate =
            strategy(PRICE, 0, Box::new(move |turn| self.iterate(&self.graph, &self.schedule, turn, listener)));

        let mut all = Vec::new();
        if has_upper {
            let is_needed = Box::new(move || listener.is_curious() && !self.is_invariant_refuted.load(Relaxed));
            all.push(Strategy { is_needed, ..strategy(PRICE, 0, prove(true)) });
        }
        all.extend(has_lower.then(|| strategy(PRICE, 0, prove(false))));
        if has_upper || has_lower {
            all.push(Strategy { price: 16 * PRICE, patience: if target.is_some() { PATIENCE } else { 0 }, ..iterate });
            return all;
        }
        all.push(Strategy { patience: if has_auto { patience } else { u64::MAX }, ..iterate });
        if self.curtailed != Curtailed::No && self.has(|_| true) {
            // A finite graph is the surest way, and its steps cost far less than a diagram's nodes.
            let price = if self.curtailed == Curtailed::Finite { 1 } else { PRICE };
            let work = Box::new(move |turn: &Turn| self.specialise_further(has_auto, turn, listener));
            all.push(Strategy { patience: if has_auto { patience } else { u64::MAX }, ..strategy(price, 1500, work) });
        }
        if has_auto {
            // The plain graph goes first, since what is found there can be printed as an annotation.
            all.push(strategy(
                2 * PRICE,
                0,
                Box::new(move |turn| self.prove(self.plain()?, true, true, turn, listener)),
            ));
            // This seldom fails where most of the state is known.
            let price = if self.graph.heads().count() >= MANY_HEADS { PRICE / 4 } else { 2 * PRICE };
            all.push(strategy(price, 8000, prove(true)));
        }
        for (target, relation) in
            target.filter(|_| has_auto).into_iter().flat_map(|t| halves(t.relation).map(move |r| (t, r)))
        {
            if matches!(relation, Relation::AtMost | Relation::Less) {
                // A bound on a program that starts with its loop is often meant as the invariant.
                let price = if self.graph.site(self.graph.entry).is_some() { PRICE / 3 } else { PRICE };
                all.push(strategy(price, 0, Box::new(move |turn| self.guess(target, turn, listener))));
            }
            all.push(strategy(
                4 * PRICE,
                12_000,
                Box::new(move |turn| self.synthesise(target, relation, turn, listener)),
            ));
        }
        all
    }

    fn plain(&self) -> Outcome<&Graph> {
        self.plain.get_or_init(|| Graph::new(self.program, self.goal)).as_ref().map_err(Stop::clone)
    }

    fn give_up(&self, obstacle: Obstacle, turn: &Turn, listener: &dyn Listener) {
        if matches!(obstacle.hindrance, Hindrance::Stopped(Stop::Cancelled)) {
            return;
        }
        // What this strategy held is garbage now, and the others may need the room.
        let _ = self.store.collect();
        if turn.wait_until_due().is_ok() {
            listener.obstacle(obstacle);
        }
    }

    /// Unrolls all loops together, ever further.
    fn iterate(&self, graph: &Graph, schedule: &[Item], turn: &Turn, listener: &dyn Listener) -> Attempt<()> {
        let (mut pass, mut done) = (Pass::new(self.store, graph, turn), 0_u64);
        let is_nested = schedule
            .iter()
            .any(|item| matches!(item, Item::Cycle(c) if c.items.iter().any(|i| matches!(i, Item::Cycle(_)))));
        loop {
            // Inner loops start afresh in each round, so they need the whole depth.
            let rounds = 2 + if is_nested { done } else { done / 3 };
            let estimate = pass.run(schedule, Approach::Iterate(rounds))?;
            done = done.saturating_add(rounds);
            let is_settled = estimate.is_settled;
            turn.wait_until_due()?;
            listener.estimate(estimate)?;
            for obstacle in pass.obstacles.drain(..) {
                self.is_invariant_refuted.fetch_or(matches!(obstacle.hindrance, Hindrance::NoBound(_)), Relaxed);
                listener.obstacle(obstacle);
            }
            if is_settled || !listener.is_curious() {
                return Ok(());
            }
            turn.spend(20)?;
        }
    }

    fn prove(
        &self,
        graph: &Graph,
        upper: bool,
        is_annotated_by_user: bool,
        turn: &Turn,
        listener: &dyn Listener,
    ) -> Attempt<()> {
        let mut pass = Pass::new(self.store, graph, turn);
        let estimate =
            pass.run(&graph.schedule(), Approach::Prove { upper, searcher: solve_exactly, is_annotated_by_user });
        let is_hinted = graph.heads().any(|(_, site)| matches!(site.rule, Rule::Hinted { .. }));
        turn.wait_until_due()?;
        match estimate {
            Ok(estimate) => listener.estimate(estimate)?,
            // The verifier's own guesses fail in silence.
            Err(Obstacle { hindrance, .. })
                if !(is_hinted && is_annotated_by_user || matches!(hindrance, Hindrance::Stopped(_))) => {}
            Err(obstacle) => {
                pass.obstacles.drain(..).for_each(|noticed| listener.obstacle(noticed));
                return Err(obstacle);
            }
        }
        if is_hinted && is_annotated_by_user {
            listener.obstacle(Obstacle { place: None, hindrance: Hindrance::TooLoose });
        }
        Ok(())
    }

    fn specialise_further(&self, has_auto: bool, turn: &Turn, listener: &dyn Listener) -> Attempt<()> {
        let Specialised { graph, .. } =
            specialise(self.program, self.goal, MANY_STEPS, &self.store.budget, &|units| turn.spend(units))?;
        if graph.steps.len() == self.graph.steps.len() {
            return Ok(());
        }
        let schedule = graph.schedule();
        if has_auto && schedule.iter().any(|item| matches!(item, Item::Cycle(_))) {
            return self.prove(&graph, true, true, turn, listener);
        }
        self.iterate(&graph, &schedule, turn, listener)
    }

    /// k-induction on the first loop without an annotation, with the bound as its invariant.
    fn guess(&self, target: &Target<'_>, turn: &Turn, listener: &dyn Listener) -> Attempt<()> {
        let plain = self.plain()?;
        let first =
            plain.heads().filter(|(_, site)| matches!(site.rule, Rule::Auto)).min_by_key(|(_, site)| site.place.start);
        let guessed = plain.with_rules(|id, site| match first.is_some_and(|(first, _)| first == id) {
            true => Rule::Hinted { upper: Some((target.bound.clone(), None)), lower: None },
            false => site.rule.clone(),
        });
        self.prove(&guessed, true, false, turn, listener)
    }

    fn synthesise(&self, target: &Target<'_>, relation: Relation, turn: &Turn, listener: &dyn Listener) -> Attempt<()> {
        let bound = self.store.lift_quantity(&target.bound)?;
        match synthesise(self.store, self.plain()?, turn, target.requires, relation, &bound)? {
            Some(graph) => {
                self.prove(&graph, matches!(relation, Relation::AtMost | Relation::Less), false, turn, listener)
            }
            None => Ok(()),
        }
    }
}

/// The one-sided comparisons that make up a comparison.
pub(super) fn halves(relation: Relation) -> impl Iterator<Item = Relation> {
    let pair = if relation == Relation::Equal {
        [Some(Relation::AtMost), Some(Relation::AtLeast)]
    } else {
        [Some(relation), None]
    };
    pair.into_iter().flatten()
}
