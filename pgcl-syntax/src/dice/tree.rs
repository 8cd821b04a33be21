//! A Dice program as written.

use std::fmt;

use num_bigint::BigInt;
use num_rational::BigRational;

use crate::Place;
use crate::ast::Relation;

/// A well-typed Dice program.
#[derive(Debug)]
pub struct Program {
    pub(super) functions: Vec<Function>,
    pub(super) body: Term,
}

#[derive(Debug)]
pub(super) struct Function {
    pub name: String,
    pub place: Place,
    pub parameters: Vec<(String, Type)>,
    pub result: Option<Type>,
    pub body: Term,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Type {
    Bool,
    Int(u32),
    Pair(Box<[Type; 2]>),
    List(Box<Type>),
}

/// The width of what `length` gives, as in Dice.
pub(super) const LENGTH_WIDTH: u32 = 4;

#[derive(Debug)]
pub(super) struct Term {
    pub kind: Kind,
    pub place: Place,
}

#[derive(Debug)]
pub(super) enum Kind {
    Bool(bool),
    Int(u32, BigInt),
    Name(String),
    Sample(Sampler),
    Prefix(Prefix, Box<Term>),
    /// Operators applied from left to right.
    Chain(Box<Term>, Vec<(Infix, Term)>),
    /// A shift by a constant, to the left if it is positive.
    Shift(Box<Term>, i64),
    /// The index, counted from the most significant bit, and the number.
    NthBit(Box<[Term; 2]>),
    Pair(Box<[Term; 2]>),
    List(Vec<Term>),
    Empty(Type),
    If(Vec<(Term, Term)>, Box<Term>),
    Let(Vec<(String, Term)>, Box<Term>),
    Call(String, Vec<Term>),
    Iterate(String, Box<Term>, u64),
}

#[derive(Debug)]
pub(super) enum Sampler {
    Flip(BigRational),
    /// A width, and the probabilities of 0, 1 and so on.
    Discrete(u32, Vec<BigRational>),
    /// A width and a half-open range.
    Uniform(u32, [BigInt; 2]),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Prefix {
    Not,
    Observe,
    First,
    Second,
    Head,
    Tail,
    Length,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Infix {
    Or,
    And,
    Iff,
    Xor,
    Compare(Relation),
    Cons,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

impl Sampler {
    pub fn result(&self) -> Type {
        match self {
            Self::Flip(_) => Type::Bool,
            Self::Discrete(width, _) | Self::Uniform(width, _) => Type::Int(*width),
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bool => write!(f, "bool"),
            Self::Int(width) => write!(f, "int({width})"),
            Self::Pair(parts) => write!(f, "({}, {})", parts[0], parts[1]),
            Self::List(entry) => write!(f, "list({entry})"),
        }
    }
}
