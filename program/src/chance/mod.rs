//! The coins of probabilistic rules.

mod fraction;
mod real;

use std::collections::BTreeMap;

pub use fraction::Fraction;
pub use real::Real;

use crate::{Atom, ProgramLit};

/// The greatest exponent of a decimal chance. Products of any number of such chances stay in range.
const EXPONENT_LIMIT: i64 = 1_000_000;

/// The coin of one instance of `chance::head :- body.`
///
/// The ground program has `{ atom } :- body.` and `head :- atom.` So a coin is tossed only where its body holds.
/// If an instance has several ground bodies, there is one of these for each, with the same atom.
#[derive(Clone, Debug)]
pub struct Coin {
    /// True if the coin is tossed and comes up. It has only those rules.
    pub atom: Atom,
    pub body: Box<[ProgramLit]>,
    pub chance: Chance,
}

impl Coin {
    /// Replaces each atom of the body that has a new number in `names`.
    pub fn rename(&mut self, names: &BTreeMap<Atom, Atom>) {
        self.body.iter_mut().for_each(|lit| *lit = lit.renamed(names));
    }
}

/// A probability and its complement. Each is rounded on its own, so both keep their precision near zero.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Chance {
    pub up: Real,
    pub down: Real,
}

/// Why something is not a [`Chance`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ChanceError {
    #[error("a chance must be a number")]
    NotANumber,
    #[error("a chance must be between 0 and 1")]
    OutOfRange,
    #[error("the exponent of a chance must be between -{EXPONENT_LIMIT} and {EXPONENT_LIMIT}")]
    ExponentTooLarge,
    #[error("a chance must not divide by 0")]
    DivisionByZero,
    #[error("a power in a chance must have an integer as its exponent")]
    FractionalExponent,
    #[error("a calculation in a chance must fit fractions of {} bits", fraction::BIT_LIMIT)]
    TooPrecise,
}

/// The number `0.digits` times 10 to the power of `scale`. The digits neither start nor end with 0.
struct Decimal {
    is_negative: bool,
    digits: String,
    scale: i64,
}

impl Decimal {
    fn parse(text: &str) -> Result<Self, ChanceError> {
        let (number, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let magnitude = number.strip_prefix(['-', '+']).unwrap_or(number);
        let (whole, fraction) = magnitude.split_once('.').unwrap_or((magnitude, ""));
        let digits = format!("{whole}{fraction}");
        if !is_numeral(&digits) || !is_numeral(exponent.strip_prefix(['-', '+']).unwrap_or(exponent)) {
            return Err(ChanceError::NotANumber);
        }
        let exponent = match exponent.parse::<i64>() {
            Ok(exponent) if (-EXPONENT_LIMIT..=EXPONENT_LIMIT).contains(&exponent) => exponent,
            _ => return Err(ChanceError::ExponentTooLarge),
        };
        let digits = digits.trim_start_matches('0');
        let scale =
            if digits.is_empty() { 0 } else { exponent + digits.len() as i64 - fraction.len() as i64 };
        Ok(Self {
            is_negative: number.starts_with('-'),
            digits: digits.trim_end_matches('0').to_owned(),
            scale,
        })
    }
}

impl Chance {
    /// Reads a number such as `0.3`, `1` or `2.5e-700`.
    pub fn of_decimal(text: &str) -> Result<Self, ChanceError> {
        let Decimal { is_negative, digits, scale } = Decimal::parse(text)?;
        match (digits.as_str(), scale) {
            ("", _) => return Ok(Self { up: Real::ZERO, down: Real::ONE }),
            ("1", 1) if !is_negative => return Ok(Self { up: Real::ONE, down: Real::ZERO }),
            _ if is_negative || scale > 0 => return Err(ChanceError::OutOfRange),
            _ => {}
        }
        let up = value_of_fraction(&digits) * Real::power_of_ten(scale);
        let down =
            if scale == 0 { value_of_fraction(&complement(&digits)) } else { Real::new(1.0 - up.to_f64()) };
        Ok(Self { up, down })
    }
}

fn is_numeral(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// The value of `0.digits`.
fn value_of_fraction(digits: &str) -> Real {
    let significant = digits.trim_start_matches('0');
    let zeros = (digits.len() - significant.len()) as i64;
    Real::new(format!("0.{significant}").parse().expect("they are digits")) * Real::power_of_ten(-zeros)
}

/// The digits of 1 minus `0.digits`. The last digit must not be 0.
fn complement(digits: &str) -> String {
    let mut complement: Vec<u8> = digits.bytes().map(|digit| b'0' + (b'9' - digit)).collect();
    *complement.last_mut().expect("there is a digit") += 1;
    complement.into_iter().map(char::from).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn printed(text: &str) -> Result<String, ChanceError> {
        Chance::of_decimal(text).map(|chance| format!("{} {}", chance.up, chance.down))
    }

    #[test]
    fn both_sides_of_a_decimal_chance_are_precise() {
        assert_eq!(printed("0.3").unwrap(), "0.3 0.7");
        assert_eq!(printed(".025").unwrap(), "0.025 0.975");
        assert_eq!(printed("1.00").unwrap(), "1 0");
        assert_eq!(printed("100e-2").unwrap(), "1 0");
        assert_eq!(printed("-0.0").unwrap(), "0 1");
        assert_eq!(printed("2.5E-400").unwrap(), "2.5e-400 1");
        assert_eq!(printed("0.99999999999999999999999975").unwrap(), "1 2.5e-25");
    }

    #[test]
    fn other_numbers_are_no_chances() {
        for text in ["1.0000000000000000000001", "-0.1", "10", "0.5e1"] {
            assert_eq!(printed(text), Err(ChanceError::OutOfRange), "{text}");
        }
        for text in ["", ".", "1e", "0.1.2", "nan", "0,5"] {
            assert_eq!(printed(text), Err(ChanceError::NotANumber), "{text}");
        }
        assert_eq!(printed("1e-99999999999999999999"), Err(ChanceError::ExponentTooLarge));
    }
}
