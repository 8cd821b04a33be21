//! What a Dice term comes to while it is lowered: expressions over the variables made so far.

use std::collections::HashMap;

use num_bigint::BigInt;

use crate::ast::{BinaryOp, Expr, ExprKind, Relation, Shape, UnaryOp};
use crate::{Place, Sort};

/// Names in scope, with the innermost binding of each last.
pub(super) struct Bindings<'a, T>(HashMap<&'a str, Vec<T>>);

impl<T> Default for Bindings<'_, T> {
    fn default() -> Self {
        Self(HashMap::new())
    }
}

impl<'a, T> Bindings<'a, T> {
    pub fn get(&self, name: &str) -> Option<&T> {
        self.0.get(name)?.last()
    }

    pub fn push(&mut self, name: &'a str, value: T) {
        self.0.entry(name).or_default().push(value);
    }

    pub fn pop(&mut self, name: &str) {
        self.0.get_mut(name).and_then(Vec::pop);
    }
}

#[derive(Clone)]
pub(super) enum Value {
    /// An expression, and the width of an integer.
    Scalar(Expr, u32),
    Pair(Box<[Value; 2]>),
    /// The length, and as many entries as it may reach.
    List(Expr, Vec<Value>),
}

impl Value {
    pub fn truth(expr: Expr) -> Self {
        Self::Scalar(expr, 1)
    }

    pub fn into_scalar(self) -> (Expr, u32) {
        let Self::Scalar(expr, width) = self else { unreachable!("the program is well typed") };
        (expr, width)
    }

    pub fn into_list(self) -> (Expr, Vec<Self>) {
        let Self::List(length, entries) = self else { unreachable!("the program is well typed") };
        (length, entries)
    }

    /// The same value with `change` applied to each expression in it.
    pub fn map<E>(self, change: &mut impl FnMut(Expr) -> Result<Expr, E>) -> Result<Self, E> {
        Ok(match self {
            Self::Scalar(expr, width) => Self::Scalar(change(expr)?, width),
            Self::Pair(parts) => {
                let [first, second] = *parts;
                Self::Pair(Box::new([first.map(change)?, second.map(change)?]))
            }
            Self::List(length, entries) => {
                Self::List(change(length)?, entries.into_iter().map(|e| e.map(change)).collect::<Result<_, _>>()?)
            }
        })
    }

    pub fn select(condition: &Expr, then: Self, otherwise: Self) -> Self {
        match (then, otherwise) {
            (Self::Scalar(a, width), Self::Scalar(b, _)) => Self::Scalar(ite(condition.clone(), a, b), width),
            (Self::Pair(a), Self::Pair(b)) => {
                let ([a, c], [b, d]) = (*a, *b);
                Self::Pair(Box::new([Self::select(condition, a, b), Self::select(condition, c, d)]))
            }
            (a, b) => {
                let ((length, a), (other, b)) = (a.into_list(), b.into_list());
                let (mut a, mut b) = (a.into_iter(), b.into_iter());
                let entries = std::iter::from_fn(|| match (a.next(), b.next()) {
                    (Some(a), Some(b)) => Some(Self::select(condition, a, b)),
                    (a, b) => a.or(b),
                });
                Self::List(ite(condition.clone(), length, other), entries.collect())
            }
        }
    }

    pub fn equals(self, other: Self) -> Expr {
        match (self, other) {
            (Self::Scalar(a, _), Self::Scalar(b, _)) => compare(a, Relation::Equal, b),
            (Self::Pair(a), Self::Pair(b)) => {
                let ([a, c], [b, d]) = (*a, *b);
                and(a.equals(b), c.equals(d))
            }
            (a, b) => {
                let ((length, a), (other, b)) = (a.into_list(), b.into_list());
                let same_length = compare(length.clone(), Relation::Equal, other);
                a.into_iter().zip(b).zip(0_u32..).fold(same_length, |so_far, ((a, b), index)| {
                    let is_past_end = compare(length.clone(), Relation::AtMost, number(index, length.place));
                    and(so_far, or(is_past_end, a.equals(b)))
                })
            }
        }
    }

    pub fn into_shape(self) -> Shape {
        match self {
            Self::Scalar(expr, _) => Shape::Scalar(expr),
            Self::Pair(parts) => Shape::Tuple(parts.map(Self::into_shape).into()),
            Self::List(length, entries) => Shape::List(length, entries.into_iter().map(Self::into_shape).collect()),
        }
    }
}

// The builders below fold constants, which is what makes recursion on a known argument end.

pub(super) fn number(value: impl Into<BigInt>, place: Place) -> Expr {
    Expr::number(value.into(), Sort::Nat, place)
}

pub(super) fn boolean(value: bool, place: Place) -> Expr {
    Expr::number(BigInt::from(value), Sort::Bool, place)
}

pub(super) fn constant(expr: &Expr) -> Option<&BigInt> {
    if let ExprKind::Number(value) = &expr.kind { Some(value.numer()) } else { None }
}

pub(super) fn known_truth(expr: &Expr) -> Option<bool> {
    constant(expr).map(|value| *value != BigInt::ZERO)
}

pub(super) fn not(formula: Expr) -> Expr {
    match known_truth(&formula) {
        Some(truth) => boolean(!truth, formula.place),
        None => Expr { place: formula.place, sort: Sort::Bool, kind: ExprKind::Unary(UnaryOp::Not, Box::new(formula)) },
    }
}

pub(super) fn ite(condition: Expr, then: Expr, otherwise: Expr) -> Expr {
    match known_truth(&condition) {
        Some(false) => otherwise,
        None if constant(&then).is_none() || constant(&then) != constant(&otherwise) => Expr {
            place: condition.place,
            sort: then.sort,
            kind: ExprKind::Ite(Box::new([condition, then, otherwise])),
        },
        _ => then,
    }
}

pub(super) fn and(left: Expr, right: Expr) -> Expr {
    match (known_truth(&left), known_truth(&right)) {
        (Some(false), _) | (_, Some(true)) => left,
        (Some(true), _) | (_, Some(false)) => right,
        _ => left.binary(BinaryOp::And, right, Sort::Bool),
    }
}

pub(super) fn or(left: Expr, right: Expr) -> Expr {
    match (known_truth(&left), known_truth(&right)) {
        (Some(true), _) | (_, Some(false)) => left,
        (Some(false), _) | (_, Some(true)) => right,
        _ => left.binary(BinaryOp::Or, right, Sort::Bool),
    }
}

pub(super) fn compare(left: Expr, relation: Relation, right: Expr) -> Expr {
    match constant(&left).zip(constant(&right)) {
        Some((a, b)) => boolean(relation.holds(a.cmp(b)), left.place),
        None => left.binary(BinaryOp::Compare(relation), right, Sort::Bool),
    }
}

/// An operator on natural numbers. A divisor must not be 0.
pub(super) fn arithmetic(left: Expr, op: BinaryOp, right: Expr) -> Expr {
    let Some((a, b)) = constant(&left).zip(constant(&right)) else { return left.binary(op, right, Sort::Nat) };
    let value = match op {
        BinaryOp::Add => a + b,
        BinaryOp::Monus => (a - b).max(BigInt::ZERO),
        BinaryOp::Multiply => a * b,
        BinaryOp::Quotient => a / b,
        BinaryOp::Remainder => a % b,
        BinaryOp::Max => a.max(b).clone(),
        _ => unreachable!("Dice has no other operator"),
    };
    number(value, left.place)
}
