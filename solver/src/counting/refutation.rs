//! Gives the cutting-planes search a share of the time, and hands what it finds to the main search.

use std::sync::Arc;

use super::cutting_planes::{CuttingPlanes, Ending};
use super::relaxation::Relaxation;
use crate::assignment::Lit;
use crate::cdcl::Cdcl;

/// The ticks of the first run.
const FIRST_RUN: u64 = 500_000;
/// The ticks that setting up a search takes for each term.
const SETUP_TICKS: u64 = 4;
/// The later runs take this share of the main search's ticks, but at most this many times their square root.
const SHARE: f64 = 0.1;
const ROOT_FACTOR: f64 = 700.0;

/// What a search depends on, besides the clauses.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Question {
    assumptions: Vec<Lit>,
    /// How often a weight constraint's bound has been raised.
    tightenings: u64,
}

impl Question {
    fn of(cdcl: &Cdcl) -> Self {
        Self { assumptions: cdcl.assumptions().to_vec(), tightenings: cdcl.propagators.weights.tightenings() }
    }
}

#[derive(Clone, Debug)]
struct Attempt {
    search: CuttingPlanes,
    question: Question,
    /// How many of its fixed literals the main search has got.
    exported: usize,
}

impl Attempt {
    fn export_units(&mut self, cdcl: &mut Cdcl) {
        for &lit in &self.search.fixed()[self.exported..] {
            if !cdcl.is_eliminated(lit) {
                cdcl.add_clause(&[lit]);
            }
        }
        self.exported = self.search.fixed().len();
    }
}

#[derive(Clone, Debug)]
pub(super) struct Refutation {
    /// The clauses as they were before elimination, which hides cliques. A model of the later clauses extends
    /// to one of these.
    clauses: Arc<Relaxation>,
    attempt: Option<Attempt>,
    /// The last question under which the relaxation has turned out to have a model.
    satisfiable: Option<Question>,
    /// The ticks of the main search at the start, and those of all runs since.
    start: u64,
    spent: u64,
}

impl Refutation {
    pub fn new(clauses: Relaxation, cdcl: &Cdcl) -> Self {
        Self {
            clauses: Arc::new(clauses),
            attempt: None,
            satisfiable: None,
            start: cdcl.counts.ticks,
            spent: 0,
        }
    }

    /// The ticks that all runs so far may take. Their share falls as the search goes on.
    fn allowance(&self, cdcl: &Cdcl) -> u64 {
        let ticks = (cdcl.counts.ticks - self.start) as f64;
        cdcl.tuning.interval(FIRST_RUN) + (SHARE * ticks).min(ROOT_FACTOR * ticks.sqrt()) as u64
    }

    pub fn is_due(&self, cdcl: &Cdcl) -> bool {
        let setup = SETUP_TICKS * (self.clauses.terms.value_count() as u64 + 1);
        !cdcl.has_tentative_assumptions()
            && self.allowance(cdcl) > self.spent + (self.spent / 2).max(cdcl.tuning.interval(setup) - 1)
            && self.satisfiable.as_ref().is_none_or(|question| *question != Question::of(cdcl))
    }

    pub fn run(&mut self, cdcl: &mut Cdcl) {
        let is_current = |attempt: &Attempt| attempt.question == Question::of(cdcl);
        let mut attempt = self.attempt.take().filter(is_current).unwrap_or_else(|| self.begin_attempt(cdcl));
        let budget = self.allowance(cdcl).saturating_sub(self.spent).max(FIRST_RUN);
        let ending = attempt.search.run(budget, &cdcl.interrupt);
        let effort = attempt.search.take_effort();
        self.spent += effort.ticks;
        cdcl.counts.cutting_planes += effort.conflicts;

        let premises: Vec<Lit> = cdcl.assumptions().iter().map(|&lit| !lit).collect();
        match ending {
            Ending::Refuted => cdcl.add_clause(&premises),
            Ending::Satisfied(model) => {
                for lit in model {
                    cdcl.decider.prefer(lit);
                }
                self.satisfiable = Some(attempt.question);
            }
            Ending::OutOfTime => {
                if premises.is_empty() {
                    attempt.export_units(cdcl);
                }
                self.attempt = Some(attempt);
            }
        }
    }

    fn begin_attempt(&self, cdcl: &Cdcl) -> Attempt {
        let mut search = CuttingPlanes::new(cdcl.decider.initial_phases());
        for &fact in cdcl.trail.lits.iter().chain(cdcl.assumptions()) {
            search.add_fact(fact);
        }
        search.add_all(&self.clauses);
        search.add_all(&Relaxation::of_sums(cdcl));
        Attempt { search, question: Question::of(cdcl), exported: 0 }
    }
}
