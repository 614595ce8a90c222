//! What a run has found so far, and the status and exit code that follow from it.

use std::ops::RangeInclusive;
use std::time::Duration;

use crate::Explanation;
use nix::time::{ClockId, clock_gettime};

/// Why a run was cut short.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    TimeLimit,
    Signal,
    MemoryLimit,
}

impl Cause {
    pub fn label(self) -> &'static str {
        match self {
            Self::TimeLimit => "TIME LIMIT",
            Self::Signal => "INTERRUPTED",
            Self::MemoryLimit => "MEMORY LIMIT",
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Times {
    pub total: f64,
    pub solving: f64,
    pub first_model: f64,
    /// After the last model.
    pub unsatisfiable: f64,
    pub cpu: f64,
    call_start: f64,
    last_event: f64,
}

/// The models, calls and times cover all calls; the rest is that of the last.
#[derive(Clone, Debug, Default)]
pub struct Summary {
    pub consequence_kind: Option<&'static str>,
    pub only_bounds_costs: bool,
    /// Whether each optimal model is listed and counted.
    pub counts_optimal: bool,
    pub threads: usize,
    /// The thread that found the last model or proof.
    pub winner: u64,
    pub models: u64,
    pub optimal_models: u64,
    pub calls: u64,
    pub has_model: bool,
    pub is_exhausted: bool,
    pub is_optimum_proven: bool,
    pub costs: Vec<i64>,
    /// Empty unless the search has worked on one.
    pub lower_bound: Vec<i64>,
    /// The size of the last estimate, and the range of sizes that it leaves.
    pub consequences: Option<(usize, (usize, usize))>,
    pub cause: Option<Cause>,
    pub explanation: Option<Explanation>,
    pub times: Times,
}

impl Summary {
    pub(super) fn start_call(&mut self, seconds: f64) {
        self.calls += 1;
        self.forget_result();
        (self.times.call_start, self.times.last_event) = (seconds, seconds);
    }

    /// A later step has begun, so the last call's result no longer answers the question.
    pub fn forget_result(&mut self) {
        (self.has_model, self.is_exhausted, self.is_optimum_proven, self.consequences) =
            (false, false, false, None);
        self.optimal_models = 0;
        self.costs.clear();
        self.lower_bound.clear();
    }

    pub(super) fn note_model(&mut self, seconds: f64, costs: &[i64], is_optimal: bool) {
        if !std::mem::replace(&mut self.has_model, true) {
            self.times.first_model += seconds - self.times.call_start;
        }
        self.times.last_event = seconds;
        self.models += 1;
        self.optimal_models += u64::from(is_optimal && self.counts_optimal);
        self.is_optimum_proven = is_optimal;
        costs.clone_into(&mut self.costs);
    }

    pub(super) fn end_call(&mut self, seconds: f64, is_exhausted: bool, is_optimum_proven: bool) {
        self.optimal_models = self.optimal_models.max(is_optimum_proven.into());
        self.is_exhausted = is_exhausted;
        self.is_optimum_proven = is_optimum_proven || is_exhausted && !self.costs.is_empty();
        self.times.solving += seconds - self.times.call_start;
        self.times.unsatisfiable += if is_exhausted { seconds - self.times.last_event } else { 0.0 };
        self.stop_clocks(seconds);
    }

    pub(super) fn stop_clocks(&mut self, seconds: f64) {
        let cpu = clock_gettime(ClockId::CLOCK_PROCESS_CPUTIME_ID).map_or(Duration::ZERO, Duration::from);
        (self.times.total, self.times.cpu) = (seconds, cpu.as_secs_f64());
    }

    /// The part that one call contributed.
    pub(super) fn since(&self, before: &Self) -> Self {
        let (now, then) = (self.times, before.times);
        let times = Times {
            total: now.total - then.total,
            solving: now.solving - then.solving,
            first_model: now.first_model - then.first_model,
            unsatisfiable: now.unsatisfiable - then.unsatisfiable,
            cpu: now.cpu - then.cpu,
            ..now
        };
        Self { models: self.models - before.models, times, ..self.clone() }
    }

    /// For an optimisation that was stopped, the least cost and the best one found at each priority.
    pub fn bounds(&self) -> Option<Vec<RangeInclusive<i64>>> {
        if self.is_optimum_proven || self.costs.is_empty() || self.lower_bound.is_empty() {
            return None;
        }
        // Below a priority that is still open, the best model can cost less than an optimal one.
        Some(
            self.lower_bound
                .iter()
                .zip(&self.costs)
                .map(|(&lower, &upper)| lower.min(upper)..=upper)
                .collect(),
        )
    }

    pub fn status(&self) -> &'static str {
        match (self.has_model, self.is_exhausted) {
            (true, _) if self.is_optimum_proven => "OPTIMUM FOUND",
            (true, _) => "SATISFIABLE",
            (false, true) => "UNSATISFIABLE",
            (false, false) => "UNKNOWN",
        }
    }

    pub fn exit_code(&self) -> u8 {
        if self.cause == Some(Cause::MemoryLimit) {
            return crate::cli::exit::OUT_OF_MEMORY;
        }
        (10 * u8::from(self.has_model)) | (20 * u8::from(self.is_exhausted)) | u8::from(self.cause.is_some())
    }
}
