//! Floating-point numbers that neither underflow nor overflow.

use std::fmt;
use std::ops::{Add, Div, Mul};

/// 2^256. Multiplying and dividing by it is exact.
const BASE: f64 = f64::from_bits((1023 + 256) << 52);

/// How many digits are printed. Rounding errors stay well below the last of them.
const PRINTED_DIGITS: usize = 12;

/// A number that is not negative, with the precision of an `f64` and a far wider range.
///
/// Its value is `mantissa * BASE^exponent`. The mantissa is at least 1 and below `BASE`, except in zero, which has
/// the least exponent. So the derived order is that of the values.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Real {
    exponent: i64,
    mantissa: f64,
}

impl Real {
    pub const ZERO: Self = Self { exponent: i64::MIN, mantissa: 0.0 };
    pub const ONE: Self = Self { exponent: 0, mantissa: 1.0 };

    /// `value` must be finite and not negative.
    pub fn new(value: f64) -> Self {
        Self::scaled(value, 0)
    }

    #[inline]
    fn scaled(mut mantissa: f64, mut exponent: i64) -> Self {
        if mantissa == 0.0 {
            return Self::ZERO;
        }
        while mantissa >= BASE {
            mantissa /= BASE;
            exponent += 1;
        }
        while mantissa < 1.0 {
            mantissa *= BASE;
            exponent -= 1;
        }
        Self { exponent, mantissa }
    }

    pub fn power_of_ten(exponent: i64) -> Self {
        // Squaring doubles the rounding error, so it starts from a large power.
        const CHUNK: u64 = 300;
        let small_power = |exponent: u64| Self::new(format!("1e{exponent}").parse().expect("it is a number"));
        let mut power = small_power(exponent.unsigned_abs() % CHUNK);
        let mut square = small_power(CHUNK);
        let mut chunks = exponent.unsigned_abs() / CHUNK;
        while chunks > 0 {
            if chunks % 2 == 1 {
                power = power * square;
            }
            square = square * square;
            chunks /= 2;
        }
        if exponent < 0 { Self::ONE / power } else { power }
    }

    #[inline]
    pub fn is_zero(self) -> bool {
        self.mantissa == 0.0
    }

    /// The nearest `f64`, which may be zero or infinite.
    pub fn to_f64(self) -> f64 {
        let mut value = self.mantissa;
        // Six factors take any mantissa out of the range.
        for _ in 0..self.exponent.unsigned_abs().min(6) {
            value = if self.exponent < 0 { value / BASE } else { value * BASE };
        }
        value
    }

    /// The logarithm to base 10.
    pub fn log10(self) -> f64 {
        self.mantissa.log10() + self.exponent as f64 * BASE.log10()
    }
}

impl Add for Real {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        let (large, small) = if self.exponent >= other.exponent { (self, other) } else { (other, self) };
        match large.exponent.abs_diff(small.exponent) {
            0 => Self::scaled(large.mantissa + small.mantissa, large.exponent),
            1 => Self::scaled(large.mantissa + small.mantissa / BASE, large.exponent),
            _ => large,
        }
    }
}

impl Mul for Real {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        Self::scaled(self.mantissa * other.mantissa, self.exponent.saturating_add(other.exponent))
    }
}

/// The divisor must not be zero.
impl Div for Real {
    type Output = Self;

    #[inline]
    fn div(self, other: Self) -> Self {
        assert!(!other.is_zero(), "division by zero");
        Self::scaled(self.mantissa / other.mantissa, self.exponent.saturating_sub(other.exponent))
    }
}

/// Prints `0.31`, or `8.7e-603` for a very small or large number. Both are numbers of JSON.
impl fmt::Display for Real {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_zero() {
            return f.write_str("0");
        }
        let shift = self.log10().floor() as i64;
        let near_one = (*self / Self::power_of_ten(shift)).to_f64();
        let rounded = format!("{near_one:.*e}", PRINTED_DIGITS - 1);
        let (digits, rest) = rounded.split_once('e').expect("the format has an exponent");
        let digits = digits.trim_end_matches('0').trim_end_matches('.');
        let scientific = format!("{digits}e{}", shift + rest.parse::<i64>().expect("it is an integer"));
        match scientific.parse::<f64>() {
            Ok(value) if (1e-5..1e12).contains(&value) => write!(f, "{value}"),
            _ => f.write_str(&scientific),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_printed_without_rounding_errors() {
        let printed = |value: f64| Real::new(value).to_string();
        assert_eq!(printed(0.1 + 0.2), "0.3");
        assert_eq!(printed(1.0 - 1e-15), "1");
        assert_eq!(printed(0.0), "0");
        assert_eq!(printed(0.001), "0.001");
        assert_eq!(printed(2.5e-9), "2.5e-9");
    }

    #[test]
    fn a_long_product_does_not_underflow() {
        let tiny = (0..2000).fold(Real::ONE, |product, _| product * Real::new(0.5));
        assert_eq!(tiny.to_string(), "8.70980981622e-603");
        assert_eq!(tiny.to_f64(), 0.0);
        assert_eq!((tiny / (tiny + tiny + tiny + tiny)).to_f64(), 0.25);
        assert!(Real::ZERO < tiny && tiny < Real::new(1e-300));
        assert_eq!(Real::ONE + tiny + Real::ZERO, Real::ONE);
    }
}
