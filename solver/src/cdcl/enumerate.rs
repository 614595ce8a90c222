//! Moves from one model to the next by flipping decisions (Gebser, Kaufmann, Neumann and Schaub 2007),
//! also under projection (Gebser, Kaufmann and Schaub 2009).
//!
//! A flipped level records that the opposite of its decision is done with. The flipped levels so
//! describe all that has been searched, and memory does not grow with the number of models.

use fixedbitset::FixedBitSet;

use super::Cdcl;
use super::host::Stop;
use crate::assignment::Lit;

impl Cdcl {
    /// Gives up all models that extend the current decisions: it flips the latest decision that is not
    /// flipped yet. Returns false if there is none, so that nothing is left to search.
    pub fn flip(&mut self) -> bool {
        let Some(level) = self.unflipped_levels().next_back() else {
            return false;
        };
        let decision = self.trail.decision(level);
        self.backtrack(level - 1);
        self.trail.decide(!decision);
        self.trail.levels[level as usize - 1].is_flipped = true;
        self.backtrack_level = level;
        true
    }

    /// The levels above the assumptions whose other branch is still to be searched, lowest first.
    #[inline(always)]
    fn unflipped_levels(&self) -> impl DoubleEndedIterator<Item = u32> {
        let indexes = self.assumptions.len()..self.trail.levels.len();
        indexes.filter(|&index| !self.trail.levels[index].is_flipped).map(|index| index as u32 + 1)
    }

    /// Whether an enumeration is under way.
    pub fn has_flipped(&self) -> bool {
        self.backtrack_level > 0
    }

    /// Moves on from a model, and returns whether anything is left to search.
    /// `projection` is the set of variables in which the next model must differ.
    ///
    /// The trail must still be the model's. After a backjump, this would give up models not yet found.
    pub fn leave_model(&mut self, projection: Option<&FixedBitSet>) -> bool {
        self.decider.forget_script();
        match projection {
            Some(projection) => self.leave_projection(projection),
            None => self.flip(),
        }
    }

    /// At a model, replaces the decisions by ones on projected variables that give those the same values.
    /// A flip then gives up all models with that projection.
    ///
    /// The propagators see these decisions like any others. They may have changed their mind about the
    /// model, and then a conflict or a false literal gives it up earlier.
    fn leave_projection(&mut self, projection: &FixedBitSet) -> bool {
        let is_projected = |lit: Lit| projection.contains(lit.var().index());
        let mut level = self.root_level();
        while level < self.trail.level() && is_projected(self.trail.decision(level + 1)) {
            level += 1;
        }
        let undone = &self.trail.lits[self.trail.end_of(level)..];
        let projected: Vec<Lit> = undone.iter().copied().filter(|&lit| is_projected(lit)).collect();
        self.backtrack(level);
        for lit in projected {
            if self.trail.is_false(lit) {
                return true;
            }
            if self.trail.is_true(lit) {
                continue;
            }
            self.trail.decide(lit);
            // A backjump would forget that this projection is being left.
            self.backtrack_level = self.trail.level();
            match self.settle() {
                Ok(()) => {}
                Err(Stop::Conflict(conflict)) => return self.resolve_conflict(conflict),
                // It is inconsistent or a propagator has failed, which the next search finds at once.
                Err(Stop::Return(_)) => return true,
            }
        }
        self.flip()
    }

    /// Leaves the other branch of the earliest unflipped decision to another thread, and returns the
    /// guiding path to it: the assumptions under which that thread searches.
    /// The other thread knows only the first `shared_vars` variables.
    pub fn split_off(&mut self, projection: Option<&FixedBitSet>, shared_vars: usize) -> Option<Vec<Lit>> {
        let level = self.unflipped_levels().next()?;
        let decision = self.trail.decision(level);
        // Both branches of an unprojected variable could have the same projected model.
        if projection.is_some_and(|projection| !projection.contains(decision.var().index())) {
            return None;
        }
        let mut path = self.assumptions.clone();
        for earlier in self.assumptions.len() as u32 + 1..level {
            path.push(self.trail.decision(earlier));
        }
        path.push(!decision);
        if path.iter().any(|lit| lit.var().index() >= shared_vars) {
            return None;
        }
        self.trail.levels[level as usize - 1].is_flipped = true;
        self.backtrack_level = self.backtrack_level.max(level);
        Some(path)
    }
}
