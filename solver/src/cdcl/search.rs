//! The search loop.

use super::propagate::Conflict;
use super::{Engine, Lit};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Outcome {
    /// The trail holds a model.
    Model,
    /// No model is left under the assumptions.
    Unsatisfiable,
    /// The conflicts allowed are spent, or the team has news. Searching again goes on from here.
    Paused,
    Interrupted,
}

impl Engine {
    /// Searches until the engine has met `conflict_limit` conflicts in all.
    pub fn search(&mut self, conflict_limit: u64) -> Outcome {
        self.core.clear();
        while !self.is_inconsistent {
            if let Err(conflict) = self.propagate() {
                if !self.resolve(conflict) {
                    break;
                }
            } else if self.interrupt.is_raised() {
                return Outcome::Interrupted;
            } else if let Some(&assumption) = self.assumptions.get(self.trail.level() as usize) {
                if !self.take_assumption(assumption) {
                    break;
                }
            } else if self.is_total() {
                match self.check_minimality() {
                    Outcome::Unsatisfiable if self.resolve(Conflict::Loop) => {}
                    outcome => return outcome,
                }
            } else if self.is_at_limit(conflict_limit) {
                return Outcome::Paused;
            } else if self.reduce_is_due() {
                self.reduce();
            } else if let Some(wish) = self.next_wish() {
                self.decide_on(wish);
            } else if self.has_news() {
                return Outcome::Paused;
            } else if self.exchange_is_due() {
                self.exchange();
            } else if self.mode_switch_is_due() {
                self.switch_mode();
            } else if self.restart_is_due() {
                self.restart();
            } else if self.rephase_is_due() {
                self.rephase();
            } else if self.elimination_is_due() {
                self.eliminate();
            } else if self.vivify_is_due() {
                self.vivify();
            } else {
                self.decide();
            }
        }
        Outcome::Unsatisfiable
    }

    pub fn is_at_limit(&self, conflict_limit: u64) -> bool {
        self.counts.conflicts >= conflict_limit || self.counts.restarts >= self.tuning.restart_limit
    }

    /// Gets past a conflict, and returns whether anything is left to search.
    fn resolve(&mut self, conflict: Conflict) -> bool {
        self.counts.conflicts += 1;
        self.tuning.gauges.iter().for_each(|gauges| {
            gauges.conflicts.store(self.counts.conflicts, std::sync::atomic::Ordering::Relaxed)
        });
        let level = self.conflict.iter().map(|&lit| self.trail.of(lit).level).max().unwrap_or(0);
        if level == 0 {
            self.is_inconsistent = true;
            return false;
        }
        self.backtrack(level);
        if level <= self.floor {
            return self.flip();
        }
        if self.schedule.is_stable {
            self.decider.note_consistent(&self.trail.lits[..self.trail.end_of(level - 1)]);
        }
        self.learn(conflict);
        true
    }

    /// Each assumption has a level, even if it is true already.
    fn take_assumption(&mut self, assumption: Lit) -> bool {
        match self.trail.value(assumption) {
            0 => self.decide_on(assumption),
            1 => self.trail.open_level(),
            _ => {
                let mut core = std::mem::take(&mut self.core);
                self.decisions_behind(&[assumption], &mut core);
                core.push(assumption);
                self.core = core;
                return false;
            }
        }
        true
    }

    /// `Unsatisfiable` leaves a loop nogood as the conflict.
    fn check_minimality(&mut self) -> Outcome {
        self.head_cycles.check(&self.trail, &mut self.conflict, &mut self.counts.minimality_checks)
    }
}
