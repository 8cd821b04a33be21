//! Walking several diagrams side by side.

use smallvec::SmallVec;

use super::{Edge, Tedd};
use crate::term::{Form, Interval};

/// Values of a form on which each of some diagrams takes one edge.
pub(super) struct Piece<'a> {
    pub interval: Interval,
    pub children: SmallVec<[&'a Tedd; 3]>,
}

/// The first form that any of the diagrams tests.
pub(super) fn top_form<'a>(operands: &[&'a Tedd]) -> Option<&'a Form> {
    operands.iter().filter_map(|operand| operand.test()).map(|test| &test.form).min()
}

/// The pieces that meet `range`, in ascending order. A diagram with a later form is its own child.
pub(super) fn pieces<'a>(form: &Form, operands: &[&'a Tedd], range: &Interval) -> Vec<Piece<'a>> {
    let edges_of =
        |operand: &&'a Tedd| operand.test().filter(|test| test.form == *form).map_or(&[][..], |test| &test.edges);
    let mut remaining: SmallVec<[&[Edge]; 3]> = operands.iter().map(edges_of).collect();
    let mut pieces = Vec::with_capacity(remaining.iter().map(|edges| edges.len()).max().unwrap_or(0));
    let mut low = None;
    loop {
        let high = remaining.iter().filter_map(|edges| edges.first()?.upto.as_ref()).min();
        if high.is_none_or(|high| range.low.as_ref().is_none_or(|start| start < high)) {
            let children =
                (remaining.iter().zip(operands)).map(|(edges, &whole)| edges.first().map_or(whole, |e| &e.child));
            pieces.push(Piece { interval: Interval { low, high: high.cloned() }, children: children.collect() });
        }
        if high.is_none_or(|high| range.high.as_ref().is_some_and(|end| end <= high)) {
            return pieces;
        }
        for edges in remaining.iter_mut().filter(|edges| edges.first().is_some_and(|e| e.upto.as_ref() == high)) {
            *edges = &edges[1..];
        }
        low = high.cloned();
    }
}
