//! The clauses and the counting constraints of a search, as linear inequalities.
//!
//! What the other propagators enforce is left out. So each model of the search satisfies the relaxation, and
//! whatever follows from the relaxation holds in each model.

use wellset_program::{Lists, Weight};

use super::cliques::cover_binaries;
use crate::assignment::{Lit, WeightedLit};
use crate::cdcl::Cdcl;

/// Inequalities over open literals. Each says that the weights of its true terms reach its degree.
#[derive(Clone, Debug, Default)]
pub(crate) struct Relaxation {
    /// By inequality. The weights are positive and at most the degree, and no two terms share a variable.
    pub terms: Lists<WeightedLit>,
    /// By inequality.
    pub degrees: Vec<Weight>,
}

impl Relaxation {
    /// The permanent and the binary clauses, at level 0 and at the fixpoint.
    pub fn of_clauses(cdcl: &Cdcl) -> Self {
        let trail = &cdcl.trail;
        let mut relaxation = Self::default();
        for clique in cover_binaries(cdcl).iter() {
            relaxation.add_cardinality(clique.iter().map(|&lit| !lit), clique.len() - 1);
        }
        for clause in cdcl.long_clauses() {
            if !clause.iter().any(|&lit| trail.is_true(lit)) {
                relaxation.add_cardinality(clause.iter().copied().filter(|&lit| trail.is_open(lit)), 1);
            }
        }
        relaxation
    }

    /// The weight constraints and the order encodings, at level 0 and at the fixpoint.
    pub fn of_sums(cdcl: &Cdcl) -> Self {
        let mut relaxation = Self::default();
        let mut add = |terms: Vec<WeightedLit>, degree: i128| relaxation.add(cdcl, terms, degree);
        cdcl.propagators.weights.visit_inequalities(&cdcl.trail, &mut add);
        cdcl.propagators.order_encodings.visit_inequalities(&mut add);
        relaxation
    }

    /// The terms and the degree of each.
    pub fn inequalities(&self) -> impl Iterator<Item = (&[WeightedLit], Weight)> + Clone {
        self.terms.iter().zip(self.degrees.iter().copied())
    }

    /// Whether an inequality is more than a clause.
    pub fn has_counting(&self) -> bool {
        self.degrees.iter().any(|&degree| degree > 1)
    }

    fn add_cardinality(&mut self, lits: impl Iterator<Item = Lit>, degree: usize) {
        self.terms.push(lits.map(|lit| WeightedLit { lit, weight: 1 }));
        self.degrees.push(degree as Weight);
    }

    /// Adds an inequality in any form, unless it always holds.
    fn add(&mut self, cdcl: &Cdcl, mut terms: Vec<WeightedLit>, degree: i128) {
        // Merging two terms must not overflow.
        if WeightedLit::total(&terms) > Weight::MAX.into() {
            return;
        }
        let degree = degree - crate::pseudo_boolean::normalize(&cdcl.trail, Lit::TRUE, &mut terms);
        if let Ok(degree @ 1..) = Weight::try_from(degree) {
            self.terms
                .push(terms.iter().map(|term| WeightedLit { weight: term.weight.min(degree), ..*term }));
            self.degrees.push(degree);
        }
    }
}
