//! The clocks that say when each technique of the search is due.
//!
//! Time is counted in conflicts or in *ticks*, an estimate of the cache lines that propagation has read.
//! Neither depends on the machine, so a search on one thread is deterministic.

use super::modes::{Mode, Periods};
use super::reduce::Streak;
use super::restart::GlueAverages;
use crate::config::Tuning;

// The conflicts before each technique first runs.
const FIRST_REPHASE: u64 = 1000;
const FIRST_REDUCTION: u64 = 1000;
const FIRST_VIVIFICATION: u64 = 2000;
const FIRST_ELIMINATION: u64 = 500;

/// The Luby sequence 1, 1, 2, 1, 1, 2, 4, .. (Luby, Sinclair and Zuckerman 1993), by Knuth's
/// reluctant doubling.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Luby {
    /// The number of the current run of doublings. It ends at this number's lowest set bit.
    run: u64,
    pub value: u64,
}

impl Luby {
    pub const START: Self = Self { run: 1, value: 1 };

    pub fn advance(&mut self) {
        let lowest_bit = self.run & self.run.wrapping_neg();
        if self.value == lowest_bit {
            self.run += 1;
            self.value = 1;
        } else {
            self.value *= 2;
        }
    }
}

/// The clock of a technique that runs again and again, at growing intervals.
#[derive(Clone, Copy, Debug)]
pub(super) struct Timer {
    /// When it is next due.
    pub next: u64,
    /// How often it has run.
    pub runs: u64,
    /// The search's ticks when it last ran.
    pub last_ticks: u64,
}

impl Timer {
    /// Counts a run, and sets the next after `interval` times the square root of the runs so far.
    pub fn advance_by_root(&mut self, conflicts: u64, interval: u64) {
        self.runs += 1;
        self.next = conflicts + (interval as f64 * (self.runs as f64).sqrt()) as u64;
    }
}

#[derive(Clone, Debug)]
pub(super) struct Schedule {
    pub periods: Periods,
    pub conflicts_since_restart: u64,
    pub luby: Luby,
    /// Of the lemmas of [`Mode::Focused`] alone.
    pub glues: GlueAverages,
    pub rephase: Timer,
    pub reduce: Timer,
    pub streak: Streak,
    /// How many deletable clauses the propagators have added.
    pub deletable_clauses: u64,
    pub vivify: Timer,
    pub eliminate: Timer,
    /// The index of the literal that was probed last.
    pub last_probe: usize,
}

impl Schedule {
    pub fn new(tuning: &Tuning) -> Self {
        let after = |conflicts: u64| Timer { next: tuning.interval(conflicts), runs: 0, last_ticks: 0 };
        Self {
            periods: Periods::default(),
            conflicts_since_restart: 0,
            luby: Luby::START,
            glues: GlueAverages::default(),
            rephase: after(FIRST_REPHASE),
            reduce: after(FIRST_REDUCTION),
            streak: Streak::default(),
            deletable_clauses: 0,
            vivify: after(FIRST_VIVIFICATION),
            eliminate: after(FIRST_ELIMINATION),
            last_probe: 0,
        }
    }

    /// Puts off the work on the learned clauses by so many conflicts.
    pub fn postpone_upkeep(&mut self, conflicts: u64) {
        self.reduce.next += conflicts;
        self.vivify.next += conflicts;
    }

    /// Takes note of a learned clause with this glue.
    pub fn note_conflict(&mut self, glue: u32, mode: Mode) {
        self.conflicts_since_restart += 1;
        self.periods.note_lemma(glue);
        if mode == Mode::Focused {
            self.glues.note_lemma(glue);
        }
    }
}
