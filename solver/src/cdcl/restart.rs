//! Restarts, rephasing, and the switch between two modes (Oh 2015; Biere and Fleury 2020).
//!
//! The *focused* mode restarts as soon as the learned clauses get worse (Audemard and Simon 2012).
//! The *stable* mode restarts rarely, and steers toward its longest conflict-free assignment.

use super::Cdcl;
use super::schedule::{FOCUSED_DECAY, Luby, STABLE_DECAY};

/// The fewest conflicts between restarts in the focused mode.
const FOCUSED_INTERVAL: u64 = 50;
/// The conflicts between restarts in the stable mode are this times the Luby sequence.
const STABLE_INTERVAL: u64 = 200;
/// By what factor the recent glue must exceed the usual one for a focused restart.
const GLUE_MARGIN: f64 = 1.15;
/// The fewest ticks in a period of one mode.
const LEAST_MODE_UNIT: u64 = 100_000;
/// The conflicts between rephasings are this times the rephasings so far.
const REPHASE_INTERVAL: u64 = 1000;

impl Cdcl {
    pub(super) fn restart_is_due(&self) -> bool {
        let schedule = &self.schedule;
        let conflicts = schedule.conflicts_since_restart;
        if schedule.is_stable {
            return conflicts >= schedule.luby.value * self.tuning.interval(STABLE_INTERVAL);
        }
        conflicts >= self.tuning.interval(FOCUSED_INTERVAL)
            && schedule.recent_glue.value > GLUE_MARGIN * schedule.usual_glue.value
    }

    /// Restarts, but keeps the decisions that would be made again anyway (van der Tak, Ramos and Heule 2011).
    pub(super) fn restart(&mut self) {
        self.counts.restarts += 1;
        self.counts.last_restart = self.schedule.conflicts_since_restart;
        self.schedule.conflicts_since_restart = 0;
        if self.schedule.is_stable {
            self.schedule.luby.advance();
        }
        let mut level = self.root_level();
        if let Some(best) = self.best_open_var() {
            let heap = &self.decider.heap;
            while level < self.trail.level() && heap.precedes(self.trail.decision(level + 1).var(), best) {
                level += 1;
            }
        }
        self.backtrack(level);
    }

    pub(super) fn mode_switch_is_due(&self) -> bool {
        let timer = self.schedule.mode_switch;
        let now = if timer.runs == 0 { self.counts.conflicts } else { self.counts.ticks };
        now >= timer.next
    }

    /// Switches the mode. The periods grow quadratically.
    pub(super) fn switch_mode(&mut self) {
        let schedule = &mut self.schedule;
        let timer = &mut schedule.mode_switch;
        if timer.runs == 0 {
            schedule.mode_unit = self.counts.ticks.max(self.tuning.interval(LEAST_MODE_UNIT));
        }
        timer.runs += 1;
        timer.next = self.counts.ticks + schedule.mode_unit * (timer.runs / 2 + 1).pow(2);
        schedule.is_stable = !schedule.is_stable;
        schedule.luby = Luby::START;
        schedule.conflicts_since_restart = 0;
        self.decider.decay = if schedule.is_stable { STABLE_DECAY } else { FOCUSED_DECAY };
        self.backtrack(self.root_level());
    }

    pub(super) fn rephase_is_due(&self) -> bool {
        self.schedule.is_stable && self.counts.conflicts >= self.schedule.rephase.next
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
