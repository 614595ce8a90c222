//! Answers a join's questions about aggregates, conditional literals and existence tests.
//!
//! The first question about a group evaluates it, by joining the conditions of its elements. These joins
//! can meet further collections, but only as deep as collections nest in a rule.

use std::rc::Rc;

use wellset_program::ProgramLit;
use wellset_program::aggregate::{ConditionLit, Meaning, Sign};

use super::Instantiator;
use crate::analysis::stages::implied_windows;
use crate::eval::aggregate::{
    self, ElementPlans, Group, Implication, OpenConditional, OpenExistence, Operation, SubsetSums,
};
use crate::eval::emit::Position;
use crate::eval::join::{Entry, Join};
use crate::eval::stop::EvalResult;
use crate::plan::{Plan, Request};
use crate::rule::{Collection, CollectionGoal, CollectionKind, Element, Goal, Occurrence, Reg, leaves};
use crate::store::Inserted;

impl Instantiator<'_> {
    /// Whether the literal can be true. The join's cursor then says whether it certainly is.
    pub(super) fn test_collection(&mut self, goal: &CollectionGoal, join: &mut Join<'_>) -> EvalResult<bool> {
        let number = self.current_group(goal)?;
        let group = self.groups.get(goal, number);
        let unsigned_truth = group.truth(self.machine.bindings.guards(goal), self.symbols);
        let truth = if goal.sign == Sign::Not { unsigned_truth.map(|truth| !truth) } else { unsigned_truth };
        let must_be_written =
            matches!(group, Group::Aggregate(_)) && self.depends_on_all_tuples(self.groups.collection(goal));

        let cursor = join.paused_cursor();
        cursor.group = number as u32;
        cursor.lit = ProgramLit::constant(truth == Some(true) && !must_be_written);
        if truth.is_none() && self.options.reads_subsets_of_facts(goal, self.groups.collection(goal)) {
            self.evaluate_over_subsets(goal, number)?;
        }
        Ok(truth != Some(false))
    }

    /// Binds `value` to the next value that the aggregate can take, and returns whether there is one.
    pub(super) fn bind_next_value(
        &mut self,
        goal: &CollectionGoal,
        value: Reg,
        join: &mut Join<'_>,
    ) -> EvalResult<bool> {
        let entry = join.entry();
        let cursor = join.paused_cursor();
        if entry == Entry::Fresh {
            let number = self.current_group(goal)?;
            self.list_sums(goal, number)?;
            cursor.group = number as u32;
            cursor.next = 0;
        }
        let group = self.groups.get(goal, cursor.group as usize);
        let Some(next) = group.nth_value(cursor.next, self.symbols) else { return Ok(false) };
        cursor.next += 1;
        self.machine.bindings.set(value, next);
        Ok(true)
    }

    /// Binds two registers to the least and the greatest value that the aggregate can take.
    pub(super) fn bind_extent(&mut self, goal: &CollectionGoal, least: Reg, greatest: Reg) -> EvalResult {
        let number = self.current_group(goal)?;
        let [low, high] = self.groups.get(goal, number).extent(self.symbols);
        self.machine.bindings.set(least, low);
        self.machine.bindings.set(greatest, high);
        Ok(())
    }

    /// Under the semantics of Gelfond and Zhang, even a tuple that cannot change the value of an
    /// aggregate can close a vicious circle through it.
    fn depends_on_all_tuples(&self, collection: &Collection) -> bool {
        collection.occurrence == Occurrence::OnPositiveLoop && self.options.meaning() == Meaning::Gz
    }

    /// Lists the values of an open sum, if they are not simply all the numbers in its range.
    fn list_sums(&mut self, goal: &CollectionGoal, number: usize) -> EvalResult {
        if self.options.reads_sums_as_ranges() {
            return Ok(());
        }
        let Group::Aggregate(open) = self.groups.get(goal, number) else { return Ok(()) };
        let Some(summands) = open.weights_of_unlisted_sums() else { return Ok(()) };
        let mut sums = SubsetSums::new(open.base());
        for weight in summands {
            sums.add(weight);
            self.machine.meter.charge(sums.count());
            self.checkpoint()?;
        }
        if let Group::Aggregate(open) = self.groups.get_mut(goal, number) {
            open.list_sums(sums.into_values(self.symbols));
        }
        Ok(())
    }

    /// The number of the group for the current values of the globals. It is evaluated if it is new.
    pub fn current_group(&mut self, goal: &CollectionGoal) -> EvalResult<usize> {
        let plans = match self.groups.plans(goal) {
            Some(plans) => plans,
            None => self.plan_collection(goal)?,
        };
        let Inserted { number, is_new } =
            self.machine.bindings.with_key(&goal.globals, |key| self.groups.number_of(goal, key));
        if is_new {
            let collection = self.groups.collection(goal);
            let group = match collection.kind {
                CollectionKind::Aggregate(function) => {
                    self.evaluate_aggregate(collection, Operation::of(function), &plans)?
                }
                CollectionKind::Conditional => self.evaluate_conditional(&plans[0])?,
                CollectionKind::Existence => self.evaluate_existence(&plans[0].condition)?,
            };
            self.groups.push(goal, group);
        }
        Ok(number)
    }

    fn plan_collection(&mut self, goal: &CollectionGoal) -> EvalResult<Rc<[ElementPlans]>> {
        let elements = &self.groups.collection(goal).elements;
        let plans = elements.iter().map(|element| self.plan_element(element, &goal.globals));
        let plans = plans.collect::<EvalResult<Rc<[ElementPlans]>>>()?;
        self.groups.set_plans(goal, Rc::clone(&plans));
        Ok(plans)
    }

    fn plan_element(&mut self, element: &Element, globals: &[Reg]) -> EvalResult<ElementPlans> {
        let tuple = leaves(&element.tuple);
        let read_by_alternatives: Vec<Reg> =
            element.alternatives.iter().flatten().flat_map(Goal::regs).collect();
        let outputs = if element.alternatives.is_empty() { &tuple } else { &read_by_alternatives };
        let goals =
            [element.condition.as_slice(), &implied_windows(&element.condition, self.numbers())].concat();
        let request = Request { goals: &goals, inputs: globals, outputs, ..Request::default() };
        let condition = self.plan(&request);
        self.warn_if_large(&request, &condition)?;

        let inputs = [globals, &tuple].concat();
        let mut alternatives = Vec::new();
        for goals in &element.alternatives {
            alternatives.push(self.plan(&Request { goals, inputs: &inputs, ..Request::default() }));
        }
        Ok(ElementPlans { condition, alternatives })
    }

    fn evaluate_aggregate(
        &mut self,
        collection: &Collection,
        operation: Operation,
        plans: &[ElementPlans],
    ) -> EvalResult<Group> {
        let mut tuples = self.groups.tuple_set(collection);
        for (element, plans) in collection.elements.iter().zip(plans) {
            let mut join = self.start(&plans.condition);
            while self.next_solution(&mut join)? {
                tuples.next_condition.clear();
                if self.condition_literals(&join, Position::Aggregate, &mut tuples.next_condition) {
                    self.build(&element.tuple, &mut tuples.next_terms);
                    tuples.add();
                }
            }
            self.recycle(join);
        }
        let keeps_all_tuples = self.depends_on_all_tuples(collection);
        let span = collection.span;
        let group =
            aggregate::evaluate(operation, &tuples, keeps_all_tuples, span, self.symbols, &mut self.reporter);
        self.groups.recycle(tuples);
        group
    }

    fn evaluate_conditional(&mut self, plans: &ElementPlans) -> EvalResult<Group> {
        let mut implications = Vec::new();
        let mut join = self.start(&plans.condition);
        while self.next_solution(&mut join)? {
            let alternatives = self.instances_of_alternatives(&plans.alternatives)?;
            let is_satisfied = alternatives.iter().any(Vec::is_empty);
            let mut condition = Vec::new();
            if is_satisfied || !self.condition_literals(&join, Position::Body, &mut condition) {
                continue;
            }
            if condition.is_empty() && alternatives.is_empty() {
                self.recycle(join);
                return Ok(Group::Truth(false));
            }
            implications.push(Implication { condition, alternatives });
        }
        self.recycle(join);
        if implications.is_empty() {
            return Ok(Group::Truth(true));
        }
        Ok(Group::Conditional(Box::new(OpenConditional { implications, written: None })))
    }

    /// The literals of each way to satisfy a conditional literal under the current solution of its
    /// condition. Once one way is certain, and so has no literals, the list may be incomplete.
    fn instances_of_alternatives(&mut self, plans: &[Plan]) -> EvalResult<Vec<Vec<ConditionLit>>> {
        let mut instances = Vec::new();
        let mut is_satisfied = false;
        for plan in plans {
            let mut join = self.start(plan);
            while self.next_solution(&mut join)? {
                let mut lits = Vec::new();
                if self.condition_literals(&join, Position::Body, &mut lits) {
                    is_satisfied |= lits.is_empty();
                    instances.push(lits);
                }
                if is_satisfied {
                    break;
                }
            }
            self.recycle(join);
        }
        Ok(instances)
    }

    fn evaluate_existence(&mut self, plan: &Plan) -> EvalResult<Group> {
        let mut atoms = Vec::new();
        let mut join = self.start(plan);
        while self.next_solution(&mut join)? {
            if join.is_certain() {
                self.recycle(join);
                return Ok(Group::Truth(true));
            }
            // The condition is one atom, which cannot turn out to be false.
            self.body_literals(&join, &mut atoms);
        }
        self.recycle(join);
        if atoms.is_empty() {
            return Ok(Group::Truth(false));
        }
        Ok(Group::Existence(Box::new(OpenExistence { atoms, written: None })))
    }
}
