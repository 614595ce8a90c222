//! clingo's total order of ground terms, and the comparison operators.
//!
//! `#inf` < integers < constants < strings < function terms with arguments < `#sup`. Constants and function
//! terms are ordered by sign, then by arity, then by name, then by their arguments from left to right.

use std::cmp::Ordering;

use super::symbols::{Symbols, View};
use super::value::Value;

/// The kinds of term, in their order.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Infimum,
    Number,
    Constant,
    String,
    Compound,
    Supremum,
}

impl Rank {
    fn of(view: View<'_>) -> Self {
        match view {
            View::Infimum => Self::Infimum,
            View::Number(_) => Self::Number,
            View::Function(_, []) => Self::Constant,
            View::String(_) => Self::String,
            View::Function(..) => Self::Compound,
            View::Supremum => Self::Supremum,
        }
    }
}

impl Symbols {
    /// Compares two terms in clingo's order.
    #[inline]
    pub fn compare(&self, one: Value, other: Value) -> Ordering {
        if one.is_small() && other.is_small() {
            // Both have the same lowest bit, so it need not be shifted out.
            (one.bits() as i32).cmp(&(other.bits() as i32))
        } else {
            self.compare_entries(one, other)
        }
    }

    /// Compares two terms of which at least one is not a small integer.
    fn compare_entries(&self, mut one: Value, mut other: Value) -> Ordering {
        // A short cut for the usual case.
        if let Some([left, right]) = self.texts_of_like_terms(one, other) {
            return left.cmp(right);
        }
        while one != other {
            let left = self.view(one);
            let right = self.view(other);
            match (left, right) {
                (View::Number(left), View::Number(right)) => return left.cmp(&right),
                (View::String(left), View::String(right)) => return left.cmp(right),
                (View::Function(f, lefts), View::Function(g, rights))
                    if Rank::of(left) == Rank::of(right) =>
                {
                    let first_difference = lefts.iter().zip(rights).find(|(left, right)| left != right);
                    match first_difference {
                        // These two arguments decide, so a loop can take the place of recursion.
                        Some((&left, &right)) if f == g => {
                            one = left;
                            other = right;
                        }
                        _ => {
                            let left_key = (f.negative, f.arity, self.text(f.name));
                            let right_key = (g.negative, g.arity, self.text(g.name));
                            return left_key.cmp(&right_key);
                        }
                    }
                }
                _ => return Rank::of(left).cmp(&Rank::of(right)),
            }
        }
        Ordering::Equal
    }
}

/// A comparison operator. Its discriminant has a bit for each ordering that satisfies it: from the lowest
/// bit up, less, equal and greater.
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
    /// Whether the comparison holds of two terms that are ordered so.
    #[inline]
    pub fn accepts(self, ordering: Ordering) -> bool {
        let bit = ordering as i8 + 1;
        (self as u8 >> bit) & 1 == 1
    }

    #[inline]
    pub fn holds(self, symbols: &Symbols, left: Value, right: Value) -> bool {
        match self {
            Self::Equal => left == right,
            Self::NotEqual => left != right,
            _ => self.accepts(symbols.compare(left, right)),
        }
    }

    /// The same comparison with its sides exchanged: `<` becomes `>`.
    pub fn mirrored(self) -> Self {
        match self {
            Self::Less => Self::Greater,
            Self::LessEqual => Self::GreaterEqual,
            Self::Greater => Self::Less,
            Self::GreaterEqual => Self::LessEqual,
            symmetric => symmetric,
        }
    }

    /// The comparison that holds exactly when this one does not: `<` becomes `>=`.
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
