//! From a model to its pre-expectations, apart from what to do about loops.
//!
//! A model is lowered to a [`Program`] over normal-form terms and checked to be well defined. For
//! each [`Goal`] the program becomes a [`Graph`] of steps, specialised to the values that are known
//! going forward. [`transform`] gives the pre-expectation of one step, and a [`Schedule`] the order
//! in which to take them.

mod build;
mod control;
mod copier;
mod defined;
mod expression;
mod facts;
mod goal;
mod graph;
mod known;
mod lower;
mod program;
mod schedule;
mod specialise;
mod statement;
mod transformer;

use pgcl_syntax::Diagnostic;

pub(crate) use defined::{Undefined, check_defined};
pub(crate) use facts::ranges_after;
pub(crate) use goal::{Bounded, Comparison, Goal};
pub(crate) use graph::{Action, Graph, Id, Rule, Site};
pub(crate) use lower::Lowerer;
pub(crate) use program::{Command, Program};
pub(crate) use schedule::{Component, Item, Schedule};
pub(crate) use specialise::{Curtailed, Specialised, specialise};
pub(crate) use transformer::transform;

use crate::resources::Stop;

/// Why a model could not be prepared.
#[derive(Debug)]
pub(crate) enum Failure {
    Invalid(Diagnostic),
    Stopped(Stop),
}

impl From<Diagnostic> for Failure {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Invalid(diagnostic)
    }
}

impl From<Stop> for Failure {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}
