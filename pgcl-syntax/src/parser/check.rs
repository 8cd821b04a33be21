//! The sort checker: from an expression as written to a typed one.

use super::Parser;
use super::expression::{Binder, Domain, Phrase, PhraseKind};
use crate::ast::{BinaryOp, Expr, ExprKind, FoldOp, Name, Relation, Role, UnaryOp};
use crate::cursor::Parsed;
use crate::{Diagnostic, Place, Sort};

const BUILT_IN: [&str; 10] = ["harmonic", "ite", "min", "max", "abs", "monus", "div", "sum", "forall", "exists"];

/// What the surroundings decide about an arithmetic expression.
#[derive(Clone, Copy)]
struct Mode {
    /// Whether `-` is ordinary, rather than stopping at zero.
    signed: bool,
    /// Whether the value may be `infty`.
    extended: bool,
}

impl Mode {
    fn finite(self) -> Self {
        Self { extended: false, ..self }
    }
}

impl<'a> Parser<'a> {
    /// Reads a finite value for something of the sort `target`.
    pub(super) fn value(&mut self, target: Sort) -> Parsed<Expr> {
        let phrase = self.phrase()?;
        self.check_value(&phrase, target)
    }

    /// Reads a number that may be `infty`.
    pub(super) fn expectation(&mut self) -> Parsed<Expr> {
        let phrase = self.phrase()?;
        self.check_printed(&phrase, true)
    }

    /// Checks a number that may have been pasted from a report.
    pub(super) fn check_printed(&mut self, phrase: &Phrase<'a>, extended: bool) -> Parsed<Expr> {
        self.takes_signed_indices = true;
        let checked = self.check_whole(phrase, extended);
        self.takes_signed_indices = false;
        checked.and_then(numeric)
    }

    /// An index, or an argument of a declared function.
    pub(super) fn check_argument(&mut self, phrase: &Phrase<'a>, target: Sort) -> Parsed<Expr> {
        let may_be_signed = self.takes_signed_indices || self.has_sized_part(phrase);
        let is_signed = may_be_signed && target != Sort::Bool && self.has_signed_part(phrase);
        self.check_value(phrase, if is_signed { target.signed_if(true) } else { target })
    }

    /// An index such as `i - 1` on a `usize` is an `int`, and must be shown not to be negative.
    fn has_sized_part(&self, phrase: &Phrase<'a>) -> bool {
        match &phrase.kind {
            PhraseKind::Word(word) | PhraseKind::Index(word, _) => {
                self.scope.find(word).is_some_and(|name| self.scope.get(name).word.is_some())
            }
            PhraseKind::Chain(first, rest) => {
                self.has_sized_part(first) || rest.iter().any(|part| self.has_sized_part(&part.1))
            }
            PhraseKind::Call(_, arguments) => arguments.iter().any(|part| self.has_sized_part(part)),
            _ => false,
        }
    }

    pub(super) fn check_value(&mut self, phrase: &Phrase<'a>, target: Sort) -> Parsed<Expr> {
        let signed = target.is_signed() || self.has_signed_part(phrase);
        self.check(phrase, Mode { signed, extended: false }).and_then(|expr| widened(expr, target))
    }

    /// Checks a number in which `-` is ordinary, whatever its parts are.
    pub(super) fn check_signed(&mut self, phrase: &Phrase<'a>) -> Parsed<Expr> {
        self.check(phrase, Mode { signed: true, extended: false }).and_then(numeric)
    }

    /// Checks an expression that stands alone, of any sort.
    pub(super) fn check_whole(&mut self, phrase: &Phrase<'a>, extended: bool) -> Parsed<Expr> {
        self.check(phrase, Mode { signed: self.has_signed_part(phrase), extended })
    }

    /// Conditions, indices and arguments of declared functions are expressions of their own.
    fn has_signed_part(&self, phrase: &Phrase<'a>) -> bool {
        self.is_signed_under(phrase, &mut Vec::new())
    }

    fn is_signed_under(&self, phrase: &Phrase<'a>, counters: &mut Vec<&'a str>) -> bool {
        let declared = |word| self.scope.find(word).map(|name| self.scope.get(name));
        let named = |word| declared(word).is_some_and(|d| d.sort.is_signed() || d.word.is_some());
        match &phrase.kind {
            PhraseKind::Word(word) => !counters.contains(word) && named(word),
            PhraseKind::Index(word, _) => named(word),
            PhraseKind::Call(word, _) if self.function(word).is_some() => named(word),
            PhraseKind::Call(word, _) if self.is_a_measure(word) => true,
            PhraseKind::Call(_, arguments) => arguments.iter().any(|part| self.is_signed_under(part, counters)),
            PhraseKind::Unary(op, _) => *op == UnaryOp::Negate,
            PhraseKind::Chain(first, rest) => {
                is_arithmetic(rest[0].0)
                    && (self.is_signed_under(first, counters)
                        || rest.iter().any(|(_, part)| self.is_signed_under(part, counters)))
            }
            PhraseKind::Fold(FoldOp::Sum, binder, body) => {
                if matches!(&binder.domain, Domain::Range([low, _]) if self.is_signed_under(low, counters)) {
                    return true;
                }
                counters.push(binder.word);
                let signed = self.is_signed_under(body, counters);
                counters.pop();
                signed
            }
            PhraseKind::Literal(..) | PhraseKind::Infinity | PhraseKind::Fold(..) => false,
        }
    }

    fn check(&mut self, phrase: &Phrase<'a>, mode: Mode) -> Parsed<Expr> {
        let place = phrase.place;
        let (kind, sort) = match &phrase.kind {
            PhraseKind::Literal(value, sort) => (ExprKind::Number(value.clone()), *sort),
            PhraseKind::Infinity if mode.extended => (ExprKind::Infinity, Sort::UReal),
            PhraseKind::Infinity => {
                return Err(Diagnostic::new(place, "expected a finite value, found `infty`").help(
                    "only a post, bound, invariant or cost may be infinite, through `+`, `*`, `ite`, `min` and `max`",
                ));
            }
            PhraseKind::Word(word) => {
                let name = self.scalar(word, place)?;
                (ExprKind::Name(name), self.scope.get(name).sort)
            }
            PhraseKind::Index(word, index) => {
                let name = self.array(word, place)?;
                (ExprKind::Apply(name, vec![self.check_argument(index, Sort::Nat)?]), self.scope.get(name).sort)
            }
            PhraseKind::Call(word, arguments) => self.call(word, arguments, place, mode)?,
            PhraseKind::Unary(op, operand) => self.unary(*op, operand, mode)?,
            PhraseKind::Chain(first, rest) => match rest[0].0 {
                BinaryOp::Compare(relation) => self.comparison(first, relation, &rest[0].1)?,
                op if is_arithmetic(op) => {
                    let checked = self.arithmetic(first, rest.iter().map(|(op, p)| (*op, p)), mode)?;
                    self.lint_chain(first, rest, &checked.0);
                    checked
                }
                _ => {
                    let first = self.check_value(first, Sort::Bool)?;
                    let rest = rest.iter().map(|(op, part)| Ok((*op, self.check_value(part, Sort::Bool)?)));
                    (ExprKind::Chain(Box::new(first), rest.collect::<Parsed<_>>()?), Sort::Bool)
                }
            },
            PhraseKind::Fold(op, binder, body) => {
                let (name, range) = self.bind(binder, *op == FoldOp::Sum)?;
                let flips = self.flips.take();
                let body = match op {
                    FoldOp::Sum => numeric(self.check(body, mode)?)?,
                    FoldOp::Forall | FoldOp::Exists => self.check_value(body, Sort::Bool)?,
                };
                self.scope.unbind();
                self.flips = flips;
                let sort = body.sort;
                (ExprKind::Fold(*op, name, range, Box::new(body)), sort)
            }
        };
        Ok(Expr { kind, sort, place })
    }

    fn unary(&mut self, op: UnaryOp, phrase: &Phrase<'a>, mode: Mode) -> Parsed<(ExprKind, Sort)> {
        let operand = match op {
            UnaryOp::Not | UnaryOp::Indicator => self.check_value(phrase, Sort::Bool)?,
            UnaryOp::Negate | UnaryOp::Abs | UnaryOp::Harmonic => numeric(self.check(phrase, mode.finite())?)?,
        };
        if op == UnaryOp::Abs {
            self.lint_distance(phrase, &operand);
        }
        let sort = match op {
            UnaryOp::Not => Sort::Bool,
            UnaryOp::Indicator => Sort::Nat,
            UnaryOp::Harmonic => Sort::UReal,
            UnaryOp::Negate | UnaryOp::Abs => {
                Sort::Real.integral_if(operand.sort.is_integral()).signed_if(op == UnaryOp::Negate)
            }
        };
        Ok((ExprKind::Unary(op, Box::new(operand)), sort))
    }

    fn comparison(&mut self, left: &Phrase<'a>, relation: Relation, right: &Phrase<'a>) -> Parsed<(ExprKind, Sort)> {
        let mode = Mode { signed: self.has_signed_part(left) || self.has_signed_part(right), extended: false };
        let mut left = self.check(left, mode)?;
        let right = self.check(right, mode)?;
        if !matches!(relation, Relation::Equal | Relation::Unequal) {
            left = numeric(left)?;
        }
        let right = like(right, &left)?;
        Ok((left.binary(BinaryOp::Compare(relation), right, Sort::Bool).kind, Sort::Bool))
    }

    fn arithmetic<'p>(
        &mut self,
        first: &Phrase<'a>,
        rest: impl Iterator<Item = (BinaryOp, &'p Phrase<'a>)> + Clone,
        mode: Mode,
    ) -> Parsed<(ExprKind, Sort)>
    where
        'a: 'p,
    {
        use BinaryOp::{Add, Divide, Max, Min, Monus, Multiply, Power, Quotient, Remainder, Subtract};
        let finite_only = rest.clone().any(|(op, _)| matches!(op, Quotient | Remainder | Power));
        let mode = if finite_only { mode.finite() } else { mode };
        let first = numeric(self.check(first, mode)?)?;
        let (mut sort, mut so_far, mut checked) = (first.sort, first.place, Vec::new());
        for (op, phrase) in rest {
            let right = match op {
                Power => self.check_argument(phrase, Sort::Nat)?,
                Add | Multiply | Min | Max => numeric(self.check(phrase, mode)?)?,
                _ => numeric(self.check(phrase, mode.finite())?)?,
            };
            let joined = sort.join(right.sort);
            if matches!(op, Quotient | Remainder) && !joined.is_integral() {
                let (place, sort) = if sort.is_integral() { (right.place, right.sort) } else { (so_far, sort) };
                return Err(not_an_integer(place, sort));
            }
            let (integral, signed) = match op {
                Subtract => (joined.is_integral(), mode.signed),
                Monus | Remainder => (joined.is_integral(), false),
                Power => (sort.is_integral(), sort.is_signed()),
                Divide => (false, joined.is_signed()),
                Max => (joined.is_integral(), sort.is_signed() && right.sort.is_signed()),
                _ => (joined.is_integral(), joined.is_signed()),
            };
            (sort, so_far) = (Sort::Real.integral_if(integral).signed_if(signed), so_far.to(right.place));
            self.check_constant_operand(&first, op, &right)?;
            checked.push((if op == Subtract && !mode.signed { Monus } else { op }, right));
        }
        Ok((ExprKind::Chain(Box::new(first), checked), sort))
    }

    pub(super) fn function(&self, word: &str) -> Option<(Name, Vec<Sort>)> {
        let name = self.scope.find(word)?;
        match &self.scope.get(name).role {
            Role::Function(parameters) => Some((name, parameters.clone())),
            _ => None,
        }
    }

    fn call(&mut self, word: &str, arguments: &[Phrase<'a>], place: Place, mode: Mode) -> Parsed<(ExprKind, Sort)> {
        let miscounted = |count: usize| {
            let plural = if count == 1 { "" } else { "s" };
            Diagnostic::new(place, format!("`{word}` takes {count} argument{plural}, found {}", arguments.len()))
        };
        if let Some((name, parameters)) = self.function(word) {
            if parameters.len() != arguments.len() {
                return Err(miscounted(parameters.len()));
            }
            let checked = arguments.iter().zip(parameters).map(|(argument, sort)| self.check_argument(argument, sort));
            return Ok((ExprKind::Apply(name, checked.collect::<Parsed<_>>()?), self.scope.get(name).sort));
        }
        match (word, arguments) {
            ("ite", [condition, then, otherwise]) => {
                let condition = self.check_value(condition, Sort::Bool)?;
                let then = self.check(then, mode)?;
                let otherwise = like(self.check(otherwise, mode)?, &then)?;
                let sort = if then.sort == Sort::Bool { Sort::Bool } else { then.sort.join(otherwise.sort) };
                Ok((ExprKind::Ite(Box::new([condition, then, otherwise])), sort))
            }
            ("harmonic", [count]) => {
                Ok((ExprKind::Unary(UnaryOp::Harmonic, Box::new(self.check_argument(count, Sort::Nat)?)), Sort::UReal))
            }
            (_, [post]) if self.is_a_measure(word) => self.measure_in_formula(word, post, place),
            ("abs", [operand]) => self.unary(UnaryOp::Abs, operand, mode),
            ("min", [left, right]) => self.arithmetic(left, [(BinaryOp::Min, right)].into_iter(), mode),
            ("max", [left, right]) => self.arithmetic(left, [(BinaryOp::Max, right)].into_iter(), mode),
            ("monus", [left, right]) => self.arithmetic(left, [(BinaryOp::Monus, right)].into_iter(), mode),
            ("div", [left, right]) => self.arithmetic(left, [(BinaryOp::Quotient, right)].into_iter(), mode),
            ("ite", _) => Err(miscounted(3)),
            ("abs" | "harmonic", _) => Err(miscounted(1)),
            ("min" | "max" | "monus" | "div", _) => Err(miscounted(2)),
            ("sum" | "forall" | "exists", _) => Err(Diagnostic::new(place, format!("`{word}` binds a name"))
                .help(format!("write `{word}(k in low..high, …)`"))),
            ("flip", [probability]) if self.flips.is_some() => self.flip_in_guard(probability, place),
            _ if self.callee_named(word).is_some() => {
                Err(Diagnostic::new(place, format!("a call of `{word}` is a statement, not a value"))
                    .help(format!("write `x := {word}(…);` first, and use `x` here")))
            }
            ("flip" | "uniform", _) => Err(Diagnostic::new(place, format!("`{word}` samples, so it is not a value"))
                .help(format!("write `x ~= {word}(…);` as a statement of its own"))),
            _ if self.scope.find(word).is_some() => Err(Diagnostic::new(place, format!("`{word}` is not a function"))),
            _ => Err(self.scope.undeclared(
                word,
                place,
                &BUILT_IN,
                &format!("declare it, as in `func {word}(nat): nat;`"),
            )),
        }
    }

    /// Brings a binder's name into scope, until `self.scope.unbind()`.
    pub(super) fn bind(&mut self, binder: &Binder<'a>, unrolled: bool) -> Parsed<(Name, Option<Box<[Expr; 2]>>)> {
        let (sort, role, range) = match &binder.domain {
            Domain::Sort(sort) => (*sort, Role::Bound, None),
            Domain::Range([low, high]) => {
                let mut range = [self.check_whole(low, false)?, self.check_whole(high, false)?];
                for end in &mut range {
                    *end = integral(end.clone())?;
                    if unrolled {
                        *end = self.constant(end.clone(), "the end of a range that is unrolled")?;
                    }
                }
                let constant = unrolled || range.iter().all(|end| self.scope.varying_part(end).is_none());
                self.check_unrolling(&range)?;
                (range[0].sort, if constant { Role::Counter } else { Role::Bound }, Some(Box::new(range)))
            }
        };
        Ok((self.scope.bind(binder.word, binder.place, sort, role)?, range))
    }

    pub(super) fn scalar(&mut self, word: &str, place: Place) -> Parsed<Name> {
        let name = self.scope.resolve(word, place)?;
        let (found, help) = match self.scope.get(name).role {
            Role::Array | Role::Table(_) => ("array", format!("name one entry, as in `{word}[0]`")),
            Role::Function(_) => ("function", format!("call it, as in `{word}(…)`")),
            _ => return Ok(name),
        };
        Err(Diagnostic::new(place, format!("expected a value, found the {found} `{word}`")).help(help))
    }

    pub(super) fn array(&mut self, word: &str, place: Place) -> Parsed<Name> {
        let advice = format!("declare an array as `nat[] {word};`");
        match self.scope.find(word) {
            Some(name) if matches!(self.scope.get(name).role, Role::Array | Role::Table(_)) => Ok(name),
            Some(_) => Err(Diagnostic::new(place, format!("`{word}` is not an array")).help(advice)),
            None => Err(self.scope.undeclared(word, place, &[], &advice)),
        }
    }
}

fn is_arithmetic(op: BinaryOp) -> bool {
    !matches!(op, BinaryOp::Compare(_) | BinaryOp::And | BinaryOp::Or | BinaryOp::Implies)
}

pub(super) fn numeric(expr: Expr) -> Parsed<Expr> {
    if expr.sort != Sort::Bool {
        return Ok(expr);
    }
    Err(Diagnostic::new(expr.place, "expected a number, found `bool`")
        .help("`[φ]` is 1 where `φ` holds, and 0 elsewhere"))
}

fn integral(expr: Expr) -> Parsed<Expr> {
    if expr.sort.is_integral() { numeric(expr) } else { Err(not_an_integer(expr.place, expr.sort)) }
}

fn not_an_integer(place: Place, sort: Sort) -> Diagnostic {
    Diagnostic::new(place, format!("expected an integer, found `{sort}`")).help("`/` is exact; `div(a, b)` rounds down")
}

/// Requires a truth value beside a truth value, and a number beside a number.
fn like(expr: Expr, other: &Expr) -> Parsed<Expr> {
    if other.sort == Sort::Bool { widened(expr, Sort::Bool) } else { numeric(expr) }
}

pub(super) fn widened(expr: Expr, target: Sort) -> Parsed<Expr> {
    let help = match (expr.sort, target) {
        (sort, _) if sort.widens_to(target) => return Ok(expr),
        (Sort::Bool, _) => "`[φ]` is 1 where `φ` holds, and 0 elsewhere",
        (_, Sort::Bool) => "a number is not a condition; compare it, as in `x != 0`",
        (Sort::UReal | Sort::Real, Sort::Nat | Sort::Int) => {
            "values never narrow: `/` is exact, and `div(a, b)` rounds down to an integer"
        }
        _ => "values never narrow: `max(e, 0)` and `abs(e)` are not negative",
    };
    Err(Diagnostic::new(expr.place, format!("expected `{target}`, found `{}`", expr.sort)).help(help))
}
