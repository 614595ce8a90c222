//! Shrinks a learned clause (Fleury and Biere 2021).
//!
//! A *block* is the literals that the clause has at one level. It is replaced by its unique implication
//! point (UIP), a single literal that implies them all, if that adds no literal from a lower level.

use std::cmp::Reverse;

use super::Cdcl;
use crate::assignment::{Lit, Reason};

impl Cdcl {
    /// Shrinks each block of `analysis.clause`. Its first literal stays.
    pub(super) fn shrink(&mut self) {
        let mut clause = std::mem::take(&mut self.analysis.clause);
        clause[1..].sort_unstable_by_key(|&lit| Reverse(self.trail.position_of(lit)));
        let mut start = 1;
        let mut kept = 1;
        while start < clause.len() {
            let level = self.trail.level_of(clause[start]);
            let len = clause[start..].iter().take_while(|&&lit| self.trail.level_of(lit) == level).count();
            let block = start..start + len;
            if len > 1
                && let Some(uip) = self.block_uip(&clause[block.clone()], level)
            {
                clause[kept] = uip;
                kept += 1;
            } else {
                clause.copy_within(block, kept);
                kept += len;
            }
            start += len;
        }
        clause.truncate(kept);
        self.analysis.clause = clause;
    }

    /// The false literal that can replace a block, if there is one. `block` has its latest literal first.
    fn block_uip(&mut self, block: &[Lit], level: u32) -> Option<Lit> {
        for lit in block {
            self.analysis.block.push(lit.var());
            self.analysis.is_in_block[lit.var().index()] = true;
        }
        let mut position = self.trail.position_of(block[0]) as usize + 1;
        let mut visited = 0;
        let uip = loop {
            position -= 1;
            let lit = self.trail.lits[position];
            if !self.analysis.is_in_block[lit.var().index()] {
                continue;
            }
            visited += 1;
            if visited == self.analysis.block.len() {
                break Some(!lit);
            }
            if !self.resolve_in_block(lit, level) {
                break None;
            }
        };
        for var in self.analysis.block.drain(..) {
            self.analysis.is_in_block[var.index()] = false;
        }
        uip
    }

    /// Adds to the block the literals at `level` in the reason of a true literal.
    /// Returns whether it has a reason, all of whose lower literals follow from the clause.
    fn resolve_in_block(&mut self, lit: Lit, level: u32) -> bool {
        if self.trail.reason_of(lit) == Reason::None {
            return false;
        }
        self.push_reason(lit);
        let mut stays_within_clause = true;
        for index in 0..self.analysis.reasons.len() {
            let other = self.analysis.reasons[index];
            if self.trail.level_of(other) < level {
                if !self.is_removable(other, 0) {
                    stays_within_clause = false;
                    break;
                }
            } else if !self.analysis.is_in_block[other.var().index()] {
                self.analysis.is_in_block[other.var().index()] = true;
                self.analysis.block.push(other.var());
            }
        }
        self.analysis.reasons.clear();
        stays_within_clause
    }
}
