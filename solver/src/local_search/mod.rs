//! Looks for a first model by tabu search (Glover 1989; Hertz and de Werra 1987).
//!
//! | File | Job |
//! |---|---|
//! | `problem.rs` | Reads the constraints as inequalities, and finds the groups of which exactly one literal is true |
//! | `state.rs` | An assignment, with the inequalities that it violates and the gain of each flip |
//! | `tabu.rs` | Chooses the moves |
//!
//! It is far faster than CDCL on colourings and similar problems, and useless on deep circuits. So its share of
//! the time falls with the violations that it leaves. The search replays what it finds, and so checks it.

mod problem;
mod state;
mod tabu;

use std::sync::Arc;

use crate::cdcl::{Cdcl, Inprocessor};
use problem::Problem;
use tabu::TabuSearch;

/// The conflicts of a search before its first run. By then, elimination has removed most auxiliary variables.
const FIRST_CONFLICTS: u64 = 600;
/// The first run takes the ticks of reading all constraints so often. Each further one takes twice as many.
const FIRST_READINGS: u64 = 30;
/// The violations that are presumed before the first run, and after an assignment that the search has rejected.
const PRESUMED_VIOLATIONS: u64 = 10;
/// Elimination breaks up groups. In a program of at most this size, it spares them until the first run.
const SMALL_SIZE: u64 = 200_000;

#[derive(Clone, Debug)]
pub(crate) struct LocalSearch {
    /// The constraints as they were at the first run. Elimination may have changed them since, but a model of
    /// these is one of the later ones.
    problem: Option<Arc<Problem>>,
    runs: u32,
    /// The search's ticks after the last run.
    last_ticks: u64,
    /// The fewest violations in that run.
    violations: u64,
}

impl Default for LocalSearch {
    fn default() -> Self {
        Self { problem: None, runs: 0, last_ticks: 0, violations: PRESUMED_VIOLATIONS }
    }
}

impl LocalSearch {
    /// The ticks of the next run, if the first takes so many.
    fn budget(&self, first: u64) -> u64 {
        first.saturating_mul(2u64.saturating_pow(self.runs))
    }
}

impl Inprocessor for LocalSearch {
    fn is_due(&self, cdcl: &Cdcl) -> bool {
        // The pause is as long as a run for each violation left. Runs that come close time after time suggest that
        // there is no model, so it also grows with their number.
        let runs_of_pause = self.violations + u64::from(self.runs / 2);
        let pause = self.budget(cdcl.tuning.interval(runs_of_pause * FIRST_READINGS * cdcl.size_in_ticks()));
        !cdcl.has_found_model
            && cdcl.conflicts_in_search() >= cdcl.tuning.interval(FIRST_CONFLICTS)
            && cdcl.counts.ticks - self.last_ticks >= pause
            && !cdcl.has_tentative_assumptions()
    }

    fn run(&mut self, cdcl: &mut Cdcl) {
        let first_budget = FIRST_READINGS * cdcl.size_in_ticks();
        let budget = self.budget(first_budget).min(first_budget + cdcl.counts.ticks);
        self.runs += 1;
        self.violations = PRESUMED_VIOLATIONS;
        let known = self.problem.take().filter(|problem| problem.assumptions == cdcl.assumptions());
        if let Some(problem) = known.or_else(|| Problem::of(cdcl).map(Arc::new)) {
            let mut search = TabuSearch::new(&problem, cdcl);
            match search.run(budget, &cdcl.interrupt) {
                0 => cdcl.replay_model(search.true_lits().collect()),
                violations => {
                    self.violations = violations as u64;
                    self.problem = Some(Arc::clone(&problem));
                }
            }
            cdcl.counts.flips += search.moves;
        }
        self.last_ticks = cdcl.counts.ticks;
    }

    fn needs_guesses(&self, cdcl: &Cdcl) -> bool {
        self.runs == 0 && !cdcl.has_found_model && cdcl.size_in_ticks() <= SMALL_SIZE
    }

    fn note_new_step(&mut self) {
        self.problem = None;
        self.violations = self.violations.min(PRESUMED_VIOLATIONS);
    }

    fn forget_vars_from(&mut self, _var_count: usize) {
        self.problem = None;
    }
}
