//! Replaces the binary clauses that exclude some literals pairwise by one sum.
//!
//! A table then needs to know only whether one of the literals that are gone was true, and not which.

use super::{Problem, Sum, unit_terms};
use crate::assignment::Lit;
use crate::counting::cover_by_cliques;

/// If the sum is a binary clause, the two literals that must not both be true.
fn excluded_pair(sum: &Sum) -> Option<(Lit, Lit)> {
    let ([one, other], []) = (&sum.terms[..], &sum.thresholds[..]) else { return None };
    match (sum.least > 0, sum.most < sum.total) {
        (true, false) => Some((!one.lit, !other.lit)),
        (false, true) => Some((one.lit, other.lit)),
        _ => None,
    }
}

/// The problem must be simplified, and stays so.
pub(super) fn gather_cliques(problem: &mut Problem) {
    let mut neighbours = vec![Vec::new(); 2 * problem.var_count];
    problem.sums.retain(|sum| {
        let Some((one, other)) = excluded_pair(sum) else { return true };
        neighbours[one.index()].push(other);
        neighbours[other.index()].push(one);
        false
    });
    for list in &mut neighbours {
        list.sort_unstable();
        list.dedup();
    }
    for clique in cover_by_cliques(neighbours).iter() {
        // No clause has a literal and its complement, so neither has a clique.
        let mut terms = unit_terms(clique);
        terms.sort_unstable();
        problem.sums.push(Sum { most: 1, ..Sum::unbounded(terms) });
    }
}
