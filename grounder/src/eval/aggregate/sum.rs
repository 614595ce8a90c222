//! `#count`, `#sum` and `#sum+`: the aggregates that add up a weight for each tuple.

use std::cmp::Ordering;
use std::ops::RangeInclusive;

use wellset_program::Weight;
use wellset_program::aggregate::Accepted;

use super::guards::{accepted_by, intersection};
use super::tuples::{TupleChange, TupleSet, Weights};
use crate::eval::report::{Reporter, abridged};
use crate::eval::stop::{EvalResult, Stop};
use crate::rule::GroundGuard;
use crate::source::Span;
use crate::term::{Symbols, Value};

/// What a tuple weighs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Summation {
    /// `#count`: 1.
    Count,
    /// `#sum`: its first term.
    Signed,
    /// `#sum+`: its first term, or 0 if that is negative.
    Positive,
}

impl Summation {
    /// The weight of a tuple with this first term. `None` if it needs a number and has none.
    #[inline]
    pub(super) fn weight(self, first: Option<Value>, symbols: &Symbols) -> Option<Weight> {
        match self {
            Self::Count => Some(1),
            Self::Signed => symbols.as_number(first?),
            Self::Positive => Some(symbols.as_number(first?)?.max(0)),
        }
    }

    pub(super) fn has_negative_weights(self) -> bool {
        match self {
            Self::Signed => true,
            Self::Count | Self::Positive => false,
        }
    }

    fn has_unit_weights(self) -> bool {
        match self {
            Self::Count => true,
            Self::Signed | Self::Positive => false,
        }
    }

    /// As [`Self::weight`], but a tuple without a weight is reported and weighs 0.
    #[inline]
    pub fn weight_or_zero(
        self,
        first: Option<Value>,
        span: Span,
        symbols: &Symbols,
        reporter: &mut Reporter<'_>,
    ) -> Weight {
        self.weight(first, symbols).unwrap_or_else(|| {
            report_ignored_tuple(first, span, symbols, reporter);
            0
        })
    }

    /// Weighs the tuples of a complete group. It is an error if their sums do not fit a [`Weight`].
    pub(super) fn weigh(
        self,
        set: &TupleSet,
        span: Span,
        symbols: &Symbols,
        reporter: &mut Reporter<'_>,
    ) -> EvalResult<Weights> {
        let mut of_tuple = Vec::with_capacity(set.tuples.len());
        let mut totals = Totals::default();
        for tuple in &set.tuples {
            let weight = self.weight_or_zero(tuple.first, span, symbols, reporter);
            of_tuple.push(weight);
            if tuple.is_certain {
                totals.certain += i128::from(weight);
            } else {
                *totals.open_side(weight) += i128::from(weight);
            }
        }
        // The rules for an open sum need the absolute weights to fit together.
        let spread = totals.gains - totals.losses;
        let must_fit = if spread == 0 { totals.certain } else { totals.certain.abs() + spread };
        if Weight::try_from(must_fit).is_err() {
            return Err(overflow_error(span, reporter));
        }
        Ok(Weights {
            of_tuple,
            base: totals.certain as Weight,
            low: totals.low() as Weight,
            high: totals.high() as Weight,
        })
    }
}

#[cold]
fn report_ignored_tuple(first: Option<Value>, span: Span, symbols: &Symbols, reporter: &mut Reporter<'_>) {
    reporter.dropped(span, "tuple ignored:", || {
        let term = first.map_or("nothing".to_owned(), |value| abridged(symbols.to_text(value)));
        format!("a weight must be an integer, which {term} is not")
    });
}

/// Reports that the sum at `span` is too large.
pub(crate) fn overflow_error(span: Span, reporter: &mut Reporter<'_>) -> Stop {
    reporter.error(Some(span), "integer overflow: the weights together do not fit 64 bits")
}

/// The sums that meet all the guards.
pub(super) fn accepted_sums(guards: impl Iterator<Item = GroundGuard>, symbols: &Symbols) -> Accepted {
    intersection(guards.map(|GroundGuard { comparison, bound }| {
        if let Some(bound) = symbols.as_number(bound) {
            return accepted_by(comparison, bound);
        }
        // In the order of terms, only `#inf` comes before the numbers.
        let sum_to_bound = if bound == Value::INFIMUM { Ordering::Greater } else { Ordering::Less };
        if comparison.accepts(sum_to_bound) { Accepted::everything() } else { Accepted::nothing() }
    }))
}

/// The weights of a group, added up in three parts.
#[derive(Default)]
struct Totals {
    certain: i128,
    /// Over the open tuples with negative weights.
    losses: i128,
    /// Over the open tuples with positive weights.
    gains: i128,
}

impl Totals {
    fn open_side(&mut self, weight: Weight) -> &mut i128 {
        if weight < 0 { &mut self.losses } else { &mut self.gains }
    }

    fn low(&self) -> i128 {
        self.certain + self.losses
    }

    fn high(&self) -> i128 {
        self.certain + self.gains
    }
}

/// A sum whose tuples are still being derived.
pub(crate) struct PartialSum {
    pub(super) summation: Summation,
    totals: Totals,
    /// The weights of the open tuples, other than 0. They are kept only to list the values of the sum,
    /// and a count does not need them for that.
    open_weights: Option<Vec<Weight>>,
}

impl PartialSum {
    pub(super) fn new(summation: Summation, lists_values: bool) -> Self {
        let keeps_weights = lists_values && !summation.has_unit_weights();
        let open_weights = if keeps_weights { Some(Vec::new()) } else { None };
        Self { summation, totals: Totals::default(), open_weights }
    }

    pub(super) fn add(&mut self, weight: Weight, change: TupleChange) {
        let wide = i128::from(weight);
        match change {
            TupleChange::NewCertain => self.totals.certain += wide,
            TupleChange::NewOpen => *self.totals.open_side(weight) += wide,
            TupleChange::BecameCertain => {
                *self.totals.open_side(weight) -= wide;
                self.totals.certain += wide;
            }
        }
        let Some(open_weights) = &mut self.open_weights else { return };
        if change == TupleChange::NewOpen && weight != 0 {
            open_weights.push(weight);
        } else if change == TupleChange::BecameCertain
            && let Some(place) = open_weights.iter().position(|&open| open == weight)
        {
            open_weights.swap_remove(place);
        }
    }

    /// The sum over the certain tuples, if it fits.
    pub fn certain(&self) -> Option<Weight> {
        Weight::try_from(self.totals.certain).ok()
    }

    /// From the least to the greatest sum that the tuples so far can give, if both fit.
    pub fn range(&self) -> Option<RangeInclusive<Weight>> {
        let low = Weight::try_from(self.totals.low()).ok()?;
        let high = Weight::try_from(self.totals.high()).ok()?;
        Some(low..=high)
    }

    /// `None` if every number in [`Self::range`] is a sum.
    pub fn open_weights(&self) -> Option<&[Weight]> {
        self.open_weights.as_deref()
    }

    /// Whether some number in the range so far is accepted.
    pub(super) fn can_be(&self, accepted: &Accepted) -> bool {
        accepted.meets(clamp(self.totals.low()), clamp(self.totals.high()))
    }

    /// Whether the sum is accepted now, and stays so however far it grows.
    pub(super) fn stays_accepted(&self, accepted: &Accepted) -> bool {
        accepted.covers(clamp(self.totals.low()), Weight::MAX)
    }
}

fn clamp(sum: i128) -> Weight {
    sum.clamp(Weight::MIN.into(), Weight::MAX.into()) as Weight
}

/// The distinct sums of a base and any subset of some weights. Their number can double with each weight.
pub(crate) struct SubsetSums {
    ascending: Vec<Weight>,
}

impl SubsetSums {
    pub fn new(base: Weight) -> Self {
        Self { ascending: vec![base] }
    }

    /// Takes in one more weight. The caller must know that all sums fit.
    pub fn add(&mut self, weight: Weight) {
        let count = self.ascending.len();
        self.ascending.extend_from_within(..);
        for sum in &mut self.ascending[count..] {
            *sum += weight;
        }
        // The stable sort merges the two ascending halves in linear time.
        self.ascending.sort();
        self.ascending.dedup();
    }

    pub fn count(&self) -> usize {
        self.ascending.len()
    }

    /// The sums as terms, ascending.
    pub fn into_values(self, symbols: &mut Symbols) -> Vec<Value> {
        self.ascending.into_iter().map(|sum| symbols.number(sum)).collect()
    }
}
