//! Replaces the literals that a learned clause has at one level by a single one that implies them,
//! if that brings in no other level (Fleury and Biere 2021).

use super::{Engine, Lit, Reason};

impl Engine {
    pub(super) fn shrink(&mut self) {
        let mut clause = std::mem::take(&mut self.analysis.clause);
        clause[1..].sort_unstable_by_key(|&lit| std::cmp::Reverse(self.trail.of(lit).position));
        let (mut start, mut kept) = (1, 1);
        while start < clause.len() {
            let level = self.trail.of(clause[start]).level;
            let end =
                start + clause[start..].iter().take_while(|&&lit| self.trail.of(lit).level == level).count();
            if let Some(only) =
                (end - start > 1).then(|| self.dominator(&clause[start..end], level)).flatten()
            {
                clause[kept] = only;
                kept += 1;
            } else {
                clause.copy_within(start..end, kept);
                kept += end - start;
            }
            start = end;
        }
        clause.truncate(kept);
        self.analysis.clause = clause;
    }

    /// `block` has the latest literal first.
    fn dominator(&mut self, block: &[Lit], level: u32) -> Option<Lit> {
        self.analysis.block.extend(block.iter().map(|lit| lit.var()));
        block.iter().for_each(|lit| self.analysis.is_in_block[lit.var().index()] = true);
        let (mut position, mut resolved) = (self.trail.of(block[0]).position as usize + 1, 0);
        let found = loop {
            position -= 1;
            let lit = self.trail.lits[position];
            if !self.analysis.is_in_block[lit.var().index()] {
                continue;
            }
            resolved += 1;
            if resolved == self.analysis.block.len() {
                break Some(!lit);
            } else if !self.widen_block(lit, level) {
                break None;
            }
        };
        self.analysis.block.drain(..).for_each(|var| self.analysis.is_in_block[var.index()] = false);
        found
    }

    /// Adds the reason of a true literal, and returns whether its lower literals follow from the clause.
    fn widen_block(&mut self, lit: Lit, level: u32) -> bool {
        self.push_reason(lit);
        let fits = self.trail.of(lit).reason != Reason::None
            && (0..self.analysis.reasons.len()).all(|place| {
                let other = self.analysis.reasons[place];
                if self.trail.of(other).level < level {
                    return self.is_removable(other, 0);
                }
                if !std::mem::replace(&mut self.analysis.is_in_block[other.var().index()], true) {
                    self.analysis.block.push(other.var());
                }
                true
            });
        self.analysis.reasons.clear();
        fits
    }
}
