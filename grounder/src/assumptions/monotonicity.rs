//! Tells which aggregates stay true when more atoms are.
//!
//! For a `#sum`, that depends on the signs of its weights. A weight is known not to be negative if it is copied,
//! added or multiplied from such constants and columns. A column is such if its facts and its rules keep it so.

use std::cell::OnceCell;

use hashbrown::HashSet;
use wellset_program::aggregate::Sign;

use crate::analysis::Names;
use crate::rule::{CollectionGoal, CollectionKind, Goal, Numbers, Reg, Rule, RuleSet};
use crate::store::Predicate;
use crate::syntax::ast::Function;
use crate::term::{Binary, Comparison, Unary, Value};

/// A predicate, and the position of one of its arguments.
type Column = (Predicate, usize);

pub(super) struct Monotonicity<'a> {
    set: &'a RuleSet,
    names: Names<'a>,
    /// The columns that may hold a negative number. They are found when a sum first needs them.
    signed_columns: OnceCell<HashSet<Column>>,
}

impl<'a> Monotonicity<'a> {
    pub fn new(set: &'a RuleSet, names: Names<'a>) -> Self {
        Self { set, names, signed_columns: OnceCell::new() }
    }

    /// Whether a collection in the rule's body is an aggregate that no further tuple can make false.
    pub fn is_monotone(&self, rule: &Rule, goal: &CollectionGoal) -> bool {
        let collection = &self.set.collections[goal.id.index()];
        let CollectionKind::Aggregate(function) = collection.kind else { return false };
        let has_only = |comparisons: [Comparison; 2]| {
            goal.sign == Sign::Plain
                && goal.guards.iter().all(|guard| comparisons.contains(&guard.comparison))
        };
        let has_lower_bounds = has_only([Comparison::Greater, Comparison::GreaterEqual]);
        let has_upper_bounds = has_only([Comparison::Less, Comparison::LessEqual]);
        let mut weights =
            collection.elements.iter().filter_map(|element| Some((element, element.tuple.first()?.reg)));
        match function {
            Function::Count | Function::SumPlus | Function::Max => has_lower_bounds,
            Function::Min => has_upper_bounds,
            Function::Sum if has_lower_bounds => weights.all(|(element, weight)| {
                let signed_columns = self.signed_columns.get_or_init(|| self.find_signed_columns());
                let goals = rule.body.iter().chain(&element.condition);
                self.unsigned_registers(goals, signed_columns).contains(weight)
            }),
            Function::Sum => {
                has_upper_bounds
                    && weights.all(|(_, weight)| self.numbers().of(weight).is_some_and(|number| number <= 0))
            }
        }
    }

    fn numbers(&self) -> Numbers<'a> {
        Numbers { registers: &self.set.registers, symbols: self.names.symbols }
    }

    fn is_negative(&self, value: Value) -> bool {
        self.names.symbols.as_number(value).is_some_and(i64::is_negative)
    }

    /// The least set that the facts and the rules allow.
    fn find_signed_columns(&self) -> HashSet<Column> {
        let mut signed = HashSet::new();
        for predicate in self.names.store.predicates() {
            let relation = &self.names.store[predicate];
            for row in 0..relation.len() {
                let values = relation.table.row(row).iter().enumerate();
                signed.extend(
                    values
                        .filter(|&(_, &value)| self.is_negative(value))
                        .map(|(column, _)| (predicate, column)),
                );
            }
        }
        loop {
            let count_before = signed.len();
            for rule in &self.set.rules {
                for derivation in rule.derivations() {
                    let unsigned =
                        self.unsigned_registers(rule.body.iter().chain(derivation.conditions()), &signed);
                    for (column, argument) in derivation.atom.arguments.iter().enumerate() {
                        if argument.is_leaf() && !unsigned.contains(argument.reg) {
                            signed.insert((derivation.atom.predicate, column));
                        }
                    }
                }
            }
            if signed.len() == count_before {
                return signed;
            }
        }
    }

    /// The registers that hold no negative number in any solution of the goals.
    fn unsigned_registers<'g>(
        &self,
        goals: impl Iterator<Item = &'g Goal> + Clone,
        signed_columns: &HashSet<Column>,
    ) -> Unsigned<'_> {
        let mut unsigned = Unsigned { monotonicity: self, variables: HashSet::new() };
        for goal in goals.clone().filter_map(Goal::as_positive_atom) {
            for (column, argument) in goal.atom.arguments.iter().enumerate() {
                if !signed_columns.contains(&(goal.atom.predicate, column)) {
                    unsigned.variables.insert(argument.reg);
                }
            }
        }
        loop {
            let count_before = unsigned.variables.len();
            for goal in goals.clone() {
                unsigned.variables.extend(unsigned.implied_by(goal));
            }
            if unsigned.variables.len() == count_before {
                return unsigned;
            }
        }
    }
}

/// Registers that hold no negative number.
struct Unsigned<'m> {
    monotonicity: &'m Monotonicity<'m>,
    variables: HashSet<Reg>,
}

impl Unsigned<'_> {
    fn contains(&self, reg: Reg) -> bool {
        match self.monotonicity.set.registers.constant(reg) {
            Some(value) => !self.monotonicity.is_negative(value),
            None => self.variables.contains(&reg),
        }
    }

    /// A further such register, if the goal gives one.
    fn implied_by(&self, goal: &Goal) -> Option<Reg> {
        match *goal {
            Goal::Compare { comparison: Comparison::Equal, left, right } if self.contains(left) => {
                Some(right)
            }
            Goal::Compare { comparison: Comparison::Equal, left, right } if self.contains(right) => {
                Some(left)
            }
            Goal::Compare { .. } => {
                let [low, value] = goal.as_ordered_pair()?;
                // `#inf` is no negative number either, but lies below them all.
                (self.monotonicity.numbers().of(low)? >= 0).then_some(value)
            }
            Goal::Interval { value, low, .. } => self.contains(low).then_some(value),
            Goal::Unary { operator: Unary::Absolute, result, .. } => Some(result),
            Goal::Binary {
                operator: Binary::Add | Binary::Multiply | Binary::Divide,
                result,
                left,
                right,
                ..
            } => (self.contains(left) && self.contains(right)).then_some(result),
            Goal::Collection(ref goal) => {
                let kind = self.monotonicity.set.collections[goal.id.index()].kind;
                let counts = matches!(kind, CollectionKind::Aggregate(Function::Count | Function::SumPlus));
                goal.assignable(|_| false).filter(|_| counts)
            }
            _ => None,
        }
    }
}
