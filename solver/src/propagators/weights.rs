//! Cardinality and weight constraints, propagated by counting (Chai and Kuehlmann 2005).
//!
//! A constraint says: if `guard` is true, the weights of the true terms reach a bound. Its slack is
//! the weight of the terms that are not false, minus the bound. A term that weighs more than the slack
//! must be true, and a negative slack makes the guard false. Reasons are built only when asked for.

use std::cmp::Reverse;

use wellset_program::Weight;

use super::interface::{Backtrack, Conflict, Context, Priority, Propagator, Retention};
use crate::assignment::{Lit, Trail, WeightedLit};
use crate::pool::Pool;

/// Ends a chain of log entries.
const NO_ENTRY: u32 = u32::MAX;

/// A weight in 32 bits: the weight itself if it is below [`Self::LARGE`], and otherwise `LARGE` plus
/// the index of its term.
#[derive(Clone, Copy, Debug, Default)]
struct PackedWeight(u32);

impl PackedWeight {
    const LARGE: u32 = 1 << 31;

    fn pack(weight: Weight, term: u32) -> Self {
        match u32::try_from(weight) {
            Ok(small) if small < Self::LARGE => Self(small),
            _ => Self(Self::LARGE + term),
        }
    }

    /// `weights` is by term.
    #[inline(always)]
    fn unpack(self, weights: &[Weight]) -> Weight {
        if self.0 < Self::LARGE { self.0.into() } else { weights[(self.0 - Self::LARGE) as usize] }
    }
}

/// The part of a constraint that counting touches. Its terms are sorted, heaviest first.
#[derive(Clone, Debug)]
struct Counter {
    /// The weight of the terms that have not been counted as false, minus the bound.
    slack: Weight,
    heaviest: Weight,
    guard: Lit,
    /// The index of its latest entry in the log.
    latest_entry: u32,
    /// The terms before this one are assigned.
    next_term: u32,
    first_term: u32,
}

/// Takes `weight` off a constraint's slack when the watched literal becomes false.
/// The negated guard is watched too, with weight 0.
#[derive(Clone, Copy, Debug, Default)]
struct Watch {
    constraint: u32,
    weight: PackedWeight,
}

/// Records that a false literal has been counted.
#[derive(Clone, Copy, Debug)]
struct LogEntry {
    watch: Watch,
    lit: Lit,
    /// The index of the entry before this one for the same constraint.
    previous: u32,
}

/// A constraint without its fixed terms: if `guard` is true, the weights of the true terms reach `bound`.
#[derive(Clone, Debug)]
pub(crate) struct Remainder {
    pub guard: Lit,
    pub terms: Vec<WeightedLit>,
    pub bound: Weight,
}

/// All weight constraints. A constraint is known by its index.
#[derive(Clone, Debug, Default)]
pub(crate) struct WeightConstraints {
    /// By constraint.
    counters: Vec<Counter>,
    /// By constraint, where its terms end.
    term_ends: Vec<u32>,
    /// By constraint, how many literals its reasons and conflicts have had.
    explained: Vec<u64>,
    /// How often a bound has been raised.
    tightenings: u64,
    /// By term.
    lits: Vec<Lit>,
    /// By term.
    weights: Vec<Weight>,
    /// By literal.
    watches: Pool<Watch>,
    /// The constraints from this one on are not watched yet.
    first_unwatched: usize,
    /// In the order of the trail.
    log: Vec<LogEntry>,
    /// By variable, the weight of the term as which it was implied; 0 if it was implied as a guard.
    implied_with: Vec<Weight>,
    /// The trail's literals before this position have been counted.
    counted: usize,
    /// A buffer for the clause of a conflict.
    clause: Vec<Lit>,
}

impl WeightConstraints {
    pub fn len(&self) -> usize {
        self.counters.len()
    }

    pub fn len_of(&self, constraint: u32) -> usize {
        (self.term_ends[constraint as usize] - self.counters[constraint as usize].first_term) as usize
    }

    /// The literals of each constraint.
    pub fn lits_by_constraint(&self) -> impl Iterator<Item = &[Lit]> {
        let ranges = self.counters.iter().zip(&self.term_ends);
        ranges.map(|(counter, &end)| &self.lits[counter.first_term as usize..end as usize])
    }

    pub fn explained(&self, constraint: u32) -> u64 {
        self.explained[constraint as usize]
    }

    pub fn tightenings(&self) -> u64 {
        self.tightenings
    }

    pub fn term_count(&self) -> usize {
        self.lits.len()
    }

    /// At level 0 and at the fixpoint, what is left of a constraint. `None` if it always holds.
    pub fn remainder(&self, constraint: u32, trail: &Trail) -> Option<Remainder> {
        let Counter { guard, slack, first_term, .. } = self.counters[constraint as usize];
        let term =
            |index: u32| WeightedLit { lit: self.lits[index as usize], weight: self.weights[index as usize] };
        let all_terms = (first_term..self.term_ends[constraint as usize]).map(term);
        let terms: Vec<WeightedLit> = all_terms.filter(|term| trail.is_open(term.lit)).collect();
        let bound = (WeightedLit::total(&terms) - i128::from(slack)) as Weight;
        (bound > 0 && !trail.is_false(guard)).then_some(Remainder { guard, terms, bound })
    }

    /// At level 0 and at the fixpoint, passes each constraint to `visit` as terms that must reach a degree.
    pub fn visit_inequalities(&self, trail: &Trail, visit: &mut impl FnMut(Vec<WeightedLit>, i128)) {
        for constraint in 0..self.len() as u32 {
            if let Some(Remainder { guard, mut terms, bound }) = self.remainder(constraint, trail) {
                if trail.is_open(guard) {
                    terms.push(WeightedLit { lit: !guard, weight: bound });
                }
                visit(terms, bound.into());
            }
        }
    }

    /// At level 0, adds a constraint with bound 0 over open literals, and returns its index.
    pub fn add(&mut self, guard: Lit, terms: &mut [WeightedLit], trail: &Trail) -> u32 {
        debug_assert!(!trail.is_false(guard) && terms.iter().all(|term| trail.is_open(term.lit)));
        terms.sort_by_key(|term| Reverse(term.weight));
        let first_term = self.lits.len() as u32;
        self.lits.extend(terms.iter().map(|term| term.lit));
        self.weights.extend(terms.iter().map(|term| term.weight));
        self.explained.push(0);
        self.term_ends.push(self.lits.len() as u32);
        self.counters.push(Counter {
            slack: terms.iter().map(|term| term.weight).sum(),
            heaviest: terms.first().map_or(0, |term| term.weight),
            guard,
            latest_entry: NO_ENTRY,
            next_term: first_term,
            first_term,
        });
        self.implied_with.resize(trail.var_count(), 0);
        self.counters.len() as u32 - 1
    }

    /// At level 0, raises a bound by `amount`, to at most one more than the total weight.
    pub fn tighten(
        &mut self,
        constraint: u32,
        amount: Weight,
        context: &mut Context<'_>,
    ) -> Result<(), Conflict> {
        self.tightenings += 1;
        self.shift_bound(constraint, amount);
        self.propagate_slack(constraint, context)
    }

    /// At level 0, makes a constraint hold for good.
    pub fn disable(&mut self, constraint: u32) {
        self.counters[constraint as usize].guard = Lit::FALSE;
    }

    /// Changes a bound, and propagates nothing.
    pub fn shift_bound(&mut self, constraint: u32, amount: Weight) {
        let counter = &mut self.counters[constraint as usize];
        counter.slack -= amount;
        counter.next_term = counter.first_term;
    }

    /// Removes the constraints from `len` on. All are watched, and the log has no entry for them.
    pub fn truncate(&mut self, len: usize) {
        let Some(first_term) = self.counters.get(len).map(|counter| counter.first_term as usize) else {
            return;
        };
        let negated_guards = self.counters.drain(len..).map(|counter| !counter.guard);
        let mut watched: Vec<Lit> = self.lits.drain(first_term..).chain(negated_guards).collect();
        watched.sort_unstable();
        watched.dedup();
        for lit in watched {
            self.watches.retain(lit.index(), |watch| (watch.constraint as usize) < len);
        }
        self.weights.truncate(first_term);
        self.explained.truncate(len);
        self.term_ends.truncate(len);
        self.first_unwatched = len;
    }

    /// Passes each watch of the unwatched constraints to `add`, after the index of its literal.
    fn visit_new_watches(&self, add: &mut dyn FnMut(usize, Watch)) {
        for index in self.first_unwatched..self.len() {
            let constraint = index as u32;
            let counter = &self.counters[index];
            add((!counter.guard).index(), Watch { constraint, weight: PackedWeight(0) });
            for term in counter.first_term..self.term_ends[index] {
                let weight = PackedWeight::pack(self.weights[term as usize], term);
                add(self.lits[term as usize].index(), Watch { constraint, weight });
            }
        }
    }

    /// Counts a false literal in each constraint that watches it.
    #[inline(always)]
    fn count(&mut self, lit: Lit, context: &mut Context<'_>) -> Result<(), Conflict> {
        let Some(extent) = self.watches.extents.get(lit.index()) else {
            return Ok(());
        };
        for index in extent.start as usize..(extent.start + extent.len) as usize {
            let watch = self.watches.items[index];
            let weight = watch.weight.unpack(&self.weights);
            let counter = &mut self.counters[watch.constraint as usize];
            // The guard stays false for as long as this literal does, so the count is never needed.
            if context.trail().is_false(counter.guard) {
                continue;
            }
            counter.slack -= weight;
            let previous = std::mem::replace(&mut counter.latest_entry, self.log.len() as u32);
            self.log.push(LogEntry { watch, lit, previous });
            if counter.slack < counter.heaviest {
                self.propagate_slack(watch.constraint, context)?;
            }
        }
        Ok(())
    }

    /// Assigns what a constraint's slack implies.
    #[inline]
    pub fn propagate_slack(&mut self, constraint: u32, context: &mut Context<'_>) -> Result<(), Conflict> {
        let counter = &mut self.counters[constraint as usize];
        if !context.trail().is_true(counter.guard) {
            if counter.slack < 0 && context.trail().is_open(counter.guard) {
                self.implied_with[counter.guard.var().index()] = 0;
                context.imply(!counter.guard, constraint);
            }
            return Ok(());
        }
        if counter.slack < 0 {
            return Err(self.conflict(constraint, context));
        }
        let end = self.term_ends[constraint as usize];
        while counter.next_term < end && self.weights[counter.next_term as usize] > counter.slack {
            let term = counter.next_term as usize;
            counter.next_term += 1;
            let lit = self.lits[term];
            if context.trail().is_open(lit) {
                self.implied_with[lit.var().index()] = self.weights[term];
                context.imply(lit, constraint);
            }
        }
        Ok(())
    }

    /// Reports a constraint whose guard is true and whose slack is negative.
    #[inline(never)]
    fn conflict(&mut self, constraint: u32, context: &mut Context<'_>) -> Conflict {
        let mut clause = std::mem::take(&mut self.clause);
        clause.clear();
        clause.push(!self.counters[constraint as usize].guard);
        self.select_false_terms(constraint, 0, context.trail(), &mut clause);
        let conflict = context.conflict(&clause, Retention::Discard);
        self.clause = clause;
        conflict
    }

    /// Appends false terms that make the slack negative, once a further `extra` weight is lost.
    ///
    /// It goes from the latest term to the earliest, and leaves out each one that is not needed. That
    /// includes all terms that became false after the literal which is being explained.
    fn select_false_terms(&mut self, constraint: u32, extra: Weight, trail: &Trail, out: &mut Vec<Lit>) {
        let counter = &self.counters[constraint as usize];
        let mut surplus = i128::from(extra) - i128::from(counter.slack) - 1;
        let mut next = counter.latest_entry;
        let known = out.len();
        while let Some(entry) = self.log.get(next as usize)
            && trail.level_of(entry.lit) > 0
        {
            let weight = i128::from(entry.watch.weight.unpack(&self.weights));
            if weight <= surplus {
                surplus -= weight;
            } else {
                out.push(entry.lit);
            }
            next = entry.previous;
        }
        self.explained[constraint as usize] += (out.len() - known) as u64;
    }
}

impl Propagator for WeightConstraints {
    fn priority(&self) -> Priority {
        Priority::Counting
    }

    fn watch(&mut self, trail: &Trail) {
        if self.first_unwatched == self.len() {
            return;
        }
        let mut watches = std::mem::take(&mut self.watches);
        watches.grow_to(2 * trail.var_count());
        if self.first_unwatched == 0 {
            // The first constraints are watched in bulk, so that their lists have no gaps.
            watches.rebuild(|_| 0, |add| self.visit_new_watches(add));
        } else {
            self.visit_new_watches(&mut |list, watch| watches.push(list, watch));
        }
        self.watches = watches;
        self.first_unwatched = self.len();
    }

    #[inline]
    fn propagate(&mut self, context: &mut Context<'_>) -> Result<(), Conflict> {
        let end = context.trail().lits.len();
        if self.counters.is_empty() {
            self.counted = end;
        }
        while self.counted < end && context.trail().lits.len() == end {
            let lit = context.trail().lits[self.counted];
            self.counted += 1;
            self.count(!lit, context)?;
        }
        Ok(())
    }

    #[inline]
    fn undo(&mut self, backtrack: &mut Backtrack<'_>) {
        let Backtrack { trail, position, .. } = *backtrack;
        let logged = self.log.len();
        while let Some(entry) = self.log.pop_if(|entry| trail.position_of(entry.lit) as usize >= position) {
            let weight = entry.watch.weight.unpack(&self.weights);
            let counter = &mut self.counters[entry.watch.constraint as usize];
            counter.slack += weight;
            counter.latest_entry = entry.previous;
            counter.next_term = counter.first_term;
        }
        self.counted = self.counted.min(position);
        // The work of counting is charged here, which keeps it out of the propagation loop.
        backtrack.counts.ticks += (logged - self.log.len()) as u64 / 2;
    }

    fn explain(&mut self, lit: Lit, constraint: u32, trail: &Trail, reason: &mut Vec<Lit>) {
        let weight = self.implied_with[lit.var().index()];
        let guard = self.counters[constraint as usize].guard;
        let is_term = weight > 0;
        if is_term && guard != Lit::TRUE {
            reason.push(!guard);
        }
        self.select_false_terms(constraint, weight, trail, reason);
    }
}
