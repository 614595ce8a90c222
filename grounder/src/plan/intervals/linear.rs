//! Linear constraints over integer registers.
//!
//! They are kept in lowest terms, with the constant rounded as in the Omega test (Pugh 1991): `2X - 3 >= 0`
//! becomes `X - 2 >= 0`. A constraint whose numbers grow too large is dropped, which only loosens a bound.

use smallvec::SmallVec;

use crate::rule::Reg;
use crate::term::gcd;

/// `coefficient * reg`
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Summand {
    pub reg: Reg,
    pub coefficient: i128,
}

/// How the left side of a [`Constraint`] compares with 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// `>= 0`
    Inequality,
    /// `= 0`
    Equation,
}

/// `summands + constant >= 0`, or `summands + constant = 0`.
#[derive(Clone, Debug)]
pub(super) struct Constraint {
    /// Sorted, with each register once and no coefficient 0. Only a contradiction has none.
    pub summands: SmallVec<[Summand; 3]>,
    pub constant: i128,
    pub kind: Kind,
}

impl Constraint {
    /// `-1 >= 0`
    pub fn contradiction() -> Self {
        Self { summands: SmallVec::new(), constant: -1, kind: Kind::Inequality }
    }

    /// The constraint in lowest terms. `None` if it always holds, or is too large.
    pub fn new(summands: impl IntoIterator<Item = Summand>, constant: i128, kind: Kind) -> Option<Self> {
        let mut summands = merged(summands);
        if summands.is_empty() {
            let holds = match kind {
                Kind::Inequality => constant >= 0,
                Kind::Equation => constant == 0,
            };
            return if holds { None } else { Some(Self::contradiction()) };
        }
        let divisor = summands.iter().fold(0, |divisor, summand| gcd(divisor, summand.coefficient.abs()));
        if kind == Kind::Equation && constant % divisor != 0 {
            return Some(Self::contradiction());
        }
        for summand in &mut summands {
            summand.coefficient /= divisor;
            // With coefficients below 2^63, two products of them add up within 128 bits.
            if summand.coefficient.abs() > i64::MAX.into() {
                return None;
            }
        }
        Some(Self { summands, constant: constant.div_euclid(divisor), kind })
    }

    pub fn is_contradiction(&self) -> bool {
        self.summands.is_empty()
    }

    pub fn is_equation(&self) -> bool {
        self.kind == Kind::Equation
    }

    /// The coefficient of a register: 0 if it does not occur.
    pub fn coefficient(&self, reg: Reg) -> i128 {
        self.summands.iter().find(|summand| summand.reg == reg).map_or(0, |summand| summand.coefficient)
    }

    /// Adds to a positive multiple of this constraint the multiple of `other` that cancels a register. Unless
    /// `other` is an equation, the register must have opposite signs in the two.
    pub fn cancel(&self, reg: Reg, other: &Self) -> Option<Self> {
        let own_factor = other.coefficient(reg).abs();
        let other_factor = -self.coefficient(reg) * other.coefficient(reg).signum();
        let own_constant = self.constant.checked_mul(own_factor)?;
        let other_constant = other.constant.checked_mul(other_factor)?;
        let summands = self.scaled_summands(own_factor).chain(other.scaled_summands(other_factor));
        Self::new(summands, own_constant.checked_add(other_constant)?, self.kind)
    }

    fn scaled_summands(&self, factor: i128) -> impl Iterator<Item = Summand> {
        self.summands
            .iter()
            .map(move |summand| Summand { coefficient: factor * summand.coefficient, ..*summand })
    }
}

/// Sorts summands, adds up those of the same register, and drops those that come to 0.
fn merged(summands: impl IntoIterator<Item = Summand>) -> SmallVec<[Summand; 3]> {
    let mut summands: SmallVec<[Summand; 3]> = summands.into_iter().collect();
    summands.sort_unstable();
    summands.dedup_by(|next, kept| {
        let is_repeat = next.reg == kept.reg;
        if is_repeat {
            kept.coefficient += next.coefficient;
        }
        is_repeat
    });
    summands.retain(|summand| summand.coefficient != 0);
    summands
}
