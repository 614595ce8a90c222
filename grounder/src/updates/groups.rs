//! Keeps the value of each group of an aggregate, by counting the derivations of its tuples.
//!
//! A group is evaluated when a join first asks for it, and maintained from then on. Every true solution has
//! asked for its groups, and so has every false one that fails only at an aggregate. So a change that matters
//! is never missed.

use std::collections::BTreeMap;

use wellset_program::Symbol;
use wellset_program::aggregate::Sign;

use super::body::Start;
use super::evaluator::Evaluator;
use super::program::{Aggregate, Stratum};
use crate::eval::EvalResult;
use crate::eval::aggregate::{Extremum, Operation, Summation, all_hold, overflow_error};
use crate::rule::{CollectionGoal, CollectionKind, Pattern, Reg};
use crate::store::Table;
use crate::term::Value;

#[derive(Default)]
struct Group {
    value: Value,
    /// The value before the batch, while the group is among the changed ones.
    old_value: Option<Value>,
    sum: i128,
    /// For a minimum or a maximum: each first term, with the number of tuples that have it.
    firsts: BTreeMap<Symbol, (Value, usize)>,
}

/// The groups of one aggregate, by their rows in the relation that lists them.
pub(super) struct Groups {
    groups: Vec<Group>,
    /// A row has the number of a group, the length of a tuple, and its terms.
    tuples: Table,
    /// By tuple.
    derivations: Vec<i64>,
    /// The groups whose values the batch has changed.
    pub changed: Vec<usize>,
}

impl Groups {
    pub fn new(aggregate: &Aggregate) -> Self {
        let longest = aggregate.elements.iter().map(|(tuple, _)| tuple.len()).max().unwrap_or(0);
        Self {
            groups: Vec::new(),
            tuples: Table::new(2 + longest),
            derivations: Vec::new(),
            changed: Vec::new(),
        }
    }

    pub fn tuple_count(&self) -> usize {
        self.tuples.len()
    }

    pub fn forget_changes(&mut self) {
        for group in self.changed.drain(..) {
            self.groups[group].old_value = None;
        }
    }
}

fn operation_of(aggregate: &Aggregate) -> Operation {
    match aggregate.kind {
        CollectionKind::Aggregate(function) => Operation::of(function),
        CollectionKind::Conditional | CollectionKind::Existence => Operation::Sum(Summation::Count),
    }
}

impl Evaluator<'_> {
    fn groups_mut(&mut self, goal: &CollectionGoal) -> &mut Groups {
        self.state.groups.get_mut(&goal.id.index()).expect("each aggregate has its groups")
    }

    /// Whether the literal holds under the current solution.
    pub fn test_aggregate(&mut self, goal: &CollectionGoal) -> EvalResult<bool> {
        let aggregate = &self.program.aggregates[&goal.id.index()];
        let holds = self.value_of(aggregate)?.is_some_and(|value| self.accepts(aggregate, value));
        Ok(holds && (self.changed_aggregate != Some(goal.id) || self.has_changed_truth(goal)))
    }

    /// Binds a register to the aggregate's value, and returns whether it has one.
    pub fn assign_aggregate(&mut self, goal: &CollectionGoal, reg: Reg) -> EvalResult<bool> {
        let value = self.value_of(&self.program.aggregates[&goal.id.index()])?;
        Ok(value.map(|value| self.state.machine.bindings.set(reg, value)).is_some())
    }

    /// Whether the batch has changed the truth of the literal under the current solution.
    pub fn has_changed_truth(&mut self, goal: &CollectionGoal) -> bool {
        let number = goal.id.index();
        if self.state.groups[&number].changed.is_empty() {
            return false;
        }
        let aggregate = &self.program.aggregates[&number];
        let Some(group) = self.current_group(aggregate) else { return false };
        let Group { value, old_value, .. } = self.state.groups[&number].groups[group];
        old_value
            .is_some_and(|old_value| self.accepts(aggregate, old_value) != self.accepts(aggregate, value))
    }

    fn accepts(&self, aggregate: &Aggregate, value: Value) -> bool {
        let holds = match aggregate.kind {
            CollectionKind::Aggregate(_) => {
                all_hold(self.state.machine.bindings.guards(&aggregate.goal), value, self.symbols)
            }
            CollectionKind::Conditional => value == Value::ZERO,
            CollectionKind::Existence => value != Value::ZERO,
        };
        holds != (aggregate.goal.sign == Sign::Not)
    }

    fn current_group(&mut self, aggregate: &Aggregate) -> Option<usize> {
        let groups = &self.state.store[aggregate.groups].table;
        self.state.machine.bindings.with_key(&aggregate.goal.globals, |globals| groups.find(globals))
    }

    /// `None` in the past for a group that was never asked for, since no true solution had it.
    fn value_of(&mut self, aggregate: &Aggregate) -> EvalResult<Option<Value>> {
        let number = match self.current_group(aggregate) {
            Some(number) => number,
            None if self.is_in_past => return Ok(None),
            None => self.evaluate_group(aggregate)?,
        };
        let is_in_past = self.is_in_past;
        let group = &self.groups_mut(&aggregate.goal).groups[number];
        Ok(Some(group.old_value.filter(|_| is_in_past).unwrap_or(group.value)))
    }

    /// Adds the group of the current solution, and returns its number.
    fn evaluate_group(&mut self, aggregate: &Aggregate) -> EvalResult<usize> {
        let listed = &mut self.state.store[aggregate.groups];
        let bindings = &mut self.state.machine.bindings;
        let number =
            bindings.with_key(&aggregate.goal.globals, |globals| listed.table.insert(globals)).number;
        listed.settle();
        self.groups_mut(&aggregate.goal).groups.push(Group::default());
        for (tuple, body) in &aggregate.elements {
            self.each_solution(body, Start::Given, |this| {
                this.count_tuple(aggregate, number, tuple, 1);
                Ok(())
            })?;
        }
        self.groups_mut(&aggregate.goal).groups[number].value = self.compute_value(aggregate, number)?;
        Ok(number)
    }

    /// Brings the groups of an aggregate up to date with the lower strata, and notes which have changed.
    pub fn update_groups(&mut self, aggregate: &Aggregate, stratum: &Stratum) -> EvalResult {
        let mut touched = Vec::new();
        for (is_in_past, change) in [(true, -1), (false, 1)] {
            self.set_time(stratum, is_in_past);
            for (tuple, body) in &aggregate.elements {
                self.each_changed_solution(body, |this| {
                    let group = this.current_group(aggregate).expect("the join has read the group");
                    this.count_tuple(aggregate, group, tuple, change);
                    touched.push(group);
                    Ok(())
                })?;
            }
        }
        touched.sort_unstable();
        touched.dedup();
        for number in touched {
            let value = self.compute_value(aggregate, number)?;
            let old_value =
                std::mem::replace(&mut self.groups_mut(&aggregate.goal).groups[number].value, value);
            if value != old_value {
                let groups = self.groups_mut(&aggregate.goal);
                groups.groups[number].old_value = Some(old_value);
                groups.changed.push(number);
            }
        }
        Ok(())
    }

    /// Counts a derivation of the current solution's tuple, or takes one away.
    fn count_tuple(&mut self, aggregate: &Aggregate, group: usize, tuple: &[Pattern], change: i64) {
        self.row.clear();
        self.row.extend([group, tuple.len()].map(|number| Value::from_bits(number as u32)));
        self.state.machine.bindings.build(tuple, self.symbols, &mut self.row);
        let first = self.row.get(2).copied();
        let groups =
            self.state.groups.get_mut(&aggregate.goal.id.index()).expect("each aggregate has its groups");
        self.row.resize(groups.tuples.width(), Value::INFIMUM);
        let number = groups.tuples.insert(&self.row).number;
        groups.derivations.resize(groups.tuples.len(), 0);
        let had_none = groups.derivations[number] == 0;
        groups.derivations[number] += change;
        if !had_none && groups.derivations[number] != 0 {
            return;
        }
        self.state.garbage += u64::from(change < 0);
        let group = &mut groups.groups[group];
        match (operation_of(aggregate), first) {
            (Operation::Sum(summation), _) => {
                let weight =
                    summation.weight_or_zero(first, aggregate.span, self.symbols, &mut self.reporter);
                group.sum += i128::from(change) * i128::from(weight);
            }
            (Operation::Extremum(_), Some(first)) => {
                let symbol = self.symbols.symbol(first);
                let (_, count) = group.firsts.entry(symbol.clone()).or_insert((first, 0));
                *count = count.saturating_add_signed(change as isize);
                if *count == 0 {
                    group.firsts.remove(&symbol);
                }
            }
            (Operation::Extremum(_), None) => {}
        }
    }

    fn compute_value(&mut self, aggregate: &Aggregate, number: usize) -> EvalResult<Value> {
        let group = &self.state.groups[&aggregate.goal.id.index()].groups[number];
        match operation_of(aggregate) {
            Operation::Sum(_) => match i64::try_from(group.sum) {
                Ok(sum) => Ok(self.symbols.number(sum)),
                Err(_) => Err(overflow_error(aggregate.span, &mut self.reporter)),
            },
            Operation::Extremum(extremum) => {
                let mut firsts = group.firsts.values();
                let best = if extremum == Extremum::Min { firsts.next() } else { firsts.next_back() };
                Ok(best.map_or(extremum.of_nothing(), |&(value, _)| value))
            }
        }
    }
}
