//! When to restart, rephase and simplify.
//!
//! The search alternates between a focused mode, which restarts as soon as learned clauses get
//! worse, and a stable mode, which restarts rarely and steers toward its best assignment.

use super::Engine;
use crate::config::{Tuning, p};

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
    pub keeps_mode: bool,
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
    unit: u64,
}

impl Schedule {
    pub fn new(tuning: &Tuning) -> Self {
        let after = |conflicts: u64| Timer { next: tuning.scaled(conflicts), ..Timer::default() };
        Self {
            is_stable: p(0, 0.0) == 2.0,
            recent_glue: Average::over(33.0),
            usual_glue: Average::over(10_000.0),
            since_restart: 0,
            luby: (1, 1),
            mode: after(1000),
            rephase: after(1000),
            reduce: after(1000),
            vivify: after(2000),
            eliminate: after(p(42, 500.0) as u64),
            next_probe: 0,
            keeps_mode: false,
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
            return schedule.since_restart >= schedule.luby.1 * self.tuning.scaled(p(3, 200.0) as u64);
        }
        schedule.since_restart >= self.tuning.scaled(p(4, 100.0) as u64)
            && schedule.recent_glue.value > p(5, 1.25) * schedule.usual_glue.value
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
        let kind = p(if member == 0 { 31 } else { 32 }, if member == 0 { 0.0 } else { 3.0 });
        self.schedule.keeps_mode = kind == 1.0 || kind == 2.0;
        if kind == 3.0 || kind > 0.0 && self.schedule.is_stable != (kind == 2.0) {
            self.switch_mode();
        }
        self.decider.random = fastrand::Rng::with_seed(self.tuning.seed.wrapping_add(member as u64));
        if member > 1 {
            self.tuning.random_frequency = self.tuning.random_frequency.max(0.002);
            self.decider.rephase(|phases| phases.initial);
        }
    }

    pub(super) fn mode_switch_is_due(&self) -> bool {
        if self.schedule.keeps_mode {
            return false;
        }
        if self.schedule.unit > 0 {
            self.counts.ticks >= self.schedule.mode.ticks
        } else {
            self.counts.conflicts >= self.schedule.mode.next && p(0, 0.0) == 0.0
        }
    }

    pub(super) fn switch_mode(&mut self) {
        let schedule = &mut self.schedule;
        schedule.is_stable = !schedule.is_stable;
        schedule.mode.times += 1;
        schedule.mode.next =
            self.counts.conflicts + self.tuning.scaled(1000) * (schedule.mode.times / 2 + 1).pow(2);
        (schedule.luby, schedule.since_restart) = ((1, 1), 0);
        if p(18, 1.0) > 0.0 {
            if schedule.unit == 0 {
                schedule.unit = self.counts.ticks;
            }
            schedule.mode.ticks = self.counts.ticks
                + ((schedule.unit * (schedule.mode.times / 2 + 1).pow(2)) as f64
                    * if schedule.is_stable { p(18, 1.0) } else { 1.0 }) as u64;
        }

        self.decider.decay = if schedule.is_stable { p(2, 0.95) } else { p(1, 0.92) };
        self.backtrack(self.base_level());
    }

    pub(super) fn rephase_is_due(&self) -> bool {
        self.schedule.is_stable && self.counts.conflicts >= self.schedule.rephase.next && p(8, 1.0) == 1.0
    }

    pub(super) fn rephase(&mut self) {
        self.backtrack(self.base_level());
        let timer = &mut self.schedule.rephase;
        timer.times += 1;
        timer.next = self.counts.conflicts + self.tuning.scaled(1000) * timer.times;
        match timer.times % p(41, 3.0) as u64 {
            0 => self.decider.rephase(|phases| phases.initial),
            _ => self.decider.rephase(|phases| phases.target.unwrap_or(phases.saved)),
        }
    }
}
