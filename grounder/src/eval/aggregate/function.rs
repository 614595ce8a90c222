//! Maps each aggregate function of the language to the operation that computes it.

use std::cmp::Ordering;

use super::extremum::Extremum;
use super::sum::Summation;
use crate::syntax::ast::Function;
use crate::term::{Symbols, Value};

/// How an aggregate combines its tuples. Only the first term of each tuple enters the value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operation {
    Sum(Summation),
    Extremum(Extremum),
}

impl Operation {
    pub fn of(function: Function) -> Self {
        match function {
            Function::Count => Self::Sum(Summation::Count),
            Function::Sum => Self::Sum(Summation::Signed),
            Function::SumPlus => Self::Sum(Summation::Positive),
            Function::Min => Self::Extremum(Extremum::Min),
            Function::Max => Self::Extremum(Extremum::Max),
        }
    }

    /// Whether further tuples can move the value in one direction only.
    pub fn is_monotone(self) -> bool {
        match self {
            Self::Sum(summation) => !summation.has_negative_weights(),
            Self::Extremum(_) => true,
        }
    }

    /// The extremum, if the value is always that of a single tuple.
    pub fn as_extremum(self) -> Option<Extremum> {
        match self {
            Self::Sum(_) => None,
            Self::Extremum(extremum) => Some(extremum),
        }
    }

    /// Compares the value over some distinct tuples, given by their first terms, with a bound.
    pub fn compare_value(
        self,
        firsts: impl Iterator<Item = Option<Value>>,
        bound: Value,
        symbols: &Symbols,
    ) -> Ordering {
        match self {
            Self::Sum(summation) => {
                let weights = firsts.filter_map(|first| summation.weight(first, symbols));
                let sum: i128 = weights.map(i128::from).sum();
                match symbols.as_number(bound) {
                    Some(bound) => sum.cmp(&bound.into()),
                    // All numbers lie on the same side of a term that is not a number.
                    None => symbols.compare(Value::ZERO, bound),
                }
            }
            Self::Extremum(extremum) => symbols.compare(extremum.best_of(firsts.flatten(), symbols), bound),
        }
    }
}
