//! Lowers Dice's operators. Integers wrap round at their width.

use num_bigint::BigInt;

use super::lower::{Fault, Lowered, Lowerer};
use super::tree::{Infix, LENGTH_WIDTH, Prefix};
use super::value::{Value, and, arithmetic, boolean, compare, constant, ite, not, number, or};
use crate::ast::BinaryOp::{Add, Max, Monus, Multiply, Quotient, Remainder};
use crate::ast::{Expr, Relation};
use crate::{Diagnostic, Place};

fn power_of_two(exponent: u32, place: Place) -> Expr {
    number(BigInt::from(1) << exponent, place)
}

impl Lowerer<'_> {
    pub(super) fn prefix(&mut self, op: Prefix, operand: Value, place: Place) -> Lowered<Value> {
        Ok(match (op, operand) {
            (Prefix::Not, operand) => Value::truth(not(operand.into_scalar().0)),
            (Prefix::Observe, operand) => {
                self.observe(operand.into_scalar().0).map(|()| Value::truth(boolean(true, place)))?
            }
            (Prefix::First | Prefix::Second, Value::Pair(parts)) => parts[usize::from(op == Prefix::Second)].clone(),
            (Prefix::Length, list) => match list.into_list() {
                (length, entries) if entries.len() >> LENGTH_WIDTH == 0 => Value::Scalar(length, LENGTH_WIDTH),
                _ => {
                    return Err(Diagnostic::new(
                        place,
                        format!("this list may be too long for `length`, an `int({LENGTH_WIDTH})`"),
                    )
                    .into());
                }
            },
            (_, list) => {
                let (length, mut entries) = self.named(list)?.into_list();
                let is_empty =
                    or(boolean(entries.is_empty(), place), compare(length.clone(), Relation::Equal, number(0, place)));
                self.fail_if(is_empty, Fault::EmptyList, place)?;
                let first = entries.remove(0);
                let rest =
                    if entries.is_empty() { number(0, place) } else { arithmetic(length, Monus, number(1, place)) };
                if op == Prefix::Head { first } else { Value::List(rest, entries) }
            }
        })
    }

    pub(super) fn infix(&mut self, left: Value, op: Infix, right: Value, place: Place) -> Lowered<Value> {
        match op {
            Infix::Cons => {
                let (length, mut entries) = right.into_list();
                entries.insert(0, left);
                return Ok(Value::List(arithmetic(length, Add, number(1, place)), entries));
            }
            Infix::Iff | Infix::Compare(Relation::Equal) => return Ok(Value::truth(left.equals(right))),
            Infix::Xor | Infix::Compare(Relation::Unequal) => return Ok(Value::truth(not(left.equals(right)))),
            _ => {}
        }
        let ((a, width), (b, _)) = (left.into_scalar(), right.into_scalar());
        let modulus = power_of_two(width, place);
        let number = match op {
            Infix::Or => return Ok(Value::truth(or(a, b))),
            Infix::And => return Ok(Value::truth(and(a, b))),
            Infix::Compare(relation) => return Ok(Value::truth(compare(a, relation, b))),
            Infix::Add => wrapped(arithmetic(self.variable(a)?, Add, self.variable(b)?), modulus),
            Infix::Subtract => wrapped(
                arithmetic(arithmetic(self.variable(a)?, Add, modulus.clone()), Monus, self.variable(b)?),
                modulus,
            ),
            Infix::Multiply => {
                arithmetic(arithmetic(self.variable(a)?, Multiply, self.variable(b)?), Remainder, modulus)
            }
            _ => {
                let divisor = self.variable(b)?;
                self.fail_if(compare(divisor.clone(), Relation::Equal, number(0, place)), Fault::ZeroDivisor, place)?;
                let op = if op == Infix::Divide { Quotient } else { Remainder };
                arithmetic(self.variable(a)?, op, arithmetic(divisor, Max, number(1, place)))
            }
        };
        Ok(Value::Scalar(number, width))
    }

    pub(super) fn shift(&mut self, operand: Value, by: i64, place: Place) -> Lowered<Value> {
        let (value, width) = self.named(operand)?.into_scalar();
        let factor = power_of_two(by.unsigned_abs().min(width.into()) as u32, place);
        let shifted = match by {
            0.. => arithmetic(arithmetic(value, Multiply, factor), Remainder, power_of_two(width, place)),
            _ => arithmetic(value, Quotient, factor),
        };
        Ok(Value::Scalar(shifted, width))
    }

    /// An index past the last bit gives `false`, unless it is a constant and so surely a mistake.
    pub(super) fn nth_bit(&mut self, index: Value, operand: Value, place: Place) -> Lowered<Value> {
        let (index, _) = self.named(index)?.into_scalar();
        let (value, width) = self.named(operand)?.into_scalar();
        if constant(&index).is_some_and(|index| *index >= width.into()) {
            return Err(Diagnostic::new(place, format!("`int({width})` has no bit with this index"))
                .help("bits count from 0")
                .into());
        }
        let bit = (0..width).fold(boolean(false, place), |rest, position| {
            let shifted = arithmetic(value.clone(), Quotient, power_of_two(width - 1 - position, place));
            let is_set = compare(arithmetic(shifted, Remainder, number(2, place)), Relation::Equal, number(1, place));
            ite(compare(index.clone(), Relation::Equal, number(position, place)), is_set, rest)
        });
        Ok(Value::truth(bit))
    }
}

/// A value below twice the modulus, reduced. Unlike `%`, a case distinction stays linear.
fn wrapped(value: Expr, modulus: Expr) -> Expr {
    ite(compare(value.clone(), Relation::Less, modulus.clone()), value.clone(), arithmetic(value, Monus, modulus))
}
