//! Drops duplicate partial solutions in the middle of a join.
//!
//! In `p(X,Z) :- a(X,Y), b(Y,W), c(W,Z).`, nothing reads `Y` after `b`. So `c` need be probed only once
//! for each pair of `X` and `W`, however many values of `Y` lead to it.

use crate::store::Table;
use crate::term::Value;

/// With this many bindings in the table, the filter gives up unless duplicates are common.
const TRIAL_SIZE: usize = 1 << 13;
/// Duplicates are common if there is one for this many distinct bindings.
const BINDINGS_PER_DUPLICATE: usize = 16;
/// With this many bindings the table is emptied, which bounds its memory.
const MAX_SIZE: usize = 1 << 18;

/// The bindings that have passed one `Unseen` instruction. It may forget some, which only costs work.
#[derive(Debug, Default)]
pub(super) struct SeenFilter {
    bindings: Table,
    /// The lookups since the table was last emptied.
    lookups: usize,
}

impl SeenFilter {
    pub fn clear(&mut self) {
        if self.lookups > 0 {
            self.bindings.reset(0);
            self.lookups = 0;
        }
    }

    /// Remembers the binding. Returns false only if it has been here before.
    #[inline]
    pub fn may_be_new(&mut self, binding: &[Value]) -> bool {
        let distinct = self.bindings.len();
        if distinct >= TRIAL_SIZE && self.lookups < distinct + distinct / BINDINGS_PER_DUPLICATE {
            return true;
        }
        if distinct == 0 || distinct == MAX_SIZE {
            self.bindings.reset(binding.len());
            self.lookups = 0;
        }
        self.lookups += 1;
        self.bindings.insert(binding).is_new
    }
}
