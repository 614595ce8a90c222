//! Failed-literal probing: if deciding a literal leads to a conflict by propagation alone, its negation
//! holds in every model.

use super::Cdcl;
use crate::assignment::{Lit, Reason, Trail};

/// The work that probing may take, in percent of the search's.
const EFFORT: u64 = 5;

impl Cdcl {
    /// At level 0 and at the fixpoint, the literals that cheap propagation derives from an open one.
    /// `None` if it finds a conflict.
    pub fn consequences_of(&mut self, lit: Lit) -> Option<Vec<Lit>> {
        self.with_decision(lit, |_, added| added[1..].to_vec())
    }

    /// At level 0 and at the fixpoint, whether an open literal makes all others of a list false by cheap propagation.
    pub fn excludes_others(&mut self, lit: Lit, list: &[Lit]) -> bool {
        let excludes =
            |trail: &Trail, _: &[Lit]| list.iter().all(|&other| other == lit || trail.is_false(other));
        self.with_decision(lit, excludes).unwrap_or(true)
    }

    /// Returns to the last assumption or fixed literal. False if the search has not propagated all of those.
    pub fn return_to_root(&mut self) -> bool {
        self.backtrack(self.root_level());
        self.trail.level() as usize >= self.assumptions.len() && self.is_at_fixpoint()
    }

    /// At the fixpoint, decides an open literal for a moment. `measure` sees the trail, and the literals that cheap
    /// propagation has added with it. `None` if that finds a conflict.
    pub fn with_decision<T>(&mut self, lit: Lit, measure: impl FnOnce(&Trail, &[Lit]) -> T) -> Option<T> {
        let level = self.trail.level();
        self.trail.decide(lit);
        let result = self.propagate_cheaply().ok();
        let measured = result.map(|()| measure(&self.trail, &self.trail.lits[self.trail.end_of(level)..]));
        self.backtrack(level);
        measured
    }

    /// At level 0, probes the literals in turn, from where the last round stopped.
    /// `search_ticks` is the search's work since then.
    pub(super) fn probe(&mut self, search_ticks: u64) {
        let tick_limit = self.counts.ticks + search_ticks * EFFORT / 100;
        let lit_count = 2 * self.trail.var_count();
        // If a probe does not fail, neither do the literals that it implies.
        let mut cannot_fail = vec![false; lit_count];
        for _ in 0..lit_count {
            if self.counts.ticks > tick_limit || self.is_inconsistent || self.interrupt.is_raised() {
                break;
            }
            self.schedule.last_probe = (self.schedule.last_probe + 1) % lit_count;
            let lit = Lit(self.schedule.last_probe as u32);
            if !self.trail.is_open(lit) || cannot_fail[lit.index()] {
                continue;
            }
            let implies_by_binary = !self.clauses.binaries.get((!lit).index()).is_empty();
            if !implies_by_binary {
                continue;
            }

            self.trail.decide(lit);
            if self.propagate_cheaply().is_ok() {
                for implied in &self.trail.lits[self.trail.end_of(0)..] {
                    cannot_fail[implied.index()] = true;
                }
                self.backtrack(0);
            } else {
                self.backtrack(0);
                self.trail.assign(!lit, Reason::None);
                self.integrate_constraints();
            }
        }
    }
}
