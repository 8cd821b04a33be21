//! Moving tests into a leaf where splitting on them shares nothing, and back out.
//!
//! A sum of n indicators with different weights has 2^n leaves as a diagram, but n terms as a leaf.

use std::sync::Arc;

use super::{Store, Tedd, Test};
use crate::resources::Outcome;
use crate::term::{Factor, Kind, Poly, Quantity, Substitution};
use crate::tuning::diagrams::LEAST_FORMS;

impl Store {
    /// The same function, as one leaf if it is a sum of many terms that each depend on one form.
    pub fn fold(&self, tedd: &Tedd) -> Outcome<Tedd> {
        let paths = tedd.paths();
        if !self.settings.fast_paths || paths > 1 << 16 {
            return Ok(tedd.clone());
        }
        // Tests on steep polynomials are hardly ever pruned, so their combinations would multiply.
        let is_steep = |test: &Test| test.form.poly().any(Factor::is_steep);
        if !tedd.is_affine() && paths < 256 && tedd.nodes().filter_map(Tedd::test).any(is_steep) {
            let Quantity { infinite, finite } = tedd.to_quantity();
            return self.lift_quantity(&Quantity { infinite, finite: finite.folded() });
        }
        if paths >> LEAST_FORMS == 0 {
            return Ok(tedd.clone());
        }
        let (mut node, mut parts, mut forms) = (tedd, Vec::new(), 0);
        while let Some(test) = node.test() {
            node = &test.edges[0].child;
            for (interval, child) in test.branches().skip(1) {
                let Some(step) = offset(node, child) else { return Ok(tedd.clone()) };
                parts.push(test.form.poly().within(&interval).folded().times(&step)?);
            }
            forms += 1;
        }
        // With few leaves the diagram shares well, and other operations do better on it.
        let shares = || tedd.polys().count() >> (LEAST_FORMS - 1) == 0;
        match node.poly() {
            Some(base) if forms >= LEAST_FORMS && !shares() => self.computed(Poly::sum(parts.iter().chain([base]))),
            _ => Ok(tedd.clone()),
        }
    }

    /// The same function with nothing folded.
    pub fn unfold(&self, tedd: &Tedd) -> Outcome<Tedd> {
        let is_folded = |factor: &Factor| factor.any(&mut |inner| matches!(inner.kind(), Some(Kind::Folded(_))));
        if tedd.is_affine() || !tedd.factors().any(is_folded) {
            return Ok(tedd.clone());
        }
        self.substitute(&Arc::new(Substitution::unfolding(tedd.support())), tedd)
    }
}

/// The term `step` with `shifted = base + step`, if the two have the same tests.
fn offset(base: &Tedd, shifted: &Tedd) -> Option<Poly> {
    let Some((first, second)) = base.test().zip(shifted.test()) else { return Some(shifted.poly()? - base.poly()?) };
    if first.form != second.form || first.edges.len() != second.edges.len() {
        return None;
    }
    let mut steps =
        first.edges.iter().zip(&second.edges).map(|(a, b)| (a.upto == b.upto).then(|| offset(&a.child, &b.child))?);
    let step = steps.next()??;
    steps.all(|other| other.as_ref() == Some(&step)).then_some(step)
}
