//! The checks that keep a sized variable in its range.

use num_rational::BigRational;
use num_traits::One;

use super::known::Known;
use crate::Sort;
use crate::ast::{Assertion, BinaryOp, Expr, ExprKind, Model, Relation, Sampler, Stmt, StmtKind};

/// What must hold before a statement, for the value that it writes to fit.
pub(super) fn checks(model: &Model, known: &Known, statement: &Stmt) -> Vec<Stmt> {
    let Some(word) = statement.target().and_then(|target| model[target.0].word) else { return Vec::new() };
    let number = |value, place| Expr::number(value, Sort::Nat, place);
    // Each value comes with its probability, if that may be 0.
    let values = match &statement.kind {
        StmtKind::Assign(_, value) | StmtKind::Bind(_, value) => vec![(value.clone(), None)],
        StmtKind::Sample(_, Sampler::Uniform(low, high)) => {
            let last = high.clone().binary(BinaryOp::Subtract, number(BigRational::one(), high.place), Sort::Int);
            vec![(low.clone(), None), (last, None)]
        }
        StmtKind::Sample(_, Sampler::Weighted(pairs)) => {
            pairs.iter().map(|(weight, value)| (value.clone(), Some(weight))).collect()
        }
        _ => Vec::new(),
    };
    let check = |(value, weight): (Expr, Option<&Expr>)| {
        let place = value.place;
        if let ExprKind::Name(name) | ExprKind::Apply(name, _) = value.kind
            && model[name].word.is_some_and(|own| own.fits(word))
        {
            return None;
        }
        let mut holds = Expr::all(value.within(word), place);
        if let Some(weight) = weight {
            let is_never = weight.clone().binary(
                BinaryOp::Compare(Relation::Equal),
                number(BigRational::default(), place),
                Sort::Bool,
            );
            holds = is_never.binary(BinaryOp::Or, holds, Sort::Bool);
        }
        let complaint = format!("this value may not fit `{word}`");
        let assertion = Assertion { holds, complaint, subject: Some(value), shown: Vec::new(), is_overflow: false };
        (known.truth(model, &assertion.holds) != Some(true))
            .then(|| Stmt { kind: StmtKind::Assert(Box::new(assertion)), place })
    };
    values.into_iter().filter_map(check).collect()
}
