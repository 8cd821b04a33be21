//! Lets strategies take turns until one has the answer.
//!
//! Each strategy has a thread, but only one runs at a time, and turns are measured in work rather
//! than time. So who wins depends on the model alone, never on the machine or the number of
//! threads, and idle cores go to the operations of whoever is running.

use std::cell::Cell;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::{Builder, Scope, scope};

use pgcl_syntax::STACK_BYTES;

use crate::resources::{Outcome, Stop};
use crate::tedd::Tedd;

/// A unit is about one node of one diagram. A turn is this long, plus what the strategy is behind.
const TURN: u64 = 300;

type Work<'a> = Box<dyn FnOnce(&Turn) + Send + 'a>;

pub(super) struct Strategy<'a> {
    pub work: Work<'a>,
    /// What each unit of its work is charged, so a higher price means a smaller share of the time.
    pub price: u64,
    /// The units that it has been charged, or is made to wait at the start.
    pub charged: u64,
    /// How much more work it may do once no other is left.
    pub patience: u64,
    pub is_needed: Box<dyn Fn() -> bool + 'a>,
}

/// A strategy's right to run.
pub(super) struct Turn {
    allowance: Cell<u64>,
    used: Cell<u64>,
    /// Tells the scheduler what was used, and hears the next allowance.
    scheduler: Option<(Sender<u64>, Receiver<u64>)>,
}

impl Turn {
    /// A turn that nobody else waits for.
    pub fn alone(allowance: u64) -> Self {
        Self { allowance: allowance.into(), used: 0.into(), scheduler: None }
    }

    /// Records work, and waits for the next turn if this one is over.
    pub fn spend(&self, units: u64) -> Outcome<()> {
        self.used.set(self.used.get().saturating_add(units));
        if self.used.get() <= self.allowance.get() {
            return Ok(());
        }
        let (report, resume) = self.scheduler.as_ref().ok_or(Stop::Cancelled)?;
        report.send(self.used.get()).map_err(|_| Stop::Cancelled)?;
        self.allowance.set(resume.recv().map_err(|_| Stop::Cancelled)?);
        self.used.set(0);
        Ok(())
    }

    /// Records in advance the work of a step on diagrams whose tests need a solver, which can be the
    /// square of their size. An operation cannot be paused, so the others must get their turns first.
    pub fn anticipate(&self, operands: &[&Tedd]) -> Outcome<()> {
        let sizes = operands.iter().filter(|operand| !operand.is_simple()).map(|operand| u64::from(operand.paths()));
        self.spend(sizes.max().map_or(0, |size| (size * size / 8).min(1 << 22)))
    }

    /// Records the work of having computed a diagram.
    pub fn spend_on(&self, tedd: &Tedd) -> Outcome<()> {
        /// How much more a node costs with general tests or products.
        const HARD: u64 = 16;
        if self.allowance.get() == u64::MAX {
            return Ok(());
        }
        // Counting nodes takes a walk, and where paths are few they are as good a measure.
        let size = if tedd.paths() < 1 << 20 { tedd.paths().into() } else { tedd.nodes().count() as u64 };
        let first_leaf = std::iter::successors(Some(tedd), |node| Some(&node.test()?.edges[0].child)).last();
        let length = first_leaf.and_then(Tedd::poly).map_or(0, |poly| poly.heap_bytes() as u64 / 512);
        self.spend((1 + size) * (1 + length) * if tedd.is_simple() && tedd.is_affine() { 1 } else { HARD })
    }
}

/// Runs the strategies until each has finished or is no longer needed.
pub(super) fn race(mut strategies: Vec<Strategy<'_>>) -> Outcome<()> {
    if let [only] = &strategies[..] {
        let turn = Turn::alone(only.patience);
        (strategies.remove(0).work)(&turn);
        return Ok(());
    }
    scope(|scope| {
        let mut runners: Vec<_> = strategies.into_iter().map(|strategy| Runner { strategy, thread: None }).collect();
        loop {
            runners.retain(|runner| (runner.strategy.is_needed)());
            let Some(next) = (0..runners.len()).min_by_key(|&index| runners[index].strategy.charged) else {
                return Ok(());
            };
            let others = runners.iter().enumerate().filter(|&(index, _)| index != next);
            let rival = others.map(|(_, runner)| runner.strategy.charged).min();
            let Strategy { charged, price, patience, .. } = runners[next].strategy;
            // Turns grow with the work done, so that changing turns costs ever less.
            let allowance = rival.map_or(patience, |rival| (rival - charged + charged / 16) / price + TURN);
            match runners[next].resume(scope, allowance)?.filter(|_| rival.is_some()) {
                Some(used) => runners[next].strategy.charged = charged.saturating_add(used.saturating_mul(price)),
                None => drop(runners.remove(next)),
            }
        }
    })
}

struct Runner<'a> {
    strategy: Strategy<'a>,
    thread: Option<(Sender<u64>, Receiver<u64>)>,
}

impl<'a> Runner<'a> {
    /// The work done in this turn, or `None` if the strategy has finished.
    fn resume<'scope>(&mut self, scope: &'scope Scope<'scope, '_>, allowance: u64) -> Outcome<Option<u64>>
    where
        'a: 'scope,
    {
        match &self.thread {
            Some((resume, _)) => drop(resume.send(allowance)),
            None => {
                let ((resume, resumed), (report, reports)) = (channel(), channel());
                let work = std::mem::replace(&mut self.strategy.work, Box::new(|_| {}));
                let turn = Turn { scheduler: Some((report, resumed)), ..Turn::alone(allowance) };
                let thread = Builder::new().name("pgcl-strategy".into()).stack_size(STACK_BYTES);
                thread.spawn_scoped(scope, move || work(&turn)).map_err(|_| Stop::Memory)?;
                self.thread = Some((resume, reports));
            }
        }
        Ok(self.thread.as_ref().and_then(|(_, reports)| reports.recv().ok()))
    }
}

impl Drop for Runner<'_> {
    /// Cancels the strategy and waits for it, so that even its last words come in a fixed order.
    fn drop(&mut self) {
        if let Some((resume, reports)) = self.thread.take() {
            drop(resume);
            while reports.recv().is_ok() {}
        }
    }
}
