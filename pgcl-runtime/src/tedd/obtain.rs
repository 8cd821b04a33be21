//! Making inner nodes, so that every diagram is reduced and ordered.

use smallvec::SmallVec;

use super::node::precedes;
use super::operation::Key;
use super::{Edge, Store, Tedd, Test, pieces, top_form};
use crate::resources::{Outcome, Stop};
use crate::solver::Context;
use crate::term::{Cut, Form, Interval, Poly, Rational, Univariate};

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
        let Some((form, scale)) = Form::of(poly) else { return child(position_of(poly.constant_term().clone())) };
        if let Some(curve) = Univariate::of(poly)
            && let Some(values) = curve.unsettled_range(&cuts)
        {
            let edges =
                values.map(|x| Ok(Edge { upto: Some(Cut::above(x.into())), child: child(position_of(curve.at(x)))? }));
            return self.select(&Form::of_factor(curve.variable.clone()), edges.collect::<Outcome<_>>()?);
        }
        if let Some((exponent, ends)) = poly.crossings(&cuts) {
            let at = |value: &Rational| poly.rewrite(&|factor| (*factor == exponent).then(|| value.clone().into()));
            let values = ends.iter().cloned().chain([ends.last().map_or(Rational::ZERO, |last| last + &Rational::ONE)]);
            let values = values.filter(|value| exponent.sort().is_signed() || !value.is_negative());
            let edges = values.map(|value| {
                let number =
                    at(&value)?.as_constant().cloned().ok_or_else(|| Stop::fault("a crossing has no value"))?;
                Ok(Edge { child: child(position_of(number))?, upto: Some(Cut::above(value)) })
            });
            return self.select(&Form::of_factor(exponent.clone()), edges.collect::<Outcome<_>>()?);
        }
        let inverse = scale.inverse();
        let range = context.range_of(&form);
        let offset = -&(poly.constant_term() * &inverse);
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
}
