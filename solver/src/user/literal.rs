//! The solver's literals, as a propagator sees them.

use std::fmt;
use std::ops::Not;

use super::error::InvalidArgument;
use crate::assignment::{Lit, Trail, Var};

/// A variable of the solver, or its negation.
///
/// It converts to and from an `i32` other than 0. The variables are numbered from 1 to
/// [`Assignment::variable_count`](super::Assignment::variable_count), and the sign negates.
///
/// These are not the numbers of the program's atoms: equivalent atoms can share a variable, a fact is
/// [`Self::TRUE`], and some variables stand for rule bodies or belong to the search itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Literal(i32);

impl Literal {
    /// Variable 1, which is true in every assignment.
    pub const TRUE: Self = Self(1);
    /// The negation of [`Self::TRUE`].
    pub const FALSE: Self = Self(-1);

    /// The number of its variable.
    pub const fn variable(self) -> u32 {
        self.0.unsigned_abs()
    }

    /// Whether it is its variable, and not the negation.
    pub const fn is_positive(self) -> bool {
        self.0 > 0
    }

    #[inline]
    pub(super) fn of(lit: Lit) -> Self {
        let number = lit.var().0 as i32 + 1;
        Self(if lit.is_positive() { number } else { -number })
    }

    /// The search's literal, if the trail has its variable.
    #[inline]
    pub(super) fn on(self, trail: &Trail) -> Result<Lit, InvalidArgument> {
        let var = Var(self.variable() - 1);
        if var.index() < trail.var_count() {
            Ok(var.lit(self.is_positive()))
        } else {
            Err(InvalidArgument::UnknownLiteral(self))
        }
    }
}

impl Not for Literal {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        Self(-self.0)
    }
}

impl TryFrom<i32> for Literal {
    type Error = InvalidArgument;

    #[inline]
    fn try_from(number: i32) -> Result<Self, InvalidArgument> {
        match number {
            0 | i32::MIN => Err(InvalidArgument::NotALiteral(number)),
            _ => Ok(Self(number)),
        }
    }
}

impl From<Literal> for i32 {
    #[inline]
    fn from(literal: Literal) -> Self {
        literal.0
    }
}

impl fmt::Display for Literal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
