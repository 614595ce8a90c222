//! The profile as its readers see it.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use crate::explain::explanation::Source;

/// What grounding one statement has taken and made.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Cost {
    /// Wall time.
    pub time: Duration,
    /// The candidates that its joins have tried.
    pub work: u64,
    /// Ground rules; a fact takes none.
    pub rules: u64,
    /// New atoms, facts included.
    pub atoms: u64,
}

/// The state of grounding and of the searches, a moment ago.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Profile {
    /// The statement being grounded.
    pub current: Option<Source>,
    /// The atoms so far, facts included.
    pub atoms: u64,
    /// The ground rules of the present step so far.
    pub rules: u64,
    /// The twenty costliest statements, costliest first. Empty unless profiling is on.
    pub statements: Vec<(Source, Cost)>,
    /// The twenty largest predicates, as `name/arity` with the count of atoms. Empty unless profiling is on.
    pub predicates: Vec<(String, u64)>,
    /// The statements that were found to be large, each with a sentence on what was done.
    /// See `Options::lazy`.
    pub treatments: Vec<(Source, String)>,
    /// The conflicts that the searches have learned from, on the calling thread of each. 0 unless profiling is on.
    pub conflicts: u64,
    /// The twenty statements that have taken part in the most of them, with that count, highest first.
    pub conflicts_by_statement: Vec<(Source, u64)>,
    /// How many of them a bound on the costs has taken part in.
    pub conflicts_with_costs: u64,
}

/// A profile that the grounder updates, and that another thread can read at any time.
#[derive(Clone, Debug, Default)]
pub struct SharedProfile(Arc<Mutex<Profile>>);

impl SharedProfile {
    /// The latest sample. Grounding may wait for as long as the guard is held.
    pub fn lock(&self) -> MutexGuard<'_, Profile> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
