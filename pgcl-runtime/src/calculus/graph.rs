//! A program as a graph of steps, for one goal. A loop is a cycle through its head.

use std::collections::BTreeMap;
use std::sync::Arc;

use pgcl_syntax::ast::Relation;
use pgcl_syntax::{Place, Sort};
use smallvec::SmallVec;

use super::program::{Annotation, Command, HintRule, Loop, Program, Uniform};
use super::{Goal, facts};
use crate::resources::{Budget, Outcome};
use crate::solver::Context;
use crate::tedd::Extremum;
use crate::term::{Factor, Poly, Quantity, Rational, Substitution, Support, Var};

/// An index into [`Graph::steps`].
pub(crate) type Id = u32;

#[derive(Clone, Debug)]
pub(crate) struct Graph {
    pub steps: Vec<Step>,
    pub entry: Id,
    pub choice: Extremum,
    /// Whether each loop has one head, so that what is found for a head can be its annotation.
    pub is_plain: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Step {
    pub action: Arc<Action>,
    pub next: SmallVec<[Id; 4]>,
    /// Whether it belongs to a loop.
    pub repeats: bool,
}

#[derive(Debug)]
#[expect(clippy::large_enum_variant, reason = "there is one for each statement, and they are never moved in bulk")]
pub(crate) enum Action {
    /// The run ends, and is worth this much.
    Finish(Quantity),
    Assign(Arc<Substitution>),
    Uniform(Uniform),
    /// To the first successor where the formula holds, and to the second elsewhere.
    Branch(Poly),
    /// To each successor with its probability.
    Random(Vec<Poly>),
    Choose,
    Cost(Quantity),
    /// The point at which a loop's guard is about to be evaluated.
    Head(Site),
    /// A loop has made more passes than its `@unroll` allows. Only [`Graph::counting`] has these.
    Overrun(Place),
}

/// A loop, as its head knows it.
#[derive(Clone, Debug)]
pub(crate) struct Site {
    pub place: Place,
    /// How many loops it lies in.
    pub depth: usize,
    pub rule: Rule,
    pub facts: Arc<Context>,
    /// The part of `requires` that the program cannot disturb.
    pub lasting: Poly,
    pub written: Arc<Support>,
    source: Arc<Loop>,
}

#[derive(Clone, Debug)]
#[expect(clippy::large_enum_variant, reason = "there is one for each statement, and they are never moved in bulk")]
pub(crate) enum Rule {
    /// The verifier chooses.
    Auto,
    Fixpoint,
    Unroll(u64),
    /// An invariant with its limit on k, a subinvariant with its witness, or both.
    Hinted {
        upper: Option<(Quantity, Option<u64>)>,
        lower: Option<(Quantity, Poly)>,
    },
}

impl Site {
    /// What holds whenever a run is at this head again, having been there in a state of `start`.
    pub fn facts_from(&self, start: &Context, budget: &Budget) -> Outcome<Context> {
        facts::at_head(Loop::clone(&self.source), start, budget)
    }

    pub fn with_rule(&self, rule: Rule) -> Self {
        Self { rule, ..self.clone() }
    }

    /// The formula that holds whenever a run is at this head.
    pub fn assumption(&self) -> Poly {
        self.facts.formula().and(&self.lasting)
    }
}

impl Action {
    /// The terms that this evaluates.
    pub fn terms(&self) -> Vec<&Poly> {
        match self {
            Self::Finish(amount) | Self::Cost(amount) => amount.parts().into(),
            Self::Assign(substitution) => (substitution.assignments().iter())
                .flat_map(|(target, value)| target.kind().into_iter().flat_map(|kind| kind.operands()).chain([value]))
                .collect(),
            Self::Uniform(uniform) => uniform.range.iter().collect(),
            Self::Branch(condition) => vec![condition],
            Self::Random(weights) => weights.iter().collect(),
            Self::Head(Site { rule: Rule::Hinted { upper, lower }, .. }) => {
                let lower = lower.iter().flat_map(|(bound, witness)| bound.parts().into_iter().chain([witness]));
                upper.iter().flat_map(|(bound, _)| bound.parts()).chain(lower).collect()
            }
            Self::Choose | Self::Head(_) | Self::Overrun(_) => Vec::new(),
        }
    }
}

impl Graph {
    pub fn new(program: &Program, goal: &Goal) -> Outcome<Self> {
        Self::counting(program, goal, &|_| false)
    }

    /// The graph in which each `@unroll` loop that passes `counts` has a counter of its passes.
    pub(super) fn counting(program: &Program, goal: &Goal, counts: &dyn Fn(Place) -> bool) -> Outcome<Self> {
        let written = Command::written(&program.body);
        let lasting: Vec<_> =
            program.requires.conjuncts().into_iter().filter(|c| !c.overlaps(&written)).cloned().collect();
        Builder { steps: Vec::new(), goal, counts, lasting: Poly::all(&lasting), depth: 0, fresh: program.fresh }
            .build(&program.body)
    }

    /// The graph of some commands on their own.
    pub fn of_block(block: &[Command], goal: &Goal) -> Outcome<Self> {
        Builder { steps: Vec::new(), goal, counts: &|_| false, lasting: Poly::one(), depth: 0, fresh: 0 }.build(block)
    }

    pub fn site(&self, id: Id) -> Option<&Site> {
        match &*self[id].action {
            Action::Head(site) => Some(site),
            _ => None,
        }
    }

    pub fn heads(&self) -> impl Iterator<Item = (Id, &Site)> {
        (0..self.steps.len() as Id).filter_map(|id| Some((id, self.site(id)?)))
    }

    /// For each step, how many edges lead to it, counting the start as one.
    pub fn readers(&self) -> Vec<u32> {
        let mut readers = vec![0; self.steps.len()];
        self.steps.iter().flat_map(|step| &step.next).chain([&self.entry]).for_each(|&id| readers[id as usize] += 1);
        readers
    }

    /// The same graph with other rules for its loops.
    pub fn with_rules(&self, rule: impl Fn(Id, &Site) -> Rule) -> Self {
        let mut graph = self.clone();
        for (id, site) in self.heads() {
            graph.steps[id as usize].action = Arc::new(Action::Head(site.with_rule(rule(id, site))));
        }
        graph
    }
}

impl std::ops::Index<Id> for Graph {
    type Output = Step;

    fn index(&self, id: Id) -> &Step {
        &self.steps[id as usize]
    }
}

/// Builds from the end of the program backwards, so each command is told what follows it.
struct Builder<'a> {
    steps: Vec<Step>,
    goal: &'a Goal,
    counts: &'a dyn Fn(Place) -> bool,
    lasting: Poly,
    depth: usize,
    fresh: u32,
}

impl Builder<'_> {
    fn build(mut self, block: &[Command]) -> Outcome<Graph> {
        let end = self.add(Action::Finish(self.goal.post.clone()), []);
        let entry = self.block(block, end)?;
        Ok(Graph { steps: self.steps, entry, choice: self.goal.choice, is_plain: true })
    }

    fn add(&mut self, action: Action, next: impl IntoIterator<Item = Id>) -> Id {
        self.steps.push(Step { action: Arc::new(action), next: next.into_iter().collect(), repeats: self.depth > 0 });
        self.steps.len() as Id - 1
    }

    fn block(&mut self, block: &[Command], mut next: Id) -> Outcome<Id> {
        let is_silent = |command: &&Command| match command {
            Command::Check(_) => true,
            Command::Tick => !self.goal.counts_time,
            Command::Cost(_) => !self.goal.counts_cost,
            _ => false,
        };
        let commands: Vec<_> = block.iter().filter(|command| !is_silent(command)).collect();
        for run in commands.chunk_by(|a, b| is_simple_assignment(a) && is_simple_assignment(b)).rev() {
            next = match run {
                [command] => self.command(command, next)?,
                _ => run.chunks(LONGEST_RUN).try_rfold(next, |next, run| Ok(self.add(composed(run)?, [next])))?,
            };
        }
        Ok(next)
    }

    fn command(&mut self, command: &Command, next: Id) -> Outcome<Id> {
        let mut starts =
            |blocks: Vec<&[Command]>| blocks.iter().map(|block| self.block(block, next)).collect::<Outcome<Vec<_>>>();
        let (action, successors) = match command {
            Command::Check(_) => return Ok(next),
            Command::Tick => (Action::Cost(Poly::one().into()), vec![next]),
            Command::Cost(amount) => (Action::Cost((**amount).clone()), vec![next]),
            Command::Assign(target, value) => (assignment(target.clone(), value.clone()), vec![next]),
            Command::Uniform(uniform) => (Action::Uniform((**uniform).clone()), vec![next]),
            Command::Random(branches) => {
                (Action::Random(branches.iter().map(|(weight, _)| weight.clone()).collect()), starts(command.blocks())?)
            }
            Command::Choose(_) => (Action::Choose, starts(command.blocks())?),
            Command::If(condition, _) => (Action::Branch(condition.clone()), starts(command.blocks())?),
            Command::Observe(condition) => {
                let failed = self.add(Action::Finish(self.goal.after_failed_observation()), []);
                (Action::Branch(condition.clone()), vec![next, failed])
            }
            Command::Diverge => (Action::Finish(self.goal.of_divergence()), vec![]),
            Command::While(inner) => return self.while_loop(inner, next),
        };
        Ok(self.add(action, successors))
    }

    fn while_loop(&mut self, inner: &Loop, exit: Id) -> Outcome<Id> {
        let (rule, counter) = match self.rule(inner) {
            Rule::Unroll(passes) if (self.counts)(inner.place) => {
                self.fresh += 1;
                (Rule::Fixpoint, Some((Var::new(self.fresh - 1, Sort::Nat), Poly::from(passes as i64))))
            }
            rule => (rule, None),
        };
        let (facts, written) = (Arc::new(inner.facts.clone()), Arc::new(Command::written(&inner.body)));
        let site = Site {
            place: inner.place,
            depth: self.depth,
            rule,
            facts,
            lasting: self.lasting.clone(),
            written,
            source: Arc::new(inner.clone()),
        };
        self.depth += 1;
        let head = self.add(Action::Head(site), []);
        let body = self.block(&inner.body, head)?;
        let test = self.add(Action::Branch(inner.guard.clone()), [body, exit]);
        let mut start = self.block(&inner.head, test)?;
        if let Some((counter, passes)) = &counter {
            let count =
                self.add(assignment(Factor::Var(*counter), Poly::from(*counter).shifted(&Rational::ONE)), [start]);
            let overrun = self.add(Action::Overrun(inner.place), []);
            start = self.add(Action::Branch(Poly::from(*counter).compare(Relation::Less, passes)), [count, overrun]);
        }
        self.steps[head as usize].next.push(start);
        self.depth -= 1;
        Ok(counter.map_or(head, |(counter, _)| self.add(assignment(Factor::Var(counter), Poly::zero()), [head])))
    }

    fn rule(&self, inner: &Loop) -> Rule {
        let hints = match &inner.annotation {
            Annotation::Fixpoint => return Rule::Fixpoint,
            Annotation::Unroll(passes) => return Rule::Unroll(*passes),
            Annotation::Hints(hints) => hints,
        };
        let (mut upper, mut lower) = (None, None);
        for hint in
            hints.iter().filter(|hint| self.goal.uses(hint.label.as_deref(), hints.iter().map(|h| h.label.as_deref())))
        {
            let bound = self.goal.oriented(&hint.bound);
            match &hint.rule {
                HintRule::Induction { deepest } => upper = Some((bound, *deepest)),
                HintRule::Subinvariant { witness } => lower = Some((bound, witness.clone())),
            }
        }
        if upper.is_none() && lower.is_none() { Rule::Auto } else { Rule::Hinted { upper, lower } }
    }
}

/// How many assignments are made into one substitution.
const LONGEST_RUN: usize = 32;

fn assignment(target: Factor, value: Poly) -> Action {
    Action::Assign(Arc::new(Substitution::assigning(target, value)))
}

fn is_simple_assignment(command: &Command) -> bool {
    matches!(command, Command::Assign(target, value) if target.is_plain() && value.is_affine())
}

/// One substitution that does what a run of simple assignments does.
fn composed(run: &[&Command]) -> Outcome<Action> {
    let mut values: BTreeMap<Factor, Poly> = BTreeMap::new();
    for command in run {
        let Command::Assign(target, value) = command else { unreachable!("the run holds assignments") };
        values.insert(target.clone(), value.rewrite(&|factor| values.get(factor).cloned())?);
    }
    Ok(Action::Assign(Arc::new(Substitution::new(values))))
}
