//! Feeds the tuples of recursive aggregates to their accumulators, and derives `holds` atoms from those.

use wellset_program::Atom;

use crate::eval::aggregate::{
    Accumulator, Accumulators, GroupRef, PartialSum, PartialValue, Purpose, SubsetSums, overflow_error,
};
use crate::eval::instantiator::Instantiator;
use crate::eval::stop::EvalResult;
use crate::plan::Plan;
use crate::rule::{Pattern, Reg, leaves};
use crate::source::Span;
use crate::store::Predicate;
use crate::term::Value;

/// Stands in for the atom of an open `holds` row. No ground rule mentions such a row.
const UNWRITTEN: Atom = Atom::new(Atom::LIMIT + 1);

/// What each solution of a task adds to an accumulator.
pub(crate) struct Contribution {
    pub accumulator: u32,
    /// The registers that hold the group's row of `wanted`.
    pub key: Vec<Reg>,
    /// With `None` the group is only announced, so that it gets an answer even if it has no tuples.
    pub tuple: Option<Vec<Pattern>>,
}

impl Contribution {
    /// The registers that it reads.
    pub(super) fn regs(&self) -> Vec<Reg> {
        let mut regs = self.key.clone();
        if let Some(tuple) = &self.tuple {
            regs.extend(leaves(tuple));
        }
        regs
    }

    /// Makes the contribution for each solution of the plan.
    pub(super) fn add_to(
        &self,
        accumulators: &mut Accumulators,
        instantiator: &mut Instantiator<'_>,
        plan: &Plan,
    ) -> EvalResult {
        let wanted = accumulators.get(self.accumulator).wanted;
        accumulators.grow(self.accumulator, instantiator.store[wanted].len());
        let mut terms = Vec::new();
        let mut join = instantiator.start(plan);
        while instantiator.next_solution(&mut join)? {
            let table = &instantiator.store[wanted].table;
            let row = instantiator.machine.bindings.with_key(&self.key, |key| table.find(key));
            let row = row.expect("the task's first goal is the group's atom");
            let group = GroupRef { accumulator: self.accumulator, row: row as u32 };
            if accumulators.is_answered(group) {
                continue;
            }
            let Some(tuple) = &self.tuple else {
                accumulators.mark_changed(group);
                continue;
            };
            terms.clear();
            instantiator.build(tuple, &mut terms);
            accumulators.add_tuple(
                group,
                &terms,
                join.is_certain(),
                instantiator.symbols,
                &mut instantiator.reporter,
            );
        }
        instantiator.recycle(join);
        Ok(())
    }
}

/// Adds to `holds` what the tuples since the last call have made possible. Appends the predicates that
/// may have grown to `changed`.
pub(crate) fn publish(
    accumulators: &mut Accumulators,
    instantiator: &mut Instantiator<'_>,
    changed: &mut Vec<Predicate>,
) -> EvalResult {
    for group_ref in accumulators.take_changed() {
        let (accumulator, group) = accumulators.group(group_ref);
        let key = instantiator.store[accumulator.wanted].table.row(group_ref.row as usize).to_vec();
        changed.push(accumulator.holds);
        if matches!(accumulator.purpose, Purpose::PossibleValues) {
            publish_values(accumulator, &mut group.value, key, instantiator)?;
            continue;
        }
        let verdict = group.value.judge(&accumulator.purpose, &key, instantiator.symbols);
        group.is_answered = verdict.is_possible;
        let holds = &mut instantiator.store[accumulator.holds];
        if verdict.is_certain {
            instantiator.emitter.add_fact(holds, &key);
        } else if verdict.is_possible {
            holds.add_possible(&key, || UNWRITTEN);
        }
    }
    Ok(())
}

/// Adds a row to `holds` for each value that the group with this key can take.
fn publish_values(
    accumulator: &Accumulator,
    partial: &mut PartialValue,
    key: Vec<Value>,
    instantiator: &mut Instantiator<'_>,
) -> EvalResult {
    let values = match partial {
        PartialValue::Sum(sum) => possible_sums(sum, accumulator.span, instantiator)?,
        PartialValue::Extremum(extremum) => extremum.take_new_values(instantiator.symbols).collect(),
    };
    let mut row = key;
    for value in values {
        instantiator.count_work()?;
        row.push(value);
        instantiator.store[accumulator.holds].add_possible(&row, || UNWRITTEN);
        row.pop();
    }
    Ok(())
}

/// The values that a sum can take with its tuples so far.
fn possible_sums(
    sum: &PartialSum,
    span: Span,
    instantiator: &mut Instantiator<'_>,
) -> EvalResult<Vec<Value>> {
    let (Some(certain), Some(range)) = (sum.certain(), sum.range()) else {
        return Err(overflow_error(span, &mut instantiator.reporter));
    };
    if let Some(weights) = sum.open_weights()
        && !instantiator.options.reads_sums_as_ranges()
    {
        let mut sums = SubsetSums::new(certain);
        for &weight in weights {
            instantiator.checkpoint()?;
            sums.add(weight);
        }
        return Ok(sums.into_values(instantiator.symbols));
    }
    let mut numbers = Vec::new();
    for number in range {
        instantiator.count_work()?;
        numbers.push(number);
    }
    Ok(numbers.into_iter().map(|number| instantiator.symbols.number(number)).collect())
}
