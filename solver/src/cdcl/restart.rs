//! Restarts, and the rephasing that makes the search aim at a new target (Biere and Fleury 2020).

use super::Cdcl;

/// The conflicts between restarts are this times the Luby sequence.
const RESTART_INTERVAL: u64 = 64;
/// The conflicts between rephasings are this times the rephasings so far.
const REPHASE_INTERVAL: u64 = 1000;

impl Cdcl {
    pub(super) fn restart_is_due(&self) -> bool {
        let schedule = &self.schedule;
        schedule.conflicts_since_restart >= schedule.luby.value * self.tuning.interval(RESTART_INTERVAL)
    }

    /// Restarts, but keeps the decisions that would be made again anyway (van der Tak, Ramos and Heule 2011).
    pub(super) fn restart(&mut self) {
        self.counts.restarts += 1;
        self.counts.last_restart = self.schedule.conflicts_since_restart;
        self.schedule.conflicts_since_restart = 0;
        self.schedule.luby.advance();
        let mut level = self.root_level();
        if let Some(best) = self.best_open_var() {
            let heap = &self.decider.heap;
            while level < self.trail.level() && heap.precedes(self.trail.decision(level + 1).var(), best) {
                level += 1;
            }
        }
        self.backtrack(level);
    }

    pub(super) fn rephase_is_due(&self) -> bool {
        self.counts.conflicts >= self.schedule.rephase.next
    }

    /// Resets the saved phases: in turn to the target phases and to the initial ones.
    pub(super) fn rephase(&mut self) {
        self.backtrack(self.root_level());
        let timer = &mut self.schedule.rephase;
        timer.runs += 1;
        timer.next = self.counts.conflicts + self.tuning.interval(REPHASE_INTERVAL) * timer.runs;
        if timer.runs.is_multiple_of(2) {
            self.decider.rephase(|phases| phases.initial);
        } else {
            self.decider.rephase(|phases| phases.target.unwrap_or(phases.saved));
        }
    }
}
