//! Decides how much work a batch may take before its model is computed from nothing instead.
//!
//! The first removal from a dense recursion can delete and derive all of it again, row by row, at a thousand times
//! the cost of a fresh evaluation. But that leaves ranks behind, which make later removals cheap. So after 1, 2, 4
//! and so on overruns, batches get that many usual budgets more, until one overruns even that. These larger budgets
//! at most triple the work that is thrown away.

/// The part of the usual budget that even the smallest state has.
const LEAST_WORK: u64 = 1 << 19;
/// The rest of it, as a multiple of the work of building the state.
const BUILDS: u64 = 2;
/// No budget is larger by more usual ones than this, so that no single batch takes very long.
const MOST_EXTRA_BUDGETS: u64 = 64;

#[derive(Default)]
pub(super) struct Budget {
    overruns: u64,
}

impl Budget {
    pub fn for_batch(&self, built_work: u64) -> u64 {
        let is_raised = self.overruns.is_power_of_two() && self.overruns <= MOST_EXTRA_BUDGETS;
        let extra_budgets = if is_raised { self.overruns } else { 0 };
        (1 + extra_budgets) * (LEAST_WORK + BUILDS * built_work)
    }

    pub fn note_overrun(&mut self) {
        self.overruns += 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn batches_that_always_overrun_waste_a_bounded_multiple() {
        let mut budget = Budget::default();
        let usual = budget.for_batch(1000);
        let mut wasted = 0;
        let mut largest = 0;
        for batches in 1..1000 {
            wasted += budget.for_batch(1000);
            largest = largest.max(budget.for_batch(1000));
            budget.note_overrun();
            assert!(wasted <= 3 * batches * usual);
        }
        assert_eq!(largest, 65 * usual);
    }
}
