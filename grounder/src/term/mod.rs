//! Ground terms: one `u32` each, interned in a table that belongs to the run.

mod arithmetic;
mod print;
mod symbols;

pub(crate) use arithmetic::{Binary, Comparison, Fault, Unary};
pub(crate) use symbols::{Functor, Name, Symbols, View};

/// A small integer (odd bits), or twice the place of an entry in [`Symbols`].
/// Two values are the same term exactly if they are equal.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Value(u32);

impl Value {
    pub const INFIMUM: Self = Self(0);
    pub const SUPREMUM: Self = Self(2);
    pub const ZERO: Self = Self(1);

    #[inline]
    pub fn small(number: i64) -> Option<Self> {
        (-(1 << 30)..1 << 30).contains(&number).then_some(Self((number as u32) << 1 | 1))
    }

    #[inline]
    pub fn as_small(self) -> Option<i64> {
        (self.0 & 1 == 1).then_some(i64::from(self.0 as i32 >> 1))
    }

    /// For arrays that keep plain numbers between values.
    #[inline]
    pub const fn from_bits(bits: u32) -> Self {
        Self(bits)
    }

    #[inline]
    pub const fn bits(self) -> u32 {
        self.0
    }
}

/// The high bits are the well-mixed ones.
#[inline]
pub(crate) fn hash(values: impl IntoIterator<Item = Value>) -> u64 {
    let mix = |hash: u64, value: Value| {
        (hash.rotate_left(29) ^ u64::from(value.0)).wrapping_mul(0x9E37_79B9_7F4A_7C15)
    };
    values.into_iter().fold(0, mix)
}
