//! Learning-rate branching (LRB; Liang et al. 2016).
//!
//! A variable's *rate* is the share of the conflicts that it has taken part in while it had a value. Its score
//! is a moving average of its rates, which decays only while it has none.

use super::decide::{DECAY, Decider};
use crate::assignment::{Lit, Var};

/// The weight of the latest rate in a score.
const STEP: f64 = 0.04;
/// Scores are kept times the increment, so one that must not decay grows with that, for at most so many conflicts.
const LONGEST_MEMORY: u32 = 2000;

/// The time since a variable has got its value.
#[derive(Clone, Copy, Debug, Default)]
struct Interval {
    /// The clock at its start.
    start: u32,
    participations: u32,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Intervals {
    /// By variable.
    by_var: Vec<Interval>,
    /// The trail's literals before this position have one. The others have not seen a conflict yet.
    begun: usize,
    /// It counts conflicts, and may wrap around.
    clock: u32,
}

impl Intervals {
    pub fn forget(&mut self) {
        self.begun = 0;
    }
}

impl Decider {
    /// Takes note of a conflict in which these variables have taken part.
    pub(super) fn note_participation(&mut self, vars: &[Var], trail: &[Lit]) {
        let intervals = &mut self.intervals;
        intervals.by_var.resize(self.phases.len(), Interval::default());
        for lit in &trail[intervals.begun..] {
            intervals.by_var[lit.var().index()] = Interval { start: intervals.clock, participations: 0 };
        }
        intervals.begun = trail.len();
        for var in vars {
            intervals.by_var[var.index()].participations += 1;
        }
        intervals.clock = intervals.clock.wrapping_add(1);
        self.decay();
    }

    /// Updates the scores of the trail's literals from `position` on, which are about to be undone.
    #[inline]
    pub(super) fn update_rates(&mut self, trail: &[Lit], position: usize) {
        if self.intervals.begun <= position {
            return;
        }
        // Neighbours on the trail mostly have the same age.
        let mut last_age = 0;
        let mut of_rate = 0.0;
        let mut of_score = 0.0;
        for lit in &trail[position..self.intervals.begun] {
            let var = lit.var();
            let interval = self.intervals.by_var[var.index()];
            let age = self.intervals.clock.wrapping_sub(interval.start).max(1);
            if age != last_age {
                last_age = age;
                of_rate = STEP * self.increment / f64::from(age);
                of_score = (1.0 - STEP) / DECAY.powi(age.min(LONGEST_MEMORY) as i32);
            }
            let gain = of_rate * f64::from(interval.participations) * self.factor(var);
            let score = &mut self.heap.scores[var.index()];
            let old = std::mem::replace(score, gain + of_score * *score);
            if *score >= old {
                self.heap.sift_up(var);
            } else {
                self.heap.sift_down(var);
            }
        }
        self.intervals.begun = position;
    }
}
