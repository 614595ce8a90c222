//! Arithmetic operators on ground terms, over checked 64-bit integers.

use super::interner::Interner;
use super::symbols::{Symbols, View};
use super::value::Value;

/// Why an operation has no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    /// As for `1/0` or `a+1`. The rule instance is dropped.
    Undefined,
    /// The result does not fit 64 bits. Grounding ends with an error.
    Overflow,
}

/// An operator with one operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unary {
    /// `-X`: the negative of an integer, or the classical negation of a function term.
    Negate,
    /// `~X`, bit by bit.
    Complement,
    /// `|X|`
    Absolute,
}

/// An operator on two integers. Division rounds towards zero; `And`, `Or` and `Xor` work bit by bit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
    And,
    Or,
    Xor,
}

/// Why a result cannot be missing.
const TAKES_ALL_TERMS: &str = "a symbol table takes every term";

impl Unary {
    pub fn apply(self, symbols: &mut Symbols, operand: Value) -> Result<Value, Fault> {
        Ok(self.try_apply(symbols, operand)?.expect(TAKES_ALL_TERMS))
    }

    /// The result is `None` if the interner cannot take it.
    #[inline(always)]
    pub fn try_apply(self, terms: &mut impl Interner, operand: Value) -> Result<Option<Value>, Fault> {
        let Some(number) = terms.symbols().as_number(operand) else {
            return self.apply_to_symbol(terms, operand);
        };
        let result = match self {
            Self::Negate => number.checked_neg(),
            Self::Complement => Some(!number),
            Self::Absolute => number.checked_abs(),
        };
        Ok(terms.try_number(result.ok_or(Fault::Overflow)?))
    }

    /// Applies the operator to a term that is not an integer.
    fn apply_to_symbol(self, terms: &mut impl Interner, operand: Value) -> Result<Option<Value>, Fault> {
        match terms.symbols().view(operand) {
            View::Function(functor, arguments) if self == Self::Negate => {
                let arguments = arguments.to_vec();
                Ok(terms.try_function(functor.negated(), &arguments))
            }
            _ => Err(Fault::Undefined),
        }
    }
}

impl Binary {
    pub fn apply(self, symbols: &mut Symbols, left: Value, right: Value) -> Result<Value, Fault> {
        Ok(self.try_apply(symbols, left, right)?.expect(TAKES_ALL_TERMS))
    }

    /// The result is `None` if the interner cannot take it.
    #[inline(always)]
    pub fn try_apply(
        self,
        terms: &mut impl Interner,
        left: Value,
        right: Value,
    ) -> Result<Option<Value>, Fault> {
        let left = terms.symbols().as_number(left).ok_or(Fault::Undefined)?;
        let right = terms.symbols().as_number(right).ok_or(Fault::Undefined)?;
        let result = match self {
            Self::Add => left.checked_add(right),
            Self::Subtract => left.checked_sub(right),
            Self::Multiply => left.checked_mul(right),
            Self::Divide | Self::Remainder if right == 0 => return Err(Fault::Undefined),
            Self::Divide => left.checked_div(right),
            Self::Remainder => Some(left.wrapping_rem(right)),
            Self::Power if right < 0 && left == 0 => return Err(Fault::Undefined),
            Self::Power if right < 0 => Some(0),
            // Past 64, only the exponent's parity matters: any base but -1, 0 and 1 overflows.
            Self::Power => left.checked_pow(right.min(64 + right % 2) as u32),
            Self::And => Some(left & right),
            Self::Or => Some(left | right),
            Self::Xor => Some(left ^ right),
        };
        Ok(terms.try_number(result.ok_or(Fault::Overflow)?))
    }
}

/// The greatest common divisor, which is not negative.
pub(crate) fn gcd(mut one: i128, mut other: i128) -> i128 {
    while other != 0 {
        (one, other) = (other, one % other);
    }
    one.abs()
}
