//! Derives the instances of a probabilistic rule, such as `0.9::works(L) :- link(L).`

use wellset_program::{Chance, ChanceError};

use super::atoms::check_size;
use crate::eval::instantiator::Instantiator;
use crate::eval::stop::EvalResult;
use crate::plan::Plan;
use crate::rule::{AtomPattern, Toss};
use crate::term::{Symbols, Value, View};

/// Writes a coin for each solution of the body.
pub(super) fn write_coins(
    instantiator: &mut Instantiator<'_>,
    plan: &Plan,
    atom: &AtomPattern,
    toss: &Toss,
) -> EvalResult {
    let mut body = Vec::new();
    let mut row = Vec::new();
    let mut instances = instantiator.start_body(plan);
    while instantiator.next_instance(&mut instances)? {
        body.clear();
        if !instantiator.body_literals(&instances.join, &mut body) {
            continue;
        }
        let values = &instantiator.machine.bindings.registers.values;
        let instance = toss.instance.iter().map(|reg| values[reg.index()]).collect();
        let (numerator, denominator) =
            (values[toss.chance.index()], toss.denominator.map(|reg| values[reg.index()]));
        let symbols = &*instantiator.symbols;
        let chance = chance_of(numerator, denominator, symbols).map_err(|error| {
            let parts: Vec<String> =
                [numerator].into_iter().chain(denominator).map(|part| symbols.to_text(part)).collect();
            let message = format!("{error}, but this is {}", parts.join("/"));
            let hint =
                "write it as 0.25, as a ratio of integers such as P/100, or as a string such as \"0.25\"";
            instantiator.reporter.error_with_hint(toss.span, &message, hint)
        })?;
        if instantiator.emitter.is_new_coin(toss.span, instance) {
            row.clear();
            instantiator.build(&atom.arguments, &mut row);
            instantiator.emitter.coin(&mut instantiator.store[atom.predicate], &row, &body, chance);
            check_size(instantiator, atom.predicate)?;
        }
    }
    instantiator.recycle(instances.join);
    Ok(())
}

fn chance_of(numerator: Value, denominator: Option<Value>, symbols: &Symbols) -> Result<Chance, ChanceError> {
    if let (View::String(text), None) = (symbols.view(numerator), denominator) {
        return Chance::of_decimal(text);
    }
    let number = |value: Value| symbols.as_number(value).ok_or(ChanceError::NotANumber);
    Chance::of_ratio(number(numerator)?, denominator.map_or(Ok(1), number)?)
}
