//! Makes unfounded sets false during the search.

use super::{Node, Sources};
use crate::cdcl::{Lit, Trail};

#[derive(Clone, Debug, Default)]
pub(crate) struct Unfounded {
    pub sources: Sources,
    /// The trail up to here has been passed to `sources`.
    seen: usize,
    /// False atoms without a source, each with a level at which it is false, ascending.
    parked: Vec<(u32, Node)>,
    set: Vec<Node>,
}

impl Unfounded {
    /// At a fixpoint of the other propagators, falsifies one unfounded set.
    /// Returns whether there was one, or `None` at a conflict.
    #[inline]
    pub fn propagate(&mut self, trail: &mut Trail, conflict: &mut Vec<Lit>) -> Option<bool> {
        if self.sources.is_empty() {
            return Some(false);
        }
        let is_false = |lit: Lit| trail.is_false(lit);
        trail.lits[self.seen..].iter().for_each(|&lit| self.sources.falsified(!lit, &is_false));
        self.seen = trail.lits.len();
        if !self.sources.has_pending() {
            return Some(false);
        }
        let unfounded =
            self.sources.refill(&is_false, |node| self.parked.push((trail.level(), node))).to_vec();
        let true_one = unfounded.iter().copied().find(|&node| trail.is_true(self.sources.lit(node)));
        if let Some(node) = true_one {
            self.sources.unfounded_set(node, &is_false, &mut self.set, conflict);
            let lits = self.set.iter().map(|&node| self.sources.lit(node)).filter(|&lit| trail.is_true(lit));
            conflict.extend(lits.min_by_key(|&lit| trail.of(lit).position).map(|lit| !lit));
            return None;
        }
        let Some(&first) = unfounded.first() else { return Some(false) };
        // Nothing is true, so at level 0, where no reason is needed, all fall at once.
        let reason = if trail.level() == 0 {
            self.set = unfounded;
            conflict.clear();
            crate::cdcl::Reason::None
        } else {
            self.sources.unfounded_set(first, &is_false, &mut self.set, conflict);
            trail.store(conflict)
        };
        for lit in self.set.iter().map(|&node| self.sources.lit(node)) {
            match trail.value(lit) {
                0 => trail.assign(!lit, reason),
                1 => {
                    conflict.push(!lit);
                    return None;
                }
                _ => {}
            }
        }
        Some(true)
    }

    #[inline]
    pub fn undo(&mut self, start: usize, level: u32) {
        self.seen = self.seen.min(start);
        while let Some((_, node)) = self.parked.pop_if(|(parked_at, _)| *parked_at > level) {
            self.sources.reconsider(node);
        }
    }
}
