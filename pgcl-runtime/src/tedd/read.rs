//! Reading a diagram: its value in a state, where it is not 0, and the term that it stands for.

use rustc_hash::FxHashMap;

use super::{Edge, Tedd, Value, deeper};
use crate::solver::Context;
use crate::term::{Form, Interval, Poly, Quantity, State};

impl Tedd {
    /// The constant value in a state, with 0 for what the state leaves open. A quantifier has none.
    pub fn evaluate(&self, state: &State) -> Option<Value> {
        let mut node = self;
        while let Some(test) = node.test() {
            let value = state.evaluate_padded(test.form.poly())?;
            node = test.branches().find(|(interval, _)| interval.contains(&value))?.1;
        }
        node.value()?.evaluate(state)
    }

    /// The value, if it is one fraction or infinity. A leaf without variables may be neither, as `harmonic(10^9)`.
    pub fn number(&self) -> Option<&Value> {
        self.value().filter(|value| value.finite().is_none_or(|poly| poly.as_constant().is_some()))
    }

    /// Facts that hold wherever this is not 0, or `None` if it is 0 everywhere.
    pub fn hull(&self) -> Option<Context> {
        self.shared_hull(&mut FxHashMap::default())
    }

    fn shared_hull<'t>(&'t self, done: &mut FxHashMap<&'t Self, Option<Context>>) -> Option<Context> {
        let Some(test) = self.test() else { return (!self.is_zero()).then(Context::default) };
        if !done.contains_key(self) {
            let parts = test
                .branches()
                .filter_map(|(interval, child)| deeper(|| child.shared_hull(done))?.with(&test.form, &interval));
            let hull = parts.reduce(|a, b| a.hull(&b));
            done.insert(self, hull);
        }
        done[self].clone()
    }

    /// A term for the same function.
    pub fn to_quantity(&self) -> Quantity {
        self.to_shared_quantity(&mut FxHashMap::default())
    }

    fn to_shared_quantity<'t>(&'t self, done: &mut FxHashMap<&'t Self, Quantity>) -> Quantity {
        let Some(test) = self.test() else {
            return self.poly().cloned().map_or_else(Quantity::infinity, Quantity::from);
        };
        if !done.contains_key(self) {
            let quantity = deeper(|| decision(&test.form, &test.edges, done));
            done.insert(self, quantity);
        }
        done[self].clone()
    }
}

/// A chain of `ite` for a few edges, which reads best, and a balanced tree for many.
fn decision<'t>(form: &Form, edges: &'t [Edge], done: &mut FxHashMap<&'t Tedd, Quantity>) -> Quantity {
    let (low, high) = edges.split_at(if edges.len() > 16 { edges.len() / 2 } else { 1 });
    match low[low.len() - 1].upto.clone().filter(|_| !high.is_empty()) {
        None => low[0].child.to_shared_quantity(done),
        Some(cut) => {
            let is_low: Poly = form.poly().within(&Interval::up_to(cut));
            Quantity::select(&is_low, decision(form, low, done), decision(form, high, done))
        }
    }
}

impl Value {
    /// See [`Tedd::evaluate`].
    pub fn evaluate(&self, state: &State) -> Option<Self> {
        self.finite().map_or(Some(Self::Infinity), |poly| Some(Self::Finite(state.evaluate_padded(poly)?.into())))
    }

    /// `None` unless each is a fraction or infinity.
    pub fn order(&self, other: &Self) -> Option<std::cmp::Ordering> {
        let key = |value: &Self| match value {
            Self::Finite(poly) => Some((false, poly.as_constant()?.clone())),
            Self::Infinity => Some((true, 0.into())),
        };
        Some(key(self)?.cmp(&key(other)?))
    }
}
