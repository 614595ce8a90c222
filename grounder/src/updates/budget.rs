//! Decides how much work a batch may take before its model is computed from nothing instead.
//!
//! The first removal from a dense recursion can delete and derive all of it again, row by row, at a thousand times
//! the cost of a fresh evaluation. But that leaves ranks behind, which make later removals cheap. So a batch may
//! now and then spend what the fresh evaluations before it have cost together.

/// What any batch may take, and how many times the work of building the state is added to that.
const LEAST_WORK: u64 = 1 << 19;
const BUILDS: u64 = 2;

#[derive(Default)]
pub(super) struct Budget {
    /// The cost of the batches that have overrun.
    spent: u64,
    /// What `spent` must reach before it is risked again.
    next_stake: u64,
}

impl Budget {
    fn usual(built_work: u64) -> u64 {
        LEAST_WORK + BUILDS * built_work
    }

    pub fn for_batch(&self, built_work: u64) -> u64 {
        Self::usual(built_work) + if self.spent >= self.next_stake { self.spent } else { 0 }
    }

    pub fn note_overrun(&mut self, built_work: u64) {
        if self.spent >= self.next_stake {
            self.next_stake = 2 * self.spent;
        }
        self.spent += Self::usual(built_work);
    }
}
