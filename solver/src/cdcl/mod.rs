//! Conflict-driven nogood learning (Gebser, Kaufmann and Schaub 2012) on a modern SAT core.
//!
//! The engine solves under assumptions, returns cores, stops when asked, takes new constraints
//! between calls, and enumerates by flipping decisions, so that it stores nothing per model.

mod analyze;
mod clauses;
mod decide;
mod domain;
mod eliminate;
mod enumerate;
mod formula;
mod heap;
mod literal;
mod pool;
mod probe;
mod propagate;

mod reduce;
mod restart;
mod search;
mod share;
mod shrink;
mod subsume;
mod trail;
mod vivify;

pub(crate) use domain::{Action, Change};
pub(crate) use literal::{Lit, Var};
pub(crate) use pool::Pool;
pub(crate) use search::Outcome;
pub(crate) use share::{Exchange, lock};
pub(crate) use trail::{Reason, Trail};

use fixedbitset::FixedBitSet;
use wellset_program::{Interrupt, Weight};

use crate::config::Tuning;
use crate::propagators::{Acyclicity, HeadCycles, Ladders, Linears, Unfounded};
use crate::statistics::SearchCounts;

/// Only a jump over more levels saves phases. After a shorter one, the search tends back to the
/// initial ones, which suit minimal models.
const LONG_JUMP: u32 = 75;

#[derive(Clone, Debug)]
pub(crate) struct Engine {
    pub trail: Trail,
    clauses: clauses::Clauses,
    linears: Linears,
    ladders: Ladders,
    pub unfounded: Unfounded,
    pub head_cycles: HeadCycles,
    pub acyclicity: Acyclicity,
    pub decider: decide::Decider,
    pub domain: domain::Domain,
    analysis: analyze::Analysis,
    schedule: restart::Schedule,
    eliminated: eliminate::Eliminated,
    /// The variables that something other than clauses refers to, so that they must stay.
    frozen: FixedBitSet,
    /// The trail up to here has been propagated through clauses.
    propagated: usize,
    /// The literals, all false, of the constraint that has just failed.
    conflict: Vec<Lit>,
    /// Watches that wait until the list being read is done with.
    moved_watches: Vec<(Lit, clauses::Watch)>,
    assumptions: Vec<Lit>,
    /// The guards that have not been retired.
    guards: Vec<Lit>,
    /// Literals to decide before any other, until the next backtrack.
    wishes: Vec<Lit>,
    link: Option<share::Link>,
    /// After [`Outcome::Unsatisfiable`], assumptions that cannot hold together.
    pub core: Vec<Lit>,
    /// The deepest flipped level. The search never jumps back over it.
    floor: u32,
    is_inconsistent: bool,
    pub tuning: Tuning,
    pub interrupt: Interrupt,
    pub counts: SearchCounts,
}

impl Engine {
    pub fn new(tuning: Tuning, interrupt: Interrupt) -> Self {
        let (
            trail,
            clauses,
            linears,
            unfounded,
            head_cycles,
            acyclicity,
            domain,
            analysis,
            eliminated,
            frozen,
        ) = Default::default();
        let (propagated, moved_watches, conflict, assumptions, core, floor, is_inconsistent, counts) =
            Default::default();
        let (decider, schedule) = (decide::Decider::new(&tuning), restart::Schedule::new(&tuning));
        let mut engine = Self {
            ladders: Ladders::default(),
            guards: Vec::new(),
            wishes: Vec::new(),
            link: None,
            trail,
            clauses,
            linears,
            unfounded,
            head_cycles,
            acyclicity,
            decider,
            domain,
            analysis,
            schedule,
            eliminated,
            frozen,
            propagated,
            moved_watches,
            conflict,
            assumptions,
            core,
            floor,
            is_inconsistent,
            tuning,
            interrupt,
            counts,
        };
        let truth = engine.new_lit(true);
        engine.trail.assign(truth, Reason::None);
        engine
    }

    /// The positive literal of a new variable, and which value to try first.
    pub fn new_lit(&mut self, prefers_true: bool) -> Lit {
        let var = self.trail.add_var();
        self.decider.add_var(var, prefers_true);
        var.lit(true)
    }

    /// A variable that the search never picks: every search must assume a value.
    pub fn new_input(&mut self) -> Lit {
        let lit = self.new_lit(false);
        self.freeze(lit);
        self.decider.heap.exclude_last();
        lit
    }

    /// A literal under which a search adds constraints for itself.
    pub fn new_guard(&mut self) -> Lit {
        let guard = self.new_lit(false);
        self.freeze(guard);
        self.guards.push(guard);
        guard
    }

    /// Makes every guard false for good. One left open would make a later search find each model twice.
    pub fn retire_guards(&mut self) {
        for guard in std::mem::take(&mut self.guards) {
            self.add_clause(&[!guard]);
        }
    }

    pub fn freeze(&mut self, lit: Lit) {
        self.frozen.grow_and_insert(lit.var().index());
    }

    /// Adds a clause between searches. It takes effect at the next [`Self::settle`].
    pub fn add_clause(&mut self, lits: &[Lit]) {
        self.add_clause_with(lits, clauses::Meta::default());
    }

    fn add_clause_with(&mut self, lits: &[Lit], meta: clauses::Meta) {
        debug_assert_eq!(self.trail.level(), 0);
        if lits.iter().any(|&lit| self.trail.is_true(lit)) {
            return;
        }
        let clause = &mut self.conflict;
        clause.clear();
        clause.extend(lits.iter().filter(|&&lit| self.trail.is_open(lit)));
        clause.sort_unstable();
        clause.dedup();
        match **clause {
            _ if clause.windows(2).any(|pair| pair[0] == !pair[1]) => {}
            [] => self.is_inconsistent = true,
            [unit] => self.trail.assign(unit, Reason::None),
            [one, other] => self.clauses.unattached_binaries.push([one, other]),
            _ => _ = self.clauses.arena.push(clause, meta),
        }
    }

    /// Adds `guard -> weights of true terms >= bound`, and returns its number for [`Self::tighten`].
    /// No literal is assigned, no variable occurs twice, and the weights are positive.
    pub fn add_linear(&mut self, guard: Lit, terms: &mut [(Lit, Weight)], bound: Weight) -> u32 {
        debug_assert_eq!(self.trail.level(), 0);
        terms.iter().map(|&(lit, _)| lit).chain([guard]).for_each(|lit| self.freeze(lit));
        let constraint = self.linears.add(guard, terms, &self.trail);
        self.tighten(constraint, bound);
        constraint
    }

    /// Adds `rung -> weights of true terms >= its bound` for each rung, where each implies the lower ones.
    /// No literal is assigned, the weights are positive, and their total reaches each bound.
    pub fn add_ladder(&mut self, terms: Vec<(Lit, Weight)>, rungs: Vec<(Lit, Weight)>) {
        terms.iter().chain(&rungs).for_each(|&(lit, _)| self.freeze(lit));
        self.ladders.add(terms, rungs, &self.trail);
    }

    /// Raises a linear constraint's bound by `amount`.
    pub fn tighten(&mut self, constraint: u32, amount: Weight) {
        debug_assert_eq!(self.trail.level(), 0);
        self.is_inconsistent |= !self.linears.tighten(constraint, amount, &mut self.trail);
    }

    /// Makes new constraints take effect, and returns whether a model may exist.
    pub fn settle(&mut self) -> bool {
        debug_assert_eq!(self.trail.level(), 0);
        let vars = self.trail.vars();
        self.clauses.grow_to(vars);
        self.analysis.grow_to(vars);
        self.frozen.grow(vars);
        self.clauses.attach_waiting();
        self.linears.connect(vars);
        self.is_inconsistent = self.is_inconsistent || self.propagate_constraints().is_err();
        !self.is_inconsistent
    }

    /// Leaves any search and drops its assumptions, so that constraints can be added.
    pub fn reset(&mut self) {
        self.floor = 0;
        self.backtrack(0);
        self.assumptions.clear();
    }

    /// Starts a new search, in which these literals are true.
    pub fn assume(&mut self, assumptions: &[Lit]) {
        self.reset();
        self.assumptions.extend_from_slice(assumptions);
        assumptions.iter().for_each(|&lit| self.freeze(lit));
        self.settle();
    }

    pub fn leave_team(&mut self) {
        self.link = None;
    }

    /// Undoes the levels above `level`.
    fn backtrack(&mut self, level: u32) {
        if level >= self.trail.level() {
            return;
        }
        let start = self.trail.end_of(level);
        let saves = self.trail.level() - level > LONG_JUMP;
        self.counts.ticks += self.linears.undo(&self.trail, start) as u64 / 2;
        self.ladders.undo(start);
        self.wishes.clear();
        self.decider.pops = 0;
        self.unfounded.undo(start, level);
        self.head_cycles.undo(level);
        self.acyclicity.undo(start);
        self.domain.undo(start, &mut self.decider);
        for &lit in &self.trail.lits[start..] {
            self.trail.values[lit.index()] = 0;
            self.trail.values[(!lit).index()] = 0;
            self.decider.unassigned(lit, saves);
        }
        self.trail.truncate(level);
        self.propagated = self.propagated.min(start);
    }

    /// The number of binary clauses, of longer ones of the program, and of linear constraints.
    pub fn sizes(&self) -> [usize; 3] {
        let long = self.clauses.arena.live().filter(|&clause| !self.clauses.arena.meta(clause).is_learned());
        [self.clauses.all_binaries().count(), long.count(), self.linears.len() + self.ladders.len()]
    }
}
