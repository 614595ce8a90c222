//! The statistics of one call or of the whole run.

use crate::Statistics;
use crate::cli::wording::rounded;

/// The counters that add up over all calls. The others describe the latest state, such as its size.
const CUMULATIVE: &[&str] = &[
    "choices",
    "conflicts",
    "restarts",
    "propagations",
    "lemmas",
    "binary_lemmas",
    "ternary_lemmas",
    "lemma_literals",
    "deleted",
    "vivified",
    "jumped",
    "loops",
    "minimality_checks",
    "hall_sets",
    "cutting_planes",
    "decompositions",
    "symmetries",
    "flips",
    "cubes",
    "splits",
    "cores",
    "moves",
    "models",
    "model_levels",
];

/// The work between two readings of the solver's statistics.
pub struct Counters {
    before: Statistics,
    after: Statistics,
}

impl Counters {
    pub fn between(before: Statistics, after: Statistics) -> Self {
        Self { before, after }
    }

    /// A counter, by the name that [`Statistics`] has for it.
    pub fn get(&self, name: &str) -> u64 {
        let earlier = if CUMULATIVE.contains(&name) { self.before.get(name) } else { 0 };
        self.after.get(name).saturating_sub(earlier)
    }

    /// The counter `sum` divided by the counter `count`, which is taken to be at least 1.
    pub fn average(&self, sum: &str, count: &str) -> f64 {
        rounded(self.get(sum) as f64 / self.get(count).max(1) as f64)
    }

    /// The number of clauses and linear constraints.
    pub fn constraints(&self) -> u64 {
        self.get("binary_clauses") + self.get("long_clauses") + self.get("linear_constraints")
    }

    /// Whether the program has no positive cycle.
    pub fn is_tight(&self) -> bool {
        self.get("cyclic_components") == 0
    }
}
