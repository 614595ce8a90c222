//! Conflict-driven nogood learning (Gebser, Kaufmann and Schaub 2012) on a modern SAT core.
//!
//! [`Cdcl`] searches under assumptions, returns unsatisfiable cores, stops when asked, and takes new
//! constraints between searches. It knows nothing of rules: all that is not a clause reaches it as a
//! [`Propagator`](crate::propagators::Propagator).
//!
//! Start reading at `search.rs`, which has the main loop. Each technique has a file of its own.

mod add_clause;
mod analyze;
mod arena;
mod clauses;
mod decide;
mod descent;
mod domain;
mod eliminate;
mod enumerate;
mod formula;
mod heap;
mod host;
mod inprocessor;
mod learning_rate;
mod minimize;
mod modes;
mod neighborhood;
mod probe;
mod profile;
mod propagate;
mod reduce;
mod resolvents;
mod restart;
mod schedule;
mod scope;
mod search;
mod share;
mod shrink;
mod subsume;
#[cfg(test)]
mod tests;
mod vivify;

pub(crate) use domain::{Action, Change};
pub(crate) use heap::Heap;
pub(crate) use inprocessor::Inprocessor;
pub(crate) use neighborhood::Empty;
pub(crate) use profile::{Cause, ConflictProfiler};
pub(crate) use schedule::Luby;
pub(crate) use scope::Scope;
pub(crate) use search::Outcome;
pub(crate) use share::Exchange;

use fixedbitset::FixedBitSet;
use wellset_program::{Interrupt, Weight};

use crate::assignment::{Lit, Reason, Trail, WeightedLit};
use crate::config::Tuning;
use crate::propagators::{Backtrack, Context, Findings, OrderLit, Propagators};
use crate::statistics::SearchCounts;
use modes::Mode;

/// In [`Mode::Activity`], only a backjump over more levels than this saves phases (Pipatsrisawat and Darwiche 2007).
/// After a shorter one the search drifts back to the initial phases, which suit minimal models.
const LONG_JUMP: u32 = 75;

/// The state of one thread's CDCL search.
#[derive(Clone, Debug)]
pub(crate) struct Cdcl {
    pub trail: Trail,
    /// The trail's literals before this position have been propagated through the clauses.
    propagated: usize,
    clauses: clauses::Clauses,
    pub propagators: Propagators,
    findings: Findings,
    /// Whether the constraints have no model, whatever is assumed.
    is_inconsistent: bool,

    pub decider: decide::Decider,
    domain: domain::DomainHeuristic,
    analysis: analyze::Analysis,
    schedule: schedule::Schedule,
    inprocessors: inprocessor::Inprocessors,
    eliminated: eliminate::Eliminated,
    /// The variables that something other than a clause refers to. They are never eliminated.
    frozen: FixedBitSet,
    /// By literal, whether it stands for an atom that the program guesses.
    guesses: FixedBitSet,
    /// Whether learned loop nogoods are kept as long as the best learned clauses.
    pub protects_loop_nogoods: bool,

    /// Assumption `n` is the decision of level `n + 1`.
    assumptions: Vec<Lit>,
    /// The ticks at which the present search pauses.
    pub tick_limit: u64,
    conflicts_at_reset: u64,
    /// See [`Self::has_tentative_assumptions`].
    is_tentative: bool,
    /// Whether any thread has found a model since [`Self::note_new_search`].
    pub has_found_model: bool,
    /// After [`Outcome::Unsatisfiable`], assumptions that cannot hold together.
    pub core: Vec<Lit>,
    /// The activation literals of the current search.
    activation_lits: Vec<Lit>,
    /// The highest level whose decision enumeration has flipped, or 0. No backjump goes below it.
    backtrack_level: u32,
    neighborhood: neighborhood::Neighborhood,
    /// The connection to the other threads of a portfolio.
    link: Option<share::Link>,
    pub profiler: Option<Box<ConflictProfiler>>,

    pub tuning: Tuning,
    pub interrupt: Interrupt,
    pub counts: SearchCounts,
}

impl Cdcl {
    /// A search without constraints. Its only variable is that of [`Lit::TRUE`].
    pub fn new(tuning: Tuning, interrupt: Interrupt) -> Self {
        let mut cdcl = Self {
            trail: Trail::default(),
            propagated: 0,
            clauses: clauses::Clauses::default(),
            propagators: Propagators::default(),
            findings: Findings::default(),
            is_inconsistent: false,
            decider: decide::Decider::new(&tuning),
            domain: domain::DomainHeuristic::default(),
            analysis: analyze::Analysis::default(),
            schedule: schedule::Schedule::new(&tuning),
            inprocessors: inprocessor::Inprocessors::default(),
            eliminated: eliminate::Eliminated::default(),
            frozen: FixedBitSet::new(),
            guesses: FixedBitSet::new(),
            protects_loop_nogoods: false,
            assumptions: Vec::new(),
            tick_limit: u64::MAX,
            conflicts_at_reset: 0,
            is_tentative: false,
            has_found_model: false,
            core: Vec::new(),
            activation_lits: Vec::new(),
            backtrack_level: 0,
            neighborhood: neighborhood::Neighborhood::default(),
            link: None,
            profiler: None,
            tuning,
            interrupt,
            counts: SearchCounts::default(),
        };
        let truth = cdcl.new_lit(true);
        cdcl.trail.assign(truth, Reason::None);
        cdcl
    }

    /// The positive literal of a new variable. `initial_phase` is the value that is tried first.
    pub fn new_lit(&mut self, initial_phase: bool) -> Lit {
        let var = self.trail.add_var();
        self.decider.add_var(var, initial_phase);
        var.lit(true)
    }

    /// A new literal that is tried false first, and is never eliminated.
    pub fn new_frozen_lit(&mut self) -> Lit {
        let lit = self.new_lit(false);
        self.freeze(lit);
        lit
    }

    /// A new literal that is never decided. Every search must assume a value for it.
    pub fn new_assumption_lit(&mut self) -> Lit {
        let lit = self.new_frozen_lit();
        self.decider.heap.exclude_last();
        lit
    }

    /// A new activation literal (Eén and Sörensson 2003). One search assumes it, and adds constraints
    /// that only hold while it is true.
    pub fn new_activation_lit(&mut self) -> Lit {
        let lit = self.new_frozen_lit();
        self.activation_lits.push(lit);
        lit
    }

    /// Makes all activation literals false for good. If one stayed open, a later search would find
    /// each model twice.
    pub fn retire_activation_lits(&mut self) {
        for lit in std::mem::take(&mut self.activation_lits) {
            self.add_clause(&[!lit]);
        }
    }

    pub fn note_guess(&mut self, lit: Lit) {
        self.guesses.grow_and_insert(lit.index());
    }

    /// The literals of the atoms that the program guesses, in the order of their variables.
    pub fn guesses(&self) -> impl Iterator<Item = Lit> {
        self.guesses.ones().map(|index| Lit(index as u32))
    }

    /// Protects the literal's variable from elimination.
    pub fn freeze(&mut self, lit: Lit) {
        self.frozen.grow_and_insert(lit.var().index());
    }

    pub fn freeze_all(&mut self, lits: impl IntoIterator<Item = Lit>) {
        for lit in lits {
            self.freeze(lit);
        }
    }

    /// Protects the variables from `first` on from elimination.
    pub fn freeze_from(&mut self, first: usize) {
        self.frozen.grow(self.trail.var_count());
        self.frozen.insert_range(first..);
    }

    /// At level 0, requires that the weights of the true terms reach `bound` if `guard` is true.
    /// The terms are open, have positive weights and share no variable. Returns the constraint's index.
    pub fn add_weight_constraint(&mut self, guard: Lit, terms: &mut [WeightedLit], bound: Weight) -> u32 {
        debug_assert_eq!(self.trail.level(), 0);
        self.freeze_all(terms.iter().map(|term| term.lit));
        self.freeze(guard);
        let constraint = self.propagators.weights.add(guard, terms, &self.trail);
        self.tighten(constraint, bound);
        constraint
    }

    /// At level 0, raises the bound of a weight constraint by `amount`.
    pub fn tighten(&mut self, constraint: u32, amount: Weight) {
        debug_assert_eq!(self.trail.level(), 0);
        let (propagators, mut context) = self.propagators_in_context();
        if propagators.weights.tighten(constraint, amount, &mut context).is_err() {
            self.is_inconsistent = true;
        }
    }

    /// At level 0, requires that the weights of the true terms reach the bound of each true order literal.
    /// All literals are open, the weights are positive, and their total reaches every bound.
    pub fn add_order_encoding(&mut self, terms: Vec<WeightedLit>, order_lits: Vec<OrderLit>) {
        self.freeze_all(terms.iter().map(|term| term.lit));
        self.freeze_all(order_lits.iter().map(|order_lit| order_lit.lit));
        self.propagators.order_encodings.add(terms, order_lits, &self.trail);
    }

    /// At level 0, watches the new constraints and propagates them. Returns whether a model may exist.
    pub fn integrate_constraints(&mut self) -> bool {
        debug_assert_eq!(self.trail.level(), 0);
        self.grow_tables();
        self.clauses.attach_waiting();
        self.propagators.watch(&self.trail);
        if !self.is_inconsistent && self.propagate_cheaply().is_err() {
            self.is_inconsistent = true;
        }
        !self.is_inconsistent
    }

    /// Makes room for the new variables in all tables that the search reads.
    fn grow_tables(&mut self) {
        let var_count = self.trail.var_count();
        self.clauses.grow_to(var_count);
        self.analysis.grow_to(var_count);
        self.frozen.grow(var_count);
    }

    /// Returns to level 0, and forgets the assumptions and the state of any enumeration.
    pub fn reset(&mut self) {
        self.backtrack_level = 0;
        self.backtrack(0);
        self.leave_neighborhood();
        self.assumptions.clear();
        self.is_tentative = false;
        self.tick_limit = u64::MAX;
        self.conflicts_at_reset = self.counts.conflicts;
        self.trail.assumed_levels = 0;
        self.decider.forget_script();
        self.add_deferred_units();
    }

    /// Starts a new search, in which these literals are true.
    pub fn assume(&mut self, assumptions: &[Lit]) {
        self.reset();
        self.assumptions.extend_from_slice(assumptions);
        self.trail.assumed_levels = assumptions.len() as u32;
        self.freeze_all(assumptions.iter().copied());
        self.integrate_constraints();
    }

    /// As [`Self::assume`], for one of many short searches under changing assumptions.
    pub fn assume_tentatively(&mut self, assumptions: &[Lit]) {
        self.assume(assumptions);
        self.is_tentative = true;
    }

    /// Whether the constraints are known to have no model, whatever is assumed.
    pub fn is_inconsistent(&self) -> bool {
        self.is_inconsistent
    }

    /// The number of binary clauses, learned or not.
    pub fn binary_clause_count(&self) -> usize {
        self.clauses.all_binaries().count()
    }

    /// The number of longer clauses that are not learned.
    pub fn long_clause_count(&self) -> usize {
        let arena = &self.clauses.arena;
        arena.live().filter(|&clause| !arena.meta(clause).is_learned()).count()
    }

    /// The propagators, and their view of the rest of the search.
    #[inline(always)]
    fn propagators_in_context(&mut self) -> (&mut Propagators, Context<'_>) {
        let context = Context::new(&mut self.trail, &mut self.findings, &mut self.counts, &self.interrupt);
        (&mut self.propagators, context)
    }

    /// The level of the last assumption, or the backtrack level if that is higher. Restarts keep it.
    fn root_level(&self) -> u32 {
        self.backtrack_level.max(self.assumptions.len() as u32).min(self.trail.level())
    }

    /// Undoes the levels above `level`.
    fn backtrack(&mut self, level: u32) {
        if level >= self.trail.level() {
            return;
        }
        let position = self.trail.end_of(level);
        let saves_phases = self.decider.mode != Mode::Activity || self.trail.level() - level > LONG_JUMP;
        let mut backtrack = Backtrack { level, position, trail: &self.trail, counts: &mut self.counts };
        self.propagators.undo(&mut backtrack);
        self.decider.note_backtrack();
        self.decider.update_rates(&self.trail.lits, position);
        self.domain.undo(position, &mut self.decider);
        self.trail.backtrack(level, |lit| self.decider.note_unassigned(lit, saves_phases));
        self.propagated = self.propagated.min(position);
    }
}
