//! Guards as sets of accepted numbers, for sums directly and for `#min` and `#max` through ranks.

use std::cmp::Ordering;

use wellset_program::Weight;
use wellset_program::aggregate::Accepted;

use crate::syntax::ast::Function;
use crate::term::{Comparison, Symbols, Value};

fn relative_to(comparison: Comparison, bound: Weight) -> Accepted {
    match comparison {
        Comparison::Equal => Accepted::between(bound, bound),
        Comparison::LessEqual => Accepted::between(Weight::MIN, bound),
        Comparison::GreaterEqual => Accepted::between(bound, Weight::MAX),
        strict => relative_to(strict.negated(), bound).complement(),
    }
}

fn all(mut sets: impl Iterator<Item = Accepted>) -> Accepted {
    let first = sets.next().unwrap_or_else(Accepted::everything);
    sets.fold(first, |all, set| all.intersection(&set))
}

pub(super) fn accepted_sums(
    guards: impl Iterator<Item = (Comparison, Value)>,
    symbols: &Symbols,
) -> Accepted {
    all(guards.map(|(comparison, value)| match symbols.as_number(value) {
        Some(bound) => relative_to(comparison, bound),
        None if comparison.accepts(if value == Value::INFIMUM {
            Ordering::Greater
        } else {
            Ordering::Less
        }) =>
        {
            Accepted::everything()
        }
        None => Accepted::nothing(),
    }))
}

/// `#min` or `#max`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Extremum {
    pub is_max: bool,
}

impl Extremum {
    pub fn of(function: Function) -> Option<Self> {
        matches!(function, Function::Min | Function::Max)
            .then_some(Self { is_max: function == Function::Max })
    }

    pub fn of_nothing(self) -> Value {
        if self.is_max { Value::INFIMUM } else { Value::SUPREMUM }
    }

    /// The value that wins is the lesser.
    pub fn compare(self, symbols: &Symbols, one: Value, other: Value) -> Ordering {
        if self.is_max { symbols.compare(other, one) } else { symbols.compare(one, other) }
    }

    pub fn best(self, symbols: &Symbols, one: Value, other: Value) -> Value {
        if self.compare(symbols, one, other).is_le() { one } else { other }
    }

    /// Even for the values in `ranked`, which are ordered best first, and odd between them.
    pub fn rank(self, symbols: &Symbols, ranked: &[Value], value: Value) -> Weight {
        if value == self.of_nothing() {
            return Weight::MAX;
        }
        match ranked.binary_search_by(|&probe| self.compare(symbols, probe, value)) {
            Ok(place) => 2 * place as Weight,
            Err(place) => 2 * place as Weight - 1,
        }
    }

    pub fn accepted_ranks(
        self,
        guards: impl Iterator<Item = (Comparison, Value)>,
        ranked: &[Value],
        symbols: &Symbols,
    ) -> Accepted {
        let oriented = |comparison: Comparison| if self.is_max { comparison.mirrored() } else { comparison };
        all(guards
            .map(|(comparison, value)| relative_to(oriented(comparison), self.rank(symbols, ranked, value))))
    }
}

/// Adds `weight` to a copy of each ascending sum, and merges. The caller knows that all fit.
pub(super) fn extend_sums(sums: &mut Vec<Weight>, weight: Weight) {
    sums.extend_from_within(..);
    let half = sums.len() / 2;
    sums[half..].iter_mut().for_each(|sum| *sum += weight);
    sums.sort();
    sums.dedup();
}
