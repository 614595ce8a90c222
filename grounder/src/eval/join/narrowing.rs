//! Narrows a generator by the comparisons that come after it in the plan.
//!
//! In `p(X), q(Y), Y < X + 3`, only the values of `Y` below `X + 3` need be generated. Narrowing only
//! skips candidates early. The comparison is still checked later, so narrowing cannot change the result.

use std::ops::Range;

use super::bindings::Bindings;
use crate::plan::{Limit, Link, Narrowing, Window};
use crate::rule::Reg;
use crate::term::{Comparison, Symbols, Value};

/// Stands for a missing bound. It stays far outside 64 bits when 64-bit numbers are added to it.
const UNBOUNDED: i128 = 1 << 100;

/// The numbers from `low` to `high`, both included.
#[derive(Clone, Copy, Debug)]
pub(super) struct Interval {
    pub low: i64,
    pub high: i64,
}

impl Interval {
    const EMPTY: Self = Self { low: 1, high: 0 };

    /// The interval between the values of two registers, if both are numbers.
    #[inline]
    pub fn between(low: Reg, high: Reg, bindings: &Bindings, symbols: &Symbols) -> Option<Self> {
        let low = symbols.as_number(bindings.get(low))?;
        let high = symbols.as_number(bindings.get(high))?;
        Some(Self { low, high })
    }

    #[inline]
    pub fn contains(self, number: i64) -> bool {
        self.low <= number && number <= self.high
    }

    /// The part of the interval that may pass the later comparisons.
    pub fn narrowed(
        mut self,
        limits: &[Limit],
        narrowing: Option<&Narrowing>,
        bindings: &Bindings,
        symbols: &Symbols,
    ) -> Self {
        for limit in limits {
            if let Some(allowed) = allowed_by(limit, bindings, symbols) {
                self.low = self.low.max(allowed.low);
                self.high = self.high.min(allowed.high);
            }
        }
        let Some(narrowing) = narrowing else { return self };
        if self.low > self.high {
            return self;
        }
        match narrowing.apply(self.low..=self.high, &bindings.registers.values, symbols) {
            Some(allowed) => Self { low: *allowed.start(), high: *allowed.end() },
            None => Self::EMPTY,
        }
    }

    /// The numbers as a cursor counts them, modulo 2^64. The interval of all 2^64 numbers loses its
    /// last one, which no run would ever reach.
    #[inline]
    pub fn as_candidates(self) -> Range<usize> {
        let count = if self.low <= self.high { self.high.abs_diff(self.low).saturating_add(1) } else { 0 };
        let start = self.low as usize;
        start..start.wrapping_add(count as usize)
    }
}

/// The places in the window's index that have the current key and may meet all its limits.
pub(super) fn places_in_window(window: &Window, bindings: &mut Bindings, symbols: &Symbols) -> Range<usize> {
    let mut places = bindings.with_key(&window.key, |key| window.index.bucket(key));
    for limit in &window.limits {
        places = places_within_limit(window, places, limit, bindings, symbols);
    }
    places
}

/// Finds by binary search the part of `places` that may meet one limit.
fn places_within_limit(
    window: &Window,
    places: Range<usize>,
    limit: &Limit,
    bindings: &Bindings,
    symbols: &Symbols,
) -> Range<usize> {
    // The end of the entries that are less than the bound, or at most the bound.
    let end_of = |comparison: Comparison, bound: Value| {
        let passes = |value: Value| comparison.holds(symbols, value, bound);
        window.index.partition(places.clone(), |entry| passes(entry.outputs[window.sorted_by]))
    };
    if limit.links.is_empty() {
        let bound = bindings.get(limit.bound);
        return match limit.comparison {
            Comparison::Less | Comparison::LessEqual => places.start..end_of(limit.comparison, bound),
            Comparison::Equal => end_of(Comparison::Less, bound)..end_of(Comparison::LessEqual, bound),
            greater => end_of(greater.negated(), bound)..places.end,
        };
    }
    let Some(allowed) = allowed_by(limit, bindings, symbols) else { return places };
    let start = Value::small(allowed.low).map_or(places.start, |low| end_of(Comparison::Less, low));
    let end = Value::small(allowed.high).map_or(places.end, |high| end_of(Comparison::LessEqual, high));
    start..end.max(start)
}

/// An interval that holds every number that meets the limit. `None` if the limit gives no such
/// interval, as when one of its operands is not a number.
fn allowed_by(limit: &Limit, bindings: &Bindings, symbols: &Symbols) -> Option<Interval> {
    let number = |reg: Reg| symbols.as_number(bindings.get(reg)).map(i128::from);
    let bound = number(limit.bound)?;
    let (mut low, mut high) = match limit.comparison {
        Comparison::Less => (-UNBOUNDED, bound - 1),
        Comparison::LessEqual => (-UNBOUNDED, bound),
        Comparison::Greater => (bound + 1, UNBOUNDED),
        Comparison::GreaterEqual => (bound, UNBOUNDED),
        Comparison::Equal => (bound, bound),
        Comparison::NotEqual => return None,
    };
    // The links lead from the variable to the compared term, so they are undone from last to first.
    for link in limit.links.iter().rev() {
        (low, high) = match *link {
            Link::Plus(reg) => (low - number(reg)?, high - number(reg)?),
            Link::Minus(reg) => (low + number(reg)?, high + number(reg)?),
            Link::SubtractedFrom(reg) => (number(reg)? - high, number(reg)? - low),
            Link::Times(reg) => match number(reg)? {
                0 => return None,
                factor @ 1.. => (-divide_upper_bound(-low, factor), divide_upper_bound(high, factor)),
                factor => (-divide_upper_bound(high, -factor), divide_upper_bound(-low, -factor)),
            },
            Link::Absolute => (-high, high),
        };
    }
    let clamp = |end: i128| end.clamp(i64::MIN.into(), i64::MAX.into()) as i64;
    Some(Interval { low: clamp(low), high: clamp(high) })
}

/// Divides by a positive factor and rounds down. A missing bound stays missing.
fn divide_upper_bound(bound: i128, factor: i128) -> i128 {
    if bound > UNBOUNDED / 2 { bound } else { bound.div_euclid(factor) }
}
