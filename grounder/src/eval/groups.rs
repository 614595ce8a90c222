//! Evaluates a collection once for each binding of its global variables: a group.
//!
//! Only what a solution needs is decided here. Rules for an open group are written when a rule
//! instance that uses it is (see `literals`), so that discarded instances leave nothing behind.

use std::rc::Rc;

use hashbrown::HashMap;
use wellset_program::aggregate::{Accepted, ConditionLit, Fold, Meaning, Plain, Sign};
use wellset_program::{Lists, ProgramLit, Weight};

use super::guards::{Extremum, accepted_sums, extend_sums};
use super::literals::Place;
use super::machine::Cursor;
use super::{Engine, Run};
use crate::plan::{Plan, Request};
use crate::rule::{Collection, CollectionGoal, CollectionKind, Element, Goal, Occurrence, Reg, leaves};
use crate::source::Span;
use crate::source::diagnostic::DiagnosticKind;
use crate::store::Table;
use crate::syntax::ast::Function;
use crate::term::Value;

#[derive(Default)]
pub(super) struct Cache {
    plans: Option<Rc<[ElementPlans]>>,
    keys: Table,
    pub groups: Vec<Group>,
}

struct ElementPlans {
    condition: Plan,
    alternatives: Vec<Plan>,
}

pub(super) enum Group {
    /// An aggregate's value.
    Value(Value),
    Truth(bool),
    Aggregate(Box<OpenAggregate>),
    Conditional(Box<OpenConditional>),
    /// The atoms that match, and their disjunction once it is written.
    Existence(Box<(Vec<ProgramLit>, Option<ProgramLit>)>),
}

pub(super) struct OpenAggregate {
    pub fold: Fold,
    /// The value over the tuples that are facts.
    pub base: Weight,
    /// The weight of each other tuple.
    pub weights: Vec<Weight>,
    /// Each condition, after the number of its tuple, sorted.
    pub conditions: Vec<(u32, u32)>,
    pub condition_lits: Lists<ConditionLit>,
    range: (Weight, Weight),
    /// For `#min` and `#max`, the possible values, best first.
    ranked: Vec<Value>,
    values: Option<Vec<Value>>,
    pub plain: Option<Plain>,
    pub written: HashMap<Accepted, ProgramLit>,
}

#[derive(Default)]
pub(super) struct OpenConditional {
    /// Each has a condition first, and then the alternatives that it implies.
    pub implications: Vec<Vec<Vec<ConditionLit>>>,
    pub written: Option<Vec<ProgramLit>>,
}

/// The tuples of the group being evaluated.
#[derive(Default)]
pub(super) struct Instances {
    /// Each row is a tuple, padded to the longest, and its length if the lengths differ.
    tuples: Table,
    firsts: Vec<Option<Value>>,
    is_fact: Vec<bool>,
    conditions: Vec<(u32, u32)>,
    condition_lits: Lists<ConditionLit>,
    row: Vec<Value>,
    lits: Vec<ConditionLit>,
}

impl<'a> Engine<'a> {
    pub(super) fn collection(&self, goal: &CollectionGoal) -> &'a Collection {
        &self.collections[goal.id.0 as usize]
    }

    pub(super) fn forget_groups(&mut self, goals: &[Goal]) {
        for goal in goals {
            let Goal::Collection(goal) = goal else { continue };
            self.groups[goal.id.0 as usize] = Cache::default();
            for element in &self.collection(goal).elements {
                element
                    .alternatives
                    .iter()
                    .chain([&element.condition])
                    .for_each(|goals| self.forget_groups(goals));
            }
        }
    }

    fn group(&mut self, goal: &CollectionGoal) -> Run<usize> {
        let id = goal.id.0 as usize;
        let plans = match &self.groups[id].plans {
            Some(plans) => Rc::clone(plans),
            None => {
                let plans: Rc<[_]> = self
                    .collection(goal)
                    .elements
                    .iter()
                    .map(|element| self.plan_element(element, &goal.globals))
                    .collect();
                self.groups[id] = Cache {
                    plans: Some(Rc::clone(&plans)),
                    keys: Table::new(goal.globals.len()),
                    groups: Vec::new(),
                };
                plans
            }
        };
        self.key.clear();
        self.key.extend(goal.globals.iter().map(|reg| self.registers.values[reg.index()]));
        let (number, is_new) = self.groups[id].keys.insert(&self.key);
        if is_new {
            let collection = self.collection(goal);
            let group = match collection.kind {
                CollectionKind::Aggregate(function) => {
                    self.evaluate_aggregate(collection, function, &plans)?
                }
                CollectionKind::Conditional => self.evaluate_conditional(&plans[0])?,
                CollectionKind::Existence => self.evaluate_existence(&plans[0].condition)?,
            };
            self.groups[id].groups.push(group);
        }
        Ok(number)
    }

    fn plan_element(&mut self, element: &Element, globals: &[Reg]) -> ElementPlans {
        let outputs = match element.alternatives.as_slice() {
            [] => leaves(&element.tuple),
            alternatives => alternatives.iter().flatten().flat_map(Goal::regs).collect(),
        };
        let condition = self.plan(&Request {
            goals: &element.condition,
            inputs: globals,
            outputs: &outputs,
            ..Request::default()
        });
        let inputs = [globals, &leaves(&element.tuple)].concat();
        let alternatives = element
            .alternatives
            .iter()
            .map(|goals| self.plan(&Request { goals, inputs: &inputs, ..Request::default() }));
        ElementPlans { condition, alternatives: alternatives.collect() }
    }

    fn evaluate_existence(&mut self, plan: &Plan) -> Run<Group> {
        let (mut atoms, mut is_certain) = (Vec::new(), false);
        self.solve_while(plan, |engine, frame| {
            is_certain = frame.is_certain(plan);
            engine.gather(plan, frame, Place::Body, |lit, _| atoms.push(lit));
            Ok(!is_certain)
        })?;
        Ok(if is_certain || atoms.is_empty() {
            Group::Truth(is_certain)
        } else {
            Group::Existence(Box::new((atoms, None)))
        })
    }

    fn evaluate_conditional(&mut self, plans: &ElementPlans) -> Run<Group> {
        let mut open = OpenConditional::default();
        let mut is_refuted = false;
        self.solve_while(&plans.condition, |engine, frame| {
            let mut implication = vec![Vec::new()];
            let mut is_satisfied = false;
            for plan in &plans.alternatives {
                engine.solve_while(plan, |engine, frame| {
                    let mut lits = Vec::new();
                    if engine.gather_condition(plan, frame, Place::Body, &mut lits) {
                        is_satisfied |= lits.is_empty();
                        implication.push(lits);
                    }
                    Ok(!is_satisfied)
                })?;
            }
            if !is_satisfied
                && engine.gather_condition(&plans.condition, frame, Place::Body, &mut implication[0])
            {
                is_refuted = implication.len() == 1 && implication[0].is_empty();
                open.implications.push(implication);
            }
            Ok(!is_refuted)
        })?;
        Ok(if is_refuted || open.implications.is_empty() {
            Group::Truth(!is_refuted)
        } else {
            Group::Conditional(Box::new(open))
        })
    }

    fn evaluate_aggregate(
        &mut self,
        collection: &Collection,
        function: Function,
        plans: &[ElementPlans],
    ) -> Run<Group> {
        let lengths = collection.elements.iter().map(|element| element.tuple.len());
        let (shortest, longest) = (lengths.clone().min().unwrap_or(0), lengths.max().unwrap_or(0));
        let mut found = self.spare_instances.pop().unwrap_or_default();
        found.tuples.reset(longest + usize::from(shortest < longest));
        found.firsts.clear();
        found.is_fact.clear();
        found.conditions.clear();
        found.condition_lits.clear();
        for (element, ElementPlans { condition: plan, .. }) in collection.elements.iter().zip(plans) {
            self.solve(plan, |engine, frame| {
                found.lits.clear();
                if !engine.gather_condition(plan, frame, Place::Aggregate, &mut found.lits) {
                    return Ok(());
                }
                found.row.clear();
                engine.build(&element.tuple, &mut found.row);
                let first = found.row.first().copied();
                found.row.resize(found.tuples.width(), Value::INFIMUM);
                if shortest < longest {
                    found.row[longest] = Value::from_bits(element.tuple.len() as u32);
                }
                let (tuple, is_new) = found.tuples.insert(&found.row);
                if is_new {
                    found.firsts.push(first);
                    found.is_fact.push(false);
                }
                if found.lits.is_empty() {
                    found.is_fact[tuple] = true;
                } else {
                    found.lits.sort_unstable();
                    found.lits.dedup();
                    found
                        .conditions
                        .push((tuple as u32, found.condition_lits.push(found.lits.iter().copied()) as u32));
                }
                Ok(())
            })?;
        }
        let group = self.summarize(collection, function, &mut found);
        self.spare_instances.push(found);
        group
    }

    /// The tuple's weight in a sum, or `None`, with an info, if it has none.
    pub(super) fn summand(&mut self, function: Function, first: Option<Value>, span: Span) -> Option<Weight> {
        let weight = if function == Function::Count {
            Some(1)
        } else {
            first.and_then(|value| self.symbols.as_number(value))
        };
        if weight.is_none() {
            let hint = || {
                format!(
                    "a weight must be an integer, which {} is not",
                    first.map_or("nothing".to_owned(), |value| super::abridged(self.symbols.to_text(value)))
                )
            };
            self.report.warn(DiagnosticKind::OperationUndefined, self.sources, span, "tuple ignored:", hint);
        }
        weight.map(|weight| if function == Function::SumPlus { weight.max(0) } else { weight })
    }

    fn summarize(
        &mut self,
        collection: &Collection,
        function: Function,
        found: &mut Instances,
    ) -> Run<Group> {
        // Under gz even a tuple that cannot change the value can close a vicious circle.
        let keeps_all = collection.occurrence == Occurrence::Looping && self.options.meaning() == Meaning::Gz;
        let mut ranked = Vec::new();
        let (fold, mut weights, base, range);
        if let Some(extremum) = Extremum::of(function) {
            let values = found.firsts.iter().map(|first| first.unwrap_or(extremum.of_nothing()));
            let facts = values.clone().zip(&found.is_fact).filter(|(_, is_fact)| **is_fact);
            let best = facts
                .fold(extremum.of_nothing(), |best, (value, _)| extremum.best(self.symbols, best, value));
            if found.conditions.is_empty() {
                return Ok(Group::Value(best));
            }
            ranked.extend(
                values
                    .clone()
                    .filter(|&value| extremum.compare(self.symbols, value, best).is_lt())
                    .chain([best]),
            );
            ranked.sort_unstable_by(|&one, &other| extremum.compare(self.symbols, one, other));
            ranked.dedup();
            (fold, base) = (Fold::Min, extremum.rank(self.symbols, &ranked, best));
            weights = values.map(|value| extremum.rank(self.symbols, &ranked, value)).collect::<Vec<_>>();
            range = (extremum.rank(self.symbols, &ranked, ranked[0]), base);
        } else {
            weights = found
                .firsts
                .iter()
                .map(|&first| self.summand(function, first, collection.span).unwrap_or(0))
                .collect();
            let total = |wanted: fn(bool, Weight) -> bool| -> i128 {
                weights
                    .iter()
                    .zip(&found.is_fact)
                    .filter(|&(&weight, &is_fact)| wanted(is_fact, weight))
                    .map(|(&weight, _)| i128::from(weight))
                    .sum()
            };
            let facts = total(|is_fact, _| is_fact);
            let (losses, gains) = if found.conditions.is_empty() {
                (0, 0)
            } else {
                (
                    total(|is_fact, weight| !is_fact && weight < 0),
                    total(|is_fact, weight| !is_fact && weight > 0),
                )
            };
            if Weight::try_from(if gains == losses { facts } else { facts.abs() + gains - losses }).is_err() {
                return self
                    .fail(collection.span, "integer overflow: the weights together do not fit 64 bits");
            }
            (fold, base, range) =
                (Fold::Sum, facts as Weight, ((facts + losses) as Weight, (facts + gains) as Weight));
        }
        if range.0 == range.1 && (!keeps_all || found.conditions.is_empty()) {
            return Ok(Group::Value(ranked.first().copied().unwrap_or_else(|| self.symbols.number(base))));
        }
        // A fact's weight is in `base`, so any other condition of its tuple weighs nothing.
        weights
            .iter_mut()
            .zip(&found.is_fact)
            .filter(|(_, is_fact)| **is_fact)
            .for_each(|(weight, _)| *weight = fold.of_nothing());
        let matters =
            |weight: Weight| keeps_all || if fold == Fold::Sum { weight != 0 } else { weight < base };
        let mut conditions: Vec<_> =
            found.conditions.iter().copied().filter(|&(tuple, _)| matters(weights[tuple as usize])).collect();
        let condition_lits = found.condition_lits.clone();
        let key = |&(tuple, condition): &(u32, u32)| (tuple, condition_lits.get(condition as usize));
        conditions.sort_unstable_by(|one, other| key(one).cmp(&key(other)));
        conditions.dedup_by(|one, other| key(one) == key(other));
        let (values, plain, written) = Default::default();
        Ok(Group::Aggregate(Box::new(OpenAggregate {
            fold,
            base,
            weights,
            conditions,
            condition_lits,
            range,
            ranked,
            values,
            plain,
            written,
        })))
    }

    pub(super) fn accepted(&self, goal: &CollectionGoal, open: &OpenAggregate) -> Accepted {
        let guards = goal.guards.iter().map(|&(comparison, reg)| (comparison, self.get(reg)));
        match self.collection(goal).kind {
            CollectionKind::Aggregate(function) if open.fold == Fold::Min => {
                Extremum { is_max: function == Function::Max }.accepted_ranks(
                    guards,
                    &open.ranked,
                    self.symbols,
                )
            }
            _ => accepted_sums(guards, self.symbols),
        }
    }

    /// Whether the literal can be true. The cursor then says whether it is certainly so.
    pub(super) fn test_collection(&mut self, goal: &CollectionGoal, cursor: &mut Cursor) -> Run<bool> {
        let number = self.group(goal)?;
        let mut must_stay = false;
        let truth = match &self.groups[goal.id.0 as usize].groups[number] {
            &Group::Value(value) => Some(
                goal.guards
                    .iter()
                    .all(|&(comparison, reg)| comparison.holds(self.symbols, value, self.get(reg))),
            ),
            &Group::Truth(truth) => Some(truth),
            Group::Aggregate(open) => {
                must_stay = self.collection(goal).occurrence == Occurrence::Looping
                    && self.options.meaning() == Meaning::Gz;
                let (accepted, (low, high)) = (self.accepted(goal, open), open.range);
                // The ranks of a minimum are even, but for that of no tuple at all.
                let has_rank = |&(from, to): &(Weight, Weight)| {
                    from.max(0).saturating_add(from.max(0) & 1) <= to.min(2 * open.ranked.len() as Weight - 4)
                };
                let is_possible = if open.fold == Fold::Sum {
                    accepted.meets(low, high)
                } else {
                    accepted.contains(high) || accepted.intervals().iter().any(has_rank)
                };
                if is_possible { accepted.covers(low, high).then_some(true) } else { Some(false) }
            }
            Group::Conditional(_) | Group::Existence(_) => None,
        };
        let truth = truth.map(|truth| truth != (goal.sign == Sign::Not));
        cursor.group = number as u32;
        cursor.lit = ProgramLit::constant(truth == Some(true) && !must_stay);
        Ok(truth != Some(false))
    }

    /// The least and the greatest value that an aggregate can take.
    pub(super) fn extent(&mut self, goal: &CollectionGoal) -> Run<(Value, Value)> {
        let number = self.group(goal)?;
        match &self.groups[goal.id.0 as usize].groups[number] {
            &Group::Value(value) => Ok((value, value)),
            Group::Aggregate(open) if open.fold == Fold::Sum => {
                Ok((self.symbols.number(open.range.0), self.symbols.number(open.range.1)))
            }
            Group::Aggregate(open) => {
                let mut ends = [open.ranked[0], open.ranked[open.ranked.len() - 1]];
                ends.sort_by(|&one, &other| self.symbols.compare(one, other));
                Ok(ends.into())
            }
            _ => unreachable!("only an aggregate has guards"),
        }
    }

    /// Lists the values of an open sum, unless they are all the numbers in its range.
    fn list_sums(&mut self, goal: &CollectionGoal, number: usize) -> Run {
        let id = goal.id.0 as usize;
        let Group::Aggregate(open) = &self.groups[id].groups[number] else { return Ok(()) };
        if open.fold == Fold::Min || open.values.is_some() || self.options.semantics.is_three_valued() {
            return Ok(());
        }
        let summands = open
            .conditions
            .chunk_by(|one, other| one.0 == other.0)
            .map(|conditions| open.weights[conditions[0].0 as usize]);
        if summands.clone().all(|weight| weight.abs() <= 1) {
            return Ok(());
        }
        let mut sums = vec![open.base];
        for weight in summands.collect::<Vec<_>>() {
            extend_sums(&mut sums, weight);
            self.charge(sums.len());
            self.check_limits()?;
        }
        let values = sums.into_iter().map(|sum| self.symbols.number(sum)).collect();
        if let Group::Aggregate(open) = &mut self.groups[id].groups[number] {
            open.values = Some(values);
        }
        Ok(())
    }

    pub(super) fn next_value(
        &mut self,
        goal: &CollectionGoal,
        cursor: &mut Cursor,
        entering: bool,
    ) -> Run<Option<Value>> {
        if entering {
            (cursor.group, cursor.at) = (self.group(goal)? as u32, 0);
            self.list_sums(goal, cursor.group as usize)?;
        }
        cursor.at += 1;
        let open = match &self.groups[goal.id.0 as usize].groups[cursor.group as usize] {
            Group::Aggregate(open) => open,
            &Group::Value(value) => return Ok(entering.then_some(value)),
            _ => unreachable!("only an aggregate assigns"),
        };
        if open.fold == Fold::Min {
            return Ok(open.ranked.get(cursor.at - 1).copied());
        }
        Ok(match &open.values {
            Some(values) => values.get(cursor.at - 1).copied(),
            None => open
                .range
                .0
                .checked_add(cursor.at as Weight - 1)
                .filter(|&sum| sum <= open.range.1)
                .map(|sum| self.symbols.number(sum)),
        })
    }
}
