//! Moves from one model to the next by flipping decisions (Gebser et al. 2007 and 2009).
//!
//! The flipped levels describe what has been searched, so memory does not grow with the models.

use fixedbitset::FixedBitSet;

use super::{Engine, Lit};

impl Engine {
    /// Gives up everything below the present decisions. Returns whether anything is left.
    pub fn flip(&mut self) -> bool {
        let first = self.assumptions.len();
        let Some(level) =
            (first..self.trail.levels.len()).rev().find(|&level| !self.trail.levels[level].is_flipped)
        else {
            return false;
        };
        let decision = self.trail.decision(level as u32 + 1);
        self.backtrack(level as u32);
        self.decide_on(!decision);
        self.trail.levels[level].is_flipped = true;
        self.floor = level as u32 + 1;
        true
    }

    pub fn has_flipped(&self) -> bool {
        self.floor > 0
    }

    /// Moves on from a model, and returns whether anything is left.
    pub fn leave_model(&mut self, projection: Option<&FixedBitSet>) -> bool {
        match projection {
            Some(projection) => self.flip_projected(projection),
            None => self.flip(),
        }
    }

    /// Leaves the other value of the earliest decision to someone else, and returns the assumptions for it.
    pub fn give_away(&mut self, projection: Option<&FixedBitSet>) -> Option<Vec<Lit>> {
        let first = self.assumptions.len();
        let level =
            (first..self.trail.levels.len()).find(|&level| !self.trail.levels[level].is_flipped)? as u32 + 1;
        let decision = self.trail.decision(level);
        if projection.is_some_and(|projection| !projection.contains(decision.var().index())) {
            return None;
        }
        self.trail.levels[level as usize - 1].is_flipped = true;
        self.floor = self.floor.max(level);
        let flipped = (first as u32 + 1..level).map(|earlier| self.trail.decision(earlier));
        Some(self.assumptions.iter().copied().chain(flipped).chain([!decision]).collect())
    }

    /// As [`Self::flip`] at a model, but gives up all models that agree with it on `projection`.
    fn flip_projected(&mut self, projection: &FixedBitSet) -> bool {
        let is_projected = |lit: Lit| projection.contains(lit.var().index());
        let mut level = self.base_level();
        while level < self.trail.level() && is_projected(self.trail.decision(level + 1)) {
            level += 1;
        }
        let undone = &self.trail.lits[self.trail.end_of(level)..];
        let values: Vec<Lit> = undone.iter().copied().filter(|&lit| is_projected(lit)).collect();
        self.backtrack(level);
        for lit in values {
            if self.trail.is_open(lit) {
                self.decide_on(lit);
                assert!(self.propagate().is_ok(), "a part of a model has no conflict");
            }
        }
        self.flip()
    }
}
