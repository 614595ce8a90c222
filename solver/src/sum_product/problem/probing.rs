//! Finds the bounds that a long sum always keeps, as failed literals among its thresholds (Freeman 1995).
//!
//! `1 { go(X,Y) : to(Y) } 1 :- at(X).` limits its sum only where the body holds, but elsewhere the sum is 0. A table
//! that did not know this would have a row for each subset of the terms until the last of them came.

use super::assignment::Assignment;
use super::{Occurrences, Problem, Sum, unit_terms};
use crate::assignment::Lit;
use crate::sum_product::meter::{Halt, Meter};

/// A sum with fewer terms has few subsets.
const LEAST_TERMS: usize = 4;
/// The probes may read the problem so many times.
const READS_PER_SIZE: usize = 16;

/// The problem must be simplified. Returns whether it has changed, and so must be simplified again.
pub(super) fn bound_sums(problem: &mut Problem, meter: &mut Meter<'_>) -> Result<bool, Halt> {
    let probed = Vec::from_iter(problem.sums.iter().filter(|sum| is_worth_probing(sum)));
    if probed.is_empty() {
        return Ok(false);
    }
    let occurrences = Occurrences::new(problem);
    let mut assignment = Assignment::new(problem, &occurrences);
    let mut reads_left = READS_PER_SIZE * (1000 + problem.size());
    let mut units = Vec::new();
    for sum in probed {
        let greatest = sum.thresholds.iter().rev().map(|threshold| threshold.lit);
        let least = sum.thresholds.iter().map(|threshold| !threshold.lit);
        for extremes in [Vec::from_iter(greatest), Vec::from_iter(least)] {
            for lit in extremes {
                if reads_left == 0 {
                    break;
                }
                let is_failed = fails(&mut assignment, lit);
                let reads = std::mem::take(&mut assignment.reads);
                reads_left = reads_left.saturating_sub(reads);
                meter.spend(reads)?;
                if !is_failed {
                    break;
                }
                units.push(!lit);
            }
        }
    }
    for &unit in &units {
        problem.sums.push(Sum { least: 1, ..Sum::unbounded(unit_terms(&[unit])) });
    }
    Ok(!units.is_empty())
}

/// A plain conjunction or disjunction has nothing to gain.
fn is_worth_probing(sum: &Sum) -> bool {
    sum.terms.len() >= LEAST_TERMS
        && sum.thresholds.iter().any(|next| 1 < next.bound && next.bound < sum.total)
}

fn fails(assignment: &mut Assignment<'_>, lit: Lit) -> bool {
    let checkpoint = assignment.checkpoint();
    let is_consistent = assignment.assume(lit, &[]);
    assignment.backtrack(checkpoint);
    !is_consistent
}
