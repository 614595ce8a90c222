//! Picks a variable on which to split a search, by trying both of its values (Freeman 1995).
//!
//! A value is the better, the more clauses it shortens, and the shorter those become (Kullmann 2002).

use wellset_program::Lists;

use crate::assignment::{Lit, Trail, Var};
use crate::cdcl::Cdcl;

/// Only so many guesses are tried, those with the highest scores.
const CANDIDATES: usize = 100;
/// A shortened clause counts less by this factor for each literal that it has left.
const LENGTH_FACTOR: f64 = 0.3;
/// What an assigned literal counts. It decides where no clause is shortened.
const ASSIGNED: f64 = 0.01;
/// A conflict counts as more than anything else.
const FAILED: f64 = 1e12;

#[derive(Clone, Debug)]
pub(crate) struct LookAhead {
    /// The permanent clauses of three or more literals.
    clauses: Lists<Lit>,
    /// By literal.
    occurrences: Lists<u32>,
}

impl LookAhead {
    pub fn new(cdcl: &Cdcl) -> Self {
        let mut clauses = Lists::default();
        for clause in cdcl.long_clauses() {
            clauses.push(clause.iter().copied());
        }
        let occurrences = Lists::build(2 * cdcl.trail.var_count(), |lists| {
            for (index, clause) in (0..).zip(clauses.iter()) {
                for lit in clause {
                    lists.add(lit.index(), index);
                }
            }
        });
        Self { clauses, occurrences }
    }

    /// Returns to the root level, and picks the allowed guess whose two values have the greatest effect there.
    /// Its literal is the one with the greater. `None` if no guess is open, or if propagation is not done.
    pub fn pick(&self, cdcl: &mut Cdcl, is_allowed: impl Fn(Var) -> bool) -> Option<Lit> {
        if !cdcl.return_to_root() {
            return None;
        }
        let is_candidate = |&var: &Var| cdcl.is_decidable(var) && is_allowed(var);
        let mut candidates: Vec<Var> = cdcl.guesses().map(Lit::var).filter(is_candidate).collect();
        candidates.dedup();
        candidates.sort_by(|&one, &other| cdcl.decider.score(other).total_cmp(&cdcl.decider.score(one)));

        let mut best = None;
        let mut best_product = 0.0;
        for var in candidates.into_iter().take(CANDIDATES) {
            let [positive, negative] = [true, false].map(|value| {
                cdcl.with_decision(var.lit(value), |trail, added| self.effect(trail, added)).unwrap_or(FAILED)
            });
            if positive * negative > best_product {
                best_product = positive * negative;
                best = Some(var.lit(positive > negative));
            }
        }
        best
    }

    fn effect(&self, trail: &Trail, added: &[Lit]) -> f64 {
        let mut effect = ASSIGNED * added.len() as f64;
        for &index in added.iter().flat_map(|&lit| self.occurrences.get((!lit).index())) {
            let clause = self.clauses.get(index as usize);
            if !clause.iter().any(|&lit| trail.is_true(lit)) {
                effect += LENGTH_FACTOR.powi(clause.iter().filter(|&&lit| trail.is_open(lit)).count() as i32);
            }
        }
        effect
    }
}
