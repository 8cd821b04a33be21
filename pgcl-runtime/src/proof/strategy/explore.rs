//! Lists the states that can be reached, and solves the process on them in ever higher precision.

use pgcl_syntax::ast::Relation;

use super::{Job, Purpose, Setting, Strategy, Task};
use crate::markov::Precision;
use crate::program::{Command, Goal, Program};
use crate::proof::obstacle::Attempt;
use crate::proof::rules::{Listing, Stage};
use crate::proof::turn::Turn;
use crate::proof::{Estimate, Side};
use crate::resources::Outcome;
use crate::states::{Growth, Status};
use crate::tedd::Tedd;
use crate::term::{Factor, Kind, Poly, State};
use crate::tuning::strategies::{
    BITS_FOR_A_CLAIM, DIGITS_OF_A_DOUBLE, FIRST_LOOK, HEAD_START_FOR_A_CURVE, HIGH_TOLL, LARGE_CODE, LAST_TAME_LOOK,
    LONG_HEAD_START, LOW_TOLL, PROBATION, SHORT_HEAD_START, STATES_SOLVED_EXACTLY, WAIT_OF_A_TABLE,
};

/// It runs with the highest share, and gives most of that back as a toll on its work.
#[derive(Clone, Copy)]
pub(super) enum Explore {
    /// It is the likeliest way.
    Favoured,
    /// The diagrams may well do better, so it takes little until they have had their chance.
    Modest,
}

impl Explore {
    fn toll(self, job: &Job<'_>, growth: Growth, work: u64) -> u64 {
        match (self, growth) {
            (Self::Favoured, Growth::Tame) => 1,
            _ if job.digits().is_some() => LOW_TOLL,
            (_, Growth::Endless) => HIGH_TOLL,
            _ if work < PROBATION => HIGH_TOLL,
            _ => LOW_TOLL,
        }
    }

    fn pursue(self, job: &Job<'_>, exploration: &Listing<'_>, turn: &Turn) -> Outcome<()> {
        let (mut work, mut next_look) = (0, FIRST_LOOK);
        let wants_bounds = !job.wants_a_text();
        for index in 0.. {
            let checkpoint = exploration.stage(index)?;
            work += checkpoint.work;
            let toll = self.toll(job, checkpoint.growth, work);
            turn.spend(checkpoint.work * toll)?;
            let solver = Solver { job, exploration, checkpoint: &checkpoint, turn, toll };
            match checkpoint.status {
                Status::Going => {}
                Status::Complete => return Solver { toll: toll.min(LOW_TOLL), ..solver }.solve_whole(),
                Status::Unsuited | Status::Broken(_) => break,
            }
            let is_tame = checkpoint.growth == Growth::Tame && job.digits().is_none();
            if wants_bounds && checkpoint.explored >= next_look && (!is_tame || next_look <= LAST_TAME_LOOK) {
                next_look = 4 * checkpoint.explored;
                solver.report(solver.first_precision())?;
            }
            let is_hopeless = checkpoint.is_hopeless() && job.digits().is_none();
            // A race retires it once the answer is known, but a head start has no race.
            if is_hopeless || turn.is_alone() && !job.listener.is_curious() {
                break;
            }
        }
        Ok(())
    }
}

impl Strategy for Explore {
    fn run(&self, task: &Task<'_>, turn: &Turn) -> Attempt<()> {
        Ok(task.exploration.iter().try_for_each(|exploration| self.pursue(task, exploration, turn))?)
    }
}

/// Lets the listing of states go first where diagrams are unlikely to do well. One operation on them cannot
/// be paused, and may take all the time.
pub(in crate::proof) fn explore_first(job: &Job<'_>) {
    let Some(exploration) = job.exploration.as_ref() else { return };
    // Where no loop gives them a shape, diagrams can still grow with the number of variables.
    let is_large = exploration.steps() >= LARGE_CODE && job.program.has_loops();
    let is_broad = exploration.steps() >= LARGE_CODE / 2 && exploration.has_all_inputs;
    let is_at_a_state = matches!(job.purpose, Purpose::Query(wish) if !wish.given.0.is_empty());
    let turn = match () {
        () if exploration.has_answered() || exploration.uses_symmetry() || is_large => Turn::alone(LONG_HEAD_START),
        () if is_broad => Turn::alone(SHORT_HEAD_START * exploration.steps().min(LARGE_CODE) as u64 / 8),
        () if job.digits().is_some() || is_at_a_state || exploration.writes_at_an_index() => {
            Turn::alone(SHORT_HEAD_START)
        }
        () if head_start_for_curves(job.program) > 0 => Turn::alone(head_start_for_curves(job.program)),
        () => return,
    };
    if let Err(stop) = Explore::Favoured.pursue(job, exploration, &turn) {
        job.give_up(stop.into(), &turn);
    }
}

/// Diagrams need the solver for each product or division, and may need it very often.
fn head_start_for_curves(program: &Program) -> u64 {
    let is_curve =
        |factor: &Factor| matches!(factor.kind(), Some(Kind::Product(_) | Kind::Quotient(_) | Kind::Remainder(_)));
    let is_curved = |command: &&Command| command.terms().into_iter().any(|term| term.any(is_curve));
    (Command::all(&program.body).filter(is_curved).count() as u64 * HEAD_START_FOR_A_CURVE).min(LONG_HEAD_START)
}

/// Whether the listing of states ends within its head start for products and divisions. It then goes first for this goal.
pub(in crate::proof) fn is_soon_listed(setting: Setting<'_>, goal: &Goal) -> Outcome<bool> {
    let head_start = head_start_for_curves(setting.program);
    let mut work = 0;
    let (none, subject) = (State::default(), setting.subject(goal, &State::default()));
    let exploration = (head_start > 0).then(|| setting.listing(&subject, &none, false)).transpose()?;
    let Some(exploration) = exploration.flatten() else { return Ok(false) };
    let last = exploration.until(setting.store, setting.program, |checkpoint| {
        work += checkpoint.work;
        Ok(work > head_start)
    })?;
    let is_complete = matches!(last.status, Status::Complete);
    if is_complete {
        exploration.note_answer();
    }
    Ok(is_complete)
}

/// The bounds on what the user means from this strategy alone, and from one precision.
pub(crate) fn bounds_by_listing(
    setting: Setting<'_>,
    goal: &Goal,
    given: &State,
    precision: Precision,
) -> Outcome<Option<[Tedd; 2]>> {
    let subject = setting.subject(goal, given);
    let Some(listing) = setting.listing(&subject, &State::default(), false)? else { return Ok(None) };
    let stages = (0..).map(|index| listing.stage(index));
    let last = { stages }.find(|stage| !stage.as_ref().is_ok_and(|stage| matches!(stage.status, Status::Going)));
    let Some(last) = last.transpose()?.filter(|last| matches!(last.status, Status::Complete)) else { return Ok(None) };
    let Some([lower, upper]) = last.bounds(precision, &|_| Ok(()))? else { return Ok(None) };
    let whole = subject.assuming(&Poly::one());
    let [lower, upper] = [whole.accept(lower)?.value, whole.accept(upper)?.value];
    Ok(Some(if goal.complemented { [upper, lower] } else { [lower, upper] }))
}

/// Solves the process up to a checkpoint.
struct Solver<'a> {
    job: &'a Job<'a>,
    exploration: &'a Listing<'a>,
    checkpoint: &'a Stage<'a>,
    turn: &'a Turn,
    toll: u64,
}

impl Solver<'_> {
    fn first_precision(&self) -> Precision {
        self.job
            .digits()
            .filter(|&digits| digits > DIGITS_OF_A_DOUBLE)
            .map_or(Precision::Double, |_| self.second_precision())
    }

    fn second_precision(&self) -> Precision {
        Precision::Bits(BITS_FOR_A_CLAIM + 4 * self.job.digits().unwrap_or(0) as usize)
    }

    fn solve_whole(&self) -> Outcome<()> {
        if !self.job.goal.outputs.is_empty() {
            let spend = |units: u64| self.turn.spend(units * self.toll);
            let Some(bounds) = self.checkpoint.outcomes(&spend)? else { return Ok(()) };
            return self.everywhere(&bounds)?.into_iter().try_for_each(|table| self.job.report(table, self.turn));
        }
        let mut precisions = match &self.job.purpose {
            _ if self.checkpoint.explored <= STATES_SOLVED_EXACTLY => vec![],
            _ if self.job.wants_a_text() => vec![],
            Purpose::Claim(target) if target.relation == Relation::Equal => vec![Precision::Double],
            _ => vec![self.first_precision(), self.second_precision()],
        };
        precisions.dedup();
        for precision in precisions.into_iter().chain([Precision::Exact]) {
            if self.report(precision)? || !self.job.listener.is_curious() {
                break;
            }
        }
        Ok(())
    }

    /// Says whether that is all that there is to say.
    fn report(&self, precision: Precision) -> Outcome<bool> {
        let is_complete = matches!(self.checkpoint.status, Status::Complete);
        let spend = |units: u64| self.turn.spend(units * self.toll);
        let Some(bounds) = self.checkpoint.bounds(precision, &spend)? else { return Ok(true) };
        let is_tight = bounds[Side::Lower].value() == bounds[Side::Upper].value();
        let estimates = self.everywhere(&bounds)?;
        if let [exact] = &estimates[..]
            && exact.value().value().is_none()
            && matches!(self.job.purpose, Purpose::Query(wish) if !wish.takes_bounds)
        {
            self.job.listener.reserve(exact.clone());
            self.turn.spend(WAIT_OF_A_TABLE)?;
        }
        self.turn.wait_until_due()?;
        if is_complete {
            self.exploration.note_answer();
        }
        for estimate in estimates {
            if self.job.listener.is_curious() {
                self.job.listener.estimate(estimate)?;
            }
        }
        Ok(is_tight)
    }

    /// The two bounds for every initial state, or one exact value.
    fn everywhere(&self, bounds: &[Estimate; 2]) -> Outcome<Vec<Estimate>> {
        let Job { subject, at_stake, .. } = self.job;
        let [lower, upper] = Side::BOTH.map(|side| subject.by_one_case(at_stake, &bounds[side], side));
        let Some((lower, upper)) = lower?.zip(upper?) else { return Ok(Vec::new()) };
        Ok(subject.squeezed(&lower, &upper, None)?.map_or_else(|| vec![lower, upper], |exact| vec![exact]))
    }
}
