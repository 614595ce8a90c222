//! Picks the atoms that a move frees.

use fastrand::Rng;

use super::graph::ConstraintGraph;
use crate::assignment::{Lit, Var};
use crate::cdcl::Cdcl;

/// The most runs that [`Shape::Runs`] aims at.
const MOST_RUNS: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shape {
    Random,
    /// Some runs of atoms in the order of grounding.
    Runs,
    /// Those that are closest to a paid cost in the constraint graph.
    Ball,
    /// As `Ball`, but reaching further in some directions.
    Ragged,
    /// Random ones, and those that stand in the way of avoiding one paid cost.
    Repair,
}

impl Shape {
    pub const ALL: [Self; 5] = [Self::Random, Self::Runs, Self::Ball, Self::Ragged, Self::Repair];
}

/// A choice of some literals.
pub(super) struct Selection {
    /// In ascending order.
    lits: Vec<Lit>,
    is_freed: Vec<bool>,
    /// How many are still to be freed.
    missing: usize,
}

impl Selection {
    /// `share` is at most 1.
    pub fn new(lits: Vec<Lit>, share: f64) -> Self {
        Self { is_freed: vec![false; lits.len()], missing: (share * lits.len() as f64).ceil() as usize, lits }
    }

    fn free(&mut self, position: usize) {
        if self.missing > 0 && !self.is_freed[position] {
            self.is_freed[position] = true;
            self.missing -= 1;
        }
    }

    pub fn free_at_random(&mut self, random: &mut Rng) {
        while self.missing > 0 {
            self.free(random.usize(..self.lits.len()));
        }
    }

    pub fn free_runs(&mut self, random: &mut Rng) {
        let length = self.missing.div_ceil(random.usize(1..=MOST_RUNS));
        while self.missing > 0 {
            let start = random.usize(..self.lits.len());
            for position in start..start + length {
                self.free(position % self.lits.len());
            }
        }
    }

    /// Returns the ticks.
    pub fn free_around(
        &mut self,
        center: Var,
        graph: &ConstraintGraph,
        cdcl: &Cdcl,
        is_ragged: bool,
        random: &mut Rng,
    ) -> u64 {
        graph.explore(cdcl, center, is_ragged, random, |var| {
            if let Ok(position) = self.lits.binary_search_by_key(&var, |lit| lit.var()) {
                self.free(position);
            }
            self.missing > 0
        })
    }

    /// The literals that are freed, or those that are not.
    pub fn lits(&self, is_freed: bool) -> Vec<Lit> {
        let marked = self.lits.iter().zip(&self.is_freed);
        marked.filter(|&(_, &mark)| mark == is_freed).map(|(&lit, _)| lit).collect()
    }
}
