//! The main loop.

use std::sync::atomic::Ordering;

use super::Cdcl;
use super::host::Stop;
use crate::assignment::Lit;
use crate::propagators::{Conflict, Verdict};

/// Why [`Cdcl::search`] has returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Outcome {
    /// The trail holds a model.
    Model,
    /// No model is left under the assumptions.
    Unsatisfiable,
    /// A limit is reached, or another thread has sent a signal. A further search goes on from here.
    Paused,
    Interrupted,
}

impl Cdcl {
    /// Searches for a model, until the count of all conflicts so far reaches `conflict_limit`.
    pub fn search(&mut self, conflict_limit: u64) -> Outcome {
        self.core.clear();
        if self.trail.level() == 0 && self.clauses.has_unattached() {
            self.integrate_constraints();
        }
        while !self.is_inconsistent {
            if let Err(conflict) = self.propagate() {
                if !self.resolve_conflict(conflict) {
                    break;
                }
                // Conflicts can follow each other for long without a decision.
                if self.is_out_of_ticks() {
                    return Outcome::Paused;
                }
            } else if self.findings.has_requests() {
                if let Some(outcome) = self.serve_requests() {
                    return outcome;
                }
            } else if self.interrupt.is_raised() {
                return Outcome::Interrupted;
            } else if let Some(&assumption) = self.assumptions.get(self.trail.level() as usize) {
                if !self.decide_assumption(assumption) {
                    break;
                }
            } else if self.is_total() {
                if let Some(outcome) = self.check_total_assignment() {
                    return outcome;
                }
            } else if self.is_at_limit(conflict_limit) || self.is_out_of_ticks() {
                return Outcome::Paused;
            } else if self.reduce_is_due() {
                self.reduce();
            } else if let Some(lit) = self.next_scripted_decision() {
                self.trail.decide(lit);
            } else if self.is_signalled() {
                return Outcome::Paused;
            } else if self.exchange_is_due() {
                self.exchange();
            } else if self.mode_switch_is_due() {
                self.switch_mode();
            } else if self.restart_is_due() {
                self.restart();
            } else if self.rephase_is_due() {
                self.rephase();
            } else if self.inprocessing_is_due() {
                self.inprocess(conflict_limit);
            } else if self.elimination_is_due() {
                self.eliminate(conflict_limit);
            } else if self.vivify_is_due() {
                self.vivify();
            } else {
                self.decide();
            }
        }
        Outcome::Unsatisfiable
    }

    /// Whether the conflict limit or the restart limit is reached.
    pub fn is_at_limit(&self, conflict_limit: u64) -> bool {
        self.counts.conflicts >= conflict_limit || self.counts.restarts >= self.tuning.restart_limit
    }

    /// No search is cut off before its first conflict, since it would have learned nothing.
    fn is_out_of_ticks(&self) -> bool {
        self.counts.ticks >= self.tick_limit && self.counts.conflicts > self.conflicts_at_reset
    }

    /// Whether every variable that is not eliminated has a value.
    fn is_total(&self) -> bool {
        self.trail.lits.len() + self.eliminated.count() == self.trail.var_count()
    }

    /// Does what the propagators have asked for. Returns `None` if the search must go on.
    #[inline(never)]
    fn serve_requests(&mut self) -> Option<Outcome> {
        match self.serve_propagators() {
            Err(Stop::Return(outcome)) => Some(outcome),
            Err(Stop::Conflict(conflict)) if !self.resolve_conflict(conflict) => Some(Outcome::Unsatisfiable),
            // The requests may never end.
            _ => self.interrupt.is_raised().then_some(Outcome::Interrupted),
        }
    }

    #[inline(always)]
    pub(super) fn count_conflict(&mut self) {
        self.counts.conflicts += 1;
        if let Some(gauges) = &self.tuning.gauges {
            gauges.conflicts.store(self.counts.conflicts, Ordering::Relaxed);
        }
    }

    /// Gets past a conflict by learning or by flipping. Returns whether anything is left to search.
    pub(super) fn resolve_conflict(&mut self, conflict: Conflict) -> bool {
        self.count_conflict();
        // A propagator's conflict can lie below the current level.
        let level = self.findings.conflict.iter().map(|&lit| self.trail.level_of(lit)).max().unwrap_or(0);
        if level == 0 {
            self.is_inconsistent = true;
            return false;
        }
        self.backtrack(level);
        if level <= self.backtrack_level {
            return self.flip();
        }
        let before_conflict = &self.trail.lits[..self.trail.end_of(level - 1)];
        self.decider.update_target(before_conflict);
        self.learn(conflict);
        true
    }

    /// Opens the next assumption's level, even if it is true already.
    /// If it is false, this fills `core` and returns false.
    fn decide_assumption(&mut self, assumption: Lit) -> bool {
        if self.trail.is_false(assumption) {
            self.core = self.decisions_behind(&[assumption]);
            self.core.push(assumption);
            return false;
        }
        if self.trail.is_true(assumption) {
            self.trail.open_level();
        } else {
            self.trail.decide(assumption);
        }
        true
    }

    /// Lets the propagators judge a total assignment. Returns `None` if the search must go on.
    fn check_total_assignment(&mut self) -> Option<Outcome> {
        let (propagators, mut context) = self.propagators_in_context();
        match propagators.check(&mut context) {
            Verdict::Accepted if !self.findings.has_requests() => Some(Outcome::Model),
            Verdict::Accepted => None,
            Verdict::Rejected(conflict) => {
                let goes_on = self.resolve_conflict(conflict);
                if goes_on { None } else { Some(Outcome::Unsatisfiable) }
            }
            Verdict::Interrupted => Some(Outcome::Interrupted),
        }
    }
}
