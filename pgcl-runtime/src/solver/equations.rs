//! The equations that a context implies, for putting terms in a form that is unique under it.

use super::Context;
use crate::resources::Outcome;
use crate::term::{Form, Poly, Substitution};

pub(crate) struct Equations {
    pins: Substitution,
    /// Terms that are 0. The last factor of each appears in none of the later ones.
    rows: Vec<Poly>,
}

impl Context {
    pub fn equations(&self) -> Outcome<Equations> {
        let mut equations = Equations { pins: Substitution::equating(self.pins()), rows: Vec::new() };
        let gaps = self.gaps.iter().filter_map(|(x, y, _)| Form::of(&(&Poly::from(x.clone()) - &y.clone().into())));
        for form in gaps.map(|(form, _)| form).chain(self.others.iter().map(|atom| atom.form.clone())) {
            if let Some(value) = self.range_of(&form).as_point().filter(|_| form.poly().is_affine()) {
                let row = equations.reduce(&form.poly().shifted(&-value))?;
                equations.rows.push(row);
            }
        }
        Ok(equations)
    }
}

impl Equations {
    /// A term that equals `poly` under the equations, without the variables that they fix.
    pub fn reduce(&self, poly: &Poly) -> Outcome<Poly> {
        // Only whole terms are replaced: inside a read or a remainder, a fraction would be ill-sorted.
        let eliminate = |poly: Poly, row: &Poly| match row.terms().last() {
            Some((pivot, coefficient)) => &poly - &row.scaled(&(&poly.coefficient(pivot) / coefficient)),
            None => poly,
        };
        Ok(self.rows.iter().fold(self.pins.apply(poly)?, eliminate))
    }
}
