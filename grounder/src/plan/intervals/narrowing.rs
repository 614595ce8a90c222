//! The bounds on one interval that a plan carries, and applies each time the interval is opened.

use std::ops::RangeInclusive;

use super::inequalities::Known;
use super::projection::{Interval, Projection, System};
use crate::rule::Reg;
use crate::term::{Symbols, Value};

/// An elimination takes about as long as trying this many integers, so a narrower interval is left as it is.
const WIDTH_WORTH_ELIMINATION: i128 = 1024;

/// A conjunction of disjunctions of linear systems, which every solution that matters satisfies.
#[derive(Debug)]
pub(crate) struct Narrowing {
    /// The interval's register.
    value: Reg,
    /// The disjunctions that have been projected when the plan was made.
    projected: Vec<Vec<Projection>>,
    /// The disjunctions with a product such as `K*X`, which is linear only once `K` has its value. They are
    /// projected again each time.
    deferred: Vec<Vec<System>>,
}

impl Narrowing {
    /// No bounds yet on the interval whose register is `value`.
    pub(super) fn new(value: Reg) -> Self {
        Self { value, projected: Vec::new(), deferred: Vec::new() }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.projected.is_empty() && self.deferred.is_empty()
    }

    /// Adds what a disjunction says about the value, given only the registers that are `known` now.
    pub(super) fn add_projected(&mut self, disjunction: &[System], known: Known<'_>) {
        if let Some(projections) = self.project(disjunction, known) {
            self.projected.push(projections);
        }
    }

    /// Adds a disjunction that is to be projected each time the interval is opened.
    pub(super) fn add_deferred(&mut self, disjunction: Vec<System>) {
        self.deferred.push(disjunction);
    }

    /// The part of `candidates` that can hold solutions, if any. `values` is the register file.
    pub fn apply(
        &self,
        candidates: RangeInclusive<i64>,
        values: &[Value],
        symbols: &Symbols,
    ) -> Option<RangeInclusive<i64>> {
        let interval = Interval { low: i128::from(*candidates.start()), high: i128::from(*candidates.end()) };
        let narrowed = self.narrow(interval, values, symbols)?;
        Some(narrowed.low as i64..=narrowed.high as i64)
    }

    /// As [`Self::apply`].
    pub(super) fn narrow(
        &self,
        mut interval: Interval,
        values: &[Value],
        symbols: &Symbols,
    ) -> Option<Interval> {
        for disjunction in &self.projected {
            interval = narrow_by_any(disjunction, interval, values, symbols)?;
        }
        for disjunction in &self.deferred {
            if interval.width() < WIDTH_WORTH_ELIMINATION {
                break;
            }
            let present_value = |reg: Reg| {
                if !disjunction.iter().any(|system| system.is_bound(reg)) {
                    return None;
                }
                symbols.as_number(values[reg.index()]).map(i128::from)
            };
            if let Some(projections) = self.project(disjunction, &present_value) {
                interval = narrow_by_any(&projections, interval, values, symbols)?;
            }
        }
        Some(interval)
    }

    /// Projects each system of a disjunction. `None` if one of them allows every value.
    fn project(&self, disjunction: &[System], known: Known<'_>) -> Option<Vec<Projection>> {
        disjunction.iter().map(|system| system.project_onto(self.value, known)).collect()
    }
}

/// The smallest interval around the parts of `interval` that the alternatives allow, if they allow any.
fn narrow_by_any(
    alternatives: &[Projection],
    interval: Interval,
    values: &[Value],
    symbols: &Symbols,
) -> Option<Interval> {
    let parts = alternatives.iter().filter_map(|projection| projection.narrow(interval, values, symbols));
    parts.reduce(Interval::hull)
}
