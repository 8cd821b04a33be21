//! Removing the paths that no state takes.

use std::sync::Arc;

use super::operation::Op;
use super::{Store, Tedd};
use crate::resources::Outcome;
use crate::solver::Context;

/// A diagram with no more paths than this is not worth starting a solver for.
const FEW_PATHS: u32 = 12;

impl Store {
    /// A diagram that equals `tedd` wherever the context holds, without the paths that are shown
    /// infeasible. Where the solver cannot tell, the path stays. Simple tests are held only against
    /// the context, since the operations that built the diagram have held them against each other.
    pub fn prune(&self, tedd: &Tedd, context: &Context) -> Outcome<Tedd> {
        if self.settings.pruning { self.apply(&Op::Prune, &[tedd], context) } else { Ok(tedd.clone()) }
    }

    /// [`Self::prune`], but a small diagram gets only the cheap deciders.
    pub fn trim(&self, tedd: &Tedd, context: &Context) -> Outcome<Tedd> {
        if tedd.paths() <= FEW_PATHS && tedd.is_affine() && self.settings.pruning {
            return self.apply(&Op::Restrict, &[tedd], context);
        }
        self.prune(tedd, context)
    }

    /// The pruned diagram, if there is a shorter way to it than asking about each branch.
    pub(super) fn prune_without_solver(&self, tedd: &Tedd, context: &Context) -> Outcome<Option<Tedd>> {
        if tedd.is_affine() && tedd.is_simple() {
            let is_decidable = self.settings.fast_paths && context.is_exact();
            return is_decidable.then(|| self.apply(&Op::Restrict, &[tedd], context)).transpose();
        }
        // With a variable fewer, `a[i]` may become a cell, a product linear, and a sum a difference.
        let pinned = self.substitute(&Arc::new(context.definitions()?), tedd)?;
        (pinned != *tedd).then(|| self.apply(&Op::Prune, &[&pinned], context)).transpose()
    }
}
