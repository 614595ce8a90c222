//! A view of a solver's work from another thread.

use std::cmp::Reverse;
use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use wellset_grounder::SharedProfile;
use wellset_solver::Gauges;

use crate::{Count, Profile, Source};

/// How many statements a profile lists with their conflicts.
const LISTED: usize = 20;

/// What a solver is doing, or did last.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Phase {
    /// Taking in text.
    Reading,
    /// Instantiating rules.
    Grounding,
    /// Computing the well-founded model, and translating what it leaves open.
    Preparing,
    /// Looking for models.
    Searching,
    /// Looking for a minimal conflict.
    Explaining,
    /// Counting or weighing the models.
    Counting,
}

/// Tells any thread how far a solver has come. See [`Solver::monitor`](crate::Solver::monitor).
#[derive(Clone, Debug)]
pub struct Monitor {
    phase: Arc<Mutex<Phase>>,
    profile: SharedProfile,
    /// By the origin under which the search counts its conflicts.
    statements: Arc<Mutex<Vec<Source>>>,
    count: Arc<Mutex<Count>>,
    pub(crate) gauges: Arc<Gauges>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Monitor {
    pub(crate) fn new(profile: SharedProfile) -> Self {
        Self {
            phase: Arc::new(Mutex::new(Phase::Reading)),
            profile,
            statements: Arc::default(),
            count: Arc::default(),
            gauges: Arc::default(),
        }
    }

    pub(crate) fn enter(&self, phase: Phase) {
        *lock(&self.phase) = phase;
    }

    pub(crate) fn watches_same_solver(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.phase, &other.phase)
    }

    /// The present phase.
    pub fn phase(&self) -> Phase {
        *lock(&self.phase)
    }

    pub(crate) fn statements(&self) -> MutexGuard<'_, Vec<Source>> {
        lock(&self.statements)
    }

    /// The state of grounding. [`Options::profiles`](crate::Options::profiles) adds each statement's cost, and
    /// the conflicts that it has taken part in.
    pub fn profile(&self) -> Profile {
        let mut profile = self.profile.lock().clone();
        let causes = lock(&self.gauges.conflict_causes).clone();
        profile.conflicts = causes.conflicts;
        profile.conflicts_with_costs = causes.with_costs;
        let mut counts: Vec<(u32, u64)> = causes.by_origin.into_iter().collect();
        counts.sort_by_key(|&(_, count)| Reverse(count));
        let statements = self.statements();
        let with_source = |(origin, count)| Some((statements.get(origin as usize)?.clone(), count));
        profile.conflicts_by_statement = counts.into_iter().filter_map(with_source).take(LISTED).collect();
        profile
    }

    /// What the latest count has found so far.
    pub fn count(&self) -> Count {
        lock(&self.count).clone()
    }

    pub(crate) fn set_count(&self, count: Count) {
        *lock(&self.count) = count;
    }

    /// The conflicts of all searches so far, on the calling thread of each.
    pub fn conflicts(&self) -> u64 {
        self.gauges.conflicts.load(Ordering::Relaxed)
    }

    /// For each priority, highest first, a cost that an optimal model of the latest search has at least.
    /// Empty until that search has worked on a lower bound.
    pub fn lower_bound(&self) -> Vec<i64> {
        lock(&self.gauges.lower_bound).clone()
    }
}
