//! Derives a head that is one atom: as a fact, as a possible atom, or with a normal rule.

use crate::eval::instantiator::{Batch, Instantiator};
use crate::eval::report::in_words;
use crate::eval::stop::EvalResult;
use crate::plan::Plan;
use crate::rule::{AtomPattern, leaves};
use crate::store::Predicate;

/// From this cost on, it pays to find out whether a plan can give the same row twice.
const COST_WORTH_A_PROOF: f64 = 100.0;

/// So many atoms of one predicate take a gigabyte.
const ATOMS_WORTH_A_WARNING: usize = 50_000_000;

/// Writes `head :- body` for each solution. A solution without literals gives a fact instead.
pub(super) fn write_normal_rules(
    instantiator: &mut Instantiator<'_>,
    plan: &Plan,
    head: &AtomPattern,
) -> EvalResult {
    if plan.recorded.is_empty() {
        return derive_facts(instantiator, plan, head);
    }
    let mut row = Vec::new();
    let mut body = Vec::new();
    let mut instances = instantiator.start_body(plan);
    while instantiator.next_instance(&mut instances)? {
        row.clear();
        body.clear();
        instantiator.build(&head.arguments, &mut row);
        if instantiator.body_literals(&instances.join, &mut body) {
            instantiator.emitter.normal_rule(&mut instantiator.store[head.predicate], &row, &body);
            check_size(instantiator, head.predicate)?;
        }
    }
    instantiator.recycle(instances.join);
    Ok(())
}

/// Adds the head of each solution without writing a rule: as a fact if the solution is certain, and else
/// as a possible atom.
pub(super) fn derive_possible_atoms(
    instantiator: &mut Instantiator<'_>,
    plan: &Plan,
    head: &AtomPattern,
) -> EvalResult {
    if plan.recorded.is_empty() && !plan.has_unevaluated_goal {
        return derive_facts(instantiator, plan, head);
    }
    let mut row = Vec::new();
    let mut join = instantiator.start(plan);
    while instantiator.next_solution(&mut join)? {
        row.clear();
        instantiator.build(&head.arguments, &mut row);
        let relation = &mut instantiator.store[head.predicate];
        if join.is_certain() {
            instantiator.emitter.add_fact(relation, &row);
        } else {
            instantiator.emitter.add_possible(relation, &row);
        }
        check_size(instantiator, head.predicate)?;
    }
    instantiator.recycle(join);
    Ok(())
}

/// Makes the head of each solution a fact.
pub(super) fn derive_facts(
    instantiator: &mut Instantiator<'_>,
    plan: &Plan,
    head: &AtomPattern,
) -> EvalResult {
    let predicate = head.predicate;
    let relation = &instantiator.store[predicate];
    let is_worth_a_proof =
        relation.len() == 0 && !head.arguments.is_empty() && plan.cost >= COST_WORTH_A_PROOF;
    if is_worth_a_proof && plan.is_determined_by(&leaves(&head.arguments), instantiator.store) {
        return derive_distinct_facts(instantiator, plan, head);
    }
    // A row that is not a fact must be inserted again, to become one.
    let unless_in = relation.is_all_facts().then_some(predicate);
    instantiator.each_batch(plan, &head.arguments, unless_in, |instantiator, batch| {
        let Instantiator { store, emitter, machine, workers, .. } = instantiator;
        let relation = &mut store[predicate];
        match batch {
            Batch::Buffered => emitter.add_facts(relation, machine.rows()),
            Batch::Parts(parts) => {
                for part in parts {
                    relation.table.reserve_with(part.len() / head.arguments.len(), workers);
                    emitter.add_facts(relation, &part);
                }
            }
        }
        check_size(instantiator, predicate)
    })
}

/// The same without a search for duplicates. Each solution must give a new row.
fn derive_distinct_facts(instantiator: &mut Instantiator<'_>, plan: &Plan, head: &AtomPattern) -> EvalResult {
    instantiator.each_batch(plan, &head.arguments, None, |instantiator, batch| {
        let Instantiator { store, machine, workers, .. } = instantiator;
        match batch {
            Batch::Buffered => store[head.predicate].add_new_facts(&[machine.rows()], workers),
            Batch::Parts(parts) => store[head.predicate].add_new_facts(&parts, workers),
        }
        check_size(instantiator, head.predicate)
    })
}

/// Warns if a relation has very many rows, and fails if it has as many as it can hold.
#[inline]
pub(crate) fn check_size(instantiator: &mut Instantiator<'_>, predicate: Predicate) -> EvalResult {
    let rows = instantiator.store[predicate].len();
    if rows < ATOMS_WORTH_A_WARNING {
        return Ok(());
    }
    let reporter = &mut instantiator.reporter;
    reporter.warn_of_size(|| format!("with more than {} atoms", in_words(ATOMS_WORTH_A_WARNING as f64)));
    reporter.check_row_limit(rows)
}
