//! The search takes turns between three ways to decide and restart (Oh 2015; Cherif, Habet and Terrioux 2021).
//!
//! Each is several times faster than the others on some families. The lengths of their periods follow the glue of
//! the clauses that they have lately learned.

use super::Cdcl;
use super::decide::DECAY;
use super::schedule::Luby;

/// The conflicts of the first period. Its ticks, or at least so many, are the unit of the later ones.
const FIRST_CONFLICTS: u64 = 1000;
const LEAST_UNIT: u64 = 100_000;
/// Of activity and learning rate, the mode with the lower glue has periods that are longer by this factor.
const ADVANTAGE: f64 = 4.0;
/// Rapid restarts lower the glue anyway, so the focused mode is not compared with those. Its periods have the
/// plain length at this glue, and grow as a falling one suggests a short proof.
const EVEN_GLUE: f64 = 14.0;
const LEAST_FOCUSED_SHARE: f64 = 0.5;
const GREATEST_FOCUSED_SHARE: f64 = 6.0;
const MODE_COUNT: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mode {
    /// Scores count the recent conflicts (VSIDS; Moskewicz et al. 2001), and few phases are saved.
    /// It tends to win where models are many, as with paths.
    Activity,
    /// Scores are learning rates, and all phases are saved. It tends to win on small, hard problems.
    LearningRate,
    /// Scores count only the last few conflicts, all phases are saved, there is no target, and restarts are
    /// rapid (Biere and Fleury 2020). It tends to win on planning with few plans or none.
    Focused,
}

impl Mode {
    fn next(self) -> Self {
        match self {
            Self::Activity => Self::LearningRate,
            Self::LearningRate => Self::Focused,
            Self::Focused => Self::Activity,
        }
    }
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
    /// By mode, the mean glue in its last period.
    mean_glues: [Option<f64>; MODE_COUNT],
}

impl Periods {
    pub fn note_lemma(&mut self, glue: u32) {
        self.lemmas += 1;
        self.glues += u64::from(glue);
    }

    /// Ends a period of a mode, and begins one of the next.
    fn advance(&mut self, mode: Mode, ticks: u64) {
        self.count += 1;
        let lemmas = std::mem::take(&mut self.lemmas).max(1);
        self.mean_glues[mode as usize] = Some(std::mem::take(&mut self.glues) as f64 / lemmas as f64);
        let round = self.count / MODE_COUNT as u64 + 1;
        self.end = ticks + (self.share_of(mode.next()) * (round * self.unit) as f64) as u64;
    }

    /// What the length of a mode's next period is multiplied by.
    fn share_of(&self, mode: Mode) -> f64 {
        let [Some(activity), Some(learning_rate), Some(focused)] = self.mean_glues else {
            return 1.0;
        };
        // The very first period says little, since the scores knew nothing yet.
        let is_comparable = self.count > MODE_COUNT as u64;
        match mode {
            Mode::Activity if is_comparable && activity < learning_rate => ADVANTAGE,
            Mode::LearningRate if is_comparable && learning_rate < activity => ADVANTAGE,
            Mode::Activity | Mode::LearningRate => 1.0,
            Mode::Focused => (EVEN_GLUE / focused).powi(2).clamp(LEAST_FOCUSED_SHARE, GREATEST_FOCUSED_SHARE),
        }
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
        let decider = &mut self.decider;
        periods.advance(decider.mode, self.counts.ticks);
        self.schedule.luby = Luby::START;
        self.schedule.conflicts_since_restart = 0;

        // A variable that takes part in every conflict has the rate 1, and this activity.
        let greatest_activity = 1.0 / (1.0 - DECAY);
        decider.intervals.forget();
        decider.mode = decider.mode.next();
        match decider.mode {
            Mode::LearningRate => decider.increment *= greatest_activity,
            Mode::Focused => decider.increment /= greatest_activity,
            Mode::Activity => {
                for phases in &mut decider.phases {
                    phases.saved = phases.initial;
                }
            }
        }
    }
}
