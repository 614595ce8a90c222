//! Recursive aggregates under the vicious circle principle (Gelfond and Zhang 2014).
//!
//! The aggregate holds if the model satisfies it, and the positive atoms of each condition that is true
//! in the model have been derived.

use smallvec::SmallVec;

use super::plain;
use crate::aggregate::{Aggregate, Condition, Shared};
use crate::{ProgramLit, Sink, all_of, any_of, any_of_lits};

pub(super) fn lower(sink: &mut dyn Sink, aggregate: &Aggregate, shared: &mut Shared) -> ProgramLit {
    let conditions = || aggregate.tuples.iter().flat_map(|tuple| &tuple.conditions);
    // Once the positive atoms are derived, the plain translation has the same value as in the model.
    // But it can turn a `not a` into `a`, and that would add a positive dependency.
    let has_recursive_negation = conditions().flatten().any(|part| part.recursive && part.lit.is_negative());
    let mut conjuncts = if has_recursive_negation {
        vec![plain::satisfied_by_model(sink, aggregate)]
    } else {
        plain::conjuncts(sink, aggregate)
    };
    if conjuncts.contains(&ProgramLit::FALSE) {
        return ProgramLit::FALSE;
    }
    for condition in conditions() {
        if let Some(lit) = false_or_derived(sink, condition, shared) {
            conjuncts.push(lit);
        }
    }
    all_of(sink, &conjuncts)
}

/// A literal that holds if the condition is false in the model, or its recursive positive atoms are derived.
/// Returns `None` if it has no such atom.
fn false_or_derived(sink: &mut dyn Sink, condition: &Condition, shared: &mut Shared) -> Option<ProgramLit> {
    let recursive_positive = condition.iter().filter(|part| part.recursive && !part.lit.is_negative());
    let needed: SmallVec<[ProgramLit; 4]> = recursive_positive.map(|part| part.lit).collect();
    if needed.is_empty() {
        return None;
    }
    if condition.len() == 1 {
        let lit = needed[0];
        return Some(shared.excluded_middle(lit.atom(), || any_of_lits(sink, &[!lit, lit])));
    }
    let is_true = all_of(sink, &plain::lits(condition));
    Some(any_of(sink, [[!is_true].as_slice(), &needed]))
}
