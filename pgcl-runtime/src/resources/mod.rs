//! What a verification may use up: time, memory, stack and cores. Every layer draws on these.

mod budget;
mod conveyor;
mod deep;
mod fault;
mod lean;
mod workers;

pub(crate) use budget::{Budget, Heeding, Outcome, Stop, afford, heed};
pub(crate) use conveyor::{Conveyor, Tray};
pub(crate) use deep::Deep;
pub(crate) use fault::guarded;
pub(crate) use lean::{Gather, distinct, grouped, sort_by_key};
pub(crate) use workers::{Seat, Workers, cores};
