//! Operators on ground terms, over checked 64-bit integers.

use std::cmp::Ordering;

use super::{Symbols, Value, View};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    /// Drops the instance, as `1/0` or `a+1` does.
    Undefined,
    /// Ends the run.
    Overflow,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unary {
    Negate,
    Complement,
    Absolute,
}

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

impl Unary {
    #[inline]
    pub fn apply(self, symbols: &mut Symbols, operand: Value) -> Result<Value, Fault> {
        let Some(number) = symbols.as_number(operand) else { return self.apply_to_symbol(symbols, operand) };
        let result = match self {
            Self::Negate => number.checked_neg(),
            Self::Complement => Some(!number),
            Self::Absolute => number.checked_abs(),
        };
        Ok(symbols.number(result.ok_or(Fault::Overflow)?))
    }

    fn apply_to_symbol(self, symbols: &mut Symbols, operand: Value) -> Result<Value, Fault> {
        match symbols.view(operand) {
            View::Function(functor, arguments) if self == Self::Negate => {
                let arguments = arguments.to_vec();
                Ok(symbols.function(functor.negated(), &arguments))
            }
            _ => Err(Fault::Undefined),
        }
    }
}

impl Binary {
    #[inline]
    pub fn apply(self, symbols: &mut Symbols, left: Value, right: Value) -> Result<Value, Fault> {
        let (Some(left), Some(right)) = (symbols.as_number(left), symbols.as_number(right)) else {
            return Err(Fault::Undefined);
        };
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
        Ok(symbols.number(result.ok_or(Fault::Overflow)?))
    }
}

/// The discriminant has a bit for each ordering that satisfies the comparison.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Comparison {
    Less = 0b001,
    Equal = 0b010,
    LessEqual = 0b011,
    Greater = 0b100,
    NotEqual = 0b101,
    GreaterEqual = 0b110,
}

impl Comparison {
    #[inline]
    pub fn accepts(self, ordering: Ordering) -> bool {
        self as u8 >> (ordering as i8 + 1) & 1 == 1
    }

    #[inline]
    pub fn holds(self, symbols: &Symbols, left: Value, right: Value) -> bool {
        match self {
            Self::Equal => left == right,
            Self::NotEqual => left != right,
            _ => self.accepts(symbols.compare(left, right)),
        }
    }

    /// The same comparison with its sides exchanged.
    pub fn mirrored(self) -> Self {
        match self {
            Self::Less => Self::Greater,
            Self::LessEqual => Self::GreaterEqual,
            Self::Greater => Self::Less,
            Self::GreaterEqual => Self::LessEqual,
            symmetric => symmetric,
        }
    }

    pub fn negated(self) -> Self {
        match self {
            Self::Less => Self::GreaterEqual,
            Self::LessEqual => Self::Greater,
            Self::Greater => Self::LessEqual,
            Self::GreaterEqual => Self::Less,
            Self::Equal => Self::NotEqual,
            Self::NotEqual => Self::Equal,
        }
    }
}
