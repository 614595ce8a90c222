//! The seam for reasoning that looks at all constraints at once, and now and then interrupts the search.

use std::any::Any;
use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};

use dyn_clone::DynClone;

use super::Cdcl;
use crate::assignment::Lit;
use crate::statistics::SearchCounts;

/// The conflicts after which the inprocessors are asked again whether they are due.
const POLL_INTERVAL: u64 = 100;

/// Works on the search at level 0. Each thread has a clone.
pub(crate) trait Inprocessor:
    Any + Debug + DynClone + Send + Sync + UnwindSafe + RefUnwindSafe
{
    fn is_due(&self, cdcl: &Cdcl) -> bool;

    /// It must be asked again after at most so many conflicts.
    fn poll_interval(&self) -> u64 {
        POLL_INTERVAL
    }

    /// It finds the clauses and the counting propagators at their fixpoint, and may add constraints.
    fn run(&mut self, cdcl: &mut Cdcl);

    /// Whether the atoms that the program guesses must not be eliminated yet.
    fn needs_guesses(&self, _cdcl: &Cdcl) -> bool {
        false
    }

    /// Takes note that the caller has added constraints.
    fn note_new_step(&mut self) {}

    /// Takes note that the caller has begun a search.
    fn note_new_search(&mut self, _counts: &SearchCounts) {}

    /// Drops what refers to the variables from `var_count` on, which a search has added for itself.
    fn forget_vars_from(&mut self, _var_count: usize) {}
}

dyn_clone::clone_trait_object!(Inprocessor);

#[derive(Clone, Debug, Default)]
pub(super) struct Inprocessors {
    /// In the order in which they run.
    list: Vec<Box<dyn Inprocessor>>,
    /// The conflict count at which they are polled next.
    next_poll: u64,
    /// That of the search which has polled them last.
    conflict_limit: u64,
}

impl Inprocessors {
    pub fn forget_vars_from(&mut self, var_count: usize) {
        for inprocessor in &mut self.list {
            inprocessor.forget_vars_from(var_count);
        }
    }
}

impl Cdcl {
    pub fn add_inprocessor(&mut self, inprocessor: impl Inprocessor) {
        self.inprocessors.list.push(Box::new(inprocessor));
    }

    pub fn note_new_step(&mut self) {
        for inprocessor in &mut self.inprocessors.list {
            inprocessor.note_new_step();
        }
    }

    pub fn note_new_search(&mut self) {
        self.has_found_model = false;
        for inprocessor in &mut self.inprocessors.list {
            inprocessor.note_new_search(&self.counts);
        }
    }

    pub(super) fn guesses_are_needed(&self) -> bool {
        self.inprocessors.list.iter().any(|inprocessor| inprocessor.needs_guesses(self))
    }

    pub(super) fn inprocessing_is_due(&self) -> bool {
        self.counts.conflicts > self.inprocessors.next_poll && !self.has_flipped()
    }

    /// Runs each inprocessor that is due.
    pub(super) fn inprocess(&mut self, conflict_limit: u64) {
        self.inprocessors.conflict_limit = conflict_limit;
        let mut list = std::mem::take(&mut self.inprocessors.list);
        for inprocessor in &mut list {
            if !inprocessor.is_due(self) {
                continue;
            }
            self.backtrack(0);
            if self.integrate_constraints() {
                inprocessor.run(self);
                self.integrate_constraints();
            }
        }
        let interval =
            list.iter().map(|inprocessor| inprocessor.poll_interval()).min().unwrap_or(POLL_INTERVAL);
        self.inprocessors.list = list;
        self.inprocessors.next_poll = self.counts.conflicts + self.tuning.interval(interval) - 1;
    }

    /// For an inprocessor that searches, the count of conflicts at which it must stop.
    pub fn conflict_limit(&self) -> u64 {
        self.inprocessors.conflict_limit
    }

    /// The conflicts since the caller began the present search.
    pub fn conflicts_in_search(&self) -> u64 {
        self.counts.conflicts - self.decider.conflicts_at_start.unwrap_or(0)
    }

    pub fn assumptions(&self) -> &[Lit] {
        &self.assumptions
    }

    /// Whether some assumptions hold only for one of an optimisation's many short searches.
    pub fn has_tentative_assumptions(&self) -> bool {
        self.is_tentative
    }

    /// Whether unit propagation has read the whole trail.
    pub fn is_at_fixpoint(&self) -> bool {
        self.propagated == self.trail.lits.len() && !self.is_inconsistent
    }

    /// The literals that binary clauses make true when `lit` is.
    pub fn implied_by(&self, lit: Lit) -> &[Lit] {
        self.clauses.binaries.get((!lit).index())
    }

    /// The binary clauses, learned or not.
    pub fn binary_clauses(&self) -> impl Iterator<Item = [Lit; 2]> {
        self.clauses.all_binaries()
    }

    /// The clauses of three or more literals that are not learned. They may have fixed literals.
    pub fn long_clauses(&self) -> impl Iterator<Item = &[Lit]> {
        let arena = &self.clauses.arena;
        arena.live().filter(|&clause| !arena.meta(clause).is_learned()).map(|clause| arena.lits(clause))
    }

    /// About the ticks that it takes to read all constraints once.
    pub fn size_in_ticks(&self) -> u64 {
        let clauses = u64::from(self.clauses.first_learned.0) + self.clauses.binaries.items.len() as u64;
        clauses + self.propagators.weights.term_count() as u64
    }
}
