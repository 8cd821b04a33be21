//! Breadth-first search, in stretches that can be paused.
//!
//! While one batch of states is expanded, on any number of threads, the successors of the one before get
//! their numbers on a single thread. So the numbers do not depend on the threads.

use std::sync::Arc;

use parking_lot::Mutex;
use pgcl_syntax::Sort;

use super::code::{Code, Id, Needs, Op};
use super::expand::{Expander, Rows, Scratch};
use super::growth::{Growth, Watch};
use super::halt::{Halt, Run};
use super::initial::Inputs;
use super::layout::{Layout, Shape};
use super::slots::Slot;
use super::space::Space;
use super::table::{LOOKAHEAD, Table, hash};
use crate::markov::Entry;
use crate::program::{Obligation, Program};
use crate::resources::{Budget, Outcome, Stop, Workers};
use crate::term::{Rational, State};

/// The states in one thread's job, and the jobs in a batch.
const JOB: usize = 512;
const JOBS: usize = 16;
/// The steps in one unit of a strategy's work, and in the longest stretch.
const STEPS_PER_UNIT: usize = 128;
const LONGEST_STRETCH: usize = 1 << 20;

/// Where a search stood after a stretch.
#[derive(Clone)]
pub(crate) struct Checkpoint {
    /// The units of work in the stretch.
    pub work: u64,
    /// How many states had their rows.
    pub explored: usize,
    pub growth: Growth,
    pub status: Status,
}

#[derive(Clone)]
pub(crate) enum Status {
    Going,
    Complete,
    /// The program is not one for listing states.
    Unsuited,
    /// A run breaks this obligation, with these values.
    Broken(Arc<(Obligation, State)>),
}

pub(super) struct Search {
    pub space: Arc<Space>,
    needs: Needs,
    table: Table,
    masks: Vec<u64>,
    jobs: Vec<Mutex<(Scratch, Rows)>>,
    /// The rows of the last batch, whose successors have no numbers yet.
    waiting: Vec<Rows>,
    expanded: usize,
    /// The steps run so far.
    work: usize,
    watch: Watch,
}

impl Search {
    /// A search from the first so many initial states. `None` if there are too many.
    pub fn new(program: &Program, needs: &Needs, code: Arc<Code>, most_starts: usize) -> Outcome<Option<Self>> {
        let Some(inputs) = Inputs::of(&code, &program.requires, &needs.given) else { return Ok(None) };
        let Some(starts) = inputs.starts(most_starts)?.filter(|starts| !starts.is_empty()) else { return Ok(None) };
        let shape = |slot| Shape::Small(0, if code.slots.var(slot).sort == Sort::Bool { 1 } else { 6 });
        let layout = Layout::new(code.steps.len(), (0..code.slots.len() as Slot).map(shape).collect(), Arc::default());
        let (watch, masks) = (Watch::new(program, &code), masks(&code, &layout));
        let (states, rows, entries) = (Vec::new(), vec![0], Vec::new());
        let space =
            Arc::new(Space { code, layout, states, starts: starts.len(), inputs: inputs.slots(), rows, entries });
        let (table, jobs, waiting) = (Table::with_room_for(0), vec![Mutex::default()], Vec::new());
        let mut search = Self { space, needs: needs.clone(), table, masks, jobs, waiting, expanded: 0, work: 0, watch };
        for values in &starts {
            while let Err(halt) = search.add_start(values) {
                let Halt::Widen(slot, value) = *halt else { return Ok(None) };
                search.widen(slot, &value);
            }
        }
        Ok(Some(search))
    }

    fn add_start(&mut self, values: &[Rational]) -> Run<()> {
        let Space { code, layout, inputs, states, .. } = Arc::make_mut(&mut self.space);
        let mut state = vec![0; layout.words];
        layout.set_step(&mut state, code.entry);
        inputs.iter().zip(values).try_for_each(|(&slot, value)| layout.set(&mut state, slot, value))?;
        self.table.number(&state, hash(&state), states);
        Ok(())
    }

    /// Goes on for about as long as it has so far, up to a few milliseconds.
    pub fn stretch(&mut self, program: &Program, workers: &Workers, budget: &Budget) -> Outcome<Checkpoint> {
        let (before, mut status) = (self.work, Status::Going);
        while matches!(status, Status::Going) && self.work - before <= before.clamp(256, LONGEST_STRETCH) {
            status = match self.batch(workers)?.map_err(|halt| *halt) {
                Ok(status) => status,
                Err(Halt::Widen(slot, value)) => {
                    budget.check_room(2 * self.bytes())?;
                    self.widen(slot, &value);
                    Status::Going
                }
                Err(Halt::Extend(array, index)) => {
                    let mut extents = self.space.code.slots.extents.clone();
                    extents.reach(array, index.saturating_add(index / 2));
                    self.restart(program, Code::new(program, &self.needs, extents))?
                }
                Err(Halt::Broken(number, state)) => {
                    Status::Broken(Arc::new((self.space.code.obligations[number].clone(), self.space.unpack(&state))))
                }
                Err(Halt::Unsuited) => Status::Unsuited,
            };
        }
        if self.space.entries.len().max(self.space.len()) > u32::MAX as usize / 2 {
            return Err(Stop::Memory);
        }
        if matches!(status, Status::Complete) {
            (self.table, self.jobs) = (Table::with_room_for(0), Vec::new());
        }
        let (work, growth) = (((self.work - before) / STEPS_PER_UNIT) as u64, self.watch.look(&self.space));
        Ok(Checkpoint { work, explored: self.space.rows.len() - 1, growth, status })
    }

    pub fn bytes(&self) -> usize {
        self.space.bytes() + self.table.bytes()
    }

    fn restart(&mut self, program: &Program, code: Option<Code>) -> Outcome<Status> {
        let again = code.map(|code| Self::new(program, &self.needs, Arc::new(code), self.space.starts)).transpose()?;
        let Some(again) = again.flatten() else { return Ok(Status::Unsuited) };
        *self = Self { work: self.work + 16 * again.space.code.steps.len(), ..again };
        Ok(Status::Going)
    }

    fn batch(&mut self, workers: &Workers) -> Outcome<Run<Status>> {
        if self.space.len() - self.expanded < 2 * JOB {
            self.number_waiting();
        }
        // Early batches are short, so that a stretch is, and so that little is lost when a slot is widened.
        let count = (self.space.len() - self.expanded).min(JOB * JOBS).min(16 + self.expanded);
        let result = match count {
            0 => return Ok(Ok(Status::Complete)),
            1..JOB => self.expand_alone(count),
            _ => self.expand_together(count, workers)?,
        };
        self.expanded += if result.is_ok() { count } else { 0 };
        Ok(result.map(|()| Status::Going))
    }

    fn number_waiting(&mut self) {
        let space = Arc::make_mut(&mut self.space);
        self.waiting.drain(..).for_each(|rows| number(&rows, &mut self.table, space));
    }

    fn expand_alone(&mut self, count: usize) -> Run<()> {
        self.number_waiting();
        let (space, (scratch, rows)) = (Arc::make_mut(&mut self.space), self.jobs[0].get_mut());
        rows.clear();
        let mut expander = Expander { code: &space.code, layout: &space.layout, masks: &self.masks, scratch, rows };
        (self.expanded..self.expanded + count).try_for_each(|number| expander.expand(space.state(number)))?;
        self.work += rows.work;
        number(rows, &mut self.table, space);
        Ok(())
    }

    fn expand_together(&mut self, count: usize, workers: &Workers) -> Outcome<Run<()>> {
        let space = Arc::make_mut(&mut self.space);
        let (code, layout) = (space.code.clone(), space.layout.clone());
        let batch = space.states[self.expanded * layout.words..][..count * layout.words].to_vec();
        self.jobs.resize_with(JOBS, Mutex::default);
        let mut jobs: Vec<_> = batch.chunks(JOB * layout.words).zip(&self.jobs).map(Some).collect();
        // Numbering is the longest job, so it starts early, but only once a helper has been called.
        jobs.insert(1, None);
        let numbering = Mutex::new((&mut self.table, space));
        let results = workers.map(&jobs, |job| {
            let Some((states, job)) = job else {
                let (table, space) = &mut *numbering.lock();
                self.waiting.iter().for_each(|rows| number(rows, table, space));
                return Ok(Ok(()));
            };
            let (scratch, rows) = &mut *job.lock();
            rows.clear();
            let mut expander = Expander { code: &code, layout: &layout, masks: &self.masks, scratch, rows };
            Ok(states.chunks(layout.words).try_for_each(|state| expander.expand(state)))
        })?;
        if let Some(halt) = results.into_iter().find_map(Result::err) {
            self.waiting.clear();
            return Ok(Err(halt));
        }
        self.waiting.resize_with(count.div_ceil(JOB), Rows::default);
        for (waiting, job) in self.waiting.iter_mut().zip(&mut self.jobs) {
            std::mem::swap(waiting, &mut job.get_mut().1);
            self.work += waiting.work;
        }
        Ok(Ok(()))
    }

    /// Packs all states anew, with more room in a slot.
    fn widen(&mut self, slot: Slot, value: &Rational) {
        let space = Arc::make_mut(&mut self.space);
        let layout = space.layout.widened(&space.code.slots, slot, value);
        let (mut wider, old) = (vec![0; layout.words], std::mem::take(&mut space.states));
        self.table = Table::with_room_for(old.len() / space.layout.words);
        for state in old.chunks(space.layout.words) {
            wider.fill(0);
            space.layout.repack(state, &layout, &mut wider);
            self.table.number(&wider, hash(&wider), &mut space.states);
        }
        self.masks = masks(&space.code, &layout);
        self.work += space.states.len() * 8 + self.masks.len();
        space.layout = layout;
    }
}

/// Gives the successors in some rows their numbers, and adds the rows.
fn number(rows: &Rows, table: &mut Table, space: &mut Space) {
    let (first, words, mut next) = (space.entries.len() as u32, space.layout.words, 0);
    space.rows.extend(rows.ends.iter().map(|end| first + end));
    space.entries.extend(rows.entries.iter().map(|&entry| {
        if entry.state().is_none() {
            return entry;
        }
        if next % LOOKAHEAD == 0 {
            table.prefetch(&rows.hashes[next..rows.hashes.len().min(next + LOOKAHEAD)]);
        }
        let target = table.number(&rows.successors[next * words..][..words], rows.hashes[next], &mut space.states);
        next += 1;
        Entry { target, ..entry }
    }));
}

/// For each step at which a state can stand, the words that keep what is live there.
fn masks(code: &Code, layout: &Layout) -> Vec<u64> {
    let mut masks = vec![0; code.steps.len() * layout.words];
    for (step, id) in code.steps.iter().zip(0..) {
        let places: &[Id] = match step.op {
            Op::Choose(other) => &[id, step.next, other],
            Op::Random(_) | Op::Uniform(_) | Op::Ladder(..) | Op::Meet | Op::End => &[id],
            _ => &[],
        };
        for &place in places {
            layout.keeping(code.live.at(place), &mut masks[place as usize * layout.words..][..layout.words]);
        }
    }
    masks
}
