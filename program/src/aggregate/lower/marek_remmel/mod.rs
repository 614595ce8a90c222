//! Recursive aggregates that hold if some subset of the derived atoms satisfies them (Marek and Remmel 2004).
//!
//! Such a subset is a *witness*. The rules do not guess it, since two witnesses would make two models. They
//! derive that one exists, by a monotone formula over the atoms. Deciding that is NP-complete, so the formula
//! is linear in the usual cases, and a [`diagram`] of partial sums in the others.

mod diagram;
mod problem;

use super::{TooLarge, plain, saturation};
use crate::aggregate::{Accepted, Aggregate, Fold};
use crate::{ProgramLit, Sink, Weight, all_of, any_of_lits};
use problem::Problem;

pub(super) fn lower(sink: &mut dyn Sink, aggregate: &Aggregate) -> Result<ProgramLit, TooLarge> {
    let satisfying = aggregate.satisfying_values();
    if is_convex(aggregate, &satisfying) {
        // The derived atoms lie between any witness and the model, so they are a witness themselves.
        return Ok(saturation::lower(sink, aggregate));
    }
    let mut witnesses = Vec::new();
    for &(low, high) in satisfying.intervals() {
        witnesses.push(has_witness(sink, Problem::new(aggregate, low, high))?);
    }
    let has_any_witness = any_of_lits(sink, &witnesses);
    let is_satisfied = plain::satisfied_by_model(sink, aggregate);
    Ok(all_of(sink, &[is_satisfied, has_any_witness]))
}

/// Whether each set between two that satisfy the aggregate satisfies it too.
fn is_convex(aggregate: &Aggregate, satisfying: &Accepted) -> bool {
    let mut parts = aggregate.tuples.iter().flat_map(|tuple| &tuple.conditions).flatten();
    let has_negation = parts.any(|part| part.lit.is_negative());
    let has_open_tuple_of_sign = |sign: Weight| {
        aggregate.tuples.iter().any(|tuple| tuple.weight.signum() == sign && !tuple.always_counts())
    };
    let moves_both_ways =
        aggregate.fold == Fold::Sum && has_open_tuple_of_sign(1) && has_open_tuple_of_sign(-1);
    !has_negation && !moves_both_ways && satisfying.intervals().len() <= 1
}

/// A literal that says that a subset of the derived atoms solves the problem.
fn has_witness(sink: &mut dyn Sink, mut problem: Problem) -> Result<ProgramLit, TooLarge> {
    if let Some([at_least, at_most]) = problem.independent_bounds() {
        let reaches_low = has_witness(sink, at_least)?;
        let stays_below_high = has_witness(sink, at_most)?;
        return Ok(all_of(sink, &[reaches_low, stays_below_high]));
    }
    problem.leave_out_hindering_atoms();
    if problem.is_monotone() {
        return Ok(saturation::lower(sink, &problem.into_aggregate()));
    }
    diagram::write(sink, &problem)
}
