//! Derives the instances of a probabilistic rule, such as `0.9::works(L) :- link(L).`

use wellset_program::{Chance, ChanceError, Fraction};

use super::atoms::check_size;
use crate::eval::instantiator::Instantiator;
use crate::eval::stop::EvalResult;
use crate::plan::Plan;
use crate::rule::{AtomPattern, ChancePart, Toss};
use crate::term::{Binary, Symbols, Value, View};

/// An error leaves out a longer fraction.
const LONGEST_QUOTED: usize = 80;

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
        let chance = evaluate(instantiator, toss)?;
        row.clear();
        instantiator.build(&atom.arguments, &mut row);
        let relation = &mut instantiator.store[atom.predicate];
        instantiator.emitter.coin((toss.span, instance), relation, &row, &body, chance);
        check_size(instantiator, atom.predicate)?;
    }
    instantiator.recycle(instances.join);
    Ok(())
}

/// The chance of the present instance.
fn evaluate(instantiator: &mut Instantiator<'_>, toss: &Toss) -> EvalResult<Chance> {
    let Instantiator { symbols, machine, reporter, .. } = instantiator;
    let values = &machine.bindings.registers.values;
    let mut fail = |error: ChanceError, found: Option<String>| {
        let message = found.map_or(error.to_string(), |found| format!("{error}, but this is {found}"));
        let hint =
            "write it as 0.25, as a fraction of integers such as P/100, or as a string such as \"0.25\"";
        reporter.error_with_hint(toss.span, &message, hint)
    };
    let lone_operand =
        if let [ChancePart::Operand(reg)] = toss.chance[..] { Some(values[reg.index()]) } else { None };
    // Such a number may have more digits than a fraction can.
    if let Some(View::String(text)) = lone_operand.map(|value| symbols.view(value)) {
        return Chance::of_decimal(text).map_err(|error| fail(error, Some(format!("{text:?}"))));
    }

    let mut stack = Vec::new();
    let mut has_integer_zero = false;
    for part in &toss.chance {
        let fraction = match *part {
            ChancePart::Operand(reg) => {
                let value = values[reg.index()];
                has_integer_zero |= value == Value::ZERO;
                fraction_of(value, symbols).map_err(|error| fail(error, Some(symbols.to_text(value))))?
            }
            ChancePart::Operator(operator) => {
                let (right, left) = stack.pop().zip(stack.pop()).expect("an operator has two operands");
                apply(operator, left, right).map_err(|error| fail(error, None))?
            }
            ChancePart::Absolute => stack.pop().map(Fraction::absolute).expect("it has an operand"),
        };
        stack.push(fraction);
    }
    let if_short = |text: String| (text.len() <= LONGEST_QUOTED).then_some(text);
    let chance = stack[0].to_chance().map_err(|error| fail(error, if_short(stack[0].to_string())))?;
    // A percentage may well be 0. Where nothing scales it, the 0 is more likely what is left of a fraction.
    let scales = |part: &ChancePart| matches!(part, ChancePart::Operator(Binary::Divide | Binary::Power));
    if has_integer_zero && !toss.chance.iter().any(scales) {
        let message = match lone_operand {
            Some(_) => "this chance is the integer 0:",
            None => "this chance is calculated from the integer 0:",
        };
        let hint = "outside a chance, `/` rounds down, so keep the division before the `::`, as in N/D::a";
        reporter.dropped(toss.span, message, || hint.to_owned());
    }
    Ok(chance)
}

fn fraction_of(value: Value, symbols: &Symbols) -> Result<Fraction, ChanceError> {
    match symbols.view(value) {
        View::String(text) => Fraction::of_decimal(text),
        _ => symbols.as_number(value).map(Fraction::from).ok_or(ChanceError::NotANumber),
    }
}

fn apply(operator: Binary, left: Fraction, right: Fraction) -> Result<Fraction, ChanceError> {
    match operator {
        Binary::Add => left.plus(right),
        Binary::Subtract => left.minus(right),
        Binary::Multiply => left.times(right),
        Binary::Divide => left.over(right),
        Binary::Power => left.power(right),
        _ => unreachable!("the rewriter leaves other operators to the goals"),
    }
}
