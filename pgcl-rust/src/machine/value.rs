//! Values whose shape is known and whose leaves are terms.

use std::rc::Rc;

use num_rational::BigRational;
use pgcl_syntax::Word;

use super::term::Term;
use crate::code::{Body, Function};
use crate::types::Ty;

#[derive(Clone, PartialEq)]
pub(crate) enum Value {
    /// Not assigned, or the fields of a variant that this is not.
    Unset,
    /// One that is only handed on.
    Opaque,
    /// One whose shape depends on chance. Only using it is an error.
    Lost,
    /// A truth value or an integer, with its type unless it has no bounds.
    Scalar(Term, Option<Word>),
    Float(BigRational),
    /// A tuple, an array or a struct. An enum has its tag, and then the fields of each variant.
    Parts(Rc<[Value]>),
    Mut(Place),
    /// With what it has captured.
    Closure(Callable, Rc<[Value]>),
    /// That behind a `dyn`. It is like an enum, with a variant for each type that has been put behind one so far.
    Object(Rc<[Value]>),
}

#[derive(Clone)]
pub(crate) enum Callable {
    Function(Rc<Body>, Rc<Function>),
    /// A call of a procedure that has not been awaited, with its signature in Rust. It has captured its arguments.
    Future(u32, Ty),
    /// A procedure of the model, with its signature in Rust.
    Procedure(u32, Ty),
}

impl PartialEq for Callable {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Function(a, first), Self::Function(b, second)) => Rc::ptr_eq(a, b) && Rc::ptr_eq(first, second),
            (Self::Future(a, first), Self::Future(b, second))
            | (Self::Procedure(a, first), Self::Procedure(b, second)) => a == b && first == second,
            _ => false,
        }
    }
}

#[derive(Clone, PartialEq)]
pub(crate) struct Place {
    pub cell: usize,
    /// The number of the call that the cell belongs to.
    pub call: usize,
    pub path: Vec<Term>,
    /// The first element and the length, if it is a part of an array.
    pub window: Option<[usize; 2]>,
    /// If it is seen as a `dyn`, the variant of [`Value::Object`] for its type.
    pub variant: Option<usize>,
}

impl Place {
    pub const fn whole(cell: usize, call: usize) -> Self {
        Self { cell, call, path: Vec::new(), window: None, variant: None }
    }
    /// A field or an element.
    pub fn part(&self, index: &Term) -> Self {
        let index = self.window.map_or_else(|| index.clone(), |[start, _]| index.plus(&Term::number(start)));
        Self { path: self.path.iter().cloned().chain([index]).collect(), ..Self::whole(self.cell, self.call) }
    }

    pub fn field(&self, position: usize) -> Self {
        self.part(&Term::number(position))
    }

    pub fn window(&self, start: usize, length: usize) -> Self {
        Self { window: Some([self.window.map_or(0, |[outer, _]| outer) + start, length]), ..self.clone() }
    }
}

/// Makes one term of those that some values have at one leaf. An unset value has none.
pub(super) type Leaf<'a> = &'a mut dyn FnMut(&[Option<&Term>], Option<Word>) -> Term;

impl Value {
    pub const TAG: Word = Word { bits: 16, is_signed: false, is_size: false };
    pub const INDEX: Word = Word { bits: 64, is_signed: false, is_size: true };

    pub fn unit() -> Self {
        Self::parts([])
    }

    pub fn parts(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::Parts(parts.into_iter().collect())
    }

    pub fn truth(term: Term) -> Self {
        Self::Scalar(term, None)
    }

    pub fn variant(position: usize, count: usize, fields: Self) -> Self {
        let mut parts = vec![Self::Unset; count + 1];
        (parts[0], parts[position + 1]) = (Self::Scalar(Term::number(position), Some(Self::TAG)), fields);
        Self::parts(parts)
    }

    pub fn object(variant: usize, value: Self) -> Self {
        Self::Object(Self::variant(variant, variant + 1, value).inside().expect("it has parts").clone())
    }

    pub fn inside(&self) -> Option<&Rc<[Self]>> {
        if let Self::Parts(parts) | Self::Closure(_, parts) | Self::Object(parts) = self { Some(parts) } else { None }
    }

    /// The same kind of value with other parts.
    pub fn with_inside(&self, parts: Rc<[Self]>) -> Self {
        match self {
            Self::Closure(callable, _) => Self::Closure(callable.clone(), parts),
            Self::Object(_) => Self::Object(parts),
            _ => Self::Parts(parts),
        }
    }

    /// One value in place of several, leaf by leaf.
    pub(super) fn zip(values: &[&Self], leaf: Leaf<'_>) -> Self {
        let Some(&first) = values.iter().find(|value| !matches!(value, Self::Unset)) else { return Self::Unset };
        let is_alike = |other: &Self| match (first, other) {
            (_, Self::Unset) | (Self::Scalar(..), Self::Scalar(..)) | (Self::Object(_), Self::Object(_)) => true,
            (Self::Parts(a), Self::Parts(b)) => a.len() == b.len(),
            (Self::Closure(a, _), Self::Closure(b, _)) => a == b,
            (Self::Mut(a), Self::Mut(b)) => {
                (a.cell, a.call, a.path.len(), a.window, a.variant)
                    == (b.cell, b.call, b.path.len(), b.window, b.variant)
            }
            _ => first == other,
        };
        if !values.iter().all(|value| is_alike(value)) {
            return Self::Lost;
        }
        match first {
            Self::Parts(parts) | Self::Closure(_, parts) | Self::Object(parts) => {
                if values.iter().all(|value| value.inside().is_some_and(|own| Rc::ptr_eq(own, parts))) {
                    return first.clone();
                }
                let column = |position| {
                    values
                        .iter()
                        .map(|value| value.inside().and_then(|parts| parts.get(position)).unwrap_or(&Self::Unset))
                        .collect::<Vec<_>>()
                };
                let length = values.iter().filter_map(|own| own.inside()).map(|own| own.len()).max().unwrap_or(0);
                first.with_inside((0..length).map(|position| Self::zip(&column(position), leaf)).collect())
            }
            Self::Scalar(_, word) => {
                let terms: Vec<_> = values
                    .iter()
                    .map(|value| if let Self::Scalar(term, _) = value { Some(term) } else { None })
                    .collect();
                Self::Scalar(leaf(&terms, *word), *word)
            }
            Self::Mut(place) => {
                let column = |step| {
                    values
                        .iter()
                        .map(|value| if let Self::Mut(own) = value { own.path.get(step) } else { None })
                        .collect::<Vec<_>>()
                };
                Self::Mut(Place {
                    path: (0..place.path.len()).map(|step| leaf(&column(step), Some(Self::INDEX))).collect(),
                    ..*place
                })
            }
            _ => first.clone(),
        }
    }
}

/// The one term that will do for all, since they are equal or it is a constant and the others are unset.
pub(super) fn common(terms: &[Option<&Term>]) -> Option<Term> {
    let first = terms.iter().flatten().next()?;
    terms.iter().all(|term| term.map_or(first.constant().is_some(), |term| term == *first)).then(|| (*first).clone())
}
