//! `#min` and `#max`: the aggregates whose value is the best first term of any tuple.
//!
//! "Better" means less for `#min` and greater for `#max`. The ground program knows only minima of
//! numbers, so an open extremum has its terms replaced by their ranks: see [`Ranking`].

use std::cmp::Ordering;

use wellset_program::Weight;
use wellset_program::aggregate::Accepted;

use super::guards::{accepted_by, all_hold, intersection};
use super::tuples::{TupleChange, TupleSet, Weights};
use crate::rule::GroundGuard;
use crate::term::{Comparison, Symbols, Value};

/// Which end of the order of terms is the best.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Extremum {
    Min,
    Max,
}

impl Extremum {
    /// The value over no tuples, which is the worst term.
    pub fn of_nothing(self) -> Value {
        match self {
            Self::Min => Value::SUPREMUM,
            Self::Max => Value::INFIMUM,
        }
    }

    /// Orders terms with the better one first.
    pub fn compare(self, one: Value, other: Value, symbols: &Symbols) -> Ordering {
        match self {
            Self::Min => symbols.compare(one, other),
            Self::Max => symbols.compare(other, one),
        }
    }

    pub fn is_better(self, one: Value, other: Value, symbols: &Symbols) -> bool {
        self.compare(one, other, symbols).is_lt()
    }

    pub(super) fn best_of(self, values: impl Iterator<Item = Value>, symbols: &Symbols) -> Value {
        let mut best = self.of_nothing();
        for value in values {
            if self.is_better(value, best, symbols) {
                best = value;
            }
        }
        best
    }

    /// Whether a guard that holds keeps holding when the value gets better.
    fn survives_improvement(self, comparison: Comparison) -> bool {
        match self {
            Self::Min => matches!(comparison, Comparison::Less | Comparison::LessEqual),
            Self::Max => matches!(comparison, Comparison::Greater | Comparison::GreaterEqual),
        }
    }
}

/// The values that an open extremum can take, numbered from the best.
///
/// They have the ranks 0, 2, 4 and so on. Any other term has the odd rank between its neighbours, so
/// that it can be the bound of a guard. The value over no tuples has the rank `Weight::MAX`.
pub(super) struct Ranking {
    extremum: Extremum,
    /// Best first. The last is the value over the certain tuples.
    pub values: Vec<Value>,
}

impl Ranking {
    /// `certain` is the extremum of the certain tuples. No worse term can be the value.
    pub fn new(extremum: Extremum, set: &TupleSet, certain: Value, symbols: &Symbols) -> Self {
        let firsts = set.tuples.iter().filter_map(|tuple| tuple.first);
        let mut values: Vec<Value> =
            firsts.filter(|&first| extremum.is_better(first, certain, symbols)).collect();
        values.push(certain);
        values.sort_unstable_by(|&one, &other| extremum.compare(one, other, symbols));
        values.dedup();
        Self { extremum, values }
    }

    pub fn best(&self) -> Value {
        self.values[0]
    }

    pub fn worst(&self) -> Value {
        self.values[self.values.len() - 1]
    }

    fn rank(&self, value: Value, symbols: &Symbols) -> Weight {
        if value == self.extremum.of_nothing() {
            return Weight::MAX;
        }
        match self.values.binary_search_by(|&other| self.extremum.compare(other, value, symbols)) {
            Ok(place) => 2 * place as Weight,
            Err(place) => 2 * place as Weight - 1,
        }
    }

    /// Gives each tuple its rank as its weight.
    pub fn weigh(&self, set: &TupleSet, symbols: &Symbols) -> Weights {
        let firsts = set.tuples.iter().map(|tuple| tuple.first.unwrap_or(self.extremum.of_nothing()));
        let base = self.rank(self.worst(), symbols);
        Weights {
            of_tuple: firsts.map(|first| self.rank(first, symbols)).collect(),
            base,
            low: self.rank(self.best(), symbols),
            high: base,
        }
    }

    /// The ranks of the terms that meet all the guards.
    pub fn accepted_ranks(&self, guards: impl Iterator<Item = GroundGuard>, symbols: &Symbols) -> Accepted {
        intersection(guards.map(|GroundGuard { comparison, bound }| {
            let between_ranks = match self.extremum {
                Extremum::Min => comparison,
                Extremum::Max => comparison.mirrored(),
            };
            accepted_by(between_ranks, self.rank(bound, symbols))
        }))
    }

    /// Whether the rank of any value but the worst is accepted.
    pub fn accepts_an_open_value(&self, accepted: &Accepted) -> bool {
        let last_open_rank = 2 * (self.values.len() as Weight - 2);
        accepted.intervals().iter().any(|&(from, to)| {
            let from = from.max(0);
            let first_even = from.saturating_add(from & 1);
            first_even <= to.min(last_open_rank)
        })
    }
}

/// An extremum whose tuples are still being derived.
pub(crate) struct PartialExtremum {
    extremum: Extremum,
    /// The value over the certain tuples.
    pub(super) best: Value,
    /// The first terms of the open tuples that have come since the group was last looked at.
    unexamined: Vec<Value>,
}

impl PartialExtremum {
    pub(super) fn new(extremum: Extremum) -> Self {
        Self { extremum, best: extremum.of_nothing(), unexamined: Vec::new() }
    }

    pub(super) fn add(&mut self, first: Option<Value>, change: TupleChange, symbols: &Symbols) {
        let Some(value) = first else { return };
        if change == TupleChange::NewOpen {
            self.unexamined.push(value);
        } else if self.extremum.is_better(value, self.best, symbols) {
            self.best = value;
        }
    }

    /// The values that have become possible since the last call, and the value over the certain tuples.
    pub fn take_new_values(&mut self, symbols: &Symbols) -> impl Iterator<Item = Value> {
        let Self { extremum, best, .. } = *self;
        let better = self.unexamined.drain(..).filter(move |&value| extremum.is_better(value, best, symbols));
        better.chain([best])
    }

    /// Whether the guards hold now, and keep holding whichever tuples are still to come.
    pub(super) fn stays_accepted(
        &self,
        guards: impl Iterator<Item = GroundGuard> + Clone,
        symbols: &Symbols,
    ) -> bool {
        guards.clone().all(|guard| self.extremum.survives_improvement(guard.comparison))
            && all_hold(guards, self.best, symbols)
    }
}
