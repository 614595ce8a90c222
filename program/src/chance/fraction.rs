//! Exact arithmetic on chances, in which `/` does not truncate.

use std::fmt;

use super::{Chance, ChanceError, Decimal, Real};

/// In lowest terms, with a positive denominator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fraction {
    numerator: i128,
    denominator: i128,
}

type Exact = Result<Fraction, ChanceError>;

impl From<i64> for Fraction {
    fn from(number: i64) -> Self {
        Self { numerator: number.into(), denominator: 1 }
    }
}

impl Fraction {
    /// `None` stands for an overflow.
    fn new(numerator: Option<i128>, denominator: Option<i128>) -> Exact {
        let fits = |number: Option<i128>| {
            number.filter(|&number| number != i128::MIN).ok_or(ChanceError::TooPrecise)
        };
        let (numerator, denominator) = (fits(numerator)?, fits(denominator)?);
        if denominator == 0 {
            return Err(ChanceError::DivisionByZero);
        }
        let (mut divisor, mut rest) = (denominator.abs(), numerator.abs());
        while rest != 0 {
            (divisor, rest) = (rest, divisor % rest);
        }
        divisor *= denominator.signum();
        Ok(Self { numerator: numerator / divisor, denominator: denominator / divisor })
    }

    pub fn of_decimal(text: &str) -> Exact {
        let Decimal { is_negative, digits, scale } = Decimal::parse(text)?;
        let magnitude = format!("0{digits}").parse::<i128>().ok();
        let integer =
            Self::new(magnitude.map(|magnitude| if is_negative { -magnitude } else { magnitude }), Some(1))?;
        integer.times(Self::from(10).power((scale - digits.len() as i64).into())?)
    }

    pub fn plus(self, other: Self) -> Exact {
        let own_part = self.numerator.checked_mul(other.denominator);
        let other_part = other.numerator.checked_mul(self.denominator);
        let sum = own_part.zip(other_part).and_then(|(own, other)| own.checked_add(other));
        Self::new(sum, self.denominator.checked_mul(other.denominator))
    }

    pub fn minus(self, other: Self) -> Exact {
        self.plus(Self { numerator: -other.numerator, ..other })
    }

    pub fn times(self, other: Self) -> Exact {
        Self::new(
            self.numerator.checked_mul(other.numerator),
            self.denominator.checked_mul(other.denominator),
        )
    }

    pub fn over(self, other: Self) -> Exact {
        self.times(Self::new(Some(other.denominator), Some(other.numerator))?)
    }

    pub fn power(self, exponent: Self) -> Exact {
        if exponent.denominator != 1 {
            return Err(ChanceError::FractionalExponent);
        }
        let times = u32::try_from(exponent.numerator.abs()).map_err(|_| ChanceError::TooPrecise)?;
        let power = Self::new(self.numerator.checked_pow(times), self.denominator.checked_pow(times))?;
        if exponent.numerator < 0 { Self::from(1).over(power) } else { Ok(power) }
    }

    pub fn to_chance(self) -> Result<Chance, ChanceError> {
        if !(0..=self.denominator).contains(&self.numerator) {
            return Err(ChanceError::OutOfRange);
        }
        let share = |part: i128| Real::new(part as f64 / self.denominator as f64);
        Ok(Chance { up: share(self.numerator), down: share(self.denominator - self.numerator) })
    }
}

impl fmt::Display for Fraction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.denominator {
            1 => write!(f, "{}", self.numerator),
            _ => write!(f, "{}/{}", self.numerator, self.denominator),
        }
    }
}
