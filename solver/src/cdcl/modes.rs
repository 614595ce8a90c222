//! The search alternates between two ways to decide (Oh 2015; Cherif, Habet and Terrioux 2021).
//!
//! Each is several times faster than the other on some families. The one whose learned clauses have lately
//! had the lower glue gets the longer periods.

use super::Cdcl;
use super::decide::DECAY;
use super::schedule::Luby;

/// The conflicts of the first period. Its ticks, or at least so many, are the unit of the later ones.
const FIRST_CONFLICTS: u64 = 1000;
const LEAST_UNIT: u64 = 100_000;
/// The periods of the better mode are longer by this factor.
const ADVANTAGE: u64 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mode {
    /// Scores count the recent conflicts (VSIDS; Moskewicz et al. 2001), and few phases are saved.
    /// It tends to win on planning and on paths.
    Activity,
    /// Scores are learning rates, and all phases are saved. It tends to win on small, hard problems.
    LearningRate,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Periods {
    /// How many have ended.
    count: u64,
    unit: u64,
    /// The ticks at which the present one ends, unless it is the first.
    end: u64,
    /// The clauses learned in it, and their glues together.
    lemmas: u64,
    glues: u64,
    /// The mean glue in the one before.
    previous_glue: f64,
}

impl Periods {
    pub fn note_lemma(&mut self, glue: u32) {
        self.lemmas += 1;
        self.glues += u64::from(glue);
    }
}

impl Cdcl {
    pub(super) fn mode_switch_is_due(&self) -> bool {
        let periods = &self.schedule.periods;
        if periods.count == 0 {
            return self.counts.conflicts >= self.tuning.interval(FIRST_CONFLICTS);
        }
        self.counts.ticks >= periods.end && periods.lemmas > 0
    }

    pub(super) fn switch_mode(&mut self) {
        self.backtrack(self.root_level());
        let periods = &mut self.schedule.periods;
        if periods.count == 0 {
            periods.unit = self.counts.ticks.max(self.tuning.interval(LEAST_UNIT));
        }
        periods.count += 1;
        let glue =
            std::mem::take(&mut periods.glues) as f64 / std::mem::take(&mut periods.lemmas).max(1) as f64;
        let next_is_better = std::mem::replace(&mut periods.previous_glue, glue) < glue && periods.count > 2;
        let units = (periods.count / 2 + 1) * if next_is_better { ADVANTAGE } else { 1 };
        periods.end = self.counts.ticks + units * periods.unit;
        self.schedule.luby = Luby::START;
        self.schedule.conflicts_since_restart = 0;

        // A variable that takes part in every conflict has the rate 1, and this activity.
        let greatest_activity = 1.0 / (1.0 - DECAY);
        let decider = &mut self.decider;
        decider.intervals.forget();
        if decider.mode == Mode::Activity {
            decider.mode = Mode::LearningRate;
            decider.increment *= greatest_activity;
        } else {
            decider.mode = Mode::Activity;
            decider.increment /= greatest_activity;
            for phases in &mut decider.phases {
                phases.saved = phases.initial;
            }
        }
    }
}
