//! Atoms as SMT terms: the one encoding that both solvers receive.
//!
//! Names are made from numbers, so nothing that a user wrote reaches a solver as text. Arrays are
//! functions, since a read of a write has become a decision long before.

use pgcl_syntax::Sort;
use rustc_hash::FxHashMap;

use crate::term::{Atom, Cut, Factor, Interval, Kind, Poly, Rational, Support, Var};

#[derive(Clone, Debug)]
pub(super) enum Smt {
    /// An integer, or if the flag is set a real.
    Number(Rational, bool),
    /// A constant or a function.
    Symbol(Symbol, Vec<Smt>),
    Operation(Op, Vec<Smt>),
    Forall(Symbol, Box<Smt>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Symbol {
    pub name: String,
    pub is_real: bool,
    pub takes_reals: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Op {
    Add,
    Multiply,
    Divide,
    Quotient,
    Remainder,
    ToReal,
    /// Rounds down.
    ToInteger,
    Ite,
    Less,
    AtMost,
    Equal,
    And,
    Not,
}

/// The fragment that a query lies in. Z3 starts ten times sooner when it is told a small one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Logic {
    LinearIntegers,
    LinearReals,
    /// With products, but no integers.
    Reals,
    General,
    /// Each product is an unknown function of its bases, so only `unsat` counts.
    WithoutProducts,
}

impl Logic {
    pub fn of(atoms: &[&Atom]) -> Self {
        let all = |test: &dyn Fn(&Factor) -> bool| atoms.iter().all(|atom| !atom.form.poly().any(|f| !test(f)));
        let is_linear = |factor: &Factor| match factor.kind() {
            None | Some(Kind::Test(_)) => true,
            Some(kind @ (Kind::Ite(_) | Kind::Positive(_))) => kind.operands().iter().all(|x| x.sort().is_integral()),
            Some(_) => false,
        };
        if all(&|factor| is_linear(factor) && factor.sort().is_integral()) {
            Self::LinearIntegers
        } else if all(&|factor| matches!(factor, Factor::Var(var) if var.sort == Sort::Real || var.sort == Sort::UReal))
        {
            Self::LinearReals
        } else {
            Self::General
        }
    }
}

/// The atom, with what the sorts say of the symbols in it. `position` is its place on the solver's
/// stack, which keeps the names made for its parts apart from those of the other atoms.
pub(super) fn encode(atom: &Atom, logic: Logic, position: usize) -> Smt {
    let mut encoder =
        Encoder { hides_products: logic == Logic::WithoutProducts, position: Some(position), ..Encoder::default() };
    let formula = encoder.within(atom.form.poly(), &atom.interval);
    encoder.givens.push(formula);
    Smt::Operation(Op::And, encoder.givens)
}

pub(super) fn encode_factor(factor: &Factor) -> Smt {
    Encoder::default().factor(factor)
}

#[derive(Default)]
struct Encoder {
    /// The ranges and definitions of the symbols met outside quantifiers.
    givens: Vec<Smt>,
    done: FxHashMap<Factor, Smt>,
    bound: Vec<Var>,
    hides_products: bool,
    position: Option<usize>,
}

fn op<const N: usize>(op: Op, operands: [Smt; N]) -> Smt {
    Smt::Operation(op, operands.into())
}

fn integer(value: i64) -> Smt {
    Smt::Number(value.into(), false)
}

fn symbol(var: Var) -> Symbol {
    Symbol { name: format!("v{}{}", var.id, var.sort), is_real: !var.sort.is_integral(), takes_reals: var.takes_reals }
}

fn bounded(value: &Smt, is_real: bool, interval: &Interval) -> Smt {
    let interval = interval.clone().tightened(!is_real);
    let number = |cut: &Cut| Smt::Number(cut.at.clone(), is_real);
    let compare = |strict: bool, a: Smt, b: Smt| op(if strict { Op::Less } else { Op::AtMost }, [a, b]);
    let low = interval.low.iter().map(|low| compare(low.above, number(low), value.clone()));
    let high = interval.high.iter().map(|high| compare(!high.above, value.clone(), number(high)));
    match interval.as_point() {
        Some(point) => op(Op::Equal, [value.clone(), Smt::Number(point.clone(), is_real)]),
        None => Smt::Operation(Op::And, low.chain(high).collect()),
    }
}

/// Euclidean division of reals, and 0 for a divisor of 0.
fn real_quotient(dividend: &Smt, divisor: &Smt) -> Smt {
    let zero = Smt::Number(Rational::ZERO, true);
    let floor = |divisor: Smt| op(Op::ToInteger, [op(Op::Divide, [dividend.clone(), divisor])]);
    let size = op(Op::Multiply, [Smt::Number((-1).into(), true), divisor.clone()]);
    let by_negative = op(Op::Multiply, [integer(-1), floor(size)]);
    let otherwise = op(Op::Ite, [op(Op::Less, [divisor.clone(), zero.clone()]), by_negative, integer(0)]);
    op(Op::Ite, [op(Op::Less, [zero, divisor.clone()]), floor(divisor.clone()), otherwise])
}

impl Encoder {
    fn within(&mut self, poly: &Poly, interval: &Interval) -> Smt {
        if let Some(factor) = poly.as_factor().filter(|factor| factor.sort() == Sort::Bool) {
            match [Rational::ZERO, Rational::ONE].map(|value| interval.contains(&value)) {
                [false, true] => return self.holds(factor),
                [true, false] => return op(Op::Not, [self.holds(factor)]),
                _ => {}
            }
        }
        let is_real = !poly.sort().is_integral();
        bounded(&self.term(poly, is_real), is_real, interval)
    }

    fn formula(&mut self, formula: &Poly) -> Smt {
        match formula.as_constant() {
            None if formula.is_formula() && formula.as_factor().is_none() => {
                op(Op::Not, [self.formula(&formula.not())])
            }
            _ => self.within(formula, &Interval::from(Cut::below(Rational::ONE))),
        }
    }

    /// That a factor of the sort `bool` is 1.
    fn holds(&mut self, factor: &Factor) -> Smt {
        match factor.kind() {
            Some(Kind::Test(atom)) => self.within(atom.form.poly(), &atom.interval),
            Some(Kind::Ite(parts)) => op(Op::Ite, parts.each_ref().map(|part| self.formula(part))),
            Some(Kind::Forall(var, body)) => {
                self.bound.push(*var);
                let body = self.formula(body);
                self.bound.pop();
                let value = Smt::Symbol(symbol(*var), Vec::new());
                let is_of_sort = bounded(&value, !var.sort.is_integral(), &Interval::of_sort(var.sort));
                let violation = op(Op::And, [is_of_sort, op(Op::Not, [body])]);
                Smt::Forall(symbol(*var), Box::new(op(Op::Not, [violation])))
            }
            _ => op(Op::AtMost, [integer(1), self.factor(factor)]),
        }
    }

    /// `poly` as a real if `is_real`, and otherwise rounded down to an integer.
    fn term(&mut self, poly: &Poly, is_real: bool) -> Smt {
        if !is_real && !poly.sort().is_integral() {
            return op(Op::ToInteger, [self.term(poly, true)]);
        }
        let mut parts = Vec::new();
        for (factor, coefficient) in poly.terms() {
            let value = self.factor_as(factor, is_real);
            let weight = Smt::Number(coefficient.clone(), is_real);
            parts.push(if coefficient.is_one() { value } else { op(Op::Multiply, [weight, value]) });
        }
        if parts.is_empty() || !poly.constant_term().is_zero() {
            parts.push(Smt::Number(poly.constant_term().clone(), is_real));
        }
        if parts.len() == 1 { parts.remove(0) } else { Smt::Operation(Op::Add, parts) }
    }

    fn factor_as(&mut self, factor: &Factor, is_real: bool) -> Smt {
        let value = self.factor(factor);
        if is_real && factor.sort().is_integral() { op(Op::ToReal, [value]) } else { value }
    }

    /// Some operators use an operand twice, so outside quantifiers each large factor gets a name.
    fn factor(&mut self, factor: &Factor) -> Smt {
        let Some(position) = self.position.filter(|_| self.bound.is_empty()) else { return self.spelled_out(factor) };
        if let Some(known) = self.done.get(factor) {
            return known.clone();
        }
        let mut value = self.spelled_out(factor);
        if factor.kind().is_some_and(|kind| kind.operands().iter().any(|operand| operand.size() > 8)) {
            let name = format!("t{position}_{}{}", self.done.len(), factor.sort());
            let is_real = !factor.sort().is_integral();
            let name = Smt::Symbol(Symbol { name, is_real, takes_reals: false }, Vec::new());
            self.givens.push(op(Op::Equal, [name.clone(), std::mem::replace(&mut value, name)]));
        }
        self.done.insert(factor.clone(), value.clone());
        value
    }

    fn spelled_out(&mut self, factor: &Factor) -> Smt {
        let is_real = !factor.sort().is_integral();
        let zero = Smt::Number(Rational::ZERO, is_real);
        let kind = match factor {
            Factor::Var(var) if self.bound.contains(var) => return Smt::Symbol(symbol(*var), Vec::new()),
            Factor::Var(var) => return self.unknown(factor, *var, &[]),
            Factor::Cell(array, index) => return self.unknown(factor, *array, &[i64::from(*index).into()]),
            Factor::Compound(compound) => &compound.kind,
        };
        let unless_zero = |divisor: Smt, at_zero: Smt, value: Smt| {
            op(Op::Ite, [op(Op::Equal, [divisor, zero.clone()]), at_zero, value])
        };
        match kind {
            Kind::Apply(function, arguments) => self.unknown(factor, *function, arguments),
            Kind::Product(powers) if self.hides_products => {
                let exponents: String = powers.iter().map(|(_, exponent)| format!("_{exponent}")).collect();
                let function =
                    Symbol { name: format!("product{exponents}{}", factor.sort()), is_real, takes_reals: is_real };
                let bases = powers.iter().map(|(base, _)| self.factor_as(base, is_real)).collect();
                self.of_sort(factor, Smt::Symbol(function, bases))
            }
            Kind::Product(powers) => {
                let copies = powers.iter().map(|(base, times)| vec![self.factor_as(base, is_real); *times as usize]);
                Smt::Operation(Op::Multiply, copies.flatten().collect())
            }
            Kind::Inverse(divisor) => {
                let divisor = self.term(divisor, true);
                let inverse = op(Op::Divide, [Smt::Number(Rational::ONE, true), divisor.clone()]);
                unless_zero(divisor, zero.clone(), inverse)
            }
            Kind::Quotient(parts) | Kind::Remainder(parts) if parts.iter().any(|part| !part.sort().is_integral()) => {
                let [dividend, divisor] = parts.each_ref().map(|part| self.term(part, true));
                let quotient = real_quotient(&dividend, &divisor);
                if matches!(kind, Kind::Quotient(_)) {
                    return quotient;
                }
                let taken = op(Op::Multiply, [Smt::Number((-1).into(), true), divisor, op(Op::ToReal, [quotient])]);
                op(Op::Add, [dividend, taken])
            }
            Kind::Quotient(parts) | Kind::Remainder(parts) => {
                let [dividend, divisor] = parts.each_ref().map(|part| self.term(part, false));
                let (operator, at_zero) = match kind {
                    Kind::Quotient(_) => (Op::Quotient, zero.clone()),
                    _ => (Op::Remainder, dividend.clone()),
                };
                let value = op(operator, [dividend, divisor.clone()]);
                if parts[1].as_constant().is_some() { value } else { unless_zero(divisor, at_zero, value) }
            }
            Kind::Positive(inner) => {
                let inner = self.term(inner, is_real);
                op(Op::Ite, [op(Op::Less, [zero.clone(), inner.clone()]), inner, zero])
            }
            Kind::Test(_) | Kind::Forall(..) => op(Op::Ite, [self.holds(factor), integer(1), zero]),
            Kind::Ite([condition, then, otherwise]) => {
                op(Op::Ite, [self.formula(condition), self.term(then, is_real), self.term(otherwise, is_real)])
            }
            Kind::Folded(inner) => self.term(inner, is_real),
            Kind::Power(_) | Kind::Harmonic(_) => {
                let name = format!("curve{}{}", kind.operands().len(), factor.sort());
                let operands = kind.operands().iter().map(|operand| self.term(operand, true)).collect();
                self.of_sort(factor, Smt::Symbol(Symbol { name, is_real, takes_reals: true }, operands))
            }
        }
    }

    fn unknown(&mut self, factor: &Factor, var: Var, arguments: &[Poly]) -> Smt {
        let encoded = arguments.iter().map(|argument| self.term(argument, var.takes_reals)).collect();
        self.of_sort(factor, Smt::Symbol(symbol(var), encoded))
    }

    /// Outside a quantifier the range of the sort is asserted. Under one, the value is clamped into
    /// it, which says the same of every entry without another quantifier.
    fn of_sort(&mut self, factor: &Factor, value: Smt) -> Smt {
        let is_real = !factor.sort().is_integral();
        let is_of_sort = bounded(&value, is_real, &Interval::of_sort(factor.sort()));
        if factor.sort().is_signed() {
            value
        } else if self.bound.iter().any(|&bound| factor.overlaps(&Support::of(bound))) {
            op(Op::Ite, [is_of_sort, value, Smt::Number(Rational::ZERO, is_real)])
        } else {
            self.givens.push(is_of_sort);
            value
        }
    }
}
