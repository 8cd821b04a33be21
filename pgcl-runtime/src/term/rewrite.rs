//! Replacing the variables and array reads of a term.

use std::collections::BTreeMap;
use std::hash::{Hash, Hasher};

use super::poly::Terms;
use super::{Factor, Kind, Poly, Rational, Support, Var, hash_of};
use crate::resources::Outcome;

/// What a variable, read, call or folded term becomes, given that its insides are rewritten already.
type Replace<'a> = &'a dyn Fn(&Factor) -> Option<Poly>;

impl Poly {
    /// This term with every variable, read and call replaced at once.
    pub fn rewrite(&self, replace: Replace<'_>) -> Outcome<Self> {
        let (mut terms, mut constant) = (Terms::new(), self.constant().clone());
        for (factor, coefficient) in self.terms() {
            let Some(value) = factor.rewrite(replace)? else {
                terms.push((factor.clone(), coefficient.clone()));
                continue;
            };
            terms.extend(value.terms().iter().map(|(inner, c)| (inner.clone(), c * coefficient)));
            constant = &constant + &(value.constant() * coefficient);
        }
        let rewritten = Self::collect(terms, constant);
        rewritten.check_size().map(|()| rewritten)
    }

    /// This term with one variable replaced.
    pub fn at(&self, var: Var, value: &Self) -> Outcome<Self> {
        self.rewrite(&|factor| (*factor == Factor::Var(var)).then(|| value.clone()))
    }
}

impl Factor {
    /// `None` if it plainly stays as it is.
    fn rewrite(&self, replace: Replace<'_>) -> Outcome<Option<Poly>> {
        let Some(kind) = self.kind() else { return Ok(replace(self)) };
        if let Kind::Product(powers) = kind {
            let mut parts = powers.iter().map(|(base, exponent)| {
                base.rewrite(replace)?.unwrap_or_else(|| base.clone().into()).power((*exponent).into())
            });
            return parts.try_fold(Poly::one(), |product, part| product.times(&part?)).map(Some);
        }
        if let Kind::Ite([condition, then, otherwise]) = kind {
            let condition = condition.rewrite(replace)?;
            return Ok(Some(match condition.as_constant() {
                Some(truth) => (if truth.is_zero() { otherwise } else { then }).rewrite(replace)?,
                None => condition.select(then.rewrite(replace)?, otherwise.rewrite(replace)?),
            }));
        }
        let operands = kind.operands().iter().map(|operand| operand.rewrite(replace));
        let rebuilt = kind.with_operands(&operands.collect::<Outcome<smallvec::SmallVec<[_; 2]>>>()?);
        Ok(Some(match (kind, rebuilt.as_factor()) {
            (Kind::Apply(..) | Kind::Folded(_), Some(whole)) => replace(whole).unwrap_or(rebuilt),
            _ => rebuilt,
        }))
    }
}

impl Kind {
    /// The same operator, simplified, on other operands. It must not be a product.
    pub fn with_operands(&self, operands: &[Poly]) -> Poly {
        match self {
            Self::Apply(function, _) => Poly::call(*function, operands.to_vec()),
            Self::Inverse(_) => operands[0].inverse(),
            Self::Quotient(_) => operands[0].quotient(&operands[1]),
            Self::Remainder(_) => operands[0].remainder(&operands[1]),
            Self::Positive(_) => operands[0].positive_part(),
            Self::Test(atom) => operands[0].within(&atom.interval),
            Self::Ite(_) => operands[0].select(operands[1].clone(), operands[2].clone()),
            Self::Forall(var, _) => Poly::forall(*var, operands[0].clone()),
            Self::Folded(_) => operands[0].folded(),
            Self::Product(_) => unreachable!("a product has factors, not operands"),
        }
    }
}

impl Factor {
    /// The variable, or the array of which this is an entry.
    pub fn root(&self) -> Option<Var> {
        match (self, self.kind()) {
            (Self::Var(var) | Self::Cell(var, _), _) | (_, Some(Kind::Apply(var, _))) => Some(*var),
            _ => None,
        }
    }

    /// What a write to this may change.
    pub fn as_target(&self) -> Support {
        match self.kind() {
            Some(Kind::Apply(array, _)) => Support::of(*array),
            _ => Poly::from(self.clone()).support(),
        }
    }

    /// The index, if this reads `array`.
    pub fn index_into(&self, array: Var) -> Option<Poly> {
        match (self, self.kind()) {
            (Self::Cell(read, index), _) if *read == array => Some(i64::from(*index).into()),
            (_, Some(Kind::Apply(read, index))) if *read == array && index.len() == 1 => Some(index[0].clone()),
            _ => None,
        }
    }
}

/// Values for variables and array entries, to be put in at once.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Substitution {
    hash: u64,
    /// Sorted pairs of a variable or array entry and its value.
    values: Vec<(Factor, Poly)>,
    effect: Effect,
    domain: Support,
}

/// What happens to the factors that are not keys.
#[derive(Clone, Debug, PartialEq, Eq)]
enum Effect {
    None,
    /// The cells among the keys are written, and a read at another index may be of one of them.
    Aliasing,
    /// The one key is an entry of this array at an index that is not a constant.
    Write(Var),
    /// Folded terms are opened.
    Unfolding,
}

impl Substitution {
    /// Each key must be a different variable or cell.
    pub fn new(values: impl IntoIterator<Item = (Factor, Poly)>) -> Self {
        let mut values: Vec<_> = values.into_iter().collect();
        values.sort_by(|a, b| a.0.cmp(&b.0));
        let mut domain = Support::default();
        values.iter().for_each(|(key, _)| key.add_support_to(&mut domain));
        Self { hash: hash_of(&values), values, effect: Effect::Aliasing, domain }
    }

    /// Replaces each key by a value that it is known to equal.
    pub fn equating(values: impl IntoIterator<Item = (Factor, Poly)>) -> Self {
        Self { effect: Effect::None, ..Self::new(values) }
    }

    /// `target := value`, where the target is a variable or an array read.
    pub fn assigning(target: Factor, value: Poly) -> Self {
        let Some(&Kind::Apply(array, _)) = target.kind() else { return Self::new([(target, value)]) };
        Self { effect: Effect::Write(array), domain: Support::of(array), ..Self::new([(target, value)]) }
    }

    /// Opens every folded term within a support.
    pub fn unfolding(domain: &Support) -> Self {
        Self { hash: 0, values: Vec::new(), effect: Effect::Unfolding, domain: domain.clone() }
    }

    pub fn domain(&self) -> &Support {
        &self.domain
    }

    /// Each target with its value.
    pub fn assignments(&self) -> &[(Factor, Poly)] {
        &self.values
    }

    /// Whether putting this in can add case distinctions.
    pub fn splits(&self) -> bool {
        self.values.iter().any(|(target, value)| !matches!(target, Factor::Var(_)) || value.splits())
    }

    pub fn apply(&self, poly: &Poly) -> Outcome<Poly> {
        poly.rewrite(&|factor| self.replacement(factor))
    }

    /// A read that may be of a written entry becomes a decision on its index.
    fn replacement(&self, factor: &Factor) -> Option<Poly> {
        if let Ok(found) = self.values.binary_search_by(|(key, _)| key.cmp(factor)) {
            return Some(self.values[found].1.clone());
        }
        match (&self.effect, factor.kind()) {
            (Effect::Write(array), _) | (Effect::Aliasing, Some(Kind::Apply(array, _))) => {
                let index = factor.index_into(*array)?;
                let written = self.values.iter().filter_map(|(key, value)| Some((key.index_into(*array)?, value)));
                let read = |rest, (entry, value): (Poly, &Poly)| index.equals(&entry).select(value.clone(), rest);
                Some(written.rfold(factor.clone().into(), read))
            }
            (Effect::Unfolding, Some(Kind::Folded(inner))) => Some(inner.clone()),
            _ => None,
        }
    }
}

impl Hash for Substitution {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.hash);
    }
}

/// Values for variables, and for reads and calls with constant arguments.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct State(pub BTreeMap<Factor, Rational>);

impl State {
    /// `poly` with the values put in.
    pub fn apply(&self, poly: &Poly) -> Outcome<Poly> {
        poly.rewrite(&|factor| self.0.get(factor).cloned().map(Poly::from))
    }

    /// The value of `poly` with 0 for whatever this state leaves open. A quantifier has none.
    pub fn evaluate_padded(&self, poly: &Poly) -> Option<Rational> {
        let value = |factor: &Factor| factor.root().map(|_| self.0.get(factor).cloned().unwrap_or_default().into());
        poly.rewrite(&value).ok().filter(|_| !poly.is_quantified())?.as_constant().cloned()
    }

    /// The value of `poly`, if this state fixes it.
    pub fn evaluate(&self, poly: &Poly) -> Option<Rational> {
        self.apply(poly).ok()?.as_constant().cloned()
    }
}
