//! Patterns.

use pgcl_syntax::ast::{BinaryOp, Relation};

use super::term::Term;
use super::value::{Place, Value};
use super::{Machine, Run};
use crate::code::{Local, Node, Pattern};

type Bindings = Vec<(Local, Value)>;

impl Machine<'_, '_> {
    /// Whether a place matches. The variables are set either way, but read only if it does.
    pub(super) fn test(&mut self, place: &Place, pattern: &Pattern) -> Run<Term> {
        let mut bindings = Bindings::new();
        let test = self.matches(place, pattern, &mut bindings)?;
        for (local, value) in bindings {
            self.write(&self.local(self.frames.len() - 1, local), value)?;
        }
        Ok(self.short(test))
    }

    /// Whether it matches one of some patterns so that a guard holds.
    pub(super) fn guarded(&mut self, place: &Place, ways: &[Pattern], guard: &Node) -> Run<Value> {
        let truth = |holds| Ok(Value::truth(Term::truth(holds)));
        let test = self.test(place, &ways[0])?;
        let found = self.branch(&test, &mut |machine, holds| if holds { machine.eval(guard) } else { truth(false) })?;
        if ways.len() == 1 {
            return Ok(found);
        }
        self.branch(&self.scalar(&found)?, &mut |machine, holds| {
            if holds { truth(true) } else { machine.guarded(place, &ways[1..], guard) }
        })
    }

    fn each<'p>(
        &mut self,
        parts: impl IntoIterator<Item = (Place, &'p Pattern)>,
        bindings: &mut Bindings,
    ) -> Run<Term> {
        let mut all = Term::truth(true);
        for (place, pattern) in parts {
            if all.as_truth() != Some(false) {
                all = all.and(&self.matches(&place, pattern, bindings)?);
            }
        }
        Ok(all)
    }

    fn leaf(&mut self, place: &Place) -> Run<Term> {
        self.read(place).and_then(|value| self.scalar(&value))
    }

    fn matches(&mut self, place: &Place, pattern: &Pattern, bindings: &mut Bindings) -> Run<Term> {
        Ok(match pattern {
            Pattern::Any => Term::truth(true),
            Pattern::Bind(local, is_reference, inner) => {
                bindings.push((*local, if *is_reference { Value::Mut(place.clone()) } else { self.read(place)? }));
                self.matches(place, inner, bindings)?
            }
            Pattern::Deref(inner) => {
                let target = self.read(place).and_then(|reference| self.target(&reference))?;
                self.matches(&target, inner, bindings)?
            }
            Pattern::Fields(fields) => {
                self.each(fields.iter().map(|(position, inner)| (place.field(*position), inner)), bindings)?
            }
            Pattern::Variant(position, inner) => {
                let test = self.leaf(&place.field(0))?.compare(Relation::Equal, &Term::number(*position));
                let fields = place.field(position + 1);
                if test.as_truth() == Some(false) || matches!(self.read(&fields)?, Value::Unset) {
                    return Ok(Term::truth(false));
                }
                test.and(&self.matches(&fields, inner, bindings)?)
            }
            Pattern::Equal(value, ty) => {
                let (found, wanted, ty) = (self.read(place)?, self.eval(value)?, self.type_numbered(*ty)?);
                let [_, equal, _] = self.compared([&found, &wanted], &ty, "equal", &Term::truth(true))?;
                equal
            }
            Pattern::Between(low, high, is_inclusive) => {
                let value = self.leaf(place)?;
                let upper = if *is_inclusive { Relation::AtMost } else { Relation::Less };
                let mut ends = [(low, Relation::AtLeast), (high, upper)]
                    .into_iter()
                    .filter_map(|(end, relation)| Some((end.as_ref()?, relation)));
                ends.try_fold(Term::truth(true), |all, (end, relation)| {
                    Run::Ok(all.and(&value.compare(relation, &self.term(end)?)))
                })?
            }
            Pattern::List(before, rest, after) => {
                let (list, count) = (self.read(place)?, before.len() + after.len());
                let (length, named) = (self.length_of(&list)?, Term::number(count));
                let test = length.compare(if rest.is_some() { Relation::AtLeast } else { Relation::Equal }, &named);
                if test.as_truth() == Some(false) {
                    return Ok(test);
                }
                let spare = length.binary(BinaryOp::Subtract, &named);
                let first = (0..).zip(before).map(|(position, inner)| (place.field(position), inner));
                let last = (before.len()..)
                    .zip(after)
                    .map(|(position, inner)| (place.part(&spare.plus(&Term::number(position))), inner));
                let rest = rest.as_deref().map(|rest| (place.window(&Term::number(before.len()), spare.clone()), rest));
                test.and(&self.each(first.chain(last).chain(rest), bindings)?)
            }
            Pattern::Or(cases) => {
                let (mut any, mut merged) = (Term::truth(false), Bindings::new());
                for case in cases.iter().rev() {
                    let mut own = Bindings::new();
                    let test = self.matches(place, case, &mut own)?;
                    if test.as_truth() == Some(false) {
                        continue;
                    }
                    for (local, value) in &mut own {
                        if let Some((_, later)) = merged.iter().find(|(other, _)| other == local) {
                            *value = self.select(&test, value, later);
                        }
                    }
                    (any, merged) = (self.short(test.or(&any)), own);
                }
                bindings.extend(merged);
                any
            }
        })
    }
}
