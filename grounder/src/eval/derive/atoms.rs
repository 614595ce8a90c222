//! Derives a head that is one atom: as a fact, as a possible atom, or with a normal rule.

use crate::eval::instantiator::Instantiator;
use crate::eval::join::Projection;
use crate::eval::report::in_words;
use crate::eval::stop::EvalResult;
use crate::plan::Plan;
use crate::rule::AtomPattern;
use crate::store::{Predicate, Table};

/// Facts are inserted together once their rows have this many values.
const BATCH_SIZE: usize = 2048;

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
    let mut join = instantiator.start(plan);
    while instantiator.next_solution(&mut join)? {
        row.clear();
        body.clear();
        instantiator.build(&head.arguments, &mut row);
        if instantiator.body_literals(&join, &mut body) {
            instantiator.emitter.normal_rule(&mut instantiator.store[head.predicate], &row, &body);
            check_size(instantiator, head.predicate)?;
        }
    }
    instantiator.recycle(join);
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

/// Makes the head of each solution a fact. All of plain Datalog runs through this loop.
pub(super) fn derive_facts(
    instantiator: &mut Instantiator<'_>,
    plan: &Plan,
    head: &AtomPattern,
) -> EvalResult {
    let projection = Projection::new(plan, &head.arguments);
    // A head without arguments leaves the buffer empty, so the buffer cannot tell this.
    let mut has_solution = false;
    instantiator.machine.clear_rows();
    let mut join = instantiator.start(plan);
    while instantiator.next_solution(&mut join)? {
        has_solution = true;
        instantiator.machine.project(&projection, &mut join, instantiator.store, instantiator.symbols);
        if instantiator.machine.rows().len() >= BATCH_SIZE {
            insert_buffered_facts(instantiator, head.predicate);
            instantiator.checkpoint()?;
            check_size(instantiator, head.predicate)?;
        }
    }
    instantiator.recycle(join);
    if has_solution {
        insert_buffered_facts(instantiator, head.predicate);
    }
    Ok(())
}

fn insert_buffered_facts(instantiator: &mut Instantiator<'_>, predicate: Predicate) {
    instantiator.emitter.add_facts(&mut instantiator.store[predicate], instantiator.machine.rows());
    instantiator.machine.clear_rows();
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
    if rows < Table::ROW_LIMIT {
        return Ok(());
    }
    let message = format!("too many atoms: one predicate has over {}", Table::ROW_LIMIT);
    Err(reporter.error(reporter.statement(), message))
}
