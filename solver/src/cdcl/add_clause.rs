//! Adds a clause at any decision level.
//!
//! Above level 0, the two watched literals must be the ones that backtracking frees first. A clause that
//! is unit or false takes the search back to the level at which it became so, but not below the backtrack
//! level. A clause that is true already is only watched, even if its true literal could be implied earlier.

use std::cmp::Reverse;

use super::Cdcl;
use super::arena::Meta;
use crate::assignment::{Lit, Reason};

impl Cdcl {
    /// Adds a permanent clause at any level, whatever the values of its literals are. The search may
    /// backtrack, and goes on from there when it is resumed.
    ///
    /// None of its variables may be eliminated. Above level 0, none may be newer than the last call of
    /// [`Self::integrate_constraints`]. At a model of an enumeration, call [`Self::leave_model`] first.
    pub fn add_clause(&mut self, lits: &[Lit]) {
        self.add_clause_with(lits, Meta::default());
    }

    /// Adds the clauses by which a literal equals the conjunction of `members`, which it uses as a buffer.
    pub fn define_conjunction(&mut self, lit: Lit, members: &mut Vec<Lit>) {
        // The literal implies each member, and all members together imply the literal.
        for member in members.iter_mut() {
            self.add_clause(&[!lit, *member]);
            *member = !*member;
        }
        members.push(lit);
        self.add_clause(members);
    }

    /// As [`Self::add_clause`]. `meta` can mark the clause as learned, so that it may be deleted.
    pub(super) fn add_clause_with(&mut self, lits: &[Lit], meta: Meta) {
        let mut clause = std::mem::take(&mut self.clauses.buffer);
        if !self.simplify(lits, &mut clause) {
            // It holds in every model.
        } else if clause.is_empty() {
            self.is_inconsistent = true;
        } else if self.trail.level() == 0 {
            self.add_at_level_zero(&clause, meta);
        } else {
            self.add_during_search(&mut clause, meta);
        }
        self.clauses.buffer = clause;
    }

    /// Fills `clause` with the distinct literals that are not fixed. Returns whether it can ever be false.
    #[inline(always)]
    pub(super) fn simplify(&self, lits: &[Lit], clause: &mut Vec<Lit>) -> bool {
        if lits.iter().any(|&lit| self.trail.is_fixed(lit)) {
            return false;
        }
        clause.clear();
        clause.extend(lits.iter().filter(|&&lit| !self.trail.is_fixed(!lit)));
        clause.sort_unstable();
        clause.dedup();
        !clause.windows(2).any(|pair| pair[0] == !pair[1])
    }

    /// All literals are open. Clauses mostly come in bulk here, so they are watched later, together.
    #[inline(always)]
    fn add_at_level_zero(&mut self, clause: &[Lit], meta: Meta) {
        match *clause {
            [unit] => self.trail.assign(unit, Reason::None),
            _ => self.clauses.add_unattached(clause, meta),
        }
    }

    /// Puts first the literals that are not false, and then the false ones from the latest on.
    pub(super) fn order_for_watching(&mut self, clause: &mut Vec<Lit>) {
        if let [unit] = **clause
            && self.backtrack_level > 0
        {
            // Enumeration cannot return to level 0. Until it ends, a binary clause stands in for the unit.
            if !self.clauses.has_binary(unit, Lit::FALSE) {
                self.clauses.deferred_units.push(unit);
            }
            clause.push(Lit::FALSE);
        }
        let trail = &self.trail;
        let false_since = |lit: Lit| if trail.is_false(lit) { trail.position_of(lit) } else { u32::MAX };
        clause.sort_by_key(|&lit| Reverse(false_since(lit)));
    }

    #[inline(never)]
    fn add_during_search(&mut self, clause: &mut Vec<Lit>, meta: Meta) {
        self.order_for_watching(clause);
        let trail = &self.trail;
        let first = clause[0];
        let has_two_watches = clause.get(1).is_some_and(|&second| !trail.is_false(second));
        let is_satisfied = clause.len() > 1 && trail.is_true(first);

        if has_two_watches || is_satisfied {
            self.clauses.attach(clause, meta);
        } else if trail.is_false(first) && trail.level_of(first) <= self.assertion_level(clause) {
            self.attach_conflicting(clause, meta);
        } else {
            self.assert_clause(clause, meta);
        }
    }

    /// The level at which a clause implies its first literal, or the backtrack level if that is higher.
    /// The other literals are false, and the second is the latest of them.
    pub(super) fn assertion_level(&self, clause: &[Lit]) -> u32 {
        let level = clause.get(1).map_or(0, |&second| self.trail.level_of(second));
        level.max(self.backtrack_level)
    }

    /// Backjumps to a clause's assertion level, where its first literal is open, and makes that true.
    pub(super) fn assert_clause(&mut self, clause: &[Lit], meta: Meta) {
        self.backtrack(self.assertion_level(clause));
        let reason = match clause {
            [_] => Reason::None,
            _ => self.clauses.attach(clause, meta),
        };
        self.trail.assign(clause[0], reason);
    }

    /// Adds a false clause that no backjump can make unit. Unit propagation is moved back to its latest
    /// literal, so that it finds the conflict like any other.
    pub(super) fn attach_conflicting(&mut self, clause: &[Lit], meta: Meta) {
        let latest = *self.trail.assignment(clause[0]);
        // No model is left above this level, so enumeration loses nothing.
        self.backtrack_level = self.backtrack_level.min(latest.level);
        self.backtrack(latest.level);
        self.clauses.attach(clause, meta);
        self.propagated = self.propagated.min(latest.position as usize);
    }

    /// At level 0, adds the unit clauses that came during an enumeration.
    pub(super) fn add_deferred_units(&mut self) {
        while let Some(unit) = self.clauses.deferred_units.pop() {
            self.add_clause(&[unit]);
        }
    }
}
