//! The functions of the library that cannot be written in Rust.

use num_bigint::BigInt;
use num_traits::{One, Signed, ToPrimitive};

use super::memory::{LONGEST_ARRAY, part};
use super::output::Op;
use super::term::{Range, Term};
use super::value::Value;
use super::{Machine, Run, bits};
use crate::types::{Head, Instance, Ty};

impl Machine<'_, '_> {
    pub(super) fn intrinsic(&mut self, instance: &Instance, arguments: &[Value]) -> Run<Value> {
        let name = self.program.items[instance.item].name.clone();
        let types = &instance.generics;
        let big = |term: Term| Value::Scalar(term, None);
        Ok(match (name.as_str(), arguments) {
            ("big", [value]) => big(self.scalar(&self.number_in(value, &types[0])?)?.to_number()),
            ("trusted", [value]) => self.trusted(&self.scalar(value)?, &types[0])?,
            ("least", []) => big(Term::number(self.word(&types[0])?.range()[0].clone())),
            ("most", []) => big(Term::number(self.word(&types[0])?.range()[1].clone())),
            ("width", []) => big(Term::number(self.word(&types[0])?.bits)),
            ("two_to", [exponent]) => {
                let exponent = self.operand(exponent)?;
                big(bits::two_to(&exponent, self.word(&types[0])?.bits.into()))
            }
            ("bit_length", [value]) => {
                big(bits::length(&self.named_operand(value)?, self.word(&types[0])?.bits.into()))
            }
            ("low_zeros", [value]) => {
                big(bits::trailing_zeros(&self.named_operand(value)?, self.word(&types[0])?.bits.into()))
            }
            ("bit_and", [left, right]) => {
                let term = bits::and(&self.operand(left)?, &self.operand(right)?, self.word(&types[0])?.bits.into());
                big(self.short(term))
            }
            ("uniform", [low, high]) => {
                let low = self.scalar(low)?;
                let high = self.scalar(high)?;
                let (var, value) = self.fresh(Range(low.range().0.clone(), high.range().1.clone()), false);
                self.ops.extend(
                    value
                        .constant()
                        .is_none()
                        .then(|| Op::Uniform(var, low, high.plus(&Term::number(1)), self.site.place)),
                );
                big(value)
            }
            ("flip", [above, below]) => self.flip(self.scalar(above)?, self.scalar(below)?),
            ("flip_literal", [Value::Float(probability)]) => {
                self.assert(
                    &Term::truth(!probability.is_negative() && *probability <= One::one()),
                    "the probability is outside [0, 1]",
                )?;
                self.flip(Term::number(probability.numer().clone()), Term::number(probability.denom().clone()))
            }
            ("ideal", []) => {
                let mut ty = &types[0];
                while ty.is_a_reference() {
                    ty = ty.inner();
                }
                if !self.is_named(ty, "Generator") {
                    return Err(self.unsupported(&format!(
                        "a draw from a `{}`, which is no generator of the system,",
                        self.text(ty)
                    )));
                }
                Value::unit()
            }
            ("cloned_generator", []) => {
                return Err(self.unsupported("a cloned generator, which would repeat its draws,"));
            }
            ("unknown_length", []) => {
                return Err(
                    self.unsupported("a `zip` with a flattened iterator, which may or may not take one more item,")
                );
            }
            ("opaque", _) => Value::Opaque,
            ("one_more", [iterator]) => {
                let next = self.program.library_instance(&["next_of"], types.clone())?;
                self.quietly(
                    "a `zip` that may or may not take one more item",
                    Op::is_seen_without_its_value,
                    |machine| machine.call(&next, vec![iterator.clone()]),
                )?
            }
            ("unseen", [work]) => {
                let call = self.program.library_instance(&["call"], types.clone())?;
                let is_seen = |op: &Op| matches!(op, Op::Uniform(..) | Op::Flip(..) | Op::Call(..));
                self.quietly("a sort whose comparisons have an effect", is_seen, |machine| {
                    machine.call(&call, vec![work.clone()])
                })?
            }
            ("size_of", []) => Value::Scalar(Term::number(self.size_of(&types[0])?), Some(Value::INDEX)),
            ("random", []) => self.random(&types[0])?,
            ("length", [list]) => Value::Scalar(self.length_of(list)?, Some(Value::INDEX)),
            ("pushed", [list, element]) => self.pushed(list, element)?,
            ("repeated", [element]) => Value::parts(vec![element.clone(); self.count(&types[1])?]),
            ("equal" | "partially_ordered" | "ordered" | "has_no_ties", [left, right]) => {
                let order = self.compared([left, right], &types[0], &name, &Term::truth(true))?;
                Value::parts(order.map(Value::truth))
            }
            ("copy", [value]) => self.cloned(value, &types[0], &Term::truth(true))?,
            ("default_of", []) => self.default(&types[0])?,
            ("cast", [value]) => {
                let number = if self.is_enum(&types[0]) {
                    self.discriminant(value, &types[0])?
                } else {
                    self.scalar(&self.number_in(value, &types[0])?)?.to_number()
                };
                self.word(&types[1])?;
                let wrap = self.program.library_instance(&["wrap"], [types[1].clone()])?;
                self.call(&wrap, vec![big(number)])?
            }
            (_, [value, ..]) => return Err(self.unusable(value)),
            _ => unreachable!("`{name}` is an intrinsic"),
        })
    }

    /// An operand that is used many times. A choice between constants is worth more as it is.
    fn operand(&mut self, value: &Value) -> Run<Term> {
        let term = self.scalar(value)?;
        Ok(if term.has_cases() { term } else { self.atom(term) })
    }

    pub(super) fn named_operand(&mut self, value: &Value) -> Run<Term> {
        self.scalar(value).map(|term| self.atom(term))
    }

    pub(super) fn text(&self, ty: &Ty) -> String {
        ty.text(&self.program.items)
    }

    fn word(&self, ty: &Ty) -> Run<pgcl_syntax::Word> {
        ty.word().ok_or_else(|| self.lacks(ty, "is no integer"))
    }

    pub(super) fn lacks(&self, ty: &Ty, what: &str) -> super::Halt {
        self.unsupported(&format!("this use of `{}`, which {what},", self.text(ty)))
    }

    pub(super) fn is_duration(&self, ty: &Ty) -> bool {
        self.is_named(ty, "Duration")
    }

    fn is_named(&self, ty: &Ty, name: &str) -> bool {
        ty.item().is_some_and(|item| self.program.items.is(item, name))
    }

    /// The one leaf of an integer, a truth value or a `Duration`.
    fn number_in(&self, value: &Value, ty: &Ty) -> Run<Value> {
        match ty.head() {
            _ if self.is_duration(ty) => Ok(part(value, 0)),
            Head::Ref => self.number_in(value, ty.inner()),
            Head::Int(_) | Head::Bool | Head::Big => Ok(value.clone()),
            _ => Err(self.lacks(ty, "is no integer")),
        }
    }

    /// An integer that is known to fit a type, as a value of it.
    pub(super) fn trusted(&self, term: &Term, ty: &Ty) -> Run<Value> {
        if self.is_duration(ty) {
            return Ok(Value::parts([
                self.trusted(&term.within(&Range::closed(0, Self::longest_duration())), &Ty::int("u128"))?
            ]));
        }
        if ty.is(&Head::Big) {
            return Ok(Value::Scalar(term.clone(), None));
        }
        let word = self.word(ty)?;
        Ok(Value::Scalar(term.within(&word.into()), Some(word)))
    }

    /// In nanoseconds.
    pub(super) fn longest_duration() -> BigInt {
        BigInt::from(std::time::Duration::MAX.as_nanos())
    }

    pub(super) fn count(&self, length: &Ty) -> Run<usize> {
        let Head::Count(count) = length.head() else {
            return Err(self.unsupported("an array whose length is not known"));
        };
        count
            .to_usize()
            .filter(|&count| count <= LONGEST_ARRAY)
            .ok_or_else(|| self.unsupported(&format!("an array longer than the limit of {LONGEST_ARRAY}")))
    }

    fn flip(&mut self, above: Term, below: Term) -> Value {
        let (var, value) = self.fresh(Range::default(), true);
        self.ops.push(Op::Flip(var, above, below, self.site.place));
        Value::truth(value)
    }

    /// The types of the parts of a tuple or an array.
    pub(super) fn part_types(&self, ty: &Ty) -> Run<Vec<Ty>> {
        Ok(if ty.is(&Head::Array) {
            vec![ty.parts()[0].clone(); self.count(&ty.parts()[1])?]
        } else {
            ty.parts().to_vec()
        })
    }

    fn random(&mut self, ty: &Ty) -> Run<Value> {
        match ty.head() {
            Head::Bool => Ok(self.flip(Term::number(1), Term::number(2))),
            Head::Int(word) => {
                let [low, high] = word.range();
                let (var, value) = self.fresh((*word).into(), false);
                self.ops.push(Op::Uniform(var, Term::number(low), Term::number(high + 1), self.site.place));
                Ok(Value::Scalar(value, Some(*word)))
            }
            Head::Tuple | Head::Array => {
                self.part_types(ty)?.iter().map(|part| self.random(part)).collect::<Run<_>>().map(Value::Parts)
            }
            Head::Float(_) => Err(self.unsupported("a draw of a floating-point number (`f32`, `f64`)")),
            _ => Err(self.unsupported(&format!("a draw of a `{}`", self.text(ty)))),
        }
    }
}
