//! What counting and weighing give.

use std::fmt;

use wellset_program::Real;

use crate::BigUint;

/// The number of a program's models.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Count {
    /// There are at least so many.
    pub models: BigUint,
    /// Whether there are no more. False if a limit ended the count first.
    pub is_exact: bool,
    /// If the optimal models are counted, the least costs that are known, highest priority first.
    pub costs: Vec<i64>,
    /// Whether no model costs less. Until then, `models` is zero.
    pub is_optimum_proven: bool,
}

/// A number from 0 to 1 that can be far smaller than any `f64`. It prints with 12 digits, as `0.31` or `8.7e-603`.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Probability(pub(super) Real);

impl Probability {
    /// The nearest `f64`. Below about 1e-324, that is zero.
    pub fn to_f64(self) -> f64 {
        self.0.to_f64().min(1.0)
    }

    /// The logarithm to base 10. It is infinite only for zero.
    pub fn log10(self) -> f64 {
        self.0.log10().min(0.0)
    }
}

impl fmt::Display for Probability {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
