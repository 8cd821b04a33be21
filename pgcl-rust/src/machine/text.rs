//! Text. A `str` is a slice of bytes, and a `char` is its position among all, so that a range of them has no gap.

use num_traits::ToPrimitive;
use pgcl_syntax::Word;

use super::memory::{LONGEST_ARRAY, part};
use super::term::Term;
use super::value::Value;
use super::{Machine, Run};
use crate::types::{Head, Ty};

const BYTE: Word = Word { bits: 8, is_signed: false, is_size: false };
pub(super) const CHAR: Word = Word { bits: 32, is_signed: false, is_size: false };
/// The surrogates, which no `char` is.
const GAP: std::ops::Range<u32> = 0xd800..0xe000;

pub(crate) const fn position_of(letter: char) -> u32 {
    if (letter as u32) < GAP.start { letter as u32 } else { letter as u32 - (GAP.end - GAP.start) }
}

fn char_at(term: &Term) -> Option<char> {
    let position = term.constant()?.to_u32()?;
    char::from_u32(if position < GAP.start { position } else { position + (GAP.end - GAP.start) })
}

impl Value {
    pub(super) fn bytes(bytes: &[u8]) -> Self {
        if bytes.len() > LONGEST_ARRAY {
            return Self::Opaque;
        }
        Self::parts(bytes.iter().map(|&byte| Self::Scalar(Term::number(byte), Some(BYTE))))
    }
}

impl Machine<'_, '_> {
    pub(super) fn known_text(&self, value: &Value) -> Run<String> {
        let byte = |own: &Value| self.scalar(own).ok()?.constant()?.to_u8();
        let bytes = if let Value::Parts(parts) = value { parts.iter().map(byte).collect() } else { None };
        bytes.and_then(|own| String::from_utf8(own).ok()).ok_or_else(|| self.not_constant("this text"))
    }

    /// What `{}` writes for a value. Where that takes more than a look, it is a text that can only be handed on.
    pub(super) fn shown(&mut self, value: &Value, ty: &Ty) -> Value {
        let term = self.scalar(value).ok();
        let text = match (ty.head(), value) {
            (Head::Ref, _) => return self.shown(value, ty.inner()),
            (Head::Str, _) => return value.clone(),
            _ if self.is_named(ty, "String") => return part(&part(value, 0), 0),
            (Head::Char, Value::Scalar(term, _)) if term.range().1.as_ref().is_some_and(|high| *high < 128.into()) => {
                return Value::parts([Value::Scalar(term.clone(), Some(BYTE))]);
            }
            (Head::Char, _) => term.as_ref().and_then(char_at).map(String::from),
            (Head::Bool, _) => term.and_then(|own| own.as_truth()).map(|own| own.to_string()),
            (Head::Int(_), _) => term.and_then(|own| own.constant().map(ToString::to_string)),
            (Head::Float(32), Value::Float(own)) => own.constant().map(|own| (own as f32).to_string()),
            (Head::Float(_), Value::Float(own)) => own.constant().map(|own| own.to_string()),
            _ => None,
        };
        text.map_or(Value::Opaque, |own| Value::bytes(own.as_bytes()))
    }

    /// Texts, one after the other. The result can only be handed on unless their lengths are known.
    pub(super) fn joined(texts: &[Value]) -> Value {
        let parts = texts.iter().map(|own| if let Value::Parts(bytes) = own { Some(&bytes[..]) } else { None });
        let all = parts.collect::<Option<Vec<_>>>().map(|own| own.concat());
        all.filter(|own| own.len() <= LONGEST_ARRAY).map_or(Value::Opaque, Value::parts)
    }

    /// What the standard library that this was built with makes of a known text, by its tables of Unicode.
    pub(super) fn by_unicode(&self, name: &str, value: &Value) -> Run<Value> {
        let text = self.known_text(value)?;
        let all = |test: fn(char) -> bool| if text.chars().all(test) { text.clone() } else { String::new() };
        let result = match name {
            "is_alphabetic" => all(char::is_alphabetic),
            "is_lowercase" => all(char::is_lowercase),
            "is_uppercase" => all(char::is_uppercase),
            "is_numeric" => all(char::is_numeric),
            "to_lowercase" => text.to_lowercase(),
            "to_uppercase" => text.to_uppercase(),
            _ => unreachable!("the library knows the tables"),
        };
        Ok(Value::bytes(result.as_bytes()))
    }
}
