//! What a model's `requires` say of the arguments that it passes. The error of a float grows with its size.

use std::collections::{HashMap, HashSet};

use num_bigint::BigInt;
use pgcl_syntax::ast::{BinaryOp, Expr, ExprKind, Model, Name, Relation, Role, Stmt, StmtKind};

use super::term::{Range, Term};

/// The ranges of the variables that nothing assigns.
#[derive(Default)]
pub(crate) struct Bounds(HashMap<Name, Range>);

impl Bounds {
    pub fn of(model: &Model) -> Self {
        let all = model.procs.iter().map(|own| &own.body).chain([&model.body]).flat_map(|block| Stmt::all(block));
        let targets = all.flat_map(|own| match &own.kind {
            StmtKind::Call(_, _, targets) => targets.iter().collect(),
            _ => Vec::from_iter(own.target()),
        });
        let assigned: HashSet<_> = targets.map(|own| own.0).collect();
        let mut bounds = Self::default();
        model.requires.iter().for_each(|formula| bounds.assume(model, formula));
        bounds.0.retain(|name, _| !assigned.contains(name) && matches!(model[*name].role, Role::Variable));
        bounds
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    fn assume(&mut self, model: &Model, formula: &Expr) {
        let ExprKind::Chain(first, rest) = &formula.kind else { return };
        match &rest[..] {
            [(BinaryOp::Compare(relation), second)] => {
                self.compare(model, first, *relation, second);
                self.compare(model, second, relation.mirrored(), first);
            }
            _ if rest.iter().all(|own| own.0 == BinaryOp::And) => {
                formula.operands().into_iter().for_each(|part| self.assume(model, part));
            }
            _ => {}
        }
    }

    fn compare(&mut self, model: &Model, left: &Expr, relation: Relation, right: &Expr) {
        let ExprKind::Name(name) = left.kind else { return };
        let Range(low, high) = self.range(model, right);
        let is_strict = i32::from(matches!(relation, Relation::Less | Relation::Greater));
        let low = low.filter(|_| matches!(relation, Relation::AtLeast | Relation::Greater | Relation::Equal));
        let high = high.filter(|_| matches!(relation, Relation::AtMost | Relation::Less | Relation::Equal));
        let range =
            self.term(model, left).within(&Range(low.map(|end| end + is_strict), high.map(|end| end - is_strict)));
        self.0.extend(left.sort.is_integral().then(|| (name, range.range().clone())));
    }

    pub(super) fn range(&self, model: &Model, expr: &Expr) -> Range {
        self.term(model, expr).range().clone()
    }

    /// Only its range counts.
    fn term(&self, model: &Model, expr: &Expr) -> Term {
        let any = |range: Range| Term::var(0, range, false);
        let of_its_sort = Range((!expr.sort.is_signed()).then_some(BigInt::ZERO), None);
        let found = match &expr.kind {
            _ if !expr.sort.is_integral() => return any(Range::default()),
            ExprKind::Number(value) => Term::number(value.to_integer()),
            ExprKind::Name(name) => match &model[*name].role {
                Role::Constant(value) => self.term(model, value),
                _ => any(self.0.get(name).cloned().or(model[*name].word.map(Into::into)).unwrap_or_default()),
            },
            ExprKind::Chain(first, rest) => rest.iter().fold(self.term(model, first), |left, (op, right)| match op {
                BinaryOp::Add | BinaryOp::Subtract | BinaryOp::Multiply => left.binary(*op, &self.term(model, right)),
                _ => any(Range::default()),
            }),
            _ => any(Range::default()),
        };
        found.within(&of_its_sort)
    }
}
