//! The sorts of values, and how they widen.

use std::fmt;

use num_bigint::BigInt;

/// The sort of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Sort {
    /// `true` or `false`.
    Bool,
    /// A non-negative integer.
    Nat,
    /// An integer.
    Int,
    /// A non-negative real number.
    UReal,
    /// A real number.
    Real,
}

impl Sort {
    pub(crate) fn from_word(word: &str) -> Option<Self> {
        Some(match word {
            "bool" => Self::Bool,
            "nat" | "uint" => Self::Nat,
            "int" => Self::Int,
            "ureal" => Self::UReal,
            "real" => Self::Real,
            _ => return None,
        })
    }

    /// The numeric sort with this one's sign that holds only integers just if `integral`.
    pub fn integral_if(self, integral: bool) -> Self {
        (if integral { Self::Int } else { Self::Real }).signed_if(self.is_signed())
    }

    /// The numeric sort with this one's fractions that has negative values just if `signed`.
    pub fn signed_if(self, signed: bool) -> Self {
        match (self.is_integral(), signed) {
            (true, false) => Self::Nat,
            (true, true) => Self::Int,
            (false, false) => Self::UReal,
            (false, true) => Self::Real,
        }
    }

    /// Whether a value may be negative.
    pub fn is_signed(self) -> bool {
        matches!(self, Self::Int | Self::Real)
    }

    /// Whether every value is an integer, counting `false` and `true` as 0 and 1.
    pub fn is_integral(self) -> bool {
        !matches!(self, Self::UReal | Self::Real)
    }

    /// The narrowest numeric sort that holds both.
    pub fn join(self, other: Self) -> Self {
        self.integral_if(self.is_integral() && other.is_integral()).signed_if(self.is_signed() || other.is_signed())
    }

    /// Whether every value of this sort is a value of `target`.
    pub fn widens_to(self, target: Self) -> bool {
        self == target || self != Self::Bool && self.join(target) == target
    }
}

impl fmt::Display for Sort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Bool => "bool",
            Self::Nat => "nat",
            Self::Int => "int",
            Self::UReal => "ureal",
            Self::Real => "real",
        })
    }
}

/// One of Rust's integer types. As a sort, it is `nat` or `int` within a range.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Word {
    /// Its width.
    pub bits: u32,
    /// Whether it has negative values.
    pub is_signed: bool,
    /// Whether it is `usize` or `isize`, which have 64 bits.
    pub is_size: bool,
}

impl Word {
    /// The type with this name.
    pub fn named(name: &str) -> Option<Self> {
        let is_signed = name.starts_with('i');
        let width = name.strip_prefix(['u', 'i'])?;
        let bits = ["8", "16", "32", "64", "128"].iter().position(|bits| *bits == width.replace("size", "64"))?;
        Some(Self { bits: 8 << bits, is_signed, is_size: width == "size" })
    }

    /// The sort of its values.
    pub fn sort(self) -> Sort {
        Sort::Int.signed_if(self.is_signed)
    }

    /// Its least and greatest value.
    pub fn range(self) -> [BigInt; 2] {
        let end = BigInt::from(1) << (self.bits - u32::from(self.is_signed));
        [if self.is_signed { -&end } else { 0.into() }, end - 1]
    }

    /// Whether each of its values is one of `other`.
    pub fn fits(self, other: Self) -> bool {
        if self.is_signed == other.is_signed {
            self.bits <= other.bits
        } else {
            other.is_signed && self.bits < other.bits
        }
    }
}

impl fmt::Display for Word {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = if self.is_size { "size".into() } else { self.bits.to_string() };
        write!(f, "{}{width}", if self.is_signed { 'i' } else { 'u' })
    }
}
