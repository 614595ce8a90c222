//! The variables and literals of the search.
//!
//! These are not the program's atoms and `ProgramLit`s. A rule body can have a variable too, and
//! equivalent atoms share one.

use std::fmt;
use std::ops::Not;

use wellset_program::Weight;

/// A Boolean variable.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Var(pub u32);

impl Var {
    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    #[inline(always)]
    pub fn lit(self, positive: bool) -> Lit {
        Lit(self.0 << 1 | u32::from(!positive))
    }
}

/// A variable or its negation: twice the variable's number, plus one if negated.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Lit(pub u32);

impl Lit {
    /// Variable 0 is true from the start.
    pub const TRUE: Self = Self(0);
    pub const FALSE: Self = Self(1);

    #[inline(always)]
    pub fn var(self) -> Var {
        Var(self.0 >> 1)
    }

    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    #[inline(always)]
    pub fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }

    #[inline(always)]
    pub fn negated_if(self, negate: bool) -> Self {
        Self(self.0 ^ u32::from(negate))
    }

    /// Of two literals, one of which is `self`, the other one. It needs no branch.
    #[inline(always)]
    pub fn partner_in(self, first: Self, second: Self) -> Self {
        Self(first.0 ^ second.0 ^ self.0)
    }
}

impl Not for Lit {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

impl fmt::Debug for Lit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.is_positive() { "" } else { "-" };
        write!(f, "{sign}v{}", self.var().0)
    }
}

/// A term of a sum: it adds `weight` if `lit` is true.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct WeightedLit {
    pub lit: Lit,
    pub weight: Weight,
}

impl WeightedLit {
    /// Each term with the opposite literal.
    pub fn complements(terms: &[Self]) -> Vec<Self> {
        terms.iter().map(|term| Self { lit: !term.lit, weight: term.weight }).collect()
    }

    /// The sum of all weights, which cannot overflow.
    pub fn total(terms: &[Self]) -> i128 {
        terms.iter().map(|term| i128::from(term.weight)).sum()
    }
}
