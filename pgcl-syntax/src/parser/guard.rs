//! Guards, in which a `flip` becomes a draw before the statement.

use num_rational::BigRational;

use super::Parser;
use super::expression::Phrase;
use crate::ast::{BinaryOp, Expr, ExprKind, Name, Role, Sampler, Stmt, StmtKind, Target};
use crate::cursor::Parsed;
use crate::{Place, Sort};

impl<'a> Parser<'a> {
    /// Reads a condition, and adds its draws to `block`.
    pub(super) fn guard(&mut self, block: &mut Vec<Stmt>) -> Parsed<Expr> {
        self.flips = Some(Vec::new());
        let guard = self.value(Sort::Bool)?;
        for (name, mut probability) in self.flips.take().unwrap_or_default() {
            let place = probability.place;
            // Where the guard does not come to it, the probability need not be well defined.
            if let Some(conditions) = conditions_of(&guard, name).filter(|_| self.evaluate(&probability).is_none()) {
                let sort = probability.sort;
                let zero = Expr::number(BigRational::default(), Sort::Nat, place);
                probability = Expr {
                    kind: ExprKind::Ite(Box::new([Expr::all(conditions, place), probability, zero])),
                    sort,
                    place,
                };
            }
            block.push(Stmt { kind: StmtKind::Sample(Target(name, None), Sampler::Flip(probability)), place });
        }
        Ok(guard)
    }

    pub(super) fn flip_in_guard(&mut self, probability: &Phrase<'a>, place: Place) -> Parsed<(ExprKind, Sort)> {
        let flips = self.flips.take();
        let probability = self.check_probability(probability)?;
        let name = self.scope.add("", place, Sort::Bool, Role::Local)?;
        self.flips = flips;
        self.flips.get_or_insert_default().push((name, probability));
        Ok((ExprKind::Name(name), Sort::Bool))
    }
}

/// What must hold for an expression to read a name, if it has that name.
fn conditions_of(expr: &Expr, name: Name) -> Option<Vec<Expr>> {
    if matches!(expr.kind, ExprKind::Name(own) if own == name) {
        return Some(Vec::new());
    }
    let operands = expr.operands();
    let (position, inner) =
        operands.iter().enumerate().find_map(|(position, part)| Some((position, conditions_of(part, name)?)))?;
    let before = operands[..position].iter().copied().cloned();
    let own: Vec<_> = match &expr.kind {
        ExprKind::Ite(_) => before.take(1).map(|test| if position == 1 { test } else { test.negated() }).collect(),
        ExprKind::Chain(_, rest) if matches!(rest[0].0, BinaryOp::And | BinaryOp::Implies) => before.collect(),
        ExprKind::Chain(_, rest) if rest[0].0 == BinaryOp::Or => before.map(Expr::negated).collect(),
        _ => Vec::new(),
    };
    Some([own, inner].concat())
}
