//! Which names a piece of the typed tree reads and writes.

use std::collections::BTreeSet;

use pgcl_syntax::ast::{Expr, ExprKind, Model, Name, Role, Sampler, Stmt, StmtKind, Subject, Target};

pub(super) type Names = BTreeSet<Name>;

/// Calls `visit` on an expression and each part of it, also through aliases.
pub(super) fn visit<'a>(model: &'a Model, expr: &'a Expr, see: &mut dyn FnMut(&'a Expr)) {
    see(expr);
    if let ExprKind::Name(name) = expr.kind
        && let Role::Alias(meaning) = &model[name].role
    {
        visit(model, meaning, see);
    }
    expr.operands().into_iter().for_each(|operand| visit(model, operand, see));
}

pub(super) fn reads<'a>(model: &'a Model, exprs: impl IntoIterator<Item = &'a Expr>) -> Names {
    let mut names = Names::new();
    for expr in exprs {
        visit(model, expr, &mut |part| {
            if let ExprKind::Name(name) | ExprKind::Apply(name, _) = part.kind {
                names.insert(name);
            }
        });
    }
    names
}

/// What the claims and queries evaluate in the final state.
pub(super) fn posts(model: &Model) -> Vec<&Expr> {
    let of_claims = model
        .claims
        .iter()
        .flat_map(|claim| [&claim.measure.post].into_iter().chain(claim.evidence.iter().map(|pair| &pair[0])));
    let of_queries = model.queries.iter().flat_map(|query| match &query.subject {
        Subject::Expectation(measure) => vec![&measure.post],
        Subject::Distribution(shape) => shape.scalars(),
    });
    of_claims.chain(of_queries).collect()
}

pub(super) fn target(statement: &Stmt) -> Option<&Target> {
    if let StmtKind::Assign(target, _) | StmtKind::Sample(target, _) = &statement.kind { Some(target) } else { None }
}

/// The expressions that a statement itself evaluates, but for the index of its target.
pub(super) fn operands(statement: &Stmt) -> Vec<&Expr> {
    match &statement.kind {
        StmtKind::Skip | StmtKind::Diverge => Vec::new(),
        StmtKind::Assign(_, expr) | StmtKind::Cost(expr) | StmtKind::Observe(expr) | StmtKind::While(_, expr, _) => {
            vec![expr]
        }
        StmtKind::Sample(_, Sampler::Flip(probability)) => vec![probability],
        StmtKind::Sample(_, Sampler::Uniform(low, high)) => vec![low, high],
        StmtKind::Sample(_, Sampler::Weighted(pairs)) => {
            pairs.iter().flat_map(|(weight, value)| [weight, value]).collect()
        }
        StmtKind::Choice(probability, ..) => probability.iter().collect(),
        StmtKind::If(arms, _) => arms.iter().map(|(guard, _)| guard).collect(),
        StmtKind::For(_, range, _) => range.iter().collect(),
    }
}

/// Every statement of a block, at any depth.
pub(super) fn statements(block: &[Stmt]) -> Vec<&Stmt> {
    block
        .iter()
        .flat_map(|statement| [statement].into_iter().chain(statement.blocks().into_iter().flat_map(statements)))
        .collect()
}

/// What a block, or what follows it, may read before it is written.
pub(super) fn live_before(model: &Model, block: &[Stmt], mut live: Names) -> Names {
    for statement in block.iter().rev() {
        let inner = statement.blocks().into_iter();
        match (&statement.kind, target(statement)) {
            (StmtKind::While(..) | StmtKind::For(..), _) => {
                live.extend(inner.flat_map(|body| live_before(model, body, Names::new())))
            }
            (StmtKind::If(..) | StmtKind::Choice(..), _) => {
                live = inner.flat_map(|side| live_before(model, side, live.clone())).collect()
            }
            (_, Some(Target(name, None))) => drop(live.remove(name)),
            _ => {}
        }
        live.extend(reads(
            model,
            operands(statement).into_iter().chain(target(statement).and_then(|target| target.1.as_ref())),
        ));
    }
    live
}
