//! Adds pseudo-Boolean constraints, that is bounds on weighted sums of literals, to a search.
//!
//! A constraint is first brought into normal form. It becomes clauses if a few are enough, and
//! otherwise goes to a counting propagator. No weight is negative.

use wellset_program::Weight;

use crate::assignment::{Lit, Trail, WeightedLit};
use crate::cdcl::Cdcl;
use crate::propagators::OrderLit;

/// "At most one term is false" becomes a clause for each pair of terms, up to this many terms.
const MOST_PAIRWISE_TERMS: usize = 12;
/// The same limit for a constraint with an open guard, whose clauses are ternary.
const MOST_GUARDED_PAIRWISE_TERMS: usize = 4;

/// Simplifies `terms` on the premise that `guard` is true, so that they are open, have positive weights
/// and share no variable. Returns the weight that is certain and has been taken out.
pub(crate) fn normalize(trail: &Trail, guard: Lit, terms: &mut Vec<WeightedLit>) -> i128 {
    let mut certain = 0;
    terms.retain(|term| {
        if trail.is_true(term.lit) || term.lit == guard {
            certain += i128::from(term.weight);
        }
        trail.is_open(term.lit) && term.lit.var() != guard.var()
    });
    terms.sort_unstable();
    terms.dedup_by(|next, kept| {
        if next.lit == kept.lit {
            kept.weight += next.weight;
        } else if next.lit == !kept.lit {
            // One of the two is true, so the smaller weight is certain.
            certain += i128::from(next.weight.min(kept.weight));
            if next.weight > kept.weight {
                kept.lit = next.lit;
            }
            kept.weight = (next.weight - kept.weight).abs();
        }
        next.lit.var() == kept.lit.var()
    });
    terms.retain(|term| term.weight > 0);
    certain
}

/// Requires that the weights of the true terms reach `bound` if `guard` is true.
pub(crate) fn require_at_least(cdcl: &mut Cdcl, guard: Lit, mut terms: Vec<WeightedLit>, bound: i128) {
    let bound = bound - normalize(&cdcl.trail, guard, &mut terms);
    if bound <= 0 || cdcl.trail.is_false(guard) {
        return;
    }
    // Saturation: a term never needs to weigh more than the bound.
    for term in &mut terms {
        term.weight = i128::from(term.weight).min(bound) as Weight;
    }
    let slack = WeightedLit::total(&terms) - bound;
    let lightest = i128::from(terms.iter().map(|term| term.weight).min().unwrap_or(0));
    let heaviest = i128::from(terms.iter().map(|term| term.weight).max().unwrap_or(0));
    let allows_one_false_term = heaviest <= slack && 2 * lightest > slack;
    let most_pairwise =
        if cdcl.trail.is_true(guard) { MOST_PAIRWISE_TERMS } else { MOST_GUARDED_PAIRWISE_TERMS };

    if slack < 0 {
        cdcl.add_clause(&[!guard]);
    } else if lightest == bound {
        // Any one term is enough.
        let clause: Vec<Lit> = terms.iter().map(|term| term.lit).chain([!guard]).collect();
        cdcl.add_clause(&clause);
    } else if lightest > slack {
        // Every term is needed.
        for term in &terms {
            cdcl.add_clause(&[!guard, term.lit]);
        }
    } else if allows_one_false_term && terms.len() <= most_pairwise {
        for (index, term) in terms.iter().enumerate() {
            for earlier in &terms[..index] {
                cdcl.add_clause(&[!guard, term.lit, earlier.lit]);
            }
        }
    } else {
        cdcl.add_weight_constraint(guard, &mut terms, bound as Weight);
    }
}

/// Makes `lit` true exactly if the weights of the true terms reach `bound`.
pub(crate) fn reify(cdcl: &mut Cdcl, lit: Lit, terms: Vec<WeightedLit>, bound: i128) {
    let slack = WeightedLit::total(&terms) - bound;
    let complements = WeightedLit::complements(&terms);
    require_at_least(cdcl, lit, terms, bound);
    require_at_least(cdcl, !lit, complements, slack + 1);
}

/// A new literal that is true exactly if the weights of the true terms reach `bound`.
pub(crate) fn reified_at_least(cdcl: &mut Cdcl, terms: Vec<WeightedLit>, bound: i128) -> Lit {
    let lit = cdcl.new_frozen_lit();
    reify(cdcl, lit, terms, bound);
    lit
}

/// As [`reify`] for each of the order literals, but with one counter for all of them.
pub(crate) fn reify_all(cdcl: &mut Cdcl, mut order_lits: Vec<OrderLit>, mut terms: Vec<WeightedLit>) {
    order_lits.sort_unstable_by_key(|order_lit| (order_lit.bound, order_lit.lit));
    for (lower, higher) in order_lits.iter().zip(order_lits.iter().skip(1)) {
        cdcl.add_clause(&[lower.lit, !higher.lit]);
        if lower.bound == higher.bound {
            cdcl.add_clause(&[!lower.lit, higher.lit]);
        }
    }

    let certain = normalize(&cdcl.trail, Lit::TRUE, &mut terms) as Weight;
    let total = WeightedLit::total(&terms) as Weight;
    let mut at_least = Vec::new();
    let mut complements_at_least = Vec::new();
    let mut decided = Vec::new();
    for OrderLit { lit, bound } in order_lits {
        let bound = bound - certain;
        if cdcl.trail.is_open(lit) && (1..=total).contains(&bound) {
            at_least.push(OrderLit { lit, bound });
            complements_at_least.push(OrderLit { lit: !lit, bound: total - bound + 1 });
        } else {
            decided.push(OrderLit { lit, bound });
        }
    }
    cdcl.add_order_encoding(terms.clone(), at_least);
    cdcl.add_order_encoding(WeightedLit::complements(&terms), complements_at_least);
    for OrderLit { lit, bound } in decided {
        reify(cdcl, lit, terms.clone(), bound.into());
    }
}
