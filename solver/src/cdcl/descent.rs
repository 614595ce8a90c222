//! The first descent of a search that follows one without conflicts.
//!
//! Multi-shot solving makes many such searches, and emptying and refilling the heap would be most of their
//! work. No score changes without a conflict. So until the first backtrack, the heap is sorted and only read.

use super::Cdcl;
use crate::assignment::Var;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Descent {
    /// The heap is used as a heap.
    Off,
    /// The first decision will sort it.
    Unsorted,
    /// Its variables before this position cannot be decided.
    At(u32),
}

impl Cdcl {
    /// Call it at the start of each search.
    pub fn prepare_descent(&mut self) {
        let conflicts = Some(self.counts.conflicts);
        let was_easy = std::mem::replace(&mut self.decider.conflicts_at_start, conflicts) == conflicts;
        let has_fixed_order = self.decider.heap.ranks.is_empty() && !self.domain.has_conditions();
        self.decider.descent = if was_easy && has_fixed_order { Descent::Unsorted } else { Descent::Off };
    }

    /// The most active variable that can be decided.
    #[inline(never)]
    pub(super) fn next_in_descent(&mut self) -> Option<Var> {
        let start = match self.decider.descent {
            Descent::At(position) => position as usize,
            Descent::Off | Descent::Unsorted => {
                let trail = &self.trail;
                self.decider
                    .heap
                    .sort(|var| trail.is_open(var.lit(true)) || trail.level_of(var.lit(true)) > 0);
                0
            }
        };
        let vars = self.decider.heap.vars();
        let position = start + vars[start..].iter().position(|&var| self.is_decidable(var))?;
        self.decider.descent = Descent::At(position as u32);
        Some(vars[position])
    }
}
