//! From a table of points to its diagram.

use super::{Edge, Store, Tedd, deeper};
use crate::resources::Outcome;
use crate::term::{Cut, Form, Rational};

impl Store {
    /// Each row has a value for each form, and the rows ascend. A point that is in no row is worth
    /// `elsewhere`, or with `None` whatever makes the diagram small.
    pub fn table(&self, forms: &[Form], rows: &[(Vec<Rational>, Tedd)], elsewhere: Option<&Tedd>) -> Outcome<Tedd> {
        let (Some((form, later)), Some(_)) = (forms.split_first(), rows.first()) else {
            return Ok(rows.first().map(|(_, leaf)| leaf).or(elsewhere).cloned().unwrap_or_else(|| self.leaf(0)));
        };
        self.budget.check()?;
        let value = |(values, _): &(Vec<Rational>, Tedd)| values[values.len() - forms.len()].clone();
        let mut edges: Vec<Edge> = Vec::new();
        for rows in rows.chunk_by(|a, b| value(a) == value(b)) {
            let before = Some(form.normal_cut(Cut::below(value(&rows[0]))));
            let has_gap = edges.last().is_none_or(|edge| edge.upto < before)
                && form.natural_range().low < Some(Cut::below(value(&rows[0])));
            edges.extend(elsewhere.filter(|_| has_gap).map(|child| Edge { upto: before, child: child.clone() }));
            edges.push(Edge {
                upto: Some(Cut::above(value(&rows[0]))),
                child: deeper(|| self.table(later, rows, elsewhere))?,
            });
        }
        edges.extend(elsewhere.map(|child| Edge { upto: None, child: child.clone() }));
        self.select(form, edges)
    }
}
