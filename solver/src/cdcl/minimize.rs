//! Removes from a learned clause the literals that its other literals imply (Sörensson and Biere 2009).

use super::Cdcl;
use super::analyze::Mark;
use crate::assignment::{Lit, Reason};

/// Bounds the recursion through reasons.
const MOST_DEPTH: u32 = 200;

impl Cdcl {
    /// Minimises `analysis.clause`. Its first literal stays.
    pub(super) fn minimize(&mut self) {
        let mut kept = 1;
        for index in 1..self.analysis.clause.len() {
            let lit = self.analysis.clause[index];
            let assignment = *self.trail.assignment(lit);
            // The clause's earliest literal at a level cannot follow from its others.
            let is_earliest =
                assignment.position == self.analysis.summaries[assignment.level as usize].earliest;
            if is_earliest || !self.has_removable_reason(!lit, 0) {
                self.analysis.clause[kept] = lit;
                kept += 1;
            }
        }
        self.analysis.clause.truncate(kept);
    }

    /// Whether a true literal is implied, and all literals of its reason are removable.
    fn has_removable_reason(&mut self, lit: Lit, depth: u32) -> bool {
        match self.trail.reason_of(lit) {
            Reason::None => false,
            Reason::Binary(other) => self.is_removable(other, depth),
            Reason::Clause(clause) => {
                let len = self.clauses.arena.lits(clause).len();
                (1..len).all(|index| self.is_removable(self.clauses.arena.lits(clause)[index], depth))
            }
            Reason::Lazy { .. } | Reason::Stored(_) => {
                let start = self.analysis.reasons.len();
                self.push_reason(lit);
                let end = self.analysis.reasons.len();
                let result = (start..end).all(|index| self.is_removable(self.analysis.reasons[index], depth));
                self.analysis.reasons.truncate(start);
                result
            }
        }
    }

    /// Whether a literal is false whenever the clause's literals are. The answer is cached in its mark.
    #[inline]
    pub(super) fn is_removable(&mut self, lit: Lit, depth: u32) -> bool {
        let assignment = *self.trail.assignment(lit);
        match self.analysis.marks[lit.var().index()] {
            Mark::Seen | Mark::Removable => return true,
            Mark::Poison => return false,
            Mark::None if assignment.level <= self.neighborhood.floor => return true,
            Mark::None => {}
        }
        // It can only follow from an earlier literal of the clause at its own level.
        let summary = self.analysis.summaries[assignment.level as usize];
        if summary.count == 0 || assignment.position < summary.earliest || depth == MOST_DEPTH {
            return false;
        }
        let is_removable = self.has_removable_reason(!lit, depth + 1);
        self.analysis.marks[lit.var().index()] = if is_removable { Mark::Removable } else { Mark::Poison };
        self.analysis.minimized.push(lit.var());
        is_removable
    }
}
