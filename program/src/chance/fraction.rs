//! Exact arithmetic on chances, in which `/` does not truncate.

use std::fmt;

use num_bigint::{BigInt, BigUint, Sign};
use num_rational::BigRational;

use super::{Chance, ChanceError, Decimal, Real};

/// The most bits of a numerator or a denominator. Cancelling takes quadratic time in them.
pub(super) const BIT_LIMIT: u64 = 1 << 14;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fraction(BigRational);

type Exact = Result<Fraction, ChanceError>;

impl From<i64> for Fraction {
    fn from(number: i64) -> Self {
        Self(BigInt::from(number).into())
    }
}

impl Fraction {
    fn within_limit(self) -> Exact {
        if self.bits() <= BIT_LIMIT { Ok(self) } else { Err(ChanceError::TooPrecise) }
    }

    fn bits(&self) -> u64 {
        self.0.numer().bits().max(self.0.denom().bits())
    }

    pub fn of_decimal(text: &str) -> Exact {
        let Decimal { is_negative, digits, scale } = Decimal::parse(text)?;
        // This spares the parsing of a number that is far too long.
        if digits.len() as u64 > BIT_LIMIT {
            return Err(ChanceError::TooPrecise);
        }
        let magnitude: BigInt = format!("0{digits}").parse().expect("they are digits");
        let integer = Self(if is_negative { -magnitude } else { magnitude }.into());
        integer.times(Self::from(10).power((scale - digits.len() as i64).into())?)
    }

    pub fn absolute(self) -> Self {
        if self.0.numer().sign() == Sign::Minus { Self(-self.0) } else { self }
    }

    pub fn plus(self, other: Self) -> Exact {
        Self(self.0 + other.0).within_limit()
    }

    pub fn minus(self, other: Self) -> Exact {
        Self(self.0 - other.0).within_limit()
    }

    pub fn times(self, other: Self) -> Exact {
        Self(self.0 * other.0).within_limit()
    }

    pub fn over(self, other: Self) -> Exact {
        if other.0.numer().sign() == Sign::NoSign {
            return Err(ChanceError::DivisionByZero);
        }
        Self(self.0 / other.0).within_limit()
    }

    pub fn power(self, exponent: Self) -> Exact {
        if !exponent.0.is_integer() {
            return Err(ChanceError::FractionalExponent);
        }
        let exponent = exponent.0.numer();
        let times = i32::try_from(exponent.magnitude()).map_err(|_| ChanceError::TooPrecise)?;
        if (self.bits() - 1) * times as u64 > BIT_LIMIT {
            return Err(ChanceError::TooPrecise);
        }
        let power = Self(self.0.pow(times)).within_limit()?;
        if exponent.sign() == Sign::Minus { Self::from(1).over(power) } else { Ok(power) }
    }

    pub fn to_chance(&self) -> Result<Chance, ChanceError> {
        let (numerator, denominator) = (self.0.numer().magnitude(), self.0.denom().magnitude());
        if self.0.numer().sign() == Sign::Minus || numerator > denominator {
            return Err(ChanceError::OutOfRange);
        }
        let whole = rounded(denominator);
        Ok(Chance { up: rounded(numerator) / whole, down: rounded(&(denominator - numerator)) / whole })
    }
}

fn rounded(number: &BigUint) -> Real {
    let base = Real::new(2_f64.powi(64));
    number.iter_u64_digits().rev().fold(Real::ZERO, |value, digit| value * base + Real::new(digit as f64))
}

impl fmt::Display for Fraction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
