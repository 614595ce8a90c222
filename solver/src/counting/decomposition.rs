//! Gives a totalizer to each weight constraint that turns out to matter (lazy decomposition; Abío and
//! Stuckey 2012).
//!
//! A reason from a weight constraint names one set of terms, and there are exponentially many. A clause over
//! the partial sums of a totalizer stands for all of them. The constraint itself stays.

use hashbrown::HashMap;
use wellset_program::Weight;

use super::totalizer::Totalizer;
use crate::assignment::WeightedLit;
use crate::cdcl::{Cdcl, Inprocessor};
use crate::propagators::Remainder;

/// A constraint gets a totalizer once its reasons have had this many literals for each clause of that.
const LITERALS_PER_CLAUSE: u64 = 10;
/// The conflicts between two looks at the constraints, besides an eighth of all conflicts so far.
const INTERVAL: u64 = 200;
/// No totalizer is built that has more clauses than about this.
const LARGEST_SIZE: u64 = 1_000_000;
/// Nor one whose weights, divided by their common factor, add up to more than this.
const LARGEST_TOTAL: Weight = 20_000;

/// The terms of a totalizer: sorted by variable, without a common factor, and with a positive first literal.
type Key = Vec<WeightedLit>;

/// A sum in the form of a [`Key`].
#[derive(Clone, Debug)]
struct Canonical {
    key: Key,
    /// What the weights have been divided by.
    factor: Weight,
    /// Whether the literals have been negated.
    is_complemented: bool,
}

/// A constraint that has a totalizer.
#[derive(Clone, Debug)]
struct Link {
    constraint: u32,
    sum: Canonical,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Decomposition {
    /// Constraints over the same sum share one.
    totalizers: HashMap<Key, Totalizer>,
    links: Vec<Link>,
    /// How often a bound had been raised when the links were last brought up to date.
    tightenings: u64,
    /// The conflict count at which the constraints are next looked at.
    next_round: u64,
}

pub(super) fn gcd(mut one: Weight, mut other: Weight) -> Weight {
    while other != 0 {
        (one, other) = (other, one % other);
    }
    one
}

impl Canonical {
    fn of(mut terms: Vec<WeightedLit>) -> Self {
        terms.sort_unstable();
        let factor = terms.iter().fold(0, |factor, term| gcd(factor, term.weight));
        let is_complemented = !terms[0].lit.is_positive();
        for term in &mut terms {
            *term = WeightedLit { lit: term.lit.negated_if(is_complemented), weight: term.weight / factor };
        }
        Self { key: terms, factor, is_complemented }
    }

    fn total(&self) -> Weight {
        self.key.iter().map(|term| term.weight).sum()
    }

    /// About how many clauses the totalizer needs for a bound on the original sum.
    fn size_for(&self, bound: Weight) -> u64 {
        let bound = bound / self.factor;
        let width = bound.min(self.total() - bound).max(0) as u64 + 1;
        let mean_weight = self.total() as u64 / self.key.len() as u64;
        (3 * self.key.len() as u64).saturating_mul(width).saturating_mul(mean_weight.min(width))
    }
}

impl Decomposition {
    /// Makes a constraint's guard imply the totalizer's literal for its present bound.
    fn connect(totalizer: &mut Totalizer, link: &Link, cdcl: &mut Cdcl, remainder: &Remainder) {
        let sum = &link.sum;
        let holds = |term: &&WeightedLit| cdcl.trail.is_true(term.lit.negated_if(sum.is_complemented));
        let certain: Weight = sum.key.iter().filter(holds).map(|term| term.weight).sum();
        let bound = certain + (remainder.bound - 1) / sum.factor + 1;
        let is_reached = if sum.is_complemented {
            !totalizer.at_least(cdcl, sum.total() - bound + 1)
        } else {
            totalizer.at_least(cdcl, bound)
        };
        cdcl.add_clause(&[!remainder.guard, is_reached]);
    }

    /// Adds a link for a constraint if its reasons have cost more than a totalizer would.
    fn consider(&mut self, cdcl: &mut Cdcl, constraint: u32) {
        let weights = &cdcl.propagators.weights;
        let explained = weights.explained(constraint);
        let price = |size: u64| cdcl.tuning.interval(size * LITERALS_PER_CLAUSE);
        if explained < price(3 * weights.len_of(constraint) as u64) {
            return;
        }
        let Some(remainder) = weights.remainder(constraint, &cdcl.trail).filter(|rest| rest.terms.len() > 2)
        else {
            return;
        };
        let sum = Canonical::of(remainder.terms);
        let size = sum.size_for(remainder.bound);
        if sum.total() > LARGEST_TOTAL || size > LARGEST_SIZE || explained < price(size) {
            return;
        }
        self.totalizers.entry(sum.key.clone()).or_insert_with(|| Totalizer::new(&sum.key));
        cdcl.counts.decompositions += 1;
        self.links.push(Link { constraint, sum });
    }
}

impl Inprocessor for Decomposition {
    fn is_due(&self, cdcl: &Cdcl) -> bool {
        let weights = &cdcl.propagators.weights;
        let has_stale_link = !self.links.is_empty() && weights.tightenings() > self.tightenings;
        has_stale_link || (weights.len() > 0 && cdcl.counts.conflicts >= self.next_round)
    }

    fn run(&mut self, cdcl: &mut Cdcl) {
        let weights = &cdcl.propagators.weights;
        let first = if weights.tightenings() > self.tightenings { 0 } else { self.links.len() };
        self.tightenings = weights.tightenings();
        let conflicts = cdcl.counts.conflicts;
        self.next_round = conflicts + cdcl.tuning.interval(INTERVAL + conflicts / 8);
        let mut is_linked = vec![false; weights.len()];
        for link in &self.links {
            is_linked[link.constraint as usize] = true;
        }
        for constraint in (0..is_linked.len()).filter(|&constraint| !is_linked[constraint]) {
            self.consider(cdcl, constraint as u32);
        }
        for link in &self.links[first..] {
            // A remainder is only right at the fixpoint.
            if !cdcl.is_at_fixpoint() && !cdcl.integrate_constraints() {
                return;
            }
            if let Some(remainder) = cdcl.propagators.weights.remainder(link.constraint, &cdcl.trail) {
                let totalizer = self.totalizers.get_mut(&link.sum.key).expect("a link has a totalizer");
                Self::connect(totalizer, link, cdcl, &remainder);
            }
        }
    }

    fn forget_vars_from(&mut self, var_count: usize) {
        self.links.clear();
        self.totalizers.retain(|key, _| key.iter().all(|term| term.lit.var().index() < var_count));
        for totalizer in self.totalizers.values_mut() {
            totalizer.forget_vars_from(var_count);
        }
    }
}
