//! Substitution: the pre-expectation of an assignment.

use std::sync::Arc;

use super::operation::Key;
use super::{Store, Tedd, Test};
use crate::resources::Outcome;
use crate::solver::Context;
use crate::term::{Factor, Poly, Substitution, Var};

impl Store {
    /// The diagram whose value in a state is that of `tedd` in the state after the substitution.
    pub fn substitute(&self, substitution: &Arc<Substitution>, tedd: &Tedd) -> Outcome<Tedd> {
        if !substitution.domain().overlaps(tedd.support()) {
            return Ok(tedd.clone());
        }
        // Deciding the cases of the value once, on top, is far cheaper than again at every node.
        if let [(target, value)] = substitution.assignments()
            && value.splits()
        {
            let with = |value: &Poly| Arc::new(Substitution::assigning(target.clone(), value.clone()));
            return self.bind_finite(&self.lift(value.clone())?, |value| self.substitute(&with(value), tedd));
        }
        match (tedd.test(), tedd.poly()) {
            (Some(test), _) => self.cached(Key::Substitute(substitution.clone(), tedd.clone()), |_| {
                self.substitute_test(substitution, test, tedd.paths())
            }),
            (None, Some(poly)) => self.lift(substitution.apply(poly)?),
            (None, None) => Ok(tedd.clone()),
        }
    }

    /// [`Self::substitute`] for one variable.
    pub fn assign(&self, var: Var, value: Poly, tedd: &Tedd) -> Outcome<Tedd> {
        self.substitute(&Arc::new(Substitution::new([(Factor::Var(var), value)])), tedd)
    }

    fn substitute_test(&self, substitution: &Arc<Substitution>, test: &Test, paths: u32) -> Outcome<Tedd> {
        let decide = |value: &Poly| {
            let cuts = test.edges.iter().filter_map(|edge| edge.upto.as_ref());
            let child = |index: usize| self.substitute(substitution, &test.edges[index].child);
            self.cases(value, cuts, &Context::default(), paths, child)
        };
        let value = substitution.apply(test.form.poly())?;
        if value.splits() { self.bind_finite(&self.lift(value)?, decide) } else { decide(&value) }
    }
}
