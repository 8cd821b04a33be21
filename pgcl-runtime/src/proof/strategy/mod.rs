//! The ways to go about a goal. Each has a file, and [`plan`] says when it runs and what share it gets.

mod annotations;
mod guess;
mod iterate;
mod plan;
mod solve;
mod specialise;
mod synthesise;

use std::sync::OnceLock;
use std::sync::atomic::AtomicBool;

use pgcl_syntax::ast::Relation;

pub(super) use plan::plan;

use super::estimate::Attempt;
use super::rules::{Approach, Author, Pass};
use super::search::solve_exactly;
use super::turn::Turn;
use super::{Estimate, Hindrance, Obstacle, Side};
use crate::graph::{GivenUp, Graph, Item, Rule, Schedule, Specialised, specialise};
use crate::program::{Goal, Program};
use crate::resources::{Outcome, Stop};
use crate::tedd::{Store, Tedd};
use crate::term::Quantity;

/// The steps that specialisation may add before any strategy starts.
const FEW_STEPS: usize = 4_000;

trait Strategy: Send + Sync {
    /// Tells the task's listener of each bound that it finds.
    fn run(&self, task: &Task<'_>, turn: &Turn) -> Attempt<()>;

    /// Whether what the others have found leaves it a chance.
    fn has_a_chance(&self, _: &Task<'_>) -> bool {
        true
    }
}

/// Receives what the strategies find. Each waits until its turn is due before it calls this.
pub(super) trait Listener: Sync {
    fn estimate(&self, estimate: Estimate) -> Outcome<()>;
    fn obstacle(&self, obstacle: Obstacle);
    /// Whether more estimates could still help.
    fn is_curious(&self) -> bool;
}

/// What the estimates are for.
pub(super) enum Purpose<'a> {
    Claim(Target<'a>),
    Query,
}

/// A bound to aim for, as the goal means it.
pub(super) struct Target<'a> {
    pub requires: &'a Tedd,
    pub relation: Relation,
    pub bound: Quantity,
}

/// One goal of one program, with what its strategies share.
pub(super) struct Task<'a> {
    store: &'a Store,
    program: &'a Program,
    goal: &'a Goal,
    purpose: Purpose<'a>,
    listener: &'a dyn Listener,
    /// Specialised as far as is cheap.
    graph: Graph,
    schedule: Schedule,
    given_up: GivenUp,
    plain: OnceLock<Outcome<Graph>>,
    /// Whether unrolling has shown that an invariant is no bound.
    is_invariant_refuted: AtomicBool,
}

impl<'a> Task<'a> {
    pub fn new(
        store: &'a Store,
        program: &'a Program,
        goal: &'a Goal,
        purpose: Purpose<'a>,
        listener: &'a dyn Listener,
    ) -> Outcome<Self> {
        let Specialised { graph, given_up } = match store.settings.fast_paths {
            true => specialise(program, goal, FEW_STEPS, &store.budget, &|_| Ok(()))?,
            false => Specialised { graph: Graph::new(program, goal)?, given_up: GivenUp::Nothing },
        };
        let (schedule, plain, is_invariant_refuted) = (graph.schedule(), OnceLock::new(), AtomicBool::new(false));
        Ok(Self { store, program, goal, purpose, listener, graph, schedule, given_up, plain, is_invariant_refuted })
    }

    /// Whether a loop that is still a cycle has a rule that passes `test`.
    pub fn has(&self, test: impl Fn(&Rule) -> bool) -> bool {
        let members = self.schedule.iter().flat_map(|item| match item {
            Item::Cycle(component) => &component.members[..],
            Item::Step(_) => &[],
        });
        members.filter_map(|&id| self.graph.site(id)).any(|site| test(&site.rule))
    }

    /// The graph with one head for each loop.
    fn plain(&self) -> Outcome<&Graph> {
        self.plain.get_or_init(|| Graph::new(self.program, self.goal)).as_ref().map_err(Stop::clone)
    }

    fn report(&self, estimate: Estimate, turn: &Turn) -> Outcome<()> {
        turn.wait_until_due()?;
        self.listener.estimate(estimate)
    }

    /// One pass with annotations of the verifier's own, if any. Those fail in silence.
    fn try_rules(&self, graph: &Graph, side: Side, turn: &Turn) -> Attempt<()> {
        let approach = Approach::Prove { side, searcher: solve_exactly, author: Author::Verifier };
        match Pass::new(self.store, graph, turn).run(&graph.schedule(), approach) {
            Ok(estimate) => Ok(self.report(estimate, turn)?),
            Err(obstacle @ Obstacle { hindrance: Hindrance::Stopped(_), .. }) => Err(obstacle),
            Err(_) => Ok(()),
        }
    }

    fn give_up(&self, obstacle: Obstacle, turn: &Turn) {
        if matches!(obstacle.hindrance, Hindrance::Stopped(Stop::Cancelled)) {
            return;
        }
        // What this strategy held is garbage now, and the others may need the room.
        let _ = self.store.collect();
        if turn.wait_until_due().is_ok() {
            self.listener.obstacle(obstacle);
        }
    }
}

/// The one-sided comparisons that make up a comparison.
pub(super) fn halves(relation: Relation) -> Vec<Relation> {
    if relation == Relation::Equal { vec![Relation::AtMost, Relation::AtLeast] } else { vec![relation] }
}
