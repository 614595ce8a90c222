//! Checks that a supported model is stable: no proper subset of it satisfies its reduct
//! (Gelfond and Lifschitz 1991).
//!
//! Forward chaining first finds atoms that every such subset must have. Often those are the whole model.
//! Otherwise a SAT solver searches the subsets.

use fixedbitset::FixedBitSet;
use wellset_program::{HeadKind, Rule, Weight};

use super::original::OriginalProgram;
use super::reduct::SubsetFormula;
use super::rejection::Rejection;
use super::truth::{body_holds, lit_holds, true_heads};

pub(super) fn check(program: &OriginalProgram<'_>, model: &FixedBitSet) -> Result<(), Rejection> {
    let mut reduct = program.rules.clone();
    reduct.retain(|rule| body_holds(rule, |lit| lit_holds(model, lit)));
    let forced = forced_atoms(&reduct, &program.inputs, model);
    if model.is_subset(&forced) {
        return Ok(());
    }
    let mut formula = SubsetFormula::new(model, &forced);
    for rule in &reduct {
        formula.require_rule(rule);
    }
    for definition in &program.aggregates {
        if model[definition.atom.index()] {
            formula.require_definition(definition);
        }
    }
    if formula.is_satisfiable() { Err(Rejection::NotMinimal) } else { Ok(()) }
}

/// A positive body literal of the rule with this index in the reduct.
#[derive(Clone)]
struct Occurrence {
    rule: usize,
    weight: Weight,
}

/// The atoms that follow from the true inputs by the rules of the reduct that leave no choice.
fn forced_atoms(reduct: &[Rule<'_>], inputs: &FixedBitSet, model: &FixedBitSet) -> FixedBitSet {
    let mut queue: Vec<usize> = model.intersection(inputs).collect();
    let mut occurrences: Vec<Vec<Occurrence>> = vec![Vec::new(); model.len()];
    // For each rule, the weight that its body still lacks.
    let mut missing = Vec::new();
    for (index, rule) in reduct.iter().enumerate() {
        missing.push(rule.bound());
        for (lit, weight) in rule.weighted_body() {
            if !lit_holds(model, lit) {
                continue;
            }
            if lit.is_negative() {
                missing[index] -= weight;
            } else {
                occurrences[lit.atom().index()].push(Occurrence { rule: index, weight });
            }
        }
        if missing[index] <= 0 {
            queue.extend(forced_heads(rule, model));
        }
    }
    let mut forced = FixedBitSet::with_capacity(model.len());
    while let Some(atom) = queue.pop() {
        forced.insert(atom);
        // Taking the list keeps an atom that is queued twice from counting twice.
        for Occurrence { rule, weight } in std::mem::take(&mut occurrences[atom]) {
            let had_fired = missing[rule] <= 0;
            missing[rule] -= weight;
            if !had_fired && missing[rule] <= 0 {
                queue.extend(forced_heads(&reduct[rule], model));
            }
        }
    }
    forced
}

/// The atoms that a subset must have if it satisfies the rule's body.
/// A disjunction with several true head atoms forces none of them.
fn forced_heads(rule: &Rule<'_>, model: &FixedBitSet) -> Vec<usize> {
    let heads = true_heads(rule, model);
    if rule.kind == HeadKind::Choice || heads.len() == 1 { heads } else { Vec::new() }
}
