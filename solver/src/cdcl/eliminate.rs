//! Bounded variable elimination (Eén and Biere 2005), and the reconstruction of the eliminated variables'
//! values in a model (Järvisalo, Heule and Biere 2012).
//!
//! It runs during the search, not before it, so that an easy program does not pay for it.

use fixedbitset::FixedBitSet;
use wellset_program::Lists;

use super::Cdcl;
use super::arena::{Arena, Meta};
use super::formula::Formula;
use super::resolvents::Occurrences;
use crate::assignment::{ClauseRef, Lit, Var};

/// A variable stays if one of its literals occurs more often than this, unless the other never occurs.
const MOST_OCCURRENCES: u32 = 400;
/// The conflicts between rounds are this times the square of the rounds so far.
const INTERVAL: u64 = 5000;
/// The ticks that every round may take, beyond its share of the search's.
const BASE_BUDGET: i64 = 1_000_000;
/// By round, how many more clauses an elimination may add than it removes. The last entry holds from then on.
const GROWTH: [usize; 4] = [0, 2, 4, 8];

/// The eliminated variables, and what is needed to give them values.
#[derive(Clone, Debug, Default)]
pub(super) struct Eliminated {
    vars: FixedBitSet,
    count: usize,
    /// The reconstruction stack. It is read from the end, and a clause that is not satisfied makes its
    /// first literal, the witness, true.
    reconstruction: Lists<Lit>,
    /// The number of literals at level 0 when they were last removed from the clauses.
    fixed_count: usize,
}

impl Eliminated {
    #[inline]
    pub fn contains(&self, var: Var) -> bool {
        self.vars.contains(var.index())
    }

    /// Whether a clause has an eliminated variable.
    pub fn occurs_in(&self, clause: &[Lit]) -> bool {
        clause.iter().any(|lit| self.contains(lit.var()))
    }

    pub fn count(&self) -> usize {
        self.count
    }

    /// Records an elimination. The witness will be false unless one of its clauses needs it.
    fn add<'a>(&mut self, witness: Lit, clauses: impl Iterator<Item = &'a [Lit]>) {
        for clause in clauses {
            let others = clause.iter().copied().filter(|&lit| lit != witness);
            self.reconstruction.push(std::iter::once(witness).chain(others));
        }
        self.reconstruction.push([!witness]);
        self.vars.grow_and_insert(witness.var().index());
        self.count += 1;
    }
}

impl Cdcl {
    pub fn eliminated_count(&self) -> usize {
        self.eliminated.count
    }

    pub fn eliminated_vars(&self) -> &FixedBitSet {
        &self.eliminated.vars
    }

    pub fn is_eliminated(&self, lit: Lit) -> bool {
        self.eliminated.contains(lit.var())
    }

    /// The values of a total assignment by literal, with those of the eliminated variables.
    pub fn completed_values(&self) -> Vec<i8> {
        let mut values = self.trail.values.clone();
        let stack = &self.eliminated.reconstruction;
        for index in (0..stack.keys()).rev() {
            let clause = stack.get(index);
            if clause.iter().all(|lit| values[lit.index()] <= 0) {
                let witness = clause[0];
                values[witness.index()] = 1;
                values[(!witness).index()] = -1;
            }
        }
        values
    }

    /// Lets the first round come without waiting for conflicts.
    pub fn hasten_elimination(&mut self) {
        if self.schedule.eliminate.runs == 0 {
            self.schedule.eliminate.next = 0;
        }
    }

    pub(super) fn elimination_is_due(&self) -> bool {
        let timer = self.schedule.eliminate;
        if self.has_flipped() || self.counts.conflicts < timer.next {
            return false;
        }
        // Since the last round, the search must have done more work than reading all clauses takes.
        let words = u64::from(self.clauses.first_learned.0) + self.clauses.binaries.items.len() as u64;
        self.counts.ticks - timer.last_ticks >= self.tuning.interval(4 * words)
    }

    /// Runs one round: removes the fixed literals, then eliminates variables and subsumes clauses.
    pub(super) fn eliminate(&mut self, conflict_limit: u64) {
        // An inprocessor may look for structure that elimination would hide.
        self.inprocess(conflict_limit);
        self.backtrack(0);
        if !self.integrate_constraints() {
            return;
        }
        let timer = &mut self.schedule.eliminate;
        let search_ticks = (self.counts.ticks - timer.last_ticks) as i64;
        // The first round finds the most, so it gets the largest share.
        let budget = BASE_BUDGET + if timer.runs == 0 { 2 * search_ticks } else { search_ticks / 4 };
        let growth = GROWTH[(timer.runs as usize).min(GROWTH.len() - 1)];
        timer.runs += 1;
        timer.last_ticks = self.counts.ticks;
        timer.next = self.counts.conflicts + self.tuning.interval(INTERVAL) * timer.runs * timer.runs;

        if self.eliminated.fixed_count < self.trail.lits.len() {
            self.eliminated.fixed_count = self.trail.lits.len();
            self.remove_fixed_literals();
        }
        if !self.tuning.eliminates {
            return;
        }
        let (mut formula, learned) = self.take_clauses(budget);
        self.eliminate_variables(&mut formula, growth);
        formula.subsumption_queue = formula.all_ids().collect();
        formula.subsume();
        self.restore_clauses(formula, &learned);
    }

    /// Empties the clause database. Returns the permanent and the binary clauses as a formula, and the
    /// other learned ones in an arena of their own.
    fn take_clauses(&mut self, budget: i64) -> (Formula, Arena) {
        let mut clauses = std::mem::take(&mut self.clauses);
        // Freeing early keeps the peak of memory low.
        drop(std::mem::take(&mut clauses.watches));
        let mut formula = Formula::new(self.trail.var_count(), budget);
        let mut learned = Arena::default();
        for binary in clauses.all_binaries() {
            formula.load(&binary);
        }
        for clause in clauses.arena.live() {
            let meta = clauses.arena.meta(clause);
            if meta.is_learned() {
                learned.push(clauses.arena.lits(clause), meta);
            } else {
                formula.load(clauses.arena.lits(clause));
            }
        }
        drop(clauses);
        formula.connect();
        (formula, learned)
    }

    /// Fills the clause database again. A learned clause with an eliminated variable is dropped.
    fn restore_clauses(&mut self, mut formula: Formula, learned: &Arena) {
        drop(std::mem::take(&mut formula.occurrences));
        for lits in formula.live() {
            self.add_clause(lits);
        }
        drop(formula);
        for clause in learned.live() {
            let lits = learned.lits(clause);
            if !self.eliminated.occurs_in(lits) {
                self.add_clause_with(lits, Meta { search_start: 0, ..learned.meta(clause) });
            }
        }
        debug_assert_eq!(self.clauses.first_learned, ClauseRef(0));
        self.integrate_constraints();
    }

    fn may_eliminate(&self, var: Var, keeps_guesses: bool) -> bool {
        let is_guess = [true, false].iter().any(|&sign| self.guesses.contains(var.lit(sign).index()));
        self.is_decidable(var) && !self.frozen[var.index()] && !(is_guess && keeps_guesses)
    }

    /// Tries the variables with the fewest possible resolvents first, and then again those whose
    /// clauses have changed.
    fn eliminate_variables(&mut self, formula: &mut Formula, growth: usize) {
        let mut candidates: Vec<Var> = (0..self.trail.var_count() as u32).map(Var).collect();
        let keeps_guesses = self.guesses_are_needed();
        while !candidates.is_empty() && formula.budget > 0 {
            candidates.retain(|&var| self.may_eliminate(var, keeps_guesses));
            let count = |lit: Lit| u64::from(formula.counts[lit.index()]);
            candidates.sort_by_cached_key(|var| count(var.lit(true)) * count(var.lit(false)));
            for var in candidates {
                if formula.budget > 0 && !self.interrupt.is_raised() {
                    self.try_to_eliminate(formula, var, growth);
                    formula.subsume();
                }
            }
            candidates = formula.take_touched();
        }
    }

    /// Replaces a variable's clauses by their resolvents, if those are few and short enough.
    fn try_to_eliminate(&mut self, formula: &mut Formula, var: Var, growth: usize) {
        let pivot = var.lit(true);
        let positive_count = formula.counts[pivot.index()];
        let negative_count = formula.counts[(!pivot).index()];
        let is_pure = positive_count == 0 || negative_count == 0;
        if !is_pure && positive_count.max(negative_count) > MOST_OCCURRENCES {
            return;
        }
        let occurrences = Occurrences::of(pivot, formula);
        let Some(resolvents) = occurrences.resolvents(formula, growth) else {
            return;
        };

        // The clauses of one literal are enough for reconstruction, so the fewer are kept.
        let Occurrences { positive, negative, .. } = &occurrences;
        let (witness, kept) =
            if positive.len() <= negative.len() { (pivot, positive) } else { (!pivot, negative) };
        self.eliminated.add(witness, kept.iter().map(|occurrence| formula.get(occurrence.clause)));
        for occurrence in positive.iter().chain(negative) {
            formula.delete(occurrence.clause);
        }
        for resolvent in resolvents.iter() {
            formula.add(resolvent);
        }
    }
}
