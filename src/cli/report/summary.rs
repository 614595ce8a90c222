//! What a run has found so far, and how long that took.

use crate::{BigUint, Count, Enumeration, Explanation, Model, Optimization, Probability, Symbol};

/// Why a run was cut short.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    TimeLimit,
    Signal,
    MemoryLimit,
}

impl Cause {
    /// Its name in the summary.
    pub fn label(self) -> &'static str {
        match self {
            Self::TimeLimit => "TIME LIMIT",
            Self::Signal => "INTERRUPTED",
            Self::MemoryLimit => "MEMORY LIMIT",
        }
    }
}

/// The result of a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    OptimumFound,
    Satisfiable,
    Unsatisfiable,
    Unknown,
}

impl Status {
    /// clingo's name for it.
    pub fn label(self) -> &'static str {
        match self {
            Self::OptimumFound => "OPTIMUM FOUND",
            Self::Satisfiable => "SATISFIABLE",
            Self::Unsatisfiable => "UNSATISFIABLE",
            Self::Unknown => "UNKNOWN",
        }
    }
}

/// The options of the search that decide which lines a summary has.
#[derive(Clone, Copy, Debug, Default)]
pub struct SearchKind {
    /// "Brave" or "Cautious", if the search computes consequences.
    pub consequences: Option<&'static str>,
    pub optimization: Optimization,
    pub threads: usize,
    /// Whether the models are counted and not listed.
    pub counts: bool,
    /// Whether only probabilities are computed, so that the number of models is not known.
    pub only_weighs: bool,
}

impl SearchKind {
    pub fn new(enumeration: Enumeration, optimization: Optimization, threads: usize) -> Self {
        let consequences = match enumeration {
            Enumeration::Brave => Some("Brave"),
            Enumeration::Cautious => Some("Cautious"),
            Enumeration::Models | Enumeration::Preferred => None,
        };
        Self { consequences, optimization, threads, ..Self::default() }
    }

    /// Whether the costs only restrict the models, and are not minimised.
    pub fn only_bounds_costs(&self) -> bool {
        self.optimization == Optimization::Bounded
    }
}

/// The size of an estimate of the consequences.
#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    /// The number of atoms in the estimate.
    size: usize,
    /// The least number of consequences that there can be.
    pub least: usize,
    /// The greatest number of consequences that there can be.
    pub most: usize,
}

impl Estimate {
    /// `None` for an ordinary model.
    pub fn of(model: &Model) -> Option<Self> {
        let (least, most) = model.consequence_range()?;
        Some(Self { size: model.texts().len(), least, most })
    }
}

/// What is known of the optimal cost at one priority.
#[derive(Clone, Copy, Debug)]
pub struct CostBounds {
    pub lower: i64,
    /// The cost of the best model so far.
    pub upper: i64,
}

/// The times of a run, in seconds.
#[derive(Clone, Copy, Debug, Default)]
pub struct Times {
    pub total: f64,
    /// The time inside calls.
    pub solving: f64,
    /// From the start of each call to its first model.
    pub first_model: f64,
    /// From the last model of each call to the proof that there is no other.
    pub unsatisfiable: f64,
    pub cpu: f64,
    /// When the last call began.
    call_start: f64,
    /// When the last call last found a model, or else began.
    last_event: f64,
}

/// The results of a run. The models, `calls` and `times` cover all calls; the rest is about the last.
#[derive(Clone, Debug, Default)]
pub struct Summary {
    pub search: SearchKind,
    pub calls: u64,
    /// The models that have been listed, and those that have been counted.
    pub listed: u64,
    pub(super) counted: BigUint,
    pub times: Times,
    pub has_model: bool,
    /// Whether no further model exists.
    pub is_exhausted: bool,
    pub is_optimum_proven: bool,
    pub optimal_models: BigUint,
    /// The costs of the last model, highest priority first.
    pub costs: Vec<i64>,
    /// Empty unless the search has worked on a lower bound.
    pub lower_bound: Vec<i64>,
    /// The last estimate, if the search computes consequences.
    pub estimate: Option<Estimate>,
    /// The thread that found the last model or proof.
    pub winner: u64,
    pub cause: Option<Cause>,
    /// The answer to `--explain`.
    pub explanation: Option<Explanation>,
    /// The answer to `--probability`.
    pub probabilities: Option<Vec<(Symbol, Probability)>>,
}

impl Summary {
    pub(super) fn new(search: SearchKind) -> Self {
        Self { search, ..Self::default() }
    }

    pub(super) fn start_call(&mut self, seconds: f64) {
        self.calls += 1;
        self.forget_result();
        self.times.call_start = seconds;
        self.times.last_event = seconds;
    }

    /// Clears what the last call has found, and keeps the totals.
    pub(super) fn forget_result(&mut self) {
        self.has_model = false;
        self.is_exhausted = false;
        self.is_optimum_proven = false;
        self.optimal_models = BigUint::ZERO;
        self.probabilities = None;
        self.costs.clear();
        self.lower_bound.clear();
        self.estimate = None;
    }

    pub(super) fn count_model(&mut self, seconds: f64, costs: &[i64], is_optimal: bool) {
        if !self.has_model {
            self.has_model = true;
            self.times.first_model += seconds - self.times.call_start;
        }
        self.times.last_event = seconds;
        self.listed += 1;
        if is_optimal && self.search.optimization == Optimization::AllOptimal {
            self.optimal_models += 1_u8;
        }
        self.is_optimum_proven = is_optimal;
        costs.clone_into(&mut self.costs);
    }

    /// Takes the result of the call's count, which may have been stopped.
    pub(super) fn take_count(&mut self, count: Count, seconds: f64) {
        // Models that weigh nothing are as none. A call's probabilities come first, and have then said so.
        let weighs_nothing = self.is_exhausted && !self.has_model;
        self.has_model |= !weighs_nothing && (count.models != BigUint::ZERO || !count.costs.is_empty());
        self.is_exhausted = count.is_exact;
        self.is_optimum_proven = count.is_optimum_proven;
        self.costs = count.costs;
        self.counted += &count.models;
        if count.is_optimum_proven {
            self.optimal_models = count.models;
        }
        self.times.last_event = seconds;
    }

    /// Takes the call's probabilities. `None` says that the models weigh nothing.
    pub(super) fn take_probabilities(
        &mut self,
        probabilities: Option<Vec<(Symbol, Probability)>>,
        seconds: f64,
    ) {
        self.has_model = probabilities.is_some();
        self.is_exhausted = true;
        self.probabilities = probabilities;
        self.times.last_event = seconds;
    }

    pub fn models(&self) -> BigUint {
        &self.counted + self.listed
    }

    /// Draws the conclusions from `is_exhausted` and `is_optimum_proven`, which the search has set.
    pub(super) fn end_call(&mut self, seconds: f64) {
        if self.is_optimum_proven && self.optimal_models == BigUint::ZERO {
            self.optimal_models = 1_u8.into();
        }
        self.times.solving += seconds - self.times.call_start;
        if self.is_exhausted {
            self.times.unsatisfiable += seconds - self.times.last_event;
            self.is_optimum_proven |= !self.costs.is_empty();
        }
    }

    /// The summary of the last call alone, given what the summary was when that call began.
    pub(super) fn since(&self, before: &Self) -> Self {
        let times = Times {
            total: self.times.total - before.times.total,
            solving: self.times.solving - before.times.solving,
            first_model: self.times.first_model - before.times.first_model,
            unsatisfiable: self.times.unsatisfiable - before.times.unsatisfiable,
            cpu: self.times.cpu - before.times.cpu,
            ..self.times
        };
        Self {
            listed: self.listed - before.listed,
            counted: &self.counted - &before.counted,
            times,
            ..self.clone()
        }
    }

    pub fn status(&self) -> Status {
        if self.has_model && self.is_optimum_proven {
            Status::OptimumFound
        } else if self.has_model {
            Status::Satisfiable
        } else if self.is_exhausted {
            Status::Unsatisfiable
        } else {
            Status::Unknown
        }
    }

    /// The last estimate of the consequences, which is exact if the search is exhausted.
    pub fn consequences(&self) -> Option<Estimate> {
        let estimate = self.estimate?;
        if self.is_exhausted {
            return Some(Estimate { least: estimate.size, most: estimate.size, ..estimate });
        }
        Some(estimate)
    }

    /// The bounds at each priority, if an optimisation was stopped after it had worked on a lower bound.
    pub fn bounds(&self) -> Option<Vec<CostBounds>> {
        if self.is_optimum_proven || self.costs.is_empty() || self.lower_bound.is_empty() {
            return None;
        }
        let mut bounds = Vec::new();
        for (&lower, &upper) in self.lower_bound.iter().zip(&self.costs) {
            // Below a priority that is still open, the best model can cost less than an optimal one.
            bounds.push(CostBounds { lower: lower.min(upper), upper });
        }
        Some(bounds)
    }
}
