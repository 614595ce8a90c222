//! What is summed over the models (Kimmig, Van den Broeck and De Raedt 2017).
//!
//! Some literals carry *marks*. A model's value is the product of the marks on its true literals, and the result
//! is the sum of those values. No semiring needs a zero: where there is no model, there is no value.
//!
//! To add one, implement [`Semiring`], and hand it to `Counter::sum` with the literals of its marks.

mod natural;
mod optimal;
mod weights;

use num_bigint::BigUint;

pub(super) use natural::Natural;
pub(super) use optimal::{Costed, Optimal};
pub(super) use weights::{OneMarginal, Tape};

pub(super) trait Semiring {
    type Value: Clone;

    fn one(&self) -> Self::Value;

    /// The value of the mark with this number.
    fn mark(&self, mark: usize) -> Self::Value;

    fn add(&mut self, total: &mut Self::Value, more: &Self::Value);

    fn multiply(&mut self, one: &Self::Value, other: &Self::Value) -> Self::Value;

    /// The number of models that a value stands for, if a part of a sum is a lower bound for the whole.
    fn models(_value: &Self::Value) -> Option<&BigUint> {
        None
    }

    /// The memory that a value takes besides its own size.
    fn heap_bytes(_value: &Self::Value) -> usize {
        0
    }

    /// Whether it has run out of memory, so that its further values are useless.
    fn is_full(&self) -> bool {
        false
    }

    /// Adds to a sum that may be empty.
    fn add_to(&mut self, total: &mut Option<Self::Value>, more: Self::Value) {
        match total {
            Some(total) => self.add(total, &more),
            None => *total = Some(more),
        }
    }
}

/// The product of the marks on each literal, by [`Lit::index`](crate::assignment::Lit::index). `None` is one.
pub(super) type Factors<V> = Vec<Option<V>>;
