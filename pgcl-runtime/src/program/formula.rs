//! A claim or query that needs several goals.

use pgcl_syntax::ast::{Measure, Relation};

use super::{Comparison, Goal};
use crate::term::{Poly, Quantity, Var};

pub(crate) enum Claim {
    Plain(Comparison),
    Formula(Formula),
}

/// A comparison of two terms over the initial state and some unknowns.
pub(crate) struct Formula {
    pub name: String,
    pub unknowns: Vec<Unknown>,
    pub relation: Relation,
    /// They mean the same, and any one will do.
    pub wordings: Vec<Wording>,
}

/// A ghost for a value that must be finite.
pub(crate) struct Unknown {
    pub var: Var,
    /// The goal whose value it is, or the two for the least and the greatest value that a scheduler can give it.
    pub goals: Vec<Goal>,
    /// The first goal as the interpreter knows it.
    pub measure: Measure,
}

pub(crate) struct Wording {
    pub left: Poly,
    pub right: Quantity,
    /// The formula that no divisor is 0.
    pub is_defined: Poly,
}
