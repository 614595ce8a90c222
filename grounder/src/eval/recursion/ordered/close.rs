//! Runs a component while it closes the groups of its aggregates in a given order.

use super::agenda::Agenda;
use super::definite::{DefiniteRule, RecursiveAggregate};
use super::skeleton::Ranks;
use crate::eval::aggregate::{Accumulator, Extremum, GroupRef, Purpose, overflow_error};
use crate::eval::derive::{Contribution, Task};
use crate::eval::instantiator::Instantiator;
use crate::eval::recursion::fixpoint::{Fixpoint, Workload};
use crate::eval::stop::EvalResult;
use crate::rewrite::Closure;
use crate::rule::{AtomPattern, Goal, Guard, Occurrence};
use crate::term::{Comparison, Value};

/// An order in which no group gets a tuple that matters after it is closed.
pub(super) enum ClosingOrder {
    /// The group with the best value so far comes first. All aggregates are this extremum.
    BestFirst(Extremum),
    /// The group with the lowest rank comes first. There is one entry for each aggregate.
    ByRank(Vec<Ranks>),
}

/// Derives all facts of the component. It alternates between deriving all that follows from the closed
/// groups, and closing the groups that come next.
pub(super) fn close_groups(
    instantiator: &mut Instantiator<'_>,
    rules: &[DefiniteRule<'_>],
    order: &ClosingOrder,
) -> EvalResult {
    let workload = workload(instantiator, rules);
    let mut fixpoint = Fixpoint::start(instantiator, workload)?;
    let mut agenda = Agenda::new(match order {
        ClosingOrder::BestFirst(extremum) => *extremum,
        ClosingOrder::ByRank(_) => Extremum::Min,
    });
    let mut row = Vec::new();
    loop {
        while fixpoint.make_progress(instantiator)? {}
        for group_ref in fixpoint.accumulators.take_changed() {
            let (accumulator, group) = fixpoint.accumulators.group(group_ref);
            if group.is_answered {
                continue;
            }
            let priority = match order {
                ClosingOrder::BestFirst(_) => {
                    group.value.certain_value(instantiator.symbols).expect("an extremum cannot overflow")
                }
                ClosingOrder::ByRank(ranks) => {
                    let key = instantiator.store[accumulator.wanted].table.row(group_ref.row as usize);
                    let rank = ranks[group_ref.accumulator as usize].of(key, instantiator.store);
                    instantiator.symbols.number(rank.into())
                }
            };
            agenda.push(priority, group_ref, instantiator.symbols);
        }
        let Some(best) = agenda.best_priority() else { return Ok(()) };
        while agenda.best_priority() == Some(best) {
            let group = agenda.pop(instantiator.symbols);
            close_group(instantiator, &mut fixpoint, group, &mut row)?;
        }
    }
}

/// Makes a group's value so far its final one, unless it is closed already. `row` is scratch space.
fn close_group(
    instantiator: &mut Instantiator<'_>,
    fixpoint: &mut Fixpoint<'_>,
    group_ref: GroupRef,
    row: &mut Vec<Value>,
) -> EvalResult {
    let (&Accumulator { wanted, holds, span, .. }, group) = fixpoint.accumulators.group(group_ref);
    if group.is_answered {
        return Ok(());
    }
    group.is_answered = true;
    let Some(value) = group.value.certain_value(instantiator.symbols) else {
        return Err(overflow_error(span, &mut instantiator.reporter));
    };
    row.clear();
    row.extend_from_slice(instantiator.store[wanted].table.row(group_ref.row as usize));
    row.push(value);
    instantiator.emitter.add_fact(&mut instantiator.store[holds], row);
    fixpoint.note_changed(holds);
    instantiator.count_work()
}

/// The tasks of the rules, with an accumulator for each aggregate in the order of the rules.
fn workload(instantiator: &mut Instantiator<'_>, rules: &[DefiniteRule<'_>]) -> Workload<'static> {
    let mut workload = Workload::default();
    for rule in rules {
        let mut goals = rule.goals.clone();
        for aggregate in &rule.aggregates {
            goals.extend(add_aggregate(instantiator, rule, aggregate, &mut workload));
        }
        workload.tasks.push(Task::for_fact(rule.head.clone(), goals, rule.span));
    }
    workload
}

/// Adds the tasks that fill one aggregate's groups, and returns the goals that read and test its value.
fn add_aggregate(
    instantiator: &mut Instantiator<'_>,
    rule: &DefiniteRule<'_>,
    aggregate: &RecursiveAggregate<'_>,
    workload: &mut Workload<'_>,
) -> Vec<Goal> {
    let key = &aggregate.goal.globals;
    let answer = [key.as_slice(), &[aggregate.value]].concat();
    let wanted = AtomPattern::over(instantiator.store.auxiliary(key.len()), key, rule.span);
    let holds = AtomPattern::over(instantiator.store.auxiliary(answer.len()), &answer, rule.span);
    let accumulator = workload.accumulators.add(Accumulator {
        operation: aggregate.operation,
        purpose: Purpose::FinalValue,
        wanted: wanted.predicate,
        holds: holds.predicate,
        span: aggregate.span,
    });

    let goals_before = Closure::of(&rule.goals, instantiator.registers()).runnable();
    workload.tasks.push(Task::for_fact(wanted.clone(), goals_before, rule.span));
    let mut add_contribution = |condition: &[Goal], tuple| {
        let goals = [&[Goal::positive(wanted.clone(), Occurrence::Recursive)], condition].concat();
        let contribution = Contribution { accumulator, key: key.clone(), tuple };
        workload.tasks.push(Task::for_accumulator(contribution, goals, rule.span));
    };
    for element in aggregate.elements {
        add_contribution(&element.condition, Some(element.tuple.clone()));
    }
    add_contribution(&[], None);

    let mut goals = vec![Goal::positive(holds, Occurrence::Recursive)];
    for &Guard { comparison, bound } in &aggregate.goal.guards {
        let is_the_assignment = comparison == Comparison::Equal && bound == aggregate.value;
        if !is_the_assignment {
            goals.push(Goal::Compare { comparison, left: aggregate.value, right: bound });
        }
    }
    goals
}
