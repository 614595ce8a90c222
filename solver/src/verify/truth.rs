//! When a literal, a body or an aggregate is true. A model is the set of its true atoms.

use fixedbitset::FixedBitSet;
use wellset_program::aggregate::{Aggregate, Condition, Fold, Sign};
use wellset_program::{ProgramLit, Rule, Weight};

pub(super) fn lit_holds(model: &FixedBitSet, lit: ProgramLit) -> bool {
    let atom_is_true = lit.is_constant() || model.contains(lit.atom().index());
    atom_is_true != lit.is_negative()
}

/// Whether the rule's body is true if exactly the literals that satisfy `is_true` are.
pub(super) fn body_holds(rule: &Rule<'_>, is_true: impl Fn(ProgramLit) -> bool) -> bool {
    let mut total = 0;
    for (lit, weight) in rule.weighted_body() {
        if is_true(lit) {
            total += weight;
        }
    }
    total >= rule.bound()
}

/// The rule's head atoms that are in the model, without repeats.
pub(super) fn true_heads(rule: &Rule<'_>, model: &FixedBitSet) -> Vec<usize> {
    let mut heads: Vec<usize> = rule.head.iter().map(|head| head.index()).collect();
    heads.retain(|&head| model[head]);
    heads.sort_unstable();
    heads.dedup();
    heads
}

/// The weights of the tuples that count: those with a condition whose literals all satisfy `is_true`.
pub(super) fn counted_weights(aggregate: &Aggregate, is_true: impl Fn(ProgramLit) -> bool) -> Vec<Weight> {
    let holds = |condition: &Condition| condition.iter().all(|part| is_true(part.lit));
    let counted = aggregate.tuples.iter().filter(|tuple| tuple.conditions.iter().any(holds));
    counted.map(|tuple| tuple.weight).collect()
}

/// Whether the aggregate literal, with its sign, is true.
pub(super) fn aggregate_holds(model: &FixedBitSet, aggregate: &Aggregate) -> bool {
    let weights = counted_weights(aggregate, |lit| lit_holds(model, lit)).into_iter();
    let value = match aggregate.fold {
        Fold::Sum => weights.sum(),
        Fold::Min => weights.min().unwrap_or(Weight::MAX),
    };
    aggregate.accepted.contains(value) != (aggregate.sign == Sign::Not)
}
