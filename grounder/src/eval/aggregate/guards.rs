//! The guards of an aggregate, such as `< 5` in `#count { X : p(X) } < 5`, as sets of accepted numbers.

use wellset_program::Weight;
use wellset_program::aggregate::Accepted;

use crate::rule::GroundGuard;
use crate::term::{Comparison, Symbols, Value};

/// Whether an aggregate with this value meets all the guards.
#[inline]
pub(crate) fn all_hold(
    mut guards: impl Iterator<Item = GroundGuard>,
    value: Value,
    symbols: &Symbols,
) -> bool {
    guards.all(|guard| guard.comparison.holds(symbols, value, guard.bound))
}

/// The numbers `n` for which `n comparison bound` holds.
pub(super) fn accepted_by(comparison: Comparison, bound: Weight) -> Accepted {
    match comparison {
        Comparison::Equal => Accepted::between(bound, bound),
        Comparison::LessEqual => Accepted::between(Weight::MIN, bound),
        Comparison::GreaterEqual => Accepted::between(bound, Weight::MAX),
        Comparison::NotEqual | Comparison::Greater | Comparison::Less => {
            accepted_by(comparison.negated(), bound).complement()
        }
    }
}

/// The numbers that are in all the sets.
pub(super) fn intersection(mut sets: impl Iterator<Item = Accepted>) -> Accepted {
    let mut common = sets.next().unwrap_or_else(Accepted::everything);
    for set in sets {
        common = common.intersection(&set);
    }
    common
}
