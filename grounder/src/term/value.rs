//! A ground term in 32 bits, and the hash of a sequence of them.

/// A ground term.
///
/// If the lowest bit is 1, the other 31 hold a signed integer. If it is 0, they hold the offset of an entry
/// in [`Symbols`](crate::term::Symbols). The derived order is that of the bits, not clingo's order of terms.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Value(u32);

impl Value {
    /// `#inf`
    pub const INFIMUM: Self = Self::at_offset(0);
    /// `#sup`
    pub const SUPREMUM: Self = Self::at_offset(1);
    /// The integer 0.
    pub const ZERO: Self = Self(1);
    /// The integer 1.
    pub const ONE: Self = Self(3);

    /// The value of an integer, if it fits 31 bits and so needs no entry in the table.
    #[inline]
    pub fn small(number: i64) -> Option<Self> {
        let fits = (-(1 << 30)..1 << 30).contains(&number);
        if fits { Some(Self((number as u32) << 1 | 1)) } else { None }
    }

    #[inline]
    pub fn is_small(self) -> bool {
        self.0 & 1 == 1
    }

    /// The integer, if the value holds it directly.
    #[inline]
    pub fn as_small(self) -> Option<i64> {
        if self.is_small() { Some(i64::from(self.0 as i32 >> 1)) } else { None }
    }

    /// The value that refers to the table's entry at `offset`.
    #[inline]
    pub(super) const fn at_offset(offset: usize) -> Self {
        Self((offset as u32) << 1)
    }

    /// The offset of the value's entry in the table. The value must not be a small integer.
    #[inline]
    pub(super) fn offset(self) -> usize {
        (self.0 >> 1) as usize
    }

    /// Wraps a plain number, so that it can be stored in an array of values. The result is not a term.
    #[inline]
    pub const fn from_bits(bits: u32) -> Self {
        Self(bits)
    }

    /// An array to be overwritten. Its memory comes zeroed from the system, and so takes no pass of its own.
    pub fn zeroed(len: usize) -> Vec<Self> {
        vec![0; len].into_iter().map(Self).collect()
    }

    #[inline]
    pub const fn bits(self) -> u32 {
        self.0
    }
}

/// 2^64 divided by the golden ratio: the multiplier of Fibonacci hashing (Knuth 1973).
pub(crate) const GOLDEN_RATIO: u64 = 0x9E37_79B9_7F4A_7C15;

/// A multiplicative hash. Its high bits are better mixed than its low ones.
#[inline]
pub(crate) fn hash(values: impl IntoIterator<Item = Value>) -> u64 {
    let mix =
        |hash: u64, value: Value| (hash.rotate_left(29) ^ u64::from(value.0)).wrapping_mul(GOLDEN_RATIO);
    values.into_iter().fold(0, mix)
}
