//! Rewrites "the aggregate's value avoids an interval" as a disjunction of monotone thresholds.
//!
//! For example, `#sum { 2 : a; -1 : b } != 1` holds if the sum is at most 0 or at least 2. The second
//! alternative is the threshold `3 <= [2 : a counts, 1 : b does not count]`.
//!
//! The disjunction must also be right when tuples are undefined: where `docs/semantics.md` makes the
//! aggregate true, one threshold must be reached without them.

use crate::Weight;
use crate::aggregate::{Accepted, Aggregate, Fold};

/// A statement about one tuple: that it counts, or that it does not.
#[derive(Clone, Copy)]
pub(super) struct Input {
    /// The tuple's index in the aggregate.
    pub tuple: usize,
    /// Whether the statement is that the tuple counts.
    pub counts: bool,
    /// Always positive.
    pub weight: Weight,
}

/// Holds if the weights of the true inputs reach the bound.
pub(super) struct Threshold {
    pub bound: i128,
    pub inputs: Vec<Input>,
}

/// Thresholds of which one holds exactly if the value is below `low` or above `high`.
///
/// The interval must be one of the gaps in `satisfying`. Thresholds that can never hold are left out.
pub(super) fn avoiding(
    aggregate: &Aggregate,
    satisfying: &Accepted,
    low: Weight,
    high: Weight,
) -> Vec<Threshold> {
    let mut thresholds = match aggregate.fold {
        Fold::Sum => sum_avoids(aggregate, low, high),
        Fold::Min => minimum_avoids(aggregate, satisfying, low, high),
    };
    for threshold in &mut thresholds {
        threshold.drop_facts(aggregate);
    }
    thresholds.retain(Threshold::is_reachable);
    thresholds
}

fn sum_avoids(aggregate: &Aggregate, low: Weight, high: Weight) -> Vec<Threshold> {
    let weights = || aggregate.tuples.iter().map(|tuple| tuple.weight);
    // `sum < low` is `-sum >= 1 - low`.
    let is_below = Threshold::of_sum(weights().map(|weight| -weight), 1 - i128::from(low));
    let is_above = Threshold::of_sum(weights(), i128::from(high) + 1);
    vec![is_below, is_above]
}

/// Either a tuple with a satisfying weight below the interval counts, or no tuple inside the interval does.
fn minimum_avoids(aggregate: &Aggregate, satisfying: &Accepted, low: Weight, high: Weight) -> Vec<Threshold> {
    let mut below = Vec::new();
    let mut inside = Vec::new();
    for (index, tuple) in aggregate.tuples.iter().enumerate() {
        if tuple.weight < low && satisfying.contains(tuple.weight) {
            below.push(Input { tuple: index, counts: true, weight: 1 });
        } else if (low..=high).contains(&tuple.weight) {
            inside.push(Input { tuple: index, counts: false, weight: 1 });
        }
    }
    let mut thresholds = vec![Threshold { bound: 1, inputs: below }];
    // If the interval reaches the value of the empty set, no value is above it.
    if high < Fold::Min.of_nothing() {
        thresholds.push(Threshold { bound: inside.len() as i128, inputs: inside });
    }
    thresholds
}

impl Threshold {
    /// `sum >= bound`, where `weights` has a weight of either sign for each tuple.
    fn of_sum(weights: impl Iterator<Item = Weight>, mut bound: i128) -> Self {
        let mut inputs = Vec::new();
        for (tuple, weight) in weights.enumerate() {
            if weight > 0 {
                inputs.push(Input { tuple, counts: true, weight });
            } else if weight < 0 {
                // Losing 3 if the tuple counts is the same as losing 3 always and gaining 3 if it does not.
                bound -= i128::from(weight);
                inputs.push(Input { tuple, counts: false, weight: -weight });
            }
        }
        Self { bound, inputs }
    }

    /// Removes the inputs whose tuple always counts, since it has an empty condition.
    fn drop_facts(&mut self, aggregate: &Aggregate) {
        self.inputs.retain(|input| {
            let is_fact = aggregate.tuples[input.tuple].always_counts();
            if is_fact && input.counts {
                self.bound -= i128::from(input.weight);
            }
            !is_fact
        });
    }

    fn is_reachable(&self) -> bool {
        let total: i128 = self.inputs.iter().map(|input| i128::from(input.weight)).sum();
        total >= self.bound
    }

    pub fn always_holds(&self) -> bool {
        self.bound <= 0
    }
}
