//! What the solver must know before it translates a program.

use std::sync::Arc;

use crate::statistics::Gauges;
use crate::well_founded::ModelKind;

/// The initial phase of a variable: the value that is tried first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum DefaultSign {
    /// Atoms false and bodies true.
    #[default]
    Minimal,
    True,
    False,
    Random,
}

/// Settings that change how fast models are found and in which order, never which exist.
#[derive(Clone, Debug)]
pub struct Tuning {
    pub seed: u64,
    /// The share of decisions that take a random variable.
    pub random_frequency: f64,
    pub default_sign: DefaultSign,
    /// Whether variables may be eliminated.
    pub eliminates: bool,
    pub threads: usize,
    /// Makes every interval and threshold 1, so that tests reach each technique on small programs.
    pub has_tiny_intervals: bool,
    /// The search pauses when the count of all restarts so far reaches this.
    pub restart_limit: u64,
    /// Where the search publishes its progress.
    pub gauges: Option<Arc<Gauges>>,
}

impl Default for Tuning {
    fn default() -> Self {
        Self {
            seed: 0,
            random_frequency: 0.0,
            default_sign: DefaultSign::Minimal,
            eliminates: true,
            threads: 1,
            has_tiny_intervals: false,
            restart_limit: u64::MAX,
            gauges: None,
        }
    }
}

impl Tuning {
    /// The interval or threshold to use where `usual` is the tuned one.
    pub(crate) fn interval(&self, usual: u64) -> u64 {
        if self.has_tiny_intervals { 1 } else { usual }
    }

    /// The settings for the search of a minimality check.
    pub(crate) fn for_tester(&self) -> Self {
        Self { has_tiny_intervals: self.has_tiny_intervals, ..Self::default() }
    }
}

/// A heuristic for all atoms of some kinds, as `--dom-mod` gives it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct DomainDefaults {
    // The modifiers to apply.
    pub level: bool,
    pub sign: Option<bool>,
    pub init: bool,
    pub factor: bool,
    // The atoms to apply them to. If none of these is set, it is all atoms.
    pub on_cycles: bool,
    pub on_head_cycles: bool,
    pub in_disjunctions: bool,
    pub in_objective: bool,
    pub shown: bool,
}

/// The settings of a [`GroundSolver`](crate::GroundSolver).
#[derive(Clone, Debug, Default)]
pub struct Config {
    pub tuning: Tuning,
    /// Whether more rules or more searches may follow the first search.
    pub is_incremental: bool,
    /// Whether a model need only be supported, not stable.
    pub accepts_supported: bool,
    /// `None` ignores `#heuristic` statements. Otherwise they count, and override these defaults.
    pub domain: Option<DomainDefaults>,
}

impl Config {
    /// The three-valued model with which all models agree.
    pub(crate) fn approximation(&self) -> ModelKind {
        if self.accepts_supported { ModelKind::Fitting } else { ModelKind::WellFounded }
    }
}
