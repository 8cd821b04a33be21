//! Making inner nodes, so that every diagram is reduced and ordered.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::node::Shape;
use super::store::Key;
use super::{Edge, Store, Tedd, Test, Value, deeper, pieces, top_form};
use crate::resources::Outcome;
use crate::solver::Context;
use crate::term::{Cut, Form, Interval, Poly, Rational, Univariate};

/// Diagrams with fewer paths than this are not worth a second thread.
const SEQUENTIAL_PATHS: u32 = 200;

/// Whether a form comes before those of all the children.
pub(super) fn precedes(form: &Form, edges: &[Edge]) -> bool {
    edges.iter().all(|edge| edge.child.test().is_none_or(|test| *form < test.form))
}

impl Store {
    /// The one node that tests `form` and has these edges, of which there must be at least one.
    /// `form` must come before the forms of the children. The last edge takes all remaining values.
    fn obtain(&self, form: &Form, mut edges: Vec<Edge>) -> Tedd {
        edges.dedup_by(|later, earlier| {
            let same = later.child == earlier.child;
            if same {
                earlier.upto = later.upto.take();
            }
            same
        });
        if let [.., _, last] = &mut edges[..] {
            last.upto = None;
            return self.intern(Test { form: form.clone(), edges });
        }
        edges.swap_remove(0).child
    }

    /// Like [`Self::obtain`] for children with any forms: the test moves down to where it belongs.
    /// With no edges, no state gets here and any diagram will do.
    pub fn select(&self, form: &Form, edges: Vec<Edge>) -> Outcome<Tedd> {
        if edges.is_empty() {
            return Ok(self.leaf(0));
        }
        if edges.len() == 1 || precedes(form, &edges) {
            return Ok(self.obtain(form, edges));
        }
        self.cached(Key::Select(Test { form: form.clone(), edges }), |key| {
            let Key::Select(test) = key else { unreachable!("it is the key given") };
            self.reorder(test)
        })
    }

    fn reorder(&self, test: &Test) -> Outcome<Tedd> {
        let children: Vec<_> = test.edges.iter().map(|edge| &edge.child).collect();
        let top = top_form(&children).expect("some child is out of order");
        let mut edges = Vec::new();
        if *top == test.form {
            let last = test.edges.len() - 1;
            for (index, (mut interval, child)) in test.branches().enumerate() {
                interval.high = interval.high.filter(|_| index < last);
                for piece in pieces(top, &[child], &interval) {
                    edges.push(Edge { upto: piece.interval.meet(&interval).high, child: piece.children[0].clone() });
                }
            }
        } else {
            for piece in pieces(top, &children, &Interval::ALL) {
                let below = test.edges.iter().zip(piece.children);
                let below = below.map(|(edge, child)| Edge { upto: edge.upto.clone(), child: child.clone() });
                edges.push(Edge { upto: piece.interval.high, child: self.select(&test.form, below.collect())? });
            }
        }
        Ok(self.obtain(top, edges))
    }

    /// The diagram that is `child(i)` where the value of `poly` lies between cuts `i - 1` and `i`.
    /// No factor of `poly` may split. Only the children that can be reached are asked for.
    pub(super) fn cases<'c>(
        &self,
        poly: &Poly,
        cuts: impl Iterator<Item = &'c Cut>,
        context: &Context,
        paths: u32,
        child: impl Fn(usize) -> Outcome<Tedd> + Sync,
    ) -> Outcome<Tedd> {
        let cuts: SmallVec<[&Cut; 8]> = cuts.collect();
        let position_of = |value: Rational| {
            let value = Cut::below(value);
            cuts.partition_point(|&cut| *cut <= value)
        };
        let Some((form, scale)) = Form::of(poly) else { return child(position_of(poly.constant().clone())) };
        if let Some(curve) = Univariate::of(poly)
            && let Some(values) = curve.unsettled_range(&cuts)
        {
            let edges =
                values.map(|x| Ok(Edge { upto: Some(Cut::above(x.into())), child: child(position_of(curve.at(x)))? }));
            return self.select(&Form::of_factor(curve.variable.clone()), edges.collect::<Outcome<_>>()?);
        }
        let (inverse, range) = (scale.inverse(), context.range_of(&form));
        let offset = -&(poly.constant() * &inverse);
        let mut highs: Vec<_> = cuts.iter().map(|cut| Some(form.normal_cut(cut.mapped(&inverse, &offset)))).collect();
        let last = highs.len();
        if scale.is_negative() {
            highs.reverse();
        }
        let mut reached: Vec<(usize, Option<Cut>)> = Vec::with_capacity(last + 1);
        for (position, high) in highs.into_iter().chain([None]).enumerate() {
            let low = reached.last().map_or(&None, |previous| &previous.1).as_ref().max(range.low.as_ref());
            let end = high.iter().chain(&range.high).min();
            if low.zip(end).is_none_or(|(low, end)| low < end) {
                reached.push((if scale.is_negative() { last - position } else { position }, high));
            }
        }
        let children = self.each(&reached, paths, |(index, _)| child(*index))?;
        self.select(&form, reached.into_iter().zip(children).map(|((_, upto), child)| Edge { upto, child }).collect())
    }

    /// `job` of each item, on several threads if the diagram at hand has many paths.
    pub(super) fn each<T: Sync, R: Send + Sync>(
        &self,
        items: &[T],
        paths: u32,
        job: impl Fn(&T) -> Outcome<R> + Sync,
    ) -> Outcome<Vec<R>> {
        if paths >= SEQUENTIAL_PATHS {
            return self.workers.map(items, job);
        }
        let mut results = Vec::with_capacity(items.len());
        items.iter().try_for_each(|item| job(item).map(|result| results.push(result))).map(|()| results)
    }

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
