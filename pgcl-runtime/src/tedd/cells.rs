//! The cells of two diagrams: the regions on which both are leaves.

use rustc_hash::FxHashSet;

use super::{Store, Tedd, deeper, pieces, top_form};
use crate::resources::Outcome;
use crate::solver::Context;
use crate::term::Support;

/// Receives what is known in a cell, and the leaves there.
type Visit<'v> = &'v mut dyn FnMut(&Context, &Tedd, &Tedd) -> Outcome<()>;

impl Store {
    /// Visits the regions within `assumed` on which both diagrams are leaves. Regions that differ
    /// only in what those leaves do not depend on count as one.
    pub fn cells(&self, assumed: &Tedd, left: &Tedd, right: &Tedd, visit: Visit<'_>) -> Outcome<()> {
        self.cells_knowing(&Support::default(), [assumed, left, right], visit)
    }

    /// The same, with what is known of some variables even where the leaves do not depend on them.
    pub fn cells_knowing(&self, kept: &Support, operands: [&Tedd; 3], visit: Visit<'_>) -> Outcome<()> {
        self.visit_cells(kept, operands, &Context::default(), &mut FxHashSet::default(), visit)
    }

    fn visit_cells<'t>(
        &self,
        kept: &Support,
        operands: [&'t Tedd; 3],
        context: &Context,
        seen: &mut FxHashSet<([&'t Tedd; 3], Context)>,
        visit: Visit<'_>,
    ) -> Outcome<()> {
        let [assumed, left, right] = operands.map(Tedd::support);
        let context = context.projected_onto_any([assumed, left, right, kept]);
        if operands[0].is_zero() || !seen.insert((operands, context.clone())) {
            return Ok(());
        }
        self.budget.check()?;
        let Some(form) = top_form(&operands) else {
            return if self.solver.admits(&context)? { visit(&context, operands[1], operands[2]) } else { Ok(()) };
        };
        for piece in pieces(form, &operands, &context.range_of(form)) {
            if let Some(context) = context.with(form, &piece.interval) {
                deeper(|| self.visit_cells(kept, [0, 1, 2].map(|index| piece.children[index]), &context, seen, visit))?;
            }
        }
        Ok(())
    }
}
