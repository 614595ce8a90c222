//! The steps that skip candidates: by intersection, by a range, and by having seen them.

use std::ops::Range;

use super::Engine;
use super::machine::{Cursor, assign, with_key};
use crate::plan::{Intersection, Limit, Link, Narrowing, Window};
use crate::rule::Reg;
use crate::store::Table;
use crate::term::{Comparison, Value};

/// A bucket of at most this size is read without looking for a smaller one.
const SMALL_BUCKET: usize = 16;

/// The bindings with which a run has passed one step.
#[derive(Debug, Default)]
pub(super) struct Seen {
    bindings: Table,
    visits: usize,
}

impl Seen {
    /// After this many bindings it is judged whether keeping them pays.
    const TRIAL: usize = 1 << 13;
    const MOST: usize = 1 << 18;

    pub fn reset(&mut self) {
        if self.visits > 0 {
            self.bindings.reset(0);
            self.visits = 0;
        }
    }

    /// False only for a binding that has been here before.
    #[inline]
    pub fn may_be_new(&mut self, binding: &[Value]) -> bool {
        let kept = self.bindings.len();
        if kept >= Self::TRIAL && self.visits < kept + kept / 16 {
            return true;
        }
        if kept == 0 || kept == Self::MOST {
            self.bindings.reset(binding.len());
            self.visits = 0;
        }
        self.visits += 1;
        self.bindings.insert(binding).1
    }
}

impl Engine<'_> {
    /// Reads the smallest of the buckets that hold all solutions, which bounds a triangle query by
    /// edges^1.5 (Ngo, Ré and Rudra 2013). `cursor.group` is 0 for the atom's own bucket.
    pub(super) fn intersect(&mut self, join: &Intersection, cursor: &mut Cursor, entering: bool) -> bool {
        if entering {
            let (mut smallest, mut side) = (self.bucket(&join.own), 0);
            for (number, rival) in (1..).zip(&join.rivals) {
                if smallest.len() > SMALL_BUCKET {
                    self.store[rival.predicate].update_index(rival.index, self.symbols);
                    let bucket = self.bucket(rival);
                    if 2 * bucket.len() < smallest.len() {
                        (smallest, side) = (bucket, number);
                    }
                }
            }
            (cursor.at, cursor.end, cursor.group) = (smallest.start, smallest.end, side);
        }
        let Some(rival) = cursor.group.checked_sub(1) else { return self.take_entry(&join.own, cursor) };
        while self.take_entry(&join.rivals[rival as usize], cursor) {
            if self.look_up(join.own.predicate, join.own.rows, &join.arguments, cursor) {
                return true;
            }
        }
        false
    }

    pub(super) fn take_from_window(&mut self, window: &Window, cursor: &mut Cursor, entering: bool) -> bool {
        if entering {
            Range { start: cursor.at, end: cursor.end } = self.places_within(window);
        }
        if cursor.at == cursor.end {
            return false;
        }
        let (row, outputs) = window.index.entry(cursor.at);
        assign(&mut self.registers.values, &window.outputs, outputs);
        cursor.lit = self.store[window.predicate].lit(row);
        cursor.at += 1;
        true
    }

    fn places_within(&mut self, window: &Window) -> Range<usize> {
        let index = &window.index;
        let mut places =
            with_key(&self.registers.values, &window.key, &mut self.key, |key| index.bucket(key));
        for limit in &window.limits {
            let end_of = |comparison: Comparison, bound: Value| {
                let holds = |value: Value| comparison.holds(self.symbols, value, bound);
                index.partition(places.clone(), |(_, outputs)| holds(outputs[window.sorted_by]))
            };
            let bound = self.get(limit.bound);
            places = match limit.comparison {
                _ if !limit.links.is_empty() => {
                    let Some((low, high)) = self.interval(limit) else { continue };
                    let [low, high] = [low, high].map(Value::small);
                    let start = low.map_or(places.start, |low| end_of(Comparison::Less, low));
                    start..high.map_or(places.end, |high| end_of(Comparison::LessEqual, high)).max(start)
                }
                Comparison::Less | Comparison::LessEqual => places.start..end_of(limit.comparison, bound),
                Comparison::Equal => end_of(Comparison::Less, bound)..end_of(Comparison::LessEqual, bound),
                greater => end_of(greater.negated(), bound)..places.end,
            };
        }
        places
    }

    /// Sets the cursor to the numbers between the ends that may pass the later tests.
    pub(super) fn open_range(
        &self,
        ends: (i64, i64),
        limits: &[Limit],
        narrowing: Option<&Narrowing>,
        cursor: &mut Cursor,
    ) {
        let (mut low, mut high) = ends;
        for (from, to) in limits.iter().filter_map(|limit| self.interval(limit)) {
            low = low.max(from);
            high = high.min(to);
        }
        if let Some(narrowing) = narrowing.filter(|_| low <= high) {
            (low, high) =
                narrowing.apply((low, high), &self.registers.values, self.symbols).unwrap_or((1, 0));
        }
        // The cursor counts modulo 2^64; a range that long is never finished anyway.
        let count = if low <= high { high.abs_diff(low).saturating_add(1) } else { 0 };
        cursor.at = low as usize;
        cursor.end = cursor.at.wrapping_add(count as usize);
    }

    /// An interval around the numbers that meet a limit, unless it is not about numbers.
    pub(super) fn interval(&self, limit: &Limit) -> Option<(i64, i64)> {
        const ENDLESS: i128 = 1 << 100;
        let number = |reg: Reg| self.symbols.as_number(self.get(reg)).map(i128::from);
        let bound = number(limit.bound)?;
        let (mut low, mut high) = match limit.comparison {
            Comparison::Less => (-ENDLESS, bound - 1),
            Comparison::LessEqual => (-ENDLESS, bound),
            Comparison::Greater => (bound + 1, ENDLESS),
            Comparison::GreaterEqual => (bound, ENDLESS),
            Comparison::Equal => (bound, bound),
            Comparison::NotEqual => return None,
        };
        let divided = |end: i128, factor: i128| if end > ENDLESS / 2 { end } else { end.div_euclid(factor) };
        for link in limit.links.iter().rev() {
            (low, high) = match *link {
                Link::Plus(reg) => (low - number(reg)?, high - number(reg)?),
                Link::Minus(reg) => (low + number(reg)?, high + number(reg)?),
                Link::SubtractedFrom(reg) => (number(reg)? - high, number(reg)? - low),
                Link::Times(reg) => match number(reg)? {
                    0 => return None,
                    factor @ 1.. => (-divided(-low, factor), divided(high, factor)),
                    factor => (-divided(high, -factor), divided(-low, -factor)),
                },
                Link::Absolute => (-high, high),
            };
        }
        let clamped = |end: i128| end.clamp(i64::MIN.into(), i64::MAX.into()) as i64;
        Some((clamped(low), clamped(high)))
    }
}
