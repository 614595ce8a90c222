//! Searches with a part of the assignment held fixed.
//!
//! The fixed literals fill the levels up to the *floor*. Conflict analysis leaves them out as it does those
//! of level 0. So the clauses that it learns are short, but hold only until the neighbourhood is left.

use wellset_program::Weight;

use super::Cdcl;
use super::arena::Meta;
use super::host::Stop;
use crate::assignment::{ClauseRef, Lit, Reason};

/// What has to be taken back when a neighbourhood is left.
#[derive(Clone, Debug, Default)]
pub(super) struct Neighborhood {
    /// 0 outside a neighbourhood.
    pub floor: u32,
    /// The clauses from here on have been added within it.
    first_clause: ClauseRef,
    /// The conflict count when it was entered.
    conflicts: u64,
    /// The weight constraints whose bounds have been raised, each with the amount.
    tightened: Vec<(u32, Weight)>,
}

/// Says that propagation has found no model in the neighbourhood, or has been stopped.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Empty;

impl Cdcl {
    /// Starts a search under the assumptions, whose floor [`Self::try_to_fix`] can raise.
    /// The next [`Self::reset`] ends it.
    pub fn enter_neighborhood(&mut self, assumptions: &[Lit]) -> Result<(), Empty> {
        self.assume_tentatively(&[]);
        if let Err(stop) = self.settle() {
            self.is_inconsistent |= matches!(stop, Stop::Conflict(_));
            return Err(Empty);
        }
        self.neighborhood.first_clause = self.clauses.arena.end();
        self.neighborhood.conflicts = self.counts.conflicts;
        self.trail.open_level();
        self.raise_floor();
        for &lit in assumptions {
            self.fix(lit)?;
        }
        Ok(())
    }

    /// Propagates to the fixpoint. Returns false at a conflict, or if a propagator has undone a level.
    fn settles_at(&mut self, level: u32) -> bool {
        self.settle().is_ok() && self.trail.level() == level
    }

    fn settle_at_floor(&mut self) -> Result<(), Empty> {
        let floor = self.neighborhood.floor;
        if self.backtrack_level == floor && self.settles_at(floor) { Ok(()) } else { Err(Empty) }
    }

    fn raise_floor(&mut self) {
        let level = self.trail.level();
        self.trail.levels[level as usize - 1].is_flipped = true;
        self.backtrack_level = level;
        self.neighborhood.floor = level;
    }

    /// Makes a literal true within the neighbourhood. Returns false, and leaves it as it is, if propagation
    /// refutes it. An eliminated variable stays free, which only widens the neighbourhood.
    pub fn try_to_fix(&mut self, lit: Lit) -> Result<bool, Empty> {
        if !self.is_decidable(lit.var()) {
            return Ok(!self.trail.is_false(lit));
        }
        if self.counts.ticks >= self.tick_limit || self.interrupt.is_raised() {
            return Err(Empty);
        }
        self.trail.decide(lit);
        if self.settles_at(self.neighborhood.floor + 1) {
            self.raise_floor();
            return Ok(true);
        }
        self.backtrack(self.neighborhood.floor);
        self.settle_at_floor()?;
        Ok(false)
    }

    pub fn fix(&mut self, lit: Lit) -> Result<(), Empty> {
        if self.try_to_fix(lit)? { Ok(()) } else { Err(Empty) }
    }

    /// Raises the bound of a weight constraint within the neighbourhood.
    pub fn tighten_in_neighborhood(&mut self, constraint: u32, amount: Weight) -> Result<(), Empty> {
        self.neighborhood.tightened.push((constraint, amount));
        let (propagators, mut context) = self.propagators_in_context();
        propagators.weights.shift_bound(constraint, amount);
        propagators.weights.propagate_slack(constraint, &mut context).map_err(|_| Empty)?;
        self.settle_at_floor()
    }

    /// Requires one of these literals within the neighbourhood. Eliminated ones do not count.
    pub fn require_in_neighborhood(&mut self, lits: &[Lit]) -> Result<(), Empty> {
        if lits.iter().any(|&lit| self.trail.is_true(lit)) {
            return Ok(());
        }
        let mut clause: Vec<Lit> = lits.iter().copied().filter(|lit| self.is_decidable(lit.var())).collect();
        match *clause {
            [] => Err(Empty),
            [only] => self.fix(only),
            _ => {
                clause.push(Lit::FALSE);
                self.clauses.attach(&clause, Meta { glue: 1, ..Meta::default() });
                Ok(())
            }
        }
    }

    /// As [`Self::assert_clause`]. A binary clause is padded, since only longer ones can be deleted.
    pub(super) fn assert_in_neighborhood(&mut self, clause: &mut Vec<Lit>, meta: Meta) {
        if let [unit] = **clause {
            self.backtrack(self.neighborhood.floor);
            return self.trail.assign(unit, Reason::None);
        }
        if clause.len() == 2 {
            clause.push(Lit::FALSE);
        }
        self.assert_clause(clause, meta);
    }

    /// At level 0, forgets what has held only within the neighbourhood.
    pub(super) fn leave_neighborhood(&mut self) {
        if std::mem::take(&mut self.neighborhood.floor) == 0 {
            return;
        }
        for (constraint, amount) in self.neighborhood.tightened.drain(..) {
            self.propagators.weights.shift_bound(constraint, -amount);
        }
        // Its conflicts have left no clauses to delete or to improve.
        self.schedule.postpone_upkeep(self.counts.conflicts - self.neighborhood.conflicts);
        let first = self.neighborhood.first_clause;
        let arena = &mut self.clauses.arena;
        let is_learned = |&clause: &ClauseRef| arena.meta(clause).is_learned();
        let learned: Vec<ClauseRef> = arena.live_from(first).filter(is_learned).collect();
        for &clause in &learned {
            arena.mark_deleted(clause);
        }
        if !learned.is_empty() {
            self.compact_from(first);
        }
    }
}
