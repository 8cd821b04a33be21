//! Lets strategies take turns until one has the answer.
//!
//! Turns are measured in work rather than time, and the strategy that has been charged least is due
//! next. An idle core may take a turn ahead of time, but what it finds is heard only once that turn is
//! due. So who wins depends on the model alone, never on the machine or the number of threads.

use std::collections::VecDeque;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::{Builder, Scope, scope};
use std::time::Instant;

use pgcl_syntax::STACK_BYTES;

use super::turn::{Link, Permit, Signal, Turn};
use crate::resources::{Heeding, Outcome, Seat, Stop, Workers};
use crate::tedd::Store;
use crate::tuning::strategies::{FIRST_TURN, PRICE_OF_IMPATIENCE, SHORT_RACE};

type Work<'a> = Box<dyn FnOnce(&Turn) + Send + 'a>;

/// A strategy, as the race sees it.
pub(super) struct Entrant<'a> {
    pub work: Work<'a>,
    pub share: Share,
    pub is_needed: Box<dyn Fn() -> bool + 'a>,
}

/// How much of the work a strategy gets.
#[derive(Clone, Copy)]
pub(super) struct Share {
    /// What each unit of its work is charged, so a higher price means a smaller share of the time.
    price: u64,
    /// What it has been charged for the turns that were due, or is made to wait at the start.
    charged: u64,
    /// How much more work it may do once no other is left.
    patience: u64,
    /// Whether it may never end by itself, so that its like do not wait for it.
    is_open_ended: bool,
}

impl Share {
    pub const USUAL: Self = Self { price: 64, charged: 0, patience: u64::MAX, is_open_ended: false };

    pub fn times(factor: u64) -> Self {
        Self { price: Self::USUAL.price / factor, ..Self::USUAL }
    }

    pub fn one_in(parts: u64) -> Self {
        Self { price: Self::USUAL.price * parts, ..Self::USUAL }
    }

    /// Starts once a strategy with the usual share has done this much work.
    pub fn after(self, work: u64) -> Self {
        Self { charged: self.charged + work * Self::USUAL.price, ..self }
    }

    /// Gives up after this much work with no rival left.
    pub fn alone_for(self, work: u64) -> Self {
        Self { patience: work, ..self }
    }

    /// If so, rivals that are open-ended too count as none, and its work beside the others wears its patience too.
    pub fn open_ended_if(self, is_open_ended: bool) -> Self {
        Self { is_open_ended, ..self }
    }

    /// With its patience gone it steps back, so that the rivals come to their end.
    fn wear(&mut self, work: u64) {
        if (1..=work).contains(&self.patience) {
            self.price *= PRICE_OF_IMPATIENCE;
        }
        if self.patience < u64::MAX {
            self.patience = self.patience.saturating_sub(work);
        }
    }
}

/// Runs the strategies until each has finished or is no longer needed, or together they have done so much work.
pub(super) fn race(store: &Store, mut strategies: Vec<Entrant<'_>>, most_work: u64) -> Outcome<()> {
    if let [only] = &strategies[..] {
        let turn = Turn::alone(only.share.patience.min(most_work));
        (strategies.remove(0).work)(&turn);
        return Ok(());
    }
    let outcome = scope(|scope| {
        let runners = strategies.into_iter().map(Runner::new).collect();
        let ((outbox, inbox), workers, start) = (channel(), &*store.workers, Instant::now());
        let outcome =
            Race { scope, runners, outbox, inbox, workers, seats: Vec::new(), start, work_left: most_work }.run();
        store.budget.halt(true);
        outcome
    });
    store.budget.halt(false);
    outcome
}

struct Race<'scope, 'env, 'a> {
    scope: &'scope Scope<'scope, 'env>,
    runners: Vec<Runner<'a>>,
    /// Each signal comes with the index of its runner.
    outbox: Sender<(usize, Signal)>,
    inbox: Receiver<(usize, Signal)>,
    workers: &'a Workers,
    /// One for each running strategy but the first, which has the caller's core.
    seats: Vec<Seat<'a>>,
    start: Instant,
    /// `u64::MAX` if there is no limit.
    work_left: u64,
}

impl<'scope, 'a: 'scope> Race<'scope, '_, 'a> {
    fn run(mut self) -> Outcome<()> {
        loop {
            self.runners.iter_mut().filter(|runner| !(runner.entrant.is_needed)()).for_each(Runner::retire);
            let Some((due, _)) = self.contenders().min_by_key(|(_, runner)| runner.entrant.share.charged) else {
                return Ok(());
            };
            let is_alone = self.contenders().count() == 1;
            let are_spent = is_alone || self.contenders().all(|(_, runner)| runner.entrant.share.is_open_ended);
            let Share { is_open_ended, patience, .. } = self.runners[due].entrant.share;
            // Its next step may have been charged in advance, and be the longest yet.
            let is_over = are_spent && is_open_ended && patience == 0;
            let used = if is_over { None } else { self.take_turn(due, is_alone)? };
            if let Some(used) = used.filter(|_| self.work_left < u64::MAX) {
                let Some(left) = self.work_left.checked_sub(used) else { return Ok(()) };
                self.work_left = left;
            }
            let runner = &mut self.runners[due];
            let share = &mut runner.entrant.share;
            match used.filter(|&used| !are_spent || used <= share.patience) {
                Some(used) if are_spent || share.is_open_ended => {
                    share.wear(used);
                    runner.charge(used);
                }
                Some(used) => runner.charge(used),
                None => runner.retire(),
            }
        }
    }

    fn contenders(&self) -> impl Iterator<Item = (usize, &Runner<'a>)> {
        self.runners.iter().enumerate().filter(|(_, runner)| !runner.is_retired)
    }

    /// The work in a strategy's next turn, or `None` if it finishes in it.
    fn take_turn(&mut self, due: usize, is_alone: bool) -> Outcome<Option<u64>> {
        loop {
            let runner = &mut self.runners[due];
            match (runner.taken.pop_front(), runner.state) {
                (Some(used), _) => return Ok(Some(used)),
                (None, State::Finished) => return Ok(None),
                (None, State::Running) => {}
                (None, State::Ready | State::Waiting) => {
                    let allowance =
                        if is_alone { runner.entrant.share.patience.min(self.work_left) } else { runner.allowance() };
                    self.resume(due, Permit { allowance, is_due: true })?;
                }
            }
            self.run_ahead(self.runners[due].entrant.share.charged)?;
            let (index, signal) = self.inbox.recv().expect("the race holds a sender");
            if self.runners[index].receive(signal) == State::Running {
                self.seats.pop();
            }
        }
    }

    /// Gives idle cores the turns that will soon be due. A step that was charged heavily in advance
    /// has to wait as ever, since it may fill the memory.
    fn run_ahead(&mut self, now: u64) -> Outcome<()> {
        while self.workers.idle() > 0 && self.start.elapsed() > SHORT_RACE {
            let ready = self.contenders().filter(|(_, runner)| runner.state == State::Ready);
            let soon = ready.filter(|(_, runner)| runner.reached() <= now.saturating_add(now / 2));
            let Some((index, runner)) = soon.min_by_key(|(_, runner)| runner.reached()) else { break };
            self.resume(index, Permit { allowance: runner.allowance(), is_due: false })?;
        }
        Ok(())
    }

    fn resume(&mut self, index: usize, permit: Permit) -> Outcome<()> {
        if self.runners.iter().any(|runner| runner.state == State::Running) {
            self.seats.push(self.workers.seat());
        }
        let runner = &mut self.runners[index];
        runner.state = State::Running;
        if let Some(permits) = &runner.permits {
            let _ = permits.send(permit);
            return Ok(());
        }
        let (sender, permits) = channel();
        let turn = Turn::new(permit, Link { index, signals: self.outbox.clone(), permits });
        let work = std::mem::replace(&mut runner.entrant.work, Box::new(|_| {}));
        runner.permits = Some(sender);
        let thread = Builder::new().name("pgcl-strategy".into()).stack_size(STACK_BYTES);
        let budget = Heeding::current();
        let work = move || {
            let _heeding = Heeding::new(budget);
            work(&turn);
        };
        thread.spawn_scoped(self.scope, work).map(drop).map_err(|_| Stop::Memory)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    /// Between two turns.
    Ready,
    Running,
    /// In a turn that it cannot go on with until that is due.
    Waiting,
    Finished,
}

struct Runner<'a> {
    entrant: Entrant<'a>,
    state: State,
    /// The work in each turn that it has taken, and that has not been due yet.
    taken: VecDeque<u64>,
    /// The line to its thread, once it has one. Dropping this cancels the strategy.
    permits: Option<Sender<Permit>>,
    is_retired: bool,
}

impl<'a> Runner<'a> {
    fn new(entrant: Entrant<'a>) -> Self {
        Self { entrant, state: State::Ready, taken: VecDeque::new(), permits: None, is_retired: false }
    }

    fn retire(&mut self) {
        (self.permits, self.is_retired) = (None, true);
    }

    fn charge(&mut self, used: u64) {
        self.entrant.share.charged = self.plus(self.entrant.share.charged, used);
    }

    fn plus(&self, charged: u64, used: u64) -> u64 {
        charged.saturating_add(used.saturating_mul(self.entrant.share.price))
    }

    /// What it will have been charged when its next turn is due.
    fn reached(&self) -> u64 {
        self.taken.iter().fold(self.entrant.share.charged, |charged, &used| self.plus(charged, used))
    }

    fn allowance(&self) -> u64 {
        self.reached() / 16 / self.entrant.share.price + FIRST_TURN
    }

    /// Returns the state before.
    fn receive(&mut self, signal: Signal) -> State {
        let state = match signal {
            Signal::Worked(used) => {
                self.taken.push_back(used);
                State::Ready
            }
            Signal::Waits => State::Waiting,
            Signal::Finished => State::Finished,
        };
        std::mem::replace(&mut self.state, state)
    }
}
