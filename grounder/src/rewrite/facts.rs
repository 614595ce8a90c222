//! Moves the facts that the parser has collected into the store, with constants applied.

use wellset_program::Sink;

use super::constants::Constants;
use crate::store::{Store, Table};
use crate::syntax::Facts;
use crate::term::{Symbols, Value};
use crate::workers::Workers;

/// Adds the facts of one predicate to the store.
pub(crate) fn load(
    mut facts: Facts,
    constants: &mut Constants,
    symbols: &mut Symbols,
    store: &mut Store,
    sink: &mut dyn Sink,
    workers: &Workers,
) {
    let arity = facts.functor.arity as usize;
    if !constants.is_empty() && arity > 0 {
        substitute_rows(&mut facts.values, arity, constants, symbols);
    }
    let predicate = store.predicate(facts.functor);
    let relation = &mut store[predicate];
    if relation.len() == 0 && arity > 0 {
        relation.table = Table::of_rows(arity, facts.values, workers);
    } else {
        relation.table.reserve_with(facts.values.len() / arity.max(1), workers);
        relation.add_facts(&facts.values, sink);
    }
    relation.settle();
}

/// The fact with this number as one term, with constants applied. `None` if that leaves it undefined.
pub(crate) fn as_term(
    facts: &Facts,
    number: usize,
    constants: &mut Constants,
    symbols: &mut Symbols,
) -> Option<Value> {
    let arity = facts.functor.arity as usize;
    let mut arguments = Vec::with_capacity(arity);
    for &value in &facts.values[number * arity..][..arity] {
        arguments.push(constants.substitute(value, symbols)?);
    }
    Some(symbols.function(facts.functor, &arguments))
}

/// Applies constants in place to rows that lie end to end, and removes those that become undefined.
fn substitute_rows(values: &mut Vec<Value>, arity: usize, constants: &mut Constants, symbols: &mut Symbols) {
    let mut kept = 0;
    'rows: for start in (0..values.len()).step_by(arity) {
        for column in 0..arity {
            let Some(value) = constants.substitute(values[start + column], symbols) else { continue 'rows };
            values[kept + column] = value;
        }
        kept += arity;
    }
    values.truncate(kept);
}
