//! A conflict-driven search that learns inequalities by cutting planes (Elffers and Nordström 2018).
//!
//! It refutes in a few conflicts what takes exponentially many learned clauses, such as the pigeonhole
//! principle. Each of its conflicts costs far more, so it only gets short runs on a [`Relaxation`].

mod analyze;
mod database;
mod derivation;

use wellset_program::{Interrupt, Weight};

use super::relaxation::Relaxation;
use crate::assignment::{Lit, Reason, Trail, Var, WeightedLit};
use crate::cdcl::{Heap, Luby};
use database::{Database, InequalityId};
use derivation::{Derivation, divide_up};

/// The conflicts between restarts are this times the Luby sequence.
const RESTART_INTERVAL: u64 = 100;
/// The conflicts between reductions.
const REDUCE_INTERVAL: u64 = 500;
/// By how much older bumps count less after each conflict.
const DECAY: f64 = 0.95;

/// How a run has ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Ending {
    Refuted,
    /// The true literals of a model of the relaxation.
    Satisfied(Vec<Lit>),
    OutOfTime,
}

/// What a search has done.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Effort {
    pub ticks: u64,
    pub conflicts: u64,
}

#[derive(Clone, Debug)]
pub(super) struct CuttingPlanes {
    trail: Trail,
    database: Database,
    heap: Heap,
    increment: f64,
    /// By variable, its last value.
    phases: Vec<bool>,
    derivation: Derivation,
    is_refuted: bool,
    conflicts: u64,
    luby: Luby,
    /// The conflict counts at which these are due.
    next_restart: u64,
    next_reduction: u64,
    /// Since it was last taken. The ticks are in the database.
    effort: Effort,
}

impl CuttingPlanes {
    /// A search without constraints. `phases` has the value that each variable is first given.
    pub fn new(phases: Vec<bool>) -> Self {
        let mut trail = Trail::default();
        let mut heap = Heap::default();
        for _ in &phases {
            heap.add_var(trail.add_var());
        }
        Self {
            trail,
            database: Database::new(phases.len()),
            heap,
            increment: 1.0,
            derivation: Derivation::new(phases.len()),
            phases,
            is_refuted: false,
            conflicts: 0,
            luby: Luby::START,
            next_restart: RESTART_INTERVAL,
            next_reduction: REDUCE_INTERVAL,
            effort: Effort::default(),
        }
    }

    /// Call it before the first run.
    pub fn add_fact(&mut self, lit: Lit) {
        if self.trail.is_open(lit) {
            self.trail.assign(lit, Reason::None);
        }
        self.is_refuted |= self.trail.is_false(lit);
    }

    /// Call it before the first run.
    pub fn add_all(&mut self, relaxation: &Relaxation) {
        for (terms, degree) in relaxation.inequalities() {
            self.is_refuted |= self.database.propagate(&mut self.trail).is_some();
            self.add(terms, degree);
        }
    }

    /// Adds an inequality without its fixed literals, and with weights that cannot overflow.
    fn add(&mut self, terms: &[WeightedLit], mut degree: Weight) {
        for term in terms.iter().filter(|term| self.trail.is_true(term.lit)) {
            degree -= term.weight;
        }
        if degree <= 0 {
            return;
        }
        let divisor = divide_up(degree, analyze::LARGEST_DEGREE);
        let degree = divide_up(degree, divisor);
        let divided =
            |term: &WeightedLit| WeightedLit { weight: divide_up(term.weight, divisor).min(degree), ..*term };
        let open = terms.iter().filter(|term| self.trail.is_open(term.lit)).map(divided).collect();
        let id = self.database.add(open, degree, 0, &self.trail);
        self.is_refuted |= !self.database.propagate_one(id, &mut self.trail);
    }

    /// What has been done since the last call.
    pub fn take_effort(&mut self) -> Effort {
        Effort { ticks: std::mem::take(&mut self.database.ticks), ..std::mem::take(&mut self.effort) }
    }

    /// The literals that hold in every model.
    pub fn fixed(&self) -> &[Lit] {
        &self.trail.lits[..self.trail.end_of(0)]
    }

    /// Searches on for so many ticks.
    pub fn run(&mut self, ticks: u64, interrupt: &Interrupt) -> Ending {
        let tick_limit = self.database.ticks + ticks;
        while !self.is_refuted {
            if let Some(conflict) = self.database.propagate(&mut self.trail) {
                self.resolve(conflict);
            } else if self.database.ticks >= tick_limit || interrupt.is_raised() {
                return Ending::OutOfTime;
            } else if self.conflicts >= self.next_restart {
                self.restart();
            } else if let Some(var) = self.best_open_var() {
                self.trail.decide(var.lit(self.phases[var.index()]));
            } else {
                return Ending::Satisfied(self.trail.lits.clone());
            }
        }
        Ending::Refuted
    }

    fn restart(&mut self) {
        self.luby.advance();
        self.next_restart = self.conflicts + self.luby.value * RESTART_INTERVAL;
        self.backtrack(0);
        if self.conflicts >= self.next_reduction {
            self.next_reduction = self.conflicts + REDUCE_INTERVAL;
            self.database.reduce();
        }
    }

    fn resolve(&mut self, mut conflict: InequalityId) {
        while !self.is_refuted {
            self.conflicts += 1;
            self.effort.conflicts += 1;
            match self.learn(conflict) {
                Some(violated) => conflict = violated,
                None => break,
            }
        }
    }

    fn best_open_var(&mut self) -> Option<Var> {
        loop {
            let var = self.heap.top()?;
            if self.trail.is_open(var.lit(true)) && self.database.mentions(var) {
                return Some(var);
            }
            self.heap.pop();
            self.database.ticks += 2;
        }
    }

    fn bump(&mut self, var: Var) {
        self.heap.scores[var.index()] += self.increment;
        self.heap.sift_up(var);
    }

    fn decay(&mut self) {
        self.increment /= DECAY;
        if self.increment > 1e100 {
            for score in &mut self.heap.scores {
                *score /= self.increment;
            }
            self.increment = 1.0;
        }
    }

    /// Unassigns the latest literal, which is above level 0.
    fn undo_last(&mut self) {
        let lit = self.database.undo_last(&mut self.trail);
        self.phases[lit.var().index()] = lit.is_positive();
        self.heap.insert(lit.var());
    }

    fn backtrack(&mut self, level: u32) {
        while self.trail.level() > level {
            self.undo_last();
        }
    }
}
