//! Restarts, and the rephasing that makes the search aim at a new target (Biere and Fleury 2020).

use super::Cdcl;
use super::modes::Mode;

/// Outside [`Mode::Focused`], the conflicts between restarts are this times the Luby sequence.
const RESTART_INTERVAL: u64 = 64;
/// The conflicts between rephasings are this times the rephasings so far.
const REPHASE_INTERVAL: u64 = 1000;
/// The lemmas over which the recent and the usual glue are averaged.
const RECENT_LEMMAS: f64 = 33.0;
const USUAL_LEMMAS: f64 = 10_000.0;
/// A focused search restarts if the recent glue exceeds the usual one by this factor, after so many conflicts.
const RESTART_MARGIN: f64 = 1.15;
const LEAST_CONFLICTS: u64 = 2;

/// Moving averages of the lemmas' glue (Biere and Fröhlich 2015).
#[derive(Clone, Debug, Default)]
pub(super) struct GlueAverages {
    lemmas: f64,
    recent: f64,
    usual: f64,
}

impl GlueAverages {
    pub fn note_lemma(&mut self, glue: u32) {
        self.lemmas += 1.0;
        self.recent += (f64::from(glue) - self.recent) / self.lemmas.min(RECENT_LEMMAS);
        self.usual += (f64::from(glue) - self.usual) / self.lemmas.min(USUAL_LEMMAS);
    }

    fn are_rising(&self) -> bool {
        self.recent > RESTART_MARGIN * self.usual
    }
}

impl Cdcl {
    pub(super) fn restart_is_due(&self) -> bool {
        let schedule = &self.schedule;
        if self.decider.mode == Mode::Focused {
            return schedule.conflicts_since_restart >= LEAST_CONFLICTS && schedule.glues.are_rising();
        }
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
