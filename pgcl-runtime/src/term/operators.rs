//! The operators beyond the ring's. Each folds constants and what the sorts decide.

use pgcl_syntax::Sort;
use pgcl_syntax::ast::Relation;

use super::{Atom, Factor, Form, Interval, Kind, Poly, Rational, Var};

impl Poly {
    pub(super) fn of_kind(kind: Kind) -> Self {
        Factor::compound(kind).into()
    }

    pub fn truth(value: bool) -> Self {
        i64::from(value).into()
    }

    /// The entry of an array at an index.
    pub fn read(array: Var, index: Self) -> Self {
        let index = match index.as_constant() {
            Some(index) if !array.takes_reals => index.floor().into(),
            _ => index,
        };
        match index.as_constant().and_then(Rational::to_integer) {
            Some(index) => Factor::Cell(array, index).into(),
            None => Self::of_kind(Kind::Apply(array, vec![index])),
        }
    }

    /// A call of a function, or a read of an array: the two differ only in that arrays are written.
    pub fn call(function: Var, mut arguments: Vec<Self>) -> Self {
        match arguments.len() {
            1 => Self::read(function, arguments.remove(0)),
            _ => Self::of_kind(Kind::Apply(function, arguments)),
        }
    }

    pub fn inverse(&self) -> Self {
        let Some((_, scale)) = Form::of(self) else { return self.constant_term().inverse().into() };
        if let Some(inverse) = self.inverse_of_power() {
            return inverse;
        }
        let unit = scale.abs().inverse();
        Self::of_kind(Kind::Inverse(self.scaled(&unit))).scaled(&unit)
    }

    pub fn quotient(&self, divisor: &Self) -> Self {
        let Some(modulus) = divisor.as_constant() else {
            return Self::of_kind(Kind::Quotient([self.clone(), divisor.clone()]));
        };
        match self.split_multiples(modulus) {
            _ if modulus.is_zero() => Self::zero(),
            (whole, rest) if rest.as_constant().is_some() => whole,
            (whole, rest) => &whole + &Self::of_kind(Kind::Quotient([rest, divisor.clone()])),
        }
    }

    pub fn remainder(&self, divisor: &Self) -> Self {
        let Some(modulus) = divisor.as_constant() else {
            return Self::of_kind(Kind::Remainder([self.clone(), divisor.clone()]));
        };
        // Modulo m, an inner `x % m` is as good as `x`.
        let unwrapped = self.terms().iter().map(|(factor, coefficient)| match factor.kind() {
            Some(Kind::Remainder([inner, same])) if same == divisor && coefficient.is_integer() => {
                inner.scaled(coefficient)
            }
            _ => Self::from(factor.clone()).scaled(coefficient),
        });
        let dividend = Self::sum(&unwrapped.collect::<Vec<_>>()).shifted(self.constant_term());
        match dividend.split_multiples(modulus).1 {
            rest if modulus.is_zero() || rest.as_constant().is_some() => rest,
            rest => Self::of_kind(Kind::Remainder([rest, modulus.abs().into()])),
        }
    }

    /// `(whole, rest)` with `self = modulus · whole + rest`, `whole` an integer, and the constant
    /// of `rest` in `[0, |modulus|)`.
    fn split_multiples(&self, modulus: &Rational) -> (Self, Self) {
        let divided = self.terms().iter().map(|(factor, coefficient)| (factor.clone(), coefficient / modulus));
        let whole = divided.filter(|(factor, times)| times.is_integer() && factor.sort().is_integral()).collect();
        let whole = Self::collect(whole, self.constant_term().quotient(modulus));
        let rest = self - &whole.scaled(modulus);
        (whole, rest)
    }

    /// `max(self, 0)`.
    pub fn positive_part(&self) -> Self {
        if !self.sort().is_signed() {
            self.clone()
        } else if !(-self).sort().is_signed() {
            Self::zero()
        } else {
            Self::of_kind(Kind::Positive(self.clone()))
        }
    }

    pub fn greater_of(&self, other: &Self) -> Self {
        let (small, large) = if self.size() <= other.size() { (self, other) } else { (other, self) };
        small + &(large - small).positive_part()
    }

    pub fn lesser_of(&self, other: &Self) -> Self {
        -&(-self).greater_of(&-other)
    }

    /// The formula `self ∈ interval`.
    pub fn within(&self, interval: &Interval) -> Self {
        Atom::new(self, interval).map_or_else(Self::truth, Self::from)
    }

    /// The formula `self relation other`.
    pub fn compare(&self, relation: Relation, other: &Self) -> Self {
        match relation {
            Relation::Unequal => self.equals(other).not(),
            _ => (self - other).within(&Interval::of_sign(relation)),
        }
    }

    pub fn equals(&self, other: &Self) -> Self {
        self.compare(Relation::Equal, other)
    }

    /// `then` where this formula holds, and `otherwise` elsewhere.
    pub fn select(&self, then: Self, otherwise: Self) -> Self {
        match self.as_constant() {
            Some(truth) if truth.is_zero() => otherwise,
            Some(_) => then,
            None if then == otherwise => then,
            None if then.is_one() && otherwise.is_zero() => self.clone(),
            None if then.is_zero() && otherwise.is_one() => self.not(),
            None => Self::of_kind(Kind::Ite([self.clone(), then, otherwise])),
        }
    }

    pub fn not(&self) -> Self {
        &Self::one() - self
    }

    pub fn and(&self, other: &Self) -> Self {
        self.select(other.clone(), Self::zero())
    }

    pub fn or(&self, other: &Self) -> Self {
        self.select(Self::one(), other.clone())
    }

    /// The conjunction, as a balanced tree.
    pub fn all(formulas: &[Self]) -> Self {
        match formulas {
            [] => Self::one(),
            [only] => only.clone(),
            _ => Self::all(&formulas[..formulas.len() / 2]).and(&Self::all(&formulas[formulas.len() / 2..])),
        }
    }

    /// The formulas whose conjunction this is.
    pub fn conjuncts(&self) -> Vec<&Self> {
        match self.as_factor().and_then(Factor::kind) {
            Some(Kind::Ite([a, b, otherwise])) if otherwise.is_zero() => [a.conjuncts(), b.conjuncts()].concat(),
            _ if self.is_one() => Vec::new(),
            _ => vec![self],
        }
    }

    pub fn forall(var: Var, body: Self) -> Self {
        if body.support().contains(var) { Self::of_kind(Kind::Forall(var, body)) } else { body }
    }

    /// The same value, as a term that a diagram keeps whole in a leaf.
    pub fn folded(&self) -> Self {
        if self.splits() { Self::of_kind(Kind::Folded(self.clone())) } else { self.clone() }
    }
}

impl From<Atom> for Poly {
    fn from(atom: Atom) -> Self {
        match atom.form.poly().as_factor() {
            Some(bit) if bit.sort() == Sort::Bool => {
                let at = |value: &Rational| Self::truth(atom.interval.contains(value));
                atom.form.poly().select(at(&Rational::ONE), at(&Rational::ZERO))
            }
            _ => Self::of_kind(Kind::Test(atom)),
        }
    }
}
