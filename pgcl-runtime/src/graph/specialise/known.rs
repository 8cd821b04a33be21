//! The values that are known at one copy of a step.

use std::sync::Arc;

use smallvec::SmallVec;

use super::control::{Control, Mask};
use crate::graph::{Action, Rule, Site};
use crate::program::Uniform;
use crate::resources::Outcome;
use crate::term::{Factor, Kind, Poly, Rational, Substitution};

/// A variable's number, with an index if it is an array.
type Slot = (u32, Option<u32>);

const NO_INDEX: u32 = u32::MAX;

/// Small integer values of variables and cells, sorted. What the diagrams hold for these is stale.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Known(SmallVec<[(u64, i64); 2]>);

fn key(factor: &Factor) -> Option<u64> {
    match *factor {
        Factor::Var(var) => Some(u64::from(var.id) << 32 | u64::from(NO_INDEX)),
        Factor::Cell(array, index) if index != NO_INDEX => Some(u64::from(array.id) << 32 | u64::from(index)),
        _ => None,
    }
}

fn slot(key: u64) -> Slot {
    ((key >> 32) as u32, Some(key as u32).filter(|&index| index != NO_INDEX))
}

impl Known {
    pub fn factor((id, index): Slot, control: &Control) -> Factor {
        let var = control.vars[control.bit(id).trailing_zeros() as usize];
        index.map_or(Factor::Var(var), |index| Factor::Cell(var, index))
    }

    pub fn entries(&self) -> impl Iterator<Item = (Slot, i64)> {
        self.0.iter().map(|&(key, value)| (slot(key), value))
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn mask(&self, control: &Control) -> Mask {
        self.entries().fold(0, |mask, ((id, _), _)| mask | control.bit(id))
    }

    fn get(&self, factor: &Factor) -> Option<i64> {
        let key = key(factor)?;
        self.0.binary_search_by_key(&key, |entry| entry.0).ok().map(|found| self.0[found].1)
    }

    /// Sets or forgets a value, and says whether it is now known.
    pub fn set(&mut self, factor: &Factor, value: Option<i64>) -> bool {
        let Some(key) = key(factor) else { return false };
        match (self.0.binary_search_by_key(&key, |entry| entry.0), value) {
            (Ok(found), Some(value)) => self.0[found].1 = value,
            (Ok(found), None) => drop(self.0.remove(found)),
            (Err(gap), Some(value)) => self.0.insert(gap, (key, value)),
            (Err(_), None) => {}
        }
        value.is_some()
    }

    pub fn retain(&mut self, keep: impl Fn(u32) -> bool) {
        self.0.retain(|entry| keep(slot(entry.0).0));
    }

    /// The same variables and cells, with 0 for the value of each that is not in a mask.
    pub fn blurred(&self, control: &Control, mask: Mask) -> Self {
        Self(
            self.0
                .iter()
                .map(|&(key, value)| (key, if control.bit(slot(key).0) & mask == 0 { 0 } else { value }))
                .collect(),
        )
    }

    /// Forgets the variables in a mask, and returns what they were.
    pub fn extract(&mut self, control: &Control, mask: Mask) -> Vec<(Factor, Poly)> {
        let extracted = self.values(control, mask).collect();
        self.retain(|id| control.bit(id) & mask == 0);
        extracted
    }

    fn values(&self, control: &Control, mask: Mask) -> impl Iterator<Item = (Factor, Poly)> {
        let inside = self.entries().filter(move |&((id, _), _)| control.bit(id) & mask != 0);
        inside.map(|(slot, value)| (Self::factor(slot, control), value.into()))
    }

    /// The value of a term, if it is known.
    pub fn evaluate(&self, poly: &Poly) -> Option<Rational> {
        poly.terms().iter().try_fold(poly.constant_term().clone(), |sum, (factor, coefficient)| {
            let value = match factor.kind() {
                None => self.get(factor)?.into(),
                Some(Kind::Test(atom)) => i64::from(atom.interval.contains(&self.evaluate(atom.form.poly())?)).into(),
                Some(Kind::Ite([condition, then, otherwise])) => match self.evaluate(condition) {
                    Some(truth) => self.evaluate(if truth.is_zero() { otherwise } else { then })?,
                    None => self.evaluate(then).filter(|value| self.evaluate(otherwise).as_ref() == Some(value))?,
                },
                Some(_) => self.put_in(&factor.clone().into()).ok()?.as_constant()?.clone(),
            };
            Some(&sum + &(&value * coefficient))
        })
    }

    fn put_in(&self, poly: &Poly) -> Outcome<Poly> {
        poly.rewrite(&|factor| self.get(factor).map(Poly::from))
    }

    /// A term that equals `poly` and reads nothing stale.
    pub fn term(&self, poly: &Poly, control: &Control) -> Outcome<Poly> {
        let term = self.put_in(poly)?;
        let may_alias =
            |factor: &Factor| matches!(factor.kind(), Some(Kind::Apply(array, _)) if control.bit(array.id) != 0);
        if term.any(may_alias) { Substitution::new(self.values(control, !0)).apply(poly) } else { Ok(term) }
    }

    /// A target with what is known put into its index.
    pub fn target(&self, target: &Factor, control: &Control) -> Outcome<Factor> {
        let Some(Kind::Apply(array, index)) = target.kind() else { return Ok(target.clone()) };
        Ok(Poly::read(*array, self.term(&index[0], control)?).as_factor().expect("a read is a factor").clone())
    }

    /// An action that does the same and reads nothing stale.
    pub fn specialise(&self, action: &Arc<Action>, control: &Control) -> Outcome<Arc<Action>> {
        let is_unaffected = match &**action {
            Action::Random(weights) => weights.iter().all(|weight| weight.as_constant().is_some()),
            Action::Cost(amount) => amount.parts().iter().all(|part| part.as_constant().is_some()),
            _ => false,
        };
        if is_unaffected || self.0.is_empty() {
            return Ok(action.clone());
        }
        let term = |poly: &Poly| self.term(poly, control);
        Ok(Arc::new(match &**action {
            Action::Finish(worth) => Action::Finish(worth.map(term)?),
            Action::Cost(amount) => Action::Cost(amount.map(term)?),
            Action::Branch(condition) => Action::Branch(term(condition)?),
            Action::Random(weights) => Action::Random(weights.iter().map(term).collect::<Outcome<_>>()?),
            Action::Uniform(sample) => {
                Action::Uniform(Uniform { range: [term(&sample.range[0])?, term(&sample.range[1])?], ..*sample })
            }
            Action::Assign(substitution) => Action::Assign(Arc::new(match substitution.assignments() {
                [(target, value)] => Substitution::assigning(self.target(target, control)?, term(value)?),
                several => {
                    let values = several.iter().map(|(target, value)| Ok((target.clone(), term(value)?)));
                    Substitution::new(values.collect::<Outcome<Vec<_>>>()?)
                }
            })),
            Action::Head(site @ Site { rule: Rule::Hinted { upper, lower }, .. }) => {
                let upper = upper.as_ref().map(|(bound, deepest)| Ok((bound.map(term)?, *deepest))).transpose()?;
                let lower =
                    lower.as_ref().map(|(bound, witness)| Ok((bound.map(term)?, term(witness)?))).transpose()?;
                Action::Head(site.with_rule(Rule::Hinted { upper, lower }))
            }
            Action::Choose(_) | Action::Head(_) | Action::Overrun(_) => return Ok(action.clone()),
        }))
    }
}
