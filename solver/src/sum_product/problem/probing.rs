//! Finds the bounds that a long sum always keeps, as failed literals among its thresholds (Freeman 1995).
//!
//! `1 { go(X,Y) : to(Y) } 1 :- at(X).` limits its sum only where the body holds, but elsewhere the sum is 0. A table
//! that did not know this would have a row for each subset of the terms until the last of them came.

use super::assignment::Assignment;
use super::{Occurrences, Problem, Sum};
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
    let mut prober = Prober {
        assignment: Assignment::new(problem, &occurrences),
        reads_left: READS_PER_SIZE * (1000 + problem.size()),
        units: Vec::new(),
    };
    for sum in probed {
        prober.probe(sum.thresholds.iter().rev().map(|threshold| threshold.lit), meter)?;
        prober.probe(sum.thresholds.iter().map(|threshold| !threshold.lit), meter)?;
    }
    let units = prober.units;
    problem.sums.extend(units.iter().map(|&unit| Sum::clause(&[unit])));
    Ok(!units.is_empty())
}

/// A plain conjunction or disjunction has nothing to gain.
fn is_worth_probing(sum: &Sum) -> bool {
    sum.terms.len() >= LEAST_TERMS
        && sum.thresholds.iter().any(|next| 1 < next.bound && next.bound < sum.total)
}

struct Prober<'a> {
    assignment: Assignment<'a>,
    reads_left: usize,
    /// The complements of the literals that have failed.
    units: Vec<Lit>,
}

impl Prober<'_> {
    /// Each literal must imply the next, so the first that does not fail ends the probes.
    fn probe(&mut self, lits: impl Iterator<Item = Lit>, meter: &mut Meter<'_>) -> Result<(), Halt> {
        for lit in lits {
            if self.reads_left == 0 {
                break;
            }
            let checkpoint = self.assignment.checkpoint();
            let is_consistent = self.assignment.assume(lit, &[]);
            self.assignment.backtrack(checkpoint);
            let reads = std::mem::take(&mut self.assignment.reads);
            self.reads_left = self.reads_left.saturating_sub(reads);
            meter.spend(reads)?;
            if is_consistent {
                break;
            }
            self.units.push(!lit);
        }
        Ok(())
    }
}
