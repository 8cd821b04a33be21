//! A running solver, whose stack of assertions follows the path being asked about.

use super::SolverKind;
use super::backend::{Backend, Effort, Reply, Request};
use super::smt::{Logic, encode, encode_factor};
use crate::resources::{Budget, Outcome};
use crate::term::{Atom, Factor};

pub(super) struct Session {
    backend: Box<dyn Backend>,
    logic: Option<Logic>,
    stack: Vec<Atom>,
}

impl Session {
    pub fn start(kind: SolverKind, budget: &Budget) -> Outcome<Self> {
        let backend: Box<dyn Backend> = match kind {
            SolverKind::Z3 => Box::new(super::z3::Z3::start()?),
            SolverKind::Cvc5 => Box::new(super::cvc5::Cvc5::start(budget)?),
        };
        Ok(Self { backend, logic: None, stack: Vec::new() })
    }

    /// The request that brings the solver's stack to these atoms. It must be passed to [`Self::ask`].
    pub fn request(&mut self, logic: Logic, atoms: &[&Atom], wanted: &[Factor], effort: Effort) -> Request {
        let same_logic = self.logic.replace(logic) == Some(logic);
        let shared = self.stack.iter().zip(atoms).take_while(|&(old, &new)| same_logic && old == new).count();
        let pop = self.stack.drain(shared..).count();
        self.stack.extend(atoms[shared..].iter().copied().cloned());
        let push =
            self.stack.iter().enumerate().skip(shared).map(|(position, atom)| encode(atom, logic, position)).collect();
        let wanted = wanted.iter().map(encode_factor).collect();
        Request { logic, pop, push, wanted, effort, deadline: None, is_wary: false }
    }

    pub fn ask(&mut self, request: Request, budget: &Budget) -> Outcome<Reply> {
        self.backend.check(request, budget)
    }
}
