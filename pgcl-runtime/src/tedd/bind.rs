//! Replacing each leaf of a diagram by a diagram.

use rustc_hash::FxHashMap;

use super::node::Shape;
use super::{Edge, Store, Tedd, Test, Value, deeper};
use crate::resources::Outcome;
use crate::term::Poly;

impl Store {
    /// `tedd` with each leaf replaced by a diagram. `tedd` may be from another store.
    pub fn bind(&self, tedd: &Tedd, replace: &mut dyn FnMut(&Value) -> Outcome<Tedd>) -> Outcome<Tedd> {
        self.bind_shared(tedd, replace, &mut FxHashMap::default())
    }

    fn bind_shared<'t>(
        &self,
        tedd: &'t Tedd,
        replace: &mut dyn FnMut(&Value) -> Outcome<Tedd>,
        done: &mut FxHashMap<&'t Tedd, Tedd>,
    ) -> Outcome<Tedd> {
        if let Some(result) = done.get(tedd) {
            return Ok(result.clone());
        }
        self.budget.check()?;
        let result = match &tedd.0.shape {
            Shape::Leaf(value) => replace(value)?,
            Shape::Test(Test { form, edges }) => deeper(|| {
                let edges = edges.iter().map(|Edge { upto, child }| {
                    Ok(Edge { upto: upto.clone(), child: self.bind_shared(child, replace, done)? })
                });
                self.select(form, edges.collect::<Outcome<_>>()?)
            })?,
        };
        done.insert(tedd, result.clone());
        Ok(result)
    }

    /// [`Self::bind`] for the finite leaves; infinity stays.
    pub fn bind_finite(&self, tedd: &Tedd, mut replace: impl FnMut(&Poly) -> Outcome<Tedd>) -> Outcome<Tedd> {
        self.bind(tedd, &mut |value| value.finite().map_or_else(|| Ok(self.infinity()), &mut replace))
    }

    /// A diagram from another store, as one of this store.
    pub fn import(&self, tedd: &Tedd) -> Outcome<Tedd> {
        self.bind_finite(tedd, |poly| Ok(self.leaf(poly.clone())))
    }

    /// The Boolean diagram of where `tedd` is infinite.
    pub fn where_infinite(&self, tedd: &Tedd) -> Outcome<Tedd> {
        self.bind(tedd, &mut |value| Ok(self.leaf(Poly::truth(*value == Value::Infinity))))
    }
}
