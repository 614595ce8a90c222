//! Fixes literals whose opposite leads to a conflict by propagation alone.

use super::{Engine, Lit, Reason};

/// The share of the search's work, in percent, that probing may add.
const EFFORT: u64 = 5;

impl Engine {
    /// At level 0. Goes on where the last round stopped.
    pub(super) fn probe(&mut self, search_ticks: u64) {
        let limit = self.counts.ticks + search_ticks * EFFORT / 100;
        let lits = 2 * self.trail.vars();
        // What a harmless literal implies is harmless too.
        let mut is_harmless = vec![false; lits];
        for _ in 0..lits {
            if self.counts.ticks > limit || self.is_inconsistent || self.interrupt.is_raised() {
                break;
            }
            self.schedule.next_probe = (self.schedule.next_probe + 1) % lits;
            let lit = Lit(self.schedule.next_probe as u32);
            if !self.trail.is_open(lit)
                || is_harmless[lit.index()]
                || self.clauses.binaries.get((!lit).index()).is_empty()
            {
                continue;
            }
            self.decide_on(lit);
            let fails = self.propagate_constraints().is_err();
            if !fails {
                self.trail.lits[self.trail.end_of(0)..]
                    .iter()
                    .for_each(|implied| is_harmless[implied.index()] = true);
            }
            self.backtrack(0);
            if fails {
                self.trail.assign(!lit, Reason::None);
                self.settle();
            }
        }
    }
}
