//! A spread of small initial states that `requires` allows.

use pgcl_syntax::Sort;
use pgcl_syntax::ast::{BinaryOp, Expr, ExprKind, Model, Name, Relation, Role};

use super::{Amount, Machine, Memory};

/// An initial state. What it leaves out is 0.
pub(crate) type Start = Memory;

/// Variables past this many are 0 in every start, as are an array's entries past `ENTRIES`.
const MOST_VARIABLES: usize = 32;
const ENTRIES: i64 = 4;
/// The work for making one candidate meet `requires`.
const WORK: usize = 300;

/// The same few on every call, made as they are asked for.
pub(crate) fn starts(model: &Model) -> impl Iterator<Item = Start> {
    (0..12).filter_map(|round| mended(model, candidate(model, round)))
}

fn candidate(model: &Model, round: usize) -> Start {
    const VALUES: [i64; 11] = [2, 1, 3, 0, 2, 4, 1, 0, 5, 3, 7];
    let mut start = Start::new();
    let stateful = model.declarations.iter().zip(0..).filter(|(d, _)| matches!(d.role, Role::Variable | Role::Array));
    for (declaration, id) in stateful.take(MOST_VARIABLES) {
        let is_array = matches!(declaration.role, Role::Array);
        for entry in 0..if is_array { ENTRIES } else { 1 } {
            let position = round + (round + 1) * start.len();
            let small = VALUES[position % VALUES.len()];
            let value = Amount::from(if declaration.sort.is_signed() && position % 3 == 1 { -small } else { small });
            let value = match declaration.sort {
                Sort::Bool => (small % 2 == 0).into(),
                Sort::Nat | Sort::Int => value,
                Sort::UReal | Sort::Real => value.times(&Amount::from(4).inverse()),
            };
            start.insert((Name(id), if is_array { vec![entry.into()] } else { Vec::new() }), value);
        }
    }
    start
}

/// Moves each variable that breaks a simple part of `requires` to the nearest value that does not.
fn mended(model: &Model, mut start: Start) -> Option<Start> {
    let none = Start::new();
    let parts: Vec<_> = model.requires.iter().flat_map(conjuncts).collect();
    let machine = Machine::new(model, &none);
    machine.allow(WORK);
    for _ in 0..3 {
        let mut is_allowed = true;
        for part in &parts {
            if !machine.holds(part, &start)? {
                is_allowed = false;
                mend(&machine, part, &mut start)?;
            }
        }
        if is_allowed {
            return Some(start);
        }
    }
    None
}

fn conjuncts(expr: &Expr) -> Vec<&Expr> {
    match &expr.kind {
        ExprKind::Chain(_, rest) if rest.iter().all(|(op, _)| *op == BinaryOp::And) => {
            expr.operands().into_iter().flat_map(conjuncts).collect()
        }
        _ => vec![expr],
    }
}

fn mend(machine: &Machine<'_>, part: &Expr, start: &mut Start) -> Option<()> {
    let location = |expr: &Expr| match &expr.kind {
        ExprKind::Name(name) if matches!(machine.model[*name].role, Role::Variable) => Some((*name, Vec::new())),
        ExprKind::Apply(name, arguments) => machine.location(*name, arguments, start),
        _ => None,
    };
    let (target, value) = match &part.kind {
        ExprKind::Chain(left, rest) => {
            let [(BinaryOp::Compare(relation), right)] = &rest[..] else { return None };
            let (target, relation, other) = match location(left) {
                Some(target) => (target, *relation, right),
                None => (location(right)?, relation.mirrored(), &**left),
            };
            let step = match relation {
                Relation::Less => -1,
                Relation::Greater | Relation::Unequal => 1,
                _ => 0,
            };
            let unit = Amount::from(if machine.model[target.0].sort.is_integral() { 1 } else { 4 }).inverse();
            (target, machine.value(other, start)?.plus(&unit.times(&step.into())))
        }
        ExprKind::Unary(_, negated) => (location(negated)?, Amount::ZERO),
        _ => (location(part)?, Amount::ONE),
    };
    let sort = machine.model[target.0].sort;
    let fits = (sort.is_signed() || value >= Amount::ZERO)
        && (!sort.is_integral() || value.below.is_one())
        && (sort != Sort::Bool || value <= Amount::ONE);
    fits.then(|| drop(start.insert(target, value)))
}
