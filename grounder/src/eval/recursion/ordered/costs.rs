//! Proves that costs only worsen along a recursion through `#min` or `#max` (Ganguly, Greco and Zaniolo
//! 1991), as they do in shortest paths with lengths that are not negative.
//!
//! Each predicate must have a cost column, and no rule may derive a better cost than any that it reads.
//! An atom then depends negatively only on strictly better ones, so the program is locally stratified.
//! The proof must cover every instance that could exist: watching one run would miss other models.

use std::cmp::Ordering;

use hashbrown::HashMap;

use super::definite::{DefiniteRule, RecursiveAggregate, recursive_atoms};
use crate::eval::aggregate::Extremum;
use crate::rule::{AtomGoal, AtomPattern, Goal, Occurrence, Pattern, Reg, Registers, leaves};
use crate::store::{Predicate, Store};
use crate::term::{Binary, Comparison, Symbols, Unary, Value};

/// How many goals one inference may chain.
const MAX_DEPTH: usize = 6;

/// The extremum that all the aggregates are, if the costs can be shown to worsen.
pub(super) fn worsening_extremum(
    rules: &[DefiniteRule<'_>],
    store: &Store,
    symbols: &Symbols,
    registers: &Registers,
) -> Option<Extremum> {
    let mut operations = rules.iter().flat_map(|rule| &rule.aggregates).map(|aggregate| aggregate.operation);
    let operation = operations.next()?;
    if operations.any(|other| other != operation) {
        return None;
    }
    let extremum = operation.as_extremum()?;
    let worse = match extremum {
        Extremum::Min => Side::NonNegative,
        Extremum::Max => Side::NonPositive,
    };
    for assumes_sign in [false, true] {
        let mut prover = Prover {
            rules,
            store,
            symbols,
            registers,
            worse,
            assumes_sign,
            cost_columns: HashMap::new(),
            column_signs: HashMap::new(),
        };
        if prover.prove() {
            return Some(extremum);
        }
    }
    None
}

/// A side of 0, with 0 itself on both.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Side {
    NonNegative,
    NonPositive,
}

impl Side {
    fn opposite(self) -> Self {
        match self {
            Self::NonNegative => Self::NonPositive,
            Self::NonPositive => Self::NonNegative,
        }
    }

    /// How a number on this side compares with 0.
    fn comparison(self) -> Comparison {
        match self {
            Self::NonNegative => Comparison::GreaterEqual,
            Self::NonPositive => Comparison::LessEqual,
        }
    }

    /// How a number on this side never compares with 0.
    fn excluded(self) -> Ordering {
        match self {
            Self::NonNegative => Ordering::Less,
            Self::NonPositive => Ordering::Greater,
        }
    }
}

/// One attempt at the proof.
struct Prover<'p> {
    rules: &'p [DefiniteRule<'p>],
    store: &'p Store,
    symbols: &'p Symbols,
    registers: &'p Registers,
    /// Adding a number from this side makes a cost no better.
    worse: Side,
    /// Whether the proof assumes, and then shows by induction, that every cost lies on the `worse` side.
    /// A rule that adds two recursive costs needs that.
    assumes_sign: bool,
    /// The cost column of each predicate, as far as it has been chosen.
    cost_columns: HashMap<Predicate, usize>,
    /// Remembers the results of [`Self::column_is_on`].
    column_signs: HashMap<(Predicate, usize, Side), bool>,
}

impl Prover<'_> {
    /// Works back from the aggregates' weights, and chooses each predicate's cost column on the way.
    fn prove(&mut self) -> bool {
        if !self.rules.iter().all(|rule| self.proves_elements(rule)) {
            return false;
        }
        let mut waiting: Vec<&DefiniteRule<'_>> = self.rules.iter().collect();
        while let Some(place) =
            waiting.iter().rposition(|rule| self.cost_columns.contains_key(&rule.head.predicate))
        {
            if !self.proves_head(waiting.swap_remove(place)) {
                return false;
            }
        }
        // The rules that are left can be projections. Only atoms that an aggregate implies read those.
        waiting.iter().all(|rule| rule.aggregates.is_empty())
    }

    /// Whether the weight of each element is no better than the costs in its condition.
    fn proves_elements(&mut self, rule: &DefiniteRule<'_>) -> bool {
        for element in rule.elements() {
            let Some(weight) = element.tuple.first() else { return false };
            let goals = [element.condition.as_slice(), &rule.goals].concat();
            if !recursive_atoms(&element.condition)
                .all(|atom| self.is_no_better_than_atom(weight.reg, atom, &goals))
            {
                return false;
            }
            if self.assumes_sign && !self.is_on(self.worse, weight.reg, &goals, MAX_DEPTH) {
                return false;
            }
        }
        true
    }

    /// Whether the cost in the rule's head is no better than any that its body reads.
    fn proves_head(&mut self, rule: &DefiniteRule<'_>) -> bool {
        let column = self.cost_columns[&rule.head.predicate];
        let cost = rule.head.arguments[column].reg;
        for aggregate in &rule.aggregates {
            if !self.is_no_better(cost, aggregate.value, &rule.goals, MAX_DEPTH) {
                return false;
            }
        }
        for atom in recursive_atoms(&rule.goals) {
            let is_implied = rule.aggregates.iter().any(|aggregate| self.is_implied(atom, rule, aggregate));
            if !is_implied && !self.is_no_better_than_atom(cost, atom, &rule.goals) {
                return false;
            }
        }
        if !self.assumes_sign {
            return true;
        }
        // The facts are the base of the induction. An aggregate's value has the sign of its weights.
        self.column_is_on(self.worse, rule.head.predicate, column)
            && (!rule.aggregates.is_empty() || self.is_on(self.worse, cost, &rule.goals, MAX_DEPTH))
    }

    /// Whether `cost` is no better than the atom's cost. If the atom's predicate has no cost column yet,
    /// it gets the first for which this holds.
    fn is_no_better_than_atom(&mut self, cost: Reg, atom: &AtomPattern, goals: &[Goal]) -> bool {
        let candidates = match self.cost_columns.get(&atom.predicate) {
            Some(&column) => column..column + 1,
            None => 0..atom.arguments.len(),
        };
        for column in candidates {
            // It is set before the test, because the test may ask for the sign of this column.
            self.cost_columns.insert(atom.predicate, column);
            if self.is_no_better(cost, atom.arguments[column].reg, goals, MAX_DEPTH) {
                return true;
            }
        }
        false
    }

    /// Whether each tuple of the aggregate brings an instance of the atom with it. That is so for
    /// `offer(X,_)` in `best(X,C) :- offer(X,_), C = #min { D : offer(X,D) }.`
    fn is_implied(
        &self,
        atom: &AtomPattern,
        rule: &DefiniteRule<'_>,
        aggregate: &RecursiveAggregate<'_>,
    ) -> bool {
        let Some(atom) = self.before_projection(atom) else { return false };
        let mut rule_regs: Vec<Reg> = rule.goals.iter().flat_map(Goal::regs).collect();
        rule_regs.extend(leaves(&rule.head.arguments));
        for aggregate in &rule.aggregates {
            rule_regs.extend(Goal::Collection(aggregate.goal.clone()).regs());
        }
        let atom_regs = leaves(&atom.arguments);
        let is_anonymous = |argument: &Pattern| {
            let count_in = |regs: &[Reg]| regs.iter().filter(|&&reg| reg == argument.reg).count();
            let is_variable = argument.is_leaf() && !self.registers.is_constant(argument.reg);
            is_variable && count_in(&rule_regs) <= 1 && count_in(&atom_regs) == 1
        };
        let implies_atom = |other: &AtomPattern| {
            let mut pairs = atom.arguments.iter().zip(&other.arguments);
            other.predicate == atom.predicate && pairs.all(|(own, other)| own == other || is_anonymous(own))
        };
        aggregate.elements.iter().all(|element| recursive_atoms(&element.condition).any(implies_atom))
    }

    /// The rewriter may have replaced `offer(X,_)` by an auxiliary atom with one rule. This gives back
    /// the atom of the source. `None` if that rule's body is more than one atom.
    fn before_projection<'x>(&'x self, atom: &'x AtomPattern) -> Option<&'x AtomPattern> {
        let mut definitions = self.rules.iter().filter(|rule| rule.head.predicate == atom.predicate);
        let (Some(only), None) = (definitions.next(), definitions.next()) else { return Some(atom) };
        let is_auxiliary = self.store[atom.predicate].functor.is_none();
        if !is_auxiliary || !only.aggregates.is_empty() || only.head.arguments != atom.arguments {
            return Some(atom);
        }
        match only.goals.as_slice() {
            [Goal::Atom(projected)] => Some(&projected.atom),
            _ => None,
        }
    }

    /// Whether the goals imply that `cost` is no better than `source`.
    fn is_no_better(&mut self, cost: Reg, source: Reg, goals: &[Goal], depth: usize) -> bool {
        if cost == source {
            return true;
        }
        if depth == 0 {
            return false;
        }
        let worse = self.worse;
        goals.iter().any(|goal| {
            // Whether `base` is no better than the source, and `change` lies on this side.
            let mut worsens = |base: Reg, change: Reg, side: Side| {
                self.is_no_better(base, source, goals, depth - 1)
                    && self.is_on(side, change, goals, MAX_DEPTH)
            };
            match *goal {
                Goal::Binary { operator: Binary::Add, result, left, right, .. } if result == cost => {
                    worsens(left, right, worse) || worsens(right, left, worse)
                }
                Goal::Binary { operator: Binary::Subtract, result, left, right, .. } if result == cost => {
                    worsens(left, right, worse.opposite())
                }
                _ => bound_of(cost, worse, goal)
                    .is_some_and(|bound| self.is_no_better(bound, source, goals, depth - 1)),
            }
        })
    }

    /// Whether the goals imply that the register, if it holds a number, lies on this side of 0.
    fn is_on(&mut self, side: Side, reg: Reg, goals: &[Goal], depth: usize) -> bool {
        if let Some(constant) = self.registers.constant(reg) {
            return self.symbols.as_number(constant).is_some_and(|number| number.cmp(&0) != side.excluded());
        }
        if depth == 0 {
            return false;
        }
        goals.iter().any(|goal| {
            let mut is_on = |side: Side, reg: Reg| self.is_on(side, reg, goals, depth - 1);
            match *goal {
                Goal::Binary { operator, result, left, right, .. } if result == reg => match operator {
                    Binary::Add => is_on(side, left) && is_on(side, right),
                    Binary::Subtract => is_on(side, left) && is_on(side.opposite(), right),
                    Binary::Multiply | Binary::Divide => {
                        is_on(Side::NonNegative, left) && is_on(side, right)
                            || is_on(Side::NonPositive, left) && is_on(side.opposite(), right)
                    }
                    _ => false,
                },
                Goal::Unary { operator: Unary::Absolute, result, .. } if result == reg => {
                    side == Side::NonNegative
                }
                Goal::Interval { value, low, high, .. } if value == reg => match side {
                    Side::NonNegative => is_on(side, low),
                    Side::NonPositive => is_on(side, high),
                },
                Goal::Atom(_) => {
                    goal.as_positive_atom().is_some_and(|atom| self.argument_is_on(side, reg, atom))
                }
                _ => bound_of(reg, side, goal).is_some_and(|bound| is_on(side, bound)),
            }
        })
    }

    /// Whether the register is an argument of the atom, in a column that lies on this side of 0.
    fn argument_is_on(&mut self, side: Side, reg: Reg, goal: &AtomGoal) -> bool {
        let predicate = goal.atom.predicate;
        let Some(column) = goal.atom.arguments.iter().position(|argument| argument.reg == reg) else {
            return false;
        };
        if goal.occurrence == Occurrence::Complete {
            return self.column_is_on(side, predicate, column);
        }
        self.assumes_sign && side == self.worse && self.cost_columns.get(&predicate) == Some(&column)
    }

    /// Whether the column lies on this side of 0 in all rows so far. A term that is not a number counts
    /// where the order of terms puts it.
    fn column_is_on(&mut self, side: Side, predicate: Predicate, column: usize) -> bool {
        let table = &self.store[predicate].table;
        let is_on_side =
            |row: usize| side.comparison().holds(self.symbols, table.row(row)[column], Value::ZERO);
        *self
            .column_signs
            .entry((predicate, column, side))
            .or_insert_with(|| (0..table.len()).all(is_on_side))
    }
}

/// If the goal is a comparison which says that `reg - bound` lies on this side of 0, that bound.
fn bound_of(reg: Reg, side: Side, goal: &Goal) -> Option<Reg> {
    let &Goal::Compare { comparison, left, right } = goal else { return None };
    let (comparison, bound) = if left == reg {
        (comparison, right)
    } else if right == reg {
        (comparison.mirrored(), left)
    } else {
        return None;
    };
    if comparison.accepts(side.excluded()) { None } else { Some(bound) }
}
