//! The ways to go about a goal. Each has a file, and [`plan`] says when it runs and what share it gets.

mod annotations;
mod cases;
mod closed;
mod explore;
mod guess;
mod iterate;
mod plan;
mod solve;
mod specialise;
mod stake;
mod synthesise;

use std::ops::Deref;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, OnceLock};

use pgcl_syntax::ast::Relation;

pub(crate) use explore::bounds_by_listing;
pub(super) use explore::{explore_first, is_soon_listed};
pub(super) use plan::plan;

use super::estimate::Attempt;
use super::race::race;
use super::rules::{Approach, Author, Pass};
use super::search::solve_exactly;
use super::turn::Turn;
use super::{Estimate, Hindrance, Obstacle, Side};
use crate::graph::{GivenUp, Graph, Item, Rule, Schedule, Specialised, specialise};
use crate::program::{Goal, Program};
use crate::resources::{Outcome, Stop};
use crate::states::{Exploration, Explorations, Needs};
use crate::tedd::{Store, Tedd};
use crate::term::{Poly, Quantity, State, Support};
use crate::tuning::strategies::{FEW_STEPS, MANY_STATES, SECOND_WAVE};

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
    /// An exact value whose text is the last choice. It is for when the time runs out, so it need not wait for its turn.
    fn reserve(&self, _: Estimate) {}
    fn obstacle(&self, obstacle: Obstacle);
    /// Whether more estimates could still help.
    fn is_curious(&self) -> bool;
}

/// What the estimates are for.
pub(super) enum Purpose<'a> {
    Claim(Target<'a>),
    Query(&'a Wish),
}

/// What a query asks for besides its goal.
#[derive(Clone, Default)]
pub(crate) struct Wish {
    /// If this is not empty, only the value in this initial state is wanted.
    pub given: State,
    /// So many significant digits will do.
    pub digits: Option<u32>,
    /// Whether it is part of a claim, for which bounds may do and the text does not matter.
    pub takes_bounds: bool,
}

/// What the goals of one claim or query have in common.
#[derive(Clone, Copy)]
pub(crate) struct Setting<'a> {
    pub store: &'a Store,
    pub program: &'a Program,
    pub explorations: &'a Explorations,
}

/// A bound to aim for, as the goal means it.
pub(super) struct Target<'a> {
    pub requires: &'a Tedd,
    pub relation: Relation,
    pub bound: Quantity,
}

/// One goal of one program, and who wants to know.
pub(super) struct Job<'a> {
    store: &'a Store,
    program: &'a Program,
    goal: &'a Goal,
    purpose: Purpose<'a>,
    listener: &'a dyn Listener,
    widest: [Tedd; 2],
    /// `None` unless the states can be listed.
    exploration: Option<Arc<Exploration>>,
    /// The initial states that that covers, and [`stake`] too, where a claim says nothing of the others.
    at_stake: Poly,
}

impl<'a> Job<'a> {
    pub fn new(
        setting: Setting<'a>,
        goal: &'a Goal,
        purpose: Purpose<'a>,
        listener: &'a dyn Listener,
    ) -> Outcome<Self> {
        let (Setting { store, program, .. }, mut narrowed) = (setting, Wish::default());
        let mut exploration =
            setting.exploration(goal, if let Purpose::Query(wish) = purpose { wish } else { &narrowed })?;
        if let Purpose::Claim(target) = &purpose
            && exploration.as_ref().is_none_or(|states| !states.has_all_inputs)
            && program.has_loops()
        {
            narrowed.given = target.at_stake(store, &setting.widest(goal)[Side::Upper])?;
            if !narrowed.given.0.is_empty() {
                exploration = setting.exploration(goal, &narrowed)?;
            }
        }
        let pins: Vec<_> =
            narrowed.given.0.into_iter().map(|(factor, value)| Poly::from(factor).equals(&value.into())).collect();
        Ok(Self {
            store,
            program,
            goal,
            exploration,
            at_stake: Poly::all(&pins),
            purpose,
            listener,
            widest: setting.widest(goal),
        })
    }

    /// How far the listing of states came, if that may be why there is no answer.
    pub fn census(&self) -> Option<Obstacle> {
        let census = self.exploration.as_ref()?.census().filter(|census| census.states >= MANY_STATES)?;
        Some(Obstacle { place: None, hindrance: Hindrance::ManyStates(census) })
    }

    /// Whether only the exact value will do, which is then shown as it is.
    fn wants_a_text(&self) -> bool {
        matches!(self.purpose, Purpose::Query(wish) if wish.digits.is_none() && !wish.takes_bounds)
    }

    fn digits(&self) -> Option<u32> {
        if let Purpose::Query(wish) = self.purpose { wish.digits } else { None }
    }

    fn report(&self, estimate: Estimate, turn: &Turn) -> Outcome<()> {
        turn.wait_until_due()?;
        self.listener.estimate(estimate)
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

impl Setting<'_> {
    /// The bounds on a goal that hold whatever its loops do.
    pub fn widest(self, goal: &Goal) -> [Tedd; 2] {
        let highest = goal.ceiling(self.program).map_or_else(|| self.store.infinity(), |most| self.store.leaf(most));
        [self.store.leaf(0), highest]
    }

    /// The exploration for a goal, if the program suits one and no annotation asks for something else.
    pub fn exploration(self, goal: &Goal, wish: &Wish) -> Outcome<Option<Arc<Exploration>>> {
        let Self { store, program, explorations } = self;
        if !store.settings.fast_paths || goal.watches.is_some() || wish.digits.is_none() && goal.is_annotated(program) {
            return Ok(None);
        }
        explorations.find(program, goal, Needs::of(program, goal, &wish.given), &store.workers, &store.budget)
    }
}

/// A job with what the strategies on diagrams share.
pub(super) struct Task<'a> {
    job: &'a Job<'a>,
    /// Specialised as far as is cheap.
    graph: Graph,
    schedule: Schedule,
    given_up: GivenUp,
    steering: Support,
    plain: OnceLock<Outcome<Graph>>,
    /// Whether unrolling has shown that an invariant is no bound.
    is_invariant_refuted: AtomicBool,
}

impl<'a> Deref for Task<'a> {
    type Target = Job<'a>;

    fn deref(&self) -> &Job<'a> {
        self.job
    }
}

impl<'a> Task<'a> {
    pub fn new(job: &'a Job<'a>) -> Outcome<Self> {
        let Job { store, program, goal, .. } = *job;
        let Specialised { graph, given_up, steering } = match store.settings.fast_paths {
            true => specialise(program, goal, FEW_STEPS, &store.budget, &|_| Ok(()))?,
            false => Specialised {
                graph: Graph::new(program, goal)?,
                given_up: GivenUp::Nothing,
                steering: Support::default(),
            },
        };
        let schedule = graph.schedule();
        let plain = OnceLock::new();
        let is_invariant_refuted = AtomicBool::new(false);
        Ok(Self { job, graph, schedule, given_up, steering, plain, is_invariant_refuted })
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

    /// One pass with annotations of the verifier's own, if any. Those fail in silence.
    fn try_rules(&self, graph: &Graph, side: Side, turn: &Turn) -> Attempt<()> {
        let approach = Approach::Prove { side, searcher: solve_exactly, author: Author::Verifier };
        match Pass::new(self.store, graph, turn).run(&graph.schedule(), approach) {
            Ok(estimate) => Ok(self.report(estimate, turn)?),
            Err(obstacle @ Obstacle { hindrance: Hindrance::Stopped(_), .. }) => Err(obstacle),
            Err(_) => Ok(()),
        }
    }
}

/// Runs the strategies for some jobs until their listeners are content, or nothing is left to try.
pub(super) fn pursue(store: &Store, jobs: &[Job<'_>]) -> Outcome<()> {
    jobs.iter().filter(|job| job.listener.is_curious()).for_each(explore_first);
    let tasks = jobs.iter().filter(|job| job.listener.is_curious()).map(Task::new).collect::<Outcome<Vec<_>>>()?;
    // Starting a race can take longer than a small program without loops does. If this fails, it is tried again there.
    for task in tasks.iter().filter(|task| task.exploration.is_some() && !task.has(|_| true)) {
        let _ = iterate::Iterate.run(task, &Turn::alone(SECOND_WAVE));
    }
    race(store, tasks.iter().filter(|task| task.listener.is_curious()).flat_map(plan).collect())
}

/// The one-sided comparisons that make up a comparison.
pub(super) fn halves(relation: Relation) -> Vec<Relation> {
    if relation == Relation::Equal { vec![Relation::AtMost, Relation::AtLeast] } else { vec![relation] }
}
