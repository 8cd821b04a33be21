//! The table of the calculus.

use super::Action;
use crate::resources::Outcome;
use crate::solver::Context;
use crate::tedd::{Extremum, Store, Tedd};
use crate::term::{Poly, Rational};

/// The pre-expectation of a step, given those of its successors.
pub(crate) fn transform(store: &Store, action: &Action, choice: Extremum, next: &[&Tedd]) -> Outcome<Tedd> {
    let anywhere = Context::default();
    let pre = match action {
        Action::Finish(worth) => store.lift_quantity(worth)?,
        Action::Assign(substitution) => store.substitute(substitution, next[0])?,
        Action::Cost(amount) => store.add(&store.lift_quantity(amount)?, next[0])?,
        Action::Branch(condition) => store.ite(&store.lift(condition.clone())?, next[0], next[1])?,
        Action::Random(weights) => expected(store, weights, next)?,
        Action::Uniform(sample) => store.average(next[0], sample.var, &sample.range, sample.longest)?,
        Action::Choose => store.extremum(choice, next[0], next[1], &anywhere)?,
        Action::Head(site) => return store.trim(next[0], &site.facts),
        Action::Overrun(_) => unreachable!("a graph in which a loop overruns is never evaluated"),
    };
    // Only where diagrams are merged do tests meet that the cheap deciders cannot tell apart.
    if next.len() > 1 && !(pre.is_simple() && store.settings.fast_paths) { store.trim(&pre, &anywhere) } else { Ok(pre) }
}

fn expected(store: &Store, weights: &[Poly], next: &[&Tedd]) -> Outcome<Tedd> {
    let constants = weights.iter().zip(next).map(|(weight, &next)| Some((weight.as_constant()?.clone(), next)));
    if let Some(parts) = constants.collect::<Option<smallvec::SmallVec<[(Rational, &Tedd); 4]>>>() {
        return store.combine(&parts);
    }
    let parts = weights.iter().zip(next).map(|(weight, next)| store.multiply(&store.lift(weight.clone())?, next));
    store.sum(&parts.collect::<Outcome<Vec<_>>>()?)
}
