//! The type checker of Dice. It looks at every branch and function, also those that no run reaches.

use std::collections::HashMap;

use super::tree::{Function, Infix, Kind, LENGTH_WIDTH, Prefix, Program, Term, Type};
use super::value::Bindings;
use crate::ast::Relation;
use crate::cursor::Parsed;
use crate::{Diagnostic, Place};

/// A type with more parts than this is refused: `let a = (a, a)` doubles it at each step.
const LARGEST_TYPE: usize = 4096;

pub(super) fn check(program: &Program) -> Parsed<()> {
    let mut checker = Checker { functions: HashMap::new(), names: Bindings::default() };
    for function in &program.functions {
        if checker.functions.insert(&function.name, (function, function.result.clone())).is_some() {
            return Err(Diagnostic::new(function.place, format!("the function `{}` is defined twice", function.name)));
        }
    }
    for function in &program.functions {
        checker.names = Bindings::default();
        function.parameters.iter().for_each(|(name, parameter)| checker.names.push(name, parameter.clone()));
        let result = match &function.result {
            Some(result) => checker.expect(&function.body, result).map(|()| result.clone())?,
            None => checker.infer(&function.body)?,
        };
        checker.functions.insert(&function.name, (function, Some(result)));
    }
    checker.names = Bindings::default();
    checker.infer(&program.body).map(drop)
}

struct Checker<'a> {
    /// Each function, with its result if that is known yet.
    functions: HashMap<&'a str, (&'a Function, Option<Type>)>,
    names: Bindings<'a, Type>,
}

fn mismatch(place: Place, expected: &str, found: &Type) -> Diagnostic {
    Diagnostic::new(place, format!("expected {expected}, found `{found}`"))
}

fn size(of: &Type) -> usize {
    match of {
        Type::Bool | Type::Int(_) => 1,
        Type::Pair(parts) => 1 + size(&parts[0]) + size(&parts[1]),
        Type::List(entry) => 1 + size(entry),
    }
}

impl<'a> Checker<'a> {
    fn expect(&mut self, term: &'a Term, expected: &Type) -> Parsed<()> {
        let found = self.infer(term)?;
        if found == *expected { Ok(()) } else { Err(mismatch(term.place, &format!("`{expected}`"), &found)) }
    }

    fn integer(&mut self, term: &'a Term) -> Parsed<Type> {
        let found = self.infer(term)?;
        if matches!(found, Type::Int(_)) { Ok(found) } else { Err(mismatch(term.place, "an integer", &found)) }
    }

    fn infer(&mut self, term: &'a Term) -> Parsed<Type> {
        let found = match &term.kind {
            Kind::Bool(_) => Type::Bool,
            Kind::Int(width, _) => Type::Int(*width),
            Kind::Name(name) => (self.names.get(name).cloned()).ok_or_else(|| {
                Diagnostic::new(term.place, format!("`{name}` is not defined")).help("bind it with `let`")
            })?,
            Kind::Sample(sampler) => sampler.result(),
            Kind::Prefix(op, operand) => self.prefix(*op, operand)?,
            Kind::Chain(first, rest) => {
                let mut left = (self.infer(first)?, first.place);
                for (op, right) in rest {
                    left = (self.infix(left.0, left.1, *op, right)?, left.1.to(right.place));
                }
                left.0
            }
            Kind::Shift(operand, _) => self.integer(operand)?,
            Kind::NthBit(parts) => {
                parts.iter().try_for_each(|part| self.integer(part).map(drop)).map(|()| Type::Bool)?
            }
            Kind::Pair(parts) => Type::Pair(Box::new([self.infer(&parts[0])?, self.infer(&parts[1])?])),
            Kind::List(entries) => Type::List(Box::new(self.common(entries.iter())?)),
            Kind::Empty(list @ Type::List(_)) => list.clone(),
            Kind::Empty(other) => return Err(mismatch(term.place, "a list type", other)),
            Kind::If(arms, otherwise) => {
                arms.iter().try_for_each(|(condition, _)| self.expect(condition, &Type::Bool))?;
                self.common(arms.iter().map(|(_, then)| then).chain([&**otherwise]))?
            }
            Kind::Let(bindings, body) => {
                bindings
                    .iter()
                    .try_for_each(|(name, value)| self.infer(value).map(|found| self.names.push(name, found)))?;
                let found = self.infer(body)?;
                bindings.iter().for_each(|(name, _)| self.names.pop(name));
                found
            }
            Kind::Call(name, arguments) => self.call(name, arguments, term.place)?,
            Kind::Iterate(name, start, _) => {
                let result = self.call(name, std::slice::from_ref(start), term.place)?;
                self.expect(start, &result)
                    .map_err(|error| error.help("an iterated function must return what it takes"))?;
                result
            }
        };
        if size(&found) > LARGEST_TYPE {
            return Err(Diagnostic::new(term.place, format!("this value passes the limit of {LARGEST_TYPE} parts")));
        }
        Ok(found)
    }

    /// The type of the first term, which the others must have too.
    fn common(&mut self, mut terms: impl Iterator<Item = &'a Term>) -> Parsed<Type> {
        let first = self.infer(terms.next().expect("the grammar asks for a term"))?;
        terms.try_for_each(|term| self.expect(term, &first)).map(|()| first)
    }

    fn prefix(&mut self, op: Prefix, operand: &'a Term) -> Parsed<Type> {
        match (op, self.infer(operand)?) {
            (Prefix::Not | Prefix::Observe, Type::Bool) => Ok(Type::Bool),
            (Prefix::First | Prefix::Second, Type::Pair(parts)) => Ok(parts[usize::from(op == Prefix::Second)].clone()),
            (Prefix::Head, Type::List(entry)) => Ok(*entry),
            (Prefix::Tail, list @ Type::List(_)) => Ok(list),
            (Prefix::Length, Type::List(_)) => Ok(Type::Int(LENGTH_WIDTH)),
            (Prefix::Not | Prefix::Observe, found) => Err(mismatch(operand.place, "`bool`", &found)),
            (Prefix::First | Prefix::Second, found) => Err(mismatch(operand.place, "a pair", &found)),
            (_, found) => Err(mismatch(operand.place, "a list", &found)),
        }
    }

    fn infix(&mut self, left: Type, place: Place, op: Infix, right: &'a Term) -> Parsed<Type> {
        let (operand, result) = match (op, left) {
            (Infix::Cons, entry) => (Type::List(Box::new(entry.clone())), Type::List(Box::new(entry))),
            (Infix::Or | Infix::And | Infix::Iff | Infix::Xor, Type::Bool) => (Type::Bool, Type::Bool),
            (Infix::Or | Infix::And | Infix::Iff | Infix::Xor, found) => return Err(mismatch(place, "`bool`", &found)),
            (Infix::Compare(Relation::Equal | Relation::Unequal), any) | (Infix::Compare(_), any @ Type::Int(_)) => {
                (any, Type::Bool)
            }
            (_, Type::Int(width)) => (Type::Int(width), Type::Int(width)),
            (_, found) => return Err(mismatch(place, "an integer", &found)),
        };
        self.expect(right, &operand).map(|()| result)
    }

    fn call(&mut self, name: &str, arguments: &'a [Term], place: Place) -> Parsed<Type> {
        let unknown = || Diagnostic::new(place, format!("the function `{name}` is not defined"));
        let (function, result) = self.functions.get(name).cloned().ok_or_else(unknown)?;
        if function.parameters.len() != arguments.len() {
            return Err(Diagnostic::new(
                place,
                format!("`{name}` takes {} arguments, found {}", function.parameters.len(), arguments.len()),
            ));
        }
        arguments
            .iter()
            .zip(&function.parameters)
            .try_for_each(|(argument, (_, parameter))| self.expect(argument, parameter))?;
        result.ok_or_else(|| {
            Diagnostic::new(place, format!("`{name}` is called before its result has a type"))
                .help(format!("write it out: `fun {name}(…): bool`"))
        })
    }
}
