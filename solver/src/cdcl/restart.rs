//! When to restart, rephase and simplify.
//!
//! The search alternates between a focused mode, which restarts as soon as learned clauses get
//! worse, and a stable mode, which restarts rarely and steers toward its best assignment.

use super::Engine;
use crate::config::Tuning;

pub(super) const FOCUSED_DECAY: f64 = 0.92;
const STABLE_DECAY: f64 = 0.95;
/// The fewest conflicts between restarts, in the focused and in the stable mode.
const FOCUSED_RUN: u64 = 50;
const STABLE_RUN: u64 = 200;
/// By how much recent glues must exceed the usual ones for a focused restart.
const MARGIN: f64 = 1.15;

/// An exponential moving average that starts as a plain one.
#[derive(Clone, Copy, Debug)]
struct Average {
    value: f64,
    samples: f64,
    window: f64,
}

impl Average {
    fn over(window: f64) -> Self {
        Self { value: 0.0, samples: 0.0, window }
    }

    fn add(&mut self, sample: f64) {
        self.samples = (self.samples + 1.0).min(self.window);
        self.value += (sample - self.value) / self.samples;
    }
}

/// Something done again and again, at a growing distance.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Timer {
    pub next: u64,
    pub times: u64,
    /// The search's ticks when it was last done.
    pub ticks: u64,
}

#[derive(Clone, Debug)]
pub(super) struct Schedule {
    pub is_stable: bool,

    recent_glue: Average,
    usual_glue: Average,
    since_restart: u64,
    /// Knuth's reluctant doubling, whose second part follows the Luby sequence.
    luby: (u64, u64),
    mode: Timer,
    rephase: Timer,
    pub reduce: Timer,
    pub vivify: Timer,
    pub eliminate: Timer,
    pub next_probe: usize,
    /// The ticks of the first focused phase, by which the later phases of both modes are measured.
    unit: u64,
}

impl Schedule {
    pub fn new(tuning: &Tuning) -> Self {
        let after = |conflicts: u64| Timer { next: tuning.scaled(conflicts), ..Timer::default() };
        Self {
            is_stable: false,
            recent_glue: Average::over(33.0),
            usual_glue: Average::over(10_000.0),
            since_restart: 0,
            luby: (1, 1),
            mode: after(1000),
            rephase: after(1000),
            reduce: after(1000),
            vivify: after(2000),
            eliminate: after(500),
            next_probe: 0,

            unit: 0,
        }
    }

    pub fn note_conflict(&mut self, glue: u32) {
        self.since_restart += 1;
        self.recent_glue.add(glue.into());
        self.usual_glue.add(glue.into());
    }
}

impl Engine {
    pub(super) fn restart_is_due(&self) -> bool {
        let schedule = &self.schedule;
        if schedule.is_stable {
            return schedule.since_restart >= schedule.luby.1 * self.tuning.scaled(STABLE_RUN);
        }
        schedule.since_restart >= self.tuning.scaled(FOCUSED_RUN)
            && schedule.recent_glue.value > MARGIN * schedule.usual_glue.value
    }

    /// The lowest level to which a restart returns.
    pub(super) fn base_level(&self) -> u32 {
        self.floor.max(self.assumptions.len() as u32).min(self.trail.level())
    }

    /// Keeps the decisions that would be made again anyway.
    pub(super) fn restart(&mut self) {
        self.counts.restarts += 1;
        self.counts.last_restart = std::mem::take(&mut self.schedule.since_restart);
        if self.schedule.is_stable {
            let (u, v) = self.schedule.luby;
            self.schedule.luby = if u & u.wrapping_neg() == v { (u + 1, 1) } else { (u, 2 * v) };
        }
        let mut level = self.base_level();
        if let Some(next) = self.best_open_var() {
            while level < self.trail.level()
                && self.decider.heap.precedes(self.trail.decision(level + 1).var(), next)
            {
                level += 1;
            }
        }
        self.backtrack(level);
    }

    /// Gives each member of a team its own way to search.
    pub(super) fn diversify(&mut self, member: usize) {
        if member % 2 == 1 {
            self.switch_mode();
        }
        self.decider.random = fastrand::Rng::with_seed(self.tuning.seed.wrapping_add(member as u64));
        if member > 1 {
            self.tuning.random_frequency = self.tuning.random_frequency.max(0.002);
            self.decider.rephase(|phases| phases.initial);
        }
    }

    pub(super) fn mode_switch_is_due(&self) -> bool {
        let timer = self.schedule.mode;
        if timer.times == 0 { self.counts.conflicts >= timer.next } else { self.counts.ticks >= timer.next }
    }

    pub(super) fn switch_mode(&mut self) {
        let schedule = &mut self.schedule;
        if schedule.mode.times == 0 {
            schedule.unit = self.counts.ticks.max(self.tuning.scaled(100_000));
        }
        schedule.is_stable = !schedule.is_stable;
        schedule.mode.times += 1;
        schedule.mode.next = self.counts.ticks + schedule.unit * (schedule.mode.times / 2 + 1).pow(2);
        (schedule.luby, schedule.since_restart) = ((1, 1), 0);
        self.decider.decay = if schedule.is_stable { STABLE_DECAY } else { FOCUSED_DECAY };
        self.backtrack(self.base_level());
    }

    pub(super) fn rephase_is_due(&self) -> bool {
        self.schedule.is_stable && self.counts.conflicts >= self.schedule.rephase.next
    }

    pub(super) fn rephase(&mut self) {
        self.backtrack(self.base_level());
        let timer = &mut self.schedule.rephase;
        timer.times += 1;
        timer.next = self.counts.conflicts + self.tuning.scaled(1000) * timer.times;
        match timer.times % 2 {
            0 => self.decider.rephase(|phases| phases.initial),
            _ => self.decider.rephase(|phases| phases.target.unwrap_or(phases.saved)),
        }
    }
}
