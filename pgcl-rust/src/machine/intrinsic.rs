//! The functions of the library that cannot be written in Rust.

use num_bigint::BigInt;
use num_traits::ToPrimitive;

use super::memory::{LONGEST_ARRAY, part};
use super::output::Op;
use super::term::{Range, Term};
use super::value::{Hold, Value};
use super::{Machine, Run, bits, text};
use crate::types::{Head, Instance, Ty};

impl Machine<'_, '_> {
    pub(super) fn intrinsic(&mut self, instance: &Instance, arguments: &[Value]) -> Run<Value> {
        let name = self.program.items[instance.item].name.clone();
        let types = &instance.generics;
        let big = |term: Term| Value::Scalar(term, None);
        Ok(match (name.as_str(), arguments) {
            ("big", [value]) => big(self.scalar(&self.number_in(value, &types[0])?)?.to_number()),
            ("trusted", [value]) => self.trusted(&self.scalar(value)?, &types[0])?,
            ("same", [value]) => value.clone(),
            ("least", []) => big(Term::number(self.ends(&types[0])?[0].clone())),
            ("most", []) => big(Term::number(self.ends(&types[0])?[1].clone())),
            ("is_countable", []) => {
                let ty = &types[0];
                Value::truth(Term::truth(matches!(ty.head(), Head::Int(_) | Head::Char) || self.is_a_time(ty, true)))
            }
            ("is_known", [value]) => Value::truth(Term::truth(self.float(value)?.is_listed())),
            ("random", []) => self.random(&types[0])?,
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
            ("uniform", [low, high]) => big(self.draw([self.scalar(low)?, self.scalar(high)?])?),
            ("flip", [above, below]) => Value::truth(self.toss([self.scalar(above)?, self.scalar(below)?])?),
            ("flip_float", [probability]) => {
                Value::truth(self.probability(probability).and_then(|odds| self.toss(odds))?)
            }
            ("unspecified", []) => Value::truth(self.unspecified()),
            ("from_the_back", []) => {
                self.shuffles = true;
                Value::truth(Term::truth(self.plan.shuffles_from_the_back))
            }
            ("operate", [name, Value::Parts(operands)]) => {
                self.operate(&self.known_text(name)?, operands, &types[0])?
            }
            ("nanoseconds", [seconds]) => big(self.nanoseconds(seconds)?),
            ("bits_of", [value]) => big(self.bits_of(value, &types[0])?),
            ("of_bits", [bits]) => self.of_bits(bits, &types[0])?,
            ("shown", [value]) => self.shown(value, &types[0]),
            ("joined", [Value::Parts(texts)]) => Self::joined(texts),
            ("by_unicode", [name, text]) => self.by_unicode(&self.known_text(name)?, text)?,
            ("is_opaque", [value]) => Value::truth(Term::truth(matches!(value, Value::Opaque | Value::Lost))),
            ("allocate", [value]) => self.allocate(value, &types[0]),
            ("inside", [cell]) => Value::Mut(self.target(cell)?).released(),
            ("read_guard", [cell]) => self.guard(cell, Hold::Shared)?,
            ("write_guard", [cell]) => self.guard(cell, Hold::Exclusive)?,
            ("unguarded", [value]) if value.has_a_guard() => {
                return Err(self.unsupported("a guard in an `Rc` or an `Arc`"));
            }
            ("unguarded", [value]) => value.clone(),
            ("acts", [value]) => Value::truth(Term::truth(self.holds_an_act(value)?)),
            ("has_plain_equality", []) => {
                Value::truth(Term::truth(self.is_plain(&types[0], &["PartialEq"], &mut Vec::new())?))
            }
            ("has_plain_order", []) => {
                Value::truth(Term::truth(self.is_plain(&types[0], &["PartialOrd", "Ord"], &mut Vec::new())?))
            }
            ("refuse", [what]) => return Err(self.unsupported(&self.known_text(what)?)),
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
                self.quietly("an effect in a sort's comparison or in what is made on first use", is_seen, |machine| {
                    machine.call(&call, vec![work.clone()])
                })?
            }
            ("size_of", []) => Value::Scalar(Term::number(self.size_of(&types[0])?), Some(Value::INDEX)),

            ("length", [list]) => Value::Scalar(self.length_of(list)?, Some(Value::INDEX)),
            ("pushed", [list, element]) => self.pushed(list, element)?,
            ("repeated", [element]) if element.has_a_cell() => {
                return Err(self.unsupported("`[value; N]` with a `Cell` or its kin"));
            }
            ("repeated", [element]) => Value::parts(vec![element.clone(); self.count(&types[1])?]),
            ("equal" | "partially_ordered" | "ordered", [left, right]) => {
                let order = self.compared([left, right], &types[0], &name, &Term::truth(true))?;
                Value::parts(order.map(Value::truth))
            }
            ("copy", [value]) => self.cloned(value, &types[0], &Term::truth(true))?,
            ("default_of", []) => self.default(&types[0])?,
            ("cast", [value]) => self.cast(value, &types[0], &types[1])?,
            (_, [value, ..]) => return Err(self.unusable(value)),
            _ => unreachable!("`{name}` is an intrinsic"),
        })
    }

    fn cast(&mut self, value: &Value, from: &Ty, to: &Ty) -> Run<Value> {
        let mut by_library = |name: &str, generics: &[Ty], value: Value| {
            let instance = self.program.library_instance(&[name], generics.to_vec())?;
            self.call(&instance, vec![value])
        };
        match (from.head(), to.head()) {
            (Head::Float(a), Head::Float(b)) if a != b => self.operate("narrow", std::slice::from_ref(value), to),
            (Head::Float(_), Head::Float(_)) | (Head::Char, Head::Char) => Ok(value.clone()),
            (Head::Float(_), _) => {
                self.truncated(value, &self.word(to)?.range()).and_then(|term| self.trusted(&term, to))
            }
            (Head::Char, _) => {
                by_library("code_of", &[], value.clone()).and_then(|code| self.cast(&code, &Ty::int("u32"), to))
            }
            (Head::Int(_), Head::Char) => self.trusted(&self.scalar(value)?, to),
            _ => {
                let number = if self.is_enum(from) {
                    self.discriminant(value, from)?
                } else {
                    self.scalar(&self.number_in(value, from)?)?.to_number()
                };
                if matches!(to.head(), Head::Float(_)) {
                    return self.float_of(&number, to);
                }
                self.word(to)?;
                let wrap = self.program.library_instance(&["wrap"], [to.clone()])?;
                self.call(&wrap, vec![Value::Scalar(number, None)])
            }
        }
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

    /// The least and the greatest value of a type that `big` takes.
    fn ends(&self, ty: &Ty) -> Run<[BigInt; 2]> {
        match ty.head() {
            Head::Char => Ok([BigInt::ZERO, text::position_of(char::MAX).into()]),
            _ if self.is_a_time(ty, true) => Ok([BigInt::ZERO, Self::longest_duration()]),
            _ => Ok(self.word(ty)?.range()),
        }
    }

    fn word(&self, ty: &Ty) -> Run<pgcl_syntax::Word> {
        ty.word().ok_or_else(|| self.lacks(ty, "is no integer"))
    }

    pub(super) fn lacks(&self, ty: &Ty, what: &str) -> super::Halt {
        self.unsupported(&format!("this use of `{}`, which {what},", self.text(ty)))
    }

    /// Whether a type is `Duration` or, with the clock, a point in time. Each holds nanoseconds.
    pub(super) fn is_a_time(&self, ty: &Ty, with_clock: bool) -> bool {
        self.is_named(ty, "Duration")
            || with_clock && ty.item().is_some_and(|item| self.program.items.is_marked(item, "clock"))
    }

    pub(super) fn is_named(&self, ty: &Ty, name: &str) -> bool {
        ty.item().is_some_and(|item| self.program.items.is(item, name))
    }

    /// The one leaf of an integer, a truth value or a `Duration`.
    fn number_in(&self, value: &Value, ty: &Ty) -> Run<Value> {
        match ty.head() {
            _ if self.is_a_time(ty, true) => Ok(part(value, 0)),
            Head::Ref => self.number_in(value, ty.inner()),
            Head::Int(_) | Head::Bool | Head::Char | Head::Big => Ok(value.clone()),
            _ => Err(self.lacks(ty, "is no integer")),
        }
    }

    /// An integer that is known to fit a type, as a value of it.
    pub(super) fn trusted(&self, term: &Term, ty: &Ty) -> Run<Value> {
        if ty.is(&Head::Char) {
            return Ok(Value::Scalar(term.within(&Range::closed(0, text::position_of(char::MAX))), Some(text::CHAR)));
        }
        if self.is_a_time(ty, true) {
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

    /// The types of the parts of a tuple or an array.
    pub(super) fn part_types(&self, ty: &Ty) -> Run<Vec<Ty>> {
        Ok(if ty.is(&Head::Array) {
            vec![ty.parts()[0].clone(); self.count(&ty.parts()[1])?]
        } else {
            ty.parts().to_vec()
        })
    }
}
