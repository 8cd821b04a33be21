//! Lowers Dice to a model in which each variable is written by one top-level statement.
//!
//! Calls are inlined. An `if` that is a table of distributions, as in a Bayesian network, stays one
//! statement. Of any other `if` both branches are run, with their observations made conditional,
//! and the value is chosen afterwards.

use std::collections::HashMap;

use super::tree::{Function, Infix, Kind, Prefix, Program, Sampler, Term, Type};
use super::value::{Bindings, Value, and, boolean, compare, ite, known_truth, not, number, or};
use crate::ast::{
    self, Declaration, Expr, ExprKind, Model, Name, Query, Relation, Role, Shape, Stmt, StmtKind, Subject, Target,
};
use crate::limits::UNROLLING;
use crate::{Diagnostic, Place, STACK_BYTES, Sort, Sources};

/// How deep calls nest, whether or not by chance.
const DEEPEST_CALL: usize = 10_000;
/// How many terms are lowered, all told. Tables count as one.
const MOST_TERMS: u64 = 10 * UNROLLING;

/// What can go wrong in a run.
#[derive(Clone, Copy)]
pub(super) enum Fault {
    TooDeep,
    EmptyList,
    ZeroDivisor,
}

impl Fault {
    /// A code is never 0, and one that more depth cannot cure is the larger.
    fn encode(self, place: Place) -> u32 {
        (self as u32 + 1) << 28 | place.start
    }

    pub fn decode(code: u32) -> (Self, Place) {
        let start = (code & ((1 << 28) - 1)) as usize;
        ([Self::TooDeep, Self::EmptyList, Self::ZeroDivisor][(code >> 28) as usize - 1], Place::new(start, start))
    }
}

pub(super) enum Abort {
    /// Every run on the current path has had a fault, so there is no value.
    Dead,
    Refused(Diagnostic),
}

impl From<Diagnostic> for Abort {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Refused(diagnostic)
    }
}

pub(super) type Lowered<T> = Result<T, Abort>;

pub(super) fn lower(program: &Program, sources: &Sources, deepest: usize) -> Result<Model, Diagnostic> {
    let mut body = &program.body;
    while let Kind::Let(_, inner) = &body.kind {
        body = inner;
    }
    let place = body.place;
    let functions = program.functions.iter().map(|function| (function.name.as_str(), function)).collect();
    let model = Model { sources: sources.clone(), ..Model::default() };
    let path = boolean(true, place);
    let fault = number(0, place);
    let mut lowerer =
        Lowerer { functions, model, names: Bindings::default(), path, fault, calls: Vec::new(), deepest, terms: 0 };
    let result = alive(lowerer.term(&program.body).and_then(|value| lowerer.named(value)))?;
    let shape =
        Shape::Tuple(vec![Shape::Scalar(lowerer.fault), result.map_or(Shape::Tuple(Vec::new()), Value::into_shape)]);
    lowerer.model.queries.push(Query { name: "result".into(), place, subject: Subject::Distribution(shape) });
    Ok(lowerer.model)
}

fn alive<T>(lowered: Lowered<T>) -> Result<Option<T>, Diagnostic> {
    match lowered {
        Ok(value) => Ok(Some(value)),
        Err(Abort::Dead) => Ok(None),
        Err(Abort::Refused(diagnostic)) => Err(diagnostic),
    }
}

pub(super) struct Lowerer<'a> {
    functions: HashMap<&'a str, &'a Function>,
    model: Model,
    names: Bindings<'a, Value>,
    /// The condition under which the term at hand is run.
    path: Expr,
    /// The code of the first fault so far, or 0.
    fault: Expr,
    /// The calls under way, each with the variable that held the path when it began.
    calls: Vec<(&'a str, Option<Name>)>,
    deepest: usize,
    terms: u64,
}

impl<'a> Lowerer<'a> {
    fn term(&mut self, term: &'a Term) -> Lowered<Value> {
        self.charge(1, term.place)?;
        stacker::maybe_grow(STACK_BYTES / 8, STACK_BYTES, || self.lower(term))
    }

    fn charge(&mut self, terms: u64, place: Place) -> Lowered<()> {
        self.terms += terms;
        if self.terms > MOST_TERMS || self.model.body.len() as u64 > UNROLLING {
            return Err(Diagnostic::new(
                place,
                format!("with its calls inlined, the program passes the limit of {UNROLLING} steps"),
            )
            .into());
        }
        Ok(())
    }

    fn lower(&mut self, term: &'a Term) -> Lowered<Value> {
        let place = term.place;
        match &term.kind {
            Kind::Bool(truth) => Ok(Value::truth(boolean(*truth, place))),
            Kind::Int(width, value) => Ok(Value::Scalar(number(value.clone(), place), *width)),
            Kind::Name(name) => {
                let value = self.names.get(name).expect("the program is well typed").clone();
                value.map(&mut |expr| self.charge(1, place).map(|()| expr))
            }
            Kind::Sample(_) => self.table(term),
            Kind::Prefix(op, operand) => self.term(operand).and_then(|operand| self.prefix(*op, operand, place)),
            Kind::Chain(first, rest) => {
                rest.iter().enumerate().try_fold(self.term(first)?, |left, (index, (op, right))| {
                    let left = if index > 0 { self.named(left)? } else { left };
                    let value = self.term(right)?;
                    self.infix(left, *op, value, right.place)
                })
            }
            Kind::Shift(operand, by) => self.term(operand).and_then(|operand| self.shift(operand, *by, place)),
            Kind::NthBit(parts) => {
                let index = self.term(&parts[0])?;
                let operand = self.term(&parts[1])?;
                self.nth_bit(index, operand, parts[0].place)
            }
            Kind::Pair(parts) => Ok(Value::Pair(Box::new([self.term(&parts[0])?, self.term(&parts[1])?]))),
            Kind::List(entries) => Ok(Value::List(number(entries.len(), place), self.terms(entries)?)),
            Kind::Empty(_) => Ok(Value::List(number(0, place), Vec::new())),
            Kind::If(arms, otherwise) => self.conditional(arms, otherwise),
            Kind::Let(bindings, body) => self.bindings(bindings, body),
            Kind::Call(name, arguments) => {
                self.terms(arguments).and_then(|arguments| self.call(name, arguments, place))
            }
            Kind::Iterate(name, start, times) => {
                (0..*times).try_fold(self.term(start)?, |value, _| self.call(name, vec![value], place))
            }
        }
    }

    fn terms(&mut self, terms: &'a [Term]) -> Lowered<Vec<Value>> {
        terms.iter().map(|term| self.term(term)).collect()
    }

    fn bindings(&mut self, bindings: &'a [(String, Term)], body: &'a Term) -> Lowered<Value> {
        let mut bound = 0;
        let all_bound = bindings.iter().try_for_each(|(name, term)| {
            let value = self.term(term).and_then(|value| self.named(value))?;
            self.names.push(name, value);
            bound += 1;
            Ok(())
        });
        let value = all_bound.and_then(|()| self.term(body));
        bindings[..bound].iter().for_each(|(name, _)| self.names.pop(name));
        value
    }

    fn call(&mut self, name: &'a str, arguments: Vec<Value>, place: Place) -> Lowered<Value> {
        if self.calls.len() >= DEEPEST_CALL {
            return Err(Diagnostic::new(
                place,
                format!("this recursion passes the limit of {DEEPEST_CALL} nested calls"),
            )
            .into());
        }
        let path = if let ExprKind::Name(variable) = self.path.kind { Some(variable) } else { None };
        let mut paths: Vec<_> = self
            .calls
            .iter()
            .rev()
            .take_while(|call| call.1.is_some())
            .filter(|call| call.0 == name)
            .map(|call| call.1)
            .collect();
        paths.dedup();
        self.fail_if(boolean(paths.len() >= self.deepest, place), Fault::TooDeep, place)?;

        let (function, mut names) = (self.functions[name], Bindings::default());
        for ((parameter, _), argument) in function.parameters.iter().zip(arguments) {
            names.push(parameter, self.named(argument)?);
        }
        let outer = std::mem::replace(&mut self.names, names);
        self.calls.push((name, path));
        let value = self.term(&function.body);
        self.calls.pop();
        self.names = outer;
        value
    }

    fn conditional(&mut self, arms: &'a [(Term, Term)], otherwise: &'a Term) -> Lowered<Value> {
        let Some(((guard, then), rest)) = arms.split_first() else { return self.term(otherwise) };
        let condition = self.term(guard)?.into_scalar().0;
        let later = |lowerer: &mut Self| {
            stacker::maybe_grow(STACK_BYTES / 8, STACK_BYTES, || lowerer.conditional(rest, otherwise))
        };
        match known_truth(&condition) {
            Some(true) => return self.term(then),
            Some(false) => return later(self),
            None if self.is_plain(guard) && self.are_rows(arms, otherwise) => {
                let (target, result) = self.result_of(otherwise)?;
                let rows = self.rows(arms, otherwise, target)?;
                self.model.body.push(rows);
                return Ok(result);
            }
            None => {}
        }
        let condition = self.variable(condition)?;
        let outer = self.path.clone();
        self.path = self.variable(and(outer.clone(), condition.clone()))?;
        let then = alive(self.term(then))?;
        self.path = self.variable(and(outer.clone(), not(condition.clone())))?;
        let otherwise = alive(later(self))?;
        self.path = outer;
        match (then, otherwise) {
            (Some(then), Some(otherwise)) => self.named(Value::select(&condition, then, otherwise)),
            (then, otherwise) => then.or(otherwise).ok_or(Abort::Dead),
        }
    }

    /// Whether a term is a scalar whose evaluation can neither sample, observe nor fail.
    fn is_plain(&self, term: &Term) -> bool {
        match &term.kind {
            Kind::Bool(_) | Kind::Int(..) => true,
            Kind::Name(name) => matches!(self.names.get(name), Some(Value::Scalar(..))),
            Kind::Prefix(Prefix::Not, operand) => self.is_plain(operand),
            Kind::Chain(first, rest) => {
                let is_safe = |op: &Infix| !matches!(op, Infix::Cons | Infix::Divide | Infix::Remainder);
                self.is_plain(first) && rest.iter().all(|(op, operand)| is_safe(op) && self.is_plain(operand))
            }
            _ => false,
        }
    }

    fn are_rows(&self, arms: &[(Term, Term)], otherwise: &Term) -> bool {
        let is_row = |term: &Term| match &term.kind {
            Kind::Sample(_) => true,
            Kind::If(arms, otherwise) => self.are_rows(arms, otherwise),
            _ => self.is_plain(term),
        };
        arms.len() < 1000 && arms.iter().all(|(guard, then)| self.is_plain(guard) && is_row(then)) && is_row(otherwise)
    }

    fn table(&mut self, term: &'a Term) -> Lowered<Value> {
        let (target, result) = self.result_of(term)?;
        let row = self.row(term, target)?;
        self.model.body.push(row);
        Ok(result)
    }

    /// A fresh variable of the type of a row.
    fn result_of(&mut self, row: &'a Term) -> Lowered<(Name, Value)> {
        let (sort, width) = match &row.kind {
            Kind::If(_, otherwise) => return self.result_of(otherwise),
            Kind::Sample(sampler) => {
                if let Type::Int(width) = sampler.result() {
                    (Sort::Nat, width)
                } else {
                    (Sort::Bool, 1)
                }
            }
            _ => self.term(row).map(Value::into_scalar).map(|(expr, width)| (expr.sort, width))?,
        };
        let (name, expr) = self.fresh(sort, row.place);
        Ok((name, Value::Scalar(expr, width)))
    }

    fn rows(&mut self, arms: &'a [(Term, Term)], otherwise: &'a Term, target: Name) -> Lowered<Stmt> {
        let arms =
            arms.iter().map(|(guard, then)| Ok((self.term(guard)?.into_scalar().0, vec![self.row(then, target)?])));
        let kind = StmtKind::If(arms.collect::<Lowered<_>>()?, vec![self.row(otherwise, target)?]);
        Ok(Stmt { kind, place: otherwise.place })
    }

    fn row(&mut self, term: &'a Term, target: Name) -> Lowered<Stmt> {
        let place = term.place;
        let fraction = |value: &num_rational::BigRational| Expr::number(value.clone(), Sort::UReal, place);
        let sampler = match &term.kind {
            Kind::If(arms, otherwise) => return self.rows(arms, otherwise, target),
            Kind::Sample(Sampler::Flip(probability)) => ast::Sampler::Flip(fraction(probability)),
            Kind::Sample(Sampler::Uniform(_, [low, high])) => {
                ast::Sampler::Uniform(number(low.clone(), place), number(high.clone(), place))
            }
            Kind::Sample(Sampler::Discrete(_, weights)) => {
                self.charge(weights.len() as u64, place)?;
                let possible = weights.iter().zip(0_u32..).filter(|(weight, _)| *weight.numer() != 0.into());
                ast::Sampler::Weighted(
                    possible.map(|(weight, value)| (fraction(weight), number(value, place))).collect(),
                )
            }
            _ => {
                return Ok(Stmt {
                    kind: StmtKind::Assign(Target(target, None), self.term(term)?.into_scalar().0),
                    place,
                });
            }
        };
        Ok(Stmt { kind: StmtKind::Sample(Target(target, None), sampler), place })
    }

    fn fresh(&mut self, sort: Sort, place: Place) -> (Name, Expr) {
        let name = Name(self.model.declarations.len() as u32);
        self.model.declarations.push(Declaration {
            name: format!("v{}", name.0),
            sort,
            role: Role::Variable,
            word: None,
        });
        (name, Expr { kind: ExprKind::Name(name), sort, place })
    }

    /// A constant or a variable with the value of `expr`, which can be used many times over.
    pub fn variable(&mut self, expr: Expr) -> Lowered<Expr> {
        if matches!(expr.kind, ExprKind::Number(_) | ExprKind::Name(_)) {
            return Ok(expr);
        }
        self.charge(1, expr.place)?;
        let (name, variable) = self.fresh(expr.sort, expr.place);
        self.model.body.push(Stmt { place: expr.place, kind: StmtKind::Assign(Target(name, None), expr) });
        Ok(variable)
    }

    pub fn named(&mut self, value: Value) -> Lowered<Value> {
        value.map(&mut |expr| self.variable(expr))
    }

    /// What comes after a fault is meaningless, and must not hide it by failing an observation.
    pub fn observe(&mut self, condition: Expr) -> Lowered<()> {
        let place = condition.place;
        let is_excused = or(not(self.path.clone()), compare(self.fault.clone(), Relation::Unequal, number(0, place)));
        self.model.body.push(Stmt { kind: StmtKind::Observe(or(is_excused, condition)), place });
        Ok(())
    }

    pub fn fail_if(&mut self, condition: Expr, fault: Fault, place: Place) -> Lowered<()> {
        let is_certain = match known_truth(&condition) {
            Some(false) => return Ok(()),
            known => known.is_some(),
        };
        let is_first =
            and(compare(self.fault.clone(), Relation::Equal, number(0, place)), and(self.path.clone(), condition));
        self.fault = self.variable(ite(is_first, number(fault.encode(place), place), self.fault.clone()))?;
        if is_certain { Err(Abort::Dead) } else { Ok(()) }
    }
}
