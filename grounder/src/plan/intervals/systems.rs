//! Collects the goals that bear on an interval, and makes its [`Narrowing`] from them.
//!
//! Besides the body, the conditions of elements can bound an interval. An instance of
//! `{ p(X,Y) : q(Y), X < Y } :- X = 1..n.` is empty unless `X` is below some `Y` of `q`. Likewise, an
//! aggregate that is false of the empty set needs an instance of one of its elements.

use wellset_program::aggregate::Sign;

use super::linear::{Constraint, Kind, Summand};
use super::narrowing::Narrowing;
use super::projection::System;
use crate::plan::planner::{Planner, Request};
use crate::rule::{AtomGoal, CollectionGoal, CollectionKind, Goal, Guard, Occurrence, Reg};
use crate::store::Table;
use crate::syntax::ast::Function;
use crate::term::{Binary, Value};

// Elimination takes more than linear time, so all that goes into it is limited.
/// The most arithmetic goals that are taken from a body, and from a condition.
pub(super) const MOST_GOALS: usize = 128;
/// The most aggregates that are looked into.
const MOST_DISJUNCTIONS: usize = 16;
/// An aggregate with more elements is not looked into.
const MOST_ELEMENTS: usize = 16;
/// The most atoms of a condition whose columns are read.
const MOST_ATOMS: usize = 16;

/// The conditions of some elements, of which at least one must hold.
type Conditions<'r> = Vec<&'r [Goal]>;

impl Planner<'_> {
    /// The narrowing for the interval at `index` among the goals, if it is opened with the registers that are
    /// bound now. `implied` holds further comparisons that every solution meets. `None` if nothing bounds it.
    pub(crate) fn narrowing(
        &self,
        request: &Request<'_>,
        index: usize,
        implied: &[Goal],
    ) -> Option<Narrowing> {
        let Goal::Interval { value, .. } = request.goals[index] else { return None };
        let mut body = arithmetic_without(request.goals, index);
        body.extend(implied.iter().take(MOST_GOALS).cloned());

        let mut narrowing = Narrowing::new(value);
        self.add_disjunction(&mut narrowing, vec![self.system(&body, &[])]);
        for conditions in self.required_conditions(request) {
            let systems = conditions.iter().map(|condition| self.system(&body, condition)).collect();
            self.add_disjunction(&mut narrowing, systems);
        }
        if narrowing.is_empty() { None } else { Some(narrowing) }
    }

    fn add_disjunction(&self, narrowing: &mut Narrowing, systems: Vec<System>) {
        narrowing.add_projected(&systems, &|reg| self.constant_number(reg));
        if systems.iter().flat_map(|system| &system.goals).any(|goal| self.is_scaled_by_variable(goal)) {
            narrowing.add_deferred(systems);
        }
    }

    /// Whether the goal is `K*X` or `X/K`, where `K` is a bound variable and `X` is not bound.
    fn is_scaled_by_variable(&self, goal: &Goal) -> bool {
        let &Goal::Binary { operator, left, right, .. } = goal else { return false };
        let scales = |factor: Reg, other: Reg| {
            self.is_bound(factor) && !self.registers.is_constant(factor) && !self.is_bound(other)
        };
        match operator {
            Binary::Multiply => scales(left, right) || scales(right, left),
            Binary::Divide => scales(right, left),
            _ => false,
        }
    }

    /// The conditions of the choice in the head, and of each aggregate that needs an element. Only those
    /// lists are returned in which every condition has arithmetic, since no other can give a bound.
    fn required_conditions<'r>(&'r self, request: &Request<'r>) -> Vec<Conditions<'r>> {
        let mut lists: Vec<Conditions<'r>> = Vec::new();
        lists.push(request.choices.iter().map(|element| element.condition.as_slice()).collect());
        for goal in request.goals {
            if let Goal::Collection(goal) = goal
                && self.is_false_of_empty_set(goal)
            {
                let elements = &self.collections[goal.id.index()].elements;
                lists.push(elements.iter().map(|element| element.condition.as_slice()).collect());
            }
        }
        lists.retain(|conditions| {
            (1..=MOST_ELEMENTS).contains(&conditions.len())
                && conditions.iter().all(|condition| condition.iter().any(Goal::is_arithmetic))
        });
        lists.truncate(MOST_DISJUNCTIONS);
        lists
    }

    /// Whether the goal is an aggregate literal whose constant guards make it false if no element holds.
    fn is_false_of_empty_set(&self, goal: &CollectionGoal) -> bool {
        let empty_value = match self.collections[goal.id.index()].kind {
            CollectionKind::Aggregate(Function::Count | Function::Sum | Function::SumPlus) => Value::ZERO,
            CollectionKind::Aggregate(Function::Min) => Value::SUPREMUM,
            CollectionKind::Aggregate(Function::Max) => Value::INFIMUM,
            CollectionKind::Conditional | CollectionKind::Existence => return false,
        };
        let holds = |guard: &Guard| {
            let bound = self.registers.constant(guard.bound)?;
            Some(guard.comparison.holds(self.symbols, empty_value, bound))
        };
        if goal.sign == Sign::Not {
            goal.guards.iter().all(|guard| holds(guard) == Some(true))
        } else {
            goal.guards.iter().any(|guard| holds(guard) == Some(false))
        }
    }

    /// The system of the body's arithmetic together with one condition, which may be empty.
    fn system(&self, body: &[Goal], condition: &[Goal]) -> System {
        let mut goals = body.to_vec();
        goals.extend(condition.iter().filter(|goal| goal.is_arithmetic()).take(MOST_GOALS).cloned());
        let regs: Vec<Reg> = goals.iter().flat_map(Goal::regs).collect();
        let mut column_bounds = Vec::new();
        for goal in condition.iter().filter_map(Goal::as_positive_atom).take(MOST_ATOMS) {
            self.add_column_bounds(goal, &regs, &mut column_bounds);
        }
        let mut bound = regs;
        bound.retain(|&reg| self.is_bound(reg));
        bound.sort_unstable();
        bound.dedup();
        System { goals, bound, column_bounds, is_body: condition.is_empty() }
    }

    /// Bounds each unbound argument of a complete atom by the values in its column, if it is among `wanted`.
    fn add_column_bounds(&self, goal: &AtomGoal, wanted: &[Reg], bounds: &mut Vec<Constraint>) {
        if goal.occurrence != Occurrence::Complete {
            return;
        }
        let table = &self.store[goal.atom.predicate].table;
        for (column, argument) in goal.atom.arguments.iter().enumerate() {
            let reg = argument.reg;
            if !argument.is_leaf() || self.is_bound(reg) || !wanted.contains(&reg) {
                continue;
            }
            let Some(numbers) = self.integer_column(table, column) else { continue };
            // An empty column gets the empty range `1..0`.
            let least = i128::from(numbers.iter().copied().min().unwrap_or(1));
            let greatest = i128::from(numbers.iter().copied().max().unwrap_or(0));
            bounds.extend(Constraint::new([Summand { reg, coefficient: 1 }], -least, Kind::Inequality));
            bounds.extend(Constraint::new([Summand { reg, coefficient: -1 }], greatest, Kind::Inequality));
        }
    }

    /// The values in a column, if they are all integers.
    fn integer_column(&self, table: &Table, column: usize) -> Option<Vec<i64>> {
        (0..table.len()).map(|row| self.symbols.as_number(table.row(row)[column])).collect()
    }
}

/// The arithmetic goals, without the one at `index`.
pub(super) fn arithmetic_without(goals: &[Goal], index: usize) -> Vec<Goal> {
    let others = goals[..index].iter().chain(&goals[index + 1..]);
    others.filter(|goal| goal.is_arithmetic()).cloned().collect()
}
