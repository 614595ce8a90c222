//! Proves that no calculation in a body can overflow.
//!
//! An overflow is an error, which only grounding every instance is sure to find. So a rule is grounded as it stands
//! unless this proof succeeds. It bounds the greatest magnitude of any number inside each register's term.

use foldhash::{HashMap, HashSet};

use crate::eval::instantiator::Instantiator;
use crate::rule::{CollectionGoal, CollectionKind, Element, Goal, Reg, each_leaf};
use crate::store::Predicate;
use crate::syntax::ast::Function;
use crate::term::{Binary, Symbols, Value, View};

/// No result may reach this. Sums of a few such numbers still fit 64 bits.
pub(super) const MAGNITUDE_LIMIT: i64 = 1 << 59;

/// No group of an aggregate is taken to have more tuples.
const MOST_TUPLES: f64 = 1e9;

/// Whether every calculation and every sum among the goals is known to stay below [`MAGNITUDE_LIMIT`].
pub(super) fn cannot_overflow(instantiator: &Instantiator<'_>, goals: &[Goal]) -> bool {
    let calculates =
        |goal: &Goal| matches!(goal, Goal::Unary { .. } | Goal::Binary { .. } | Goal::Collection(_));
    if !goals.iter().any(calculates) {
        return true;
    }
    let mut magnitudes =
        Magnitudes { instantiator, of_reg: HashMap::default(), of_column: HashMap::default() };
    magnitudes.bound_all(goals);
    magnitudes.all_fit(goals)
}

struct Magnitudes<'m, 'a> {
    instantiator: &'m Instantiator<'a>,
    of_reg: HashMap<Reg, f64>,
    of_column: HashMap<(Predicate, usize), f64>,
}

impl<'a> Magnitudes<'_, 'a> {
    fn get(&self, reg: Reg) -> f64 {
        match self.instantiator.registers().constant(reg) {
            Some(value) => greatest_magnitude([value].into_iter(), self.instantiator.symbols),
            None => self.of_reg.get(&reg).copied().unwrap_or(f64::INFINITY),
        }
    }

    fn lower(&mut self, reg: Reg, bound: f64) {
        if bound < self.get(reg) {
            self.of_reg.insert(reg, bound);
        }
    }

    fn elements(&self, goal: &CollectionGoal) -> &'a [Element] {
        &self.instantiator.groups.collection(goal).elements
    }

    /// Passes over the goals for as long as that bounds a further register.
    fn bound_all(&mut self, goals: &[Goal]) {
        loop {
            let known = self.of_reg.len();
            for goal in goals {
                self.bound_by(goal);
            }
            if self.of_reg.len() == known {
                return;
            }
        }
    }

    fn bound_by(&mut self, goal: &Goal) {
        match *goal {
            Goal::Atom(_) => {
                let Some(positive) = goal.as_positive_atom() else { return };
                for (column, argument) in positive.atom.arguments.iter().enumerate() {
                    let bound = self.of_column(positive.atom.predicate, column);
                    each_leaf(std::slice::from_ref(argument), &mut |reg| self.lower(reg, bound));
                }
            }
            Goal::Collection(ref goal) => {
                for inner in self.elements(goal).iter().flat_map(Element::goal_lists) {
                    self.bound_all(inner);
                }
                if let Some(assigned) = goal.assignable(|_| false) {
                    self.lower(assigned, self.of_value(goal));
                }
            }
            Goal::Compare { comparison: crate::term::Comparison::Equal, left, right } => {
                self.lower(left, self.get(right));
                self.lower(right, self.get(left));
            }
            Goal::Unary { result, operand, .. } => {
                self.lower(result, self.get(operand) + 1.0);
                self.lower(operand, self.get(result) + 1.0);
            }
            Goal::Binary { operator, result, left, right, .. } => {
                self.lower(result, self.of_result(operator, left, right));
                if matches!(operator, Binary::Add | Binary::Subtract) {
                    self.lower(left, self.get(result) + self.get(right));
                    self.lower(right, self.get(result) + self.get(left));
                }
            }
            Goal::Compose { result, ref arguments, .. } => {
                self.lower(result, arguments.iter().map(|&reg| self.get(reg)).fold(0.0, f64::max));
                for &argument in arguments {
                    self.lower(argument, self.get(result));
                }
            }
            Goal::Interval { value, low, high, .. } => self.lower(value, self.get(low).max(self.get(high))),
            Goal::Compare { .. } | Goal::Call { .. } | Goal::Fail | Goal::Unevaluated => {}
        }
    }

    fn of_column(&mut self, predicate: Predicate, column: usize) -> f64 {
        let Instantiator { store, symbols, .. } = self.instantiator;
        let table = &store[predicate].table;
        let values = (0..table.len()).map(|row| table.row(row)[column]);
        *self.of_column.entry((predicate, column)).or_insert_with(|| greatest_magnitude(values, symbols))
    }

    fn of_result(&self, operator: Binary, left: Reg, right: Reg) -> f64 {
        let left = self.get(left).max(1.0);
        let right = self.get(right).max(1.0);
        match operator {
            Binary::Add | Binary::Subtract => left + right,
            Binary::Multiply => left * right,
            Binary::Divide | Binary::Remainder => left,
            Binary::Power => left.powf(right),
            Binary::And | Binary::Or | Binary::Xor => 2.0 * left.max(right) + 1.0,
        }
    }

    /// A bound on the value of an aggregate.
    fn of_value(&self, goal: &CollectionGoal) -> f64 {
        let CollectionKind::Aggregate(function) = self.instantiator.groups.collection(goal).kind else {
            return 0.0;
        };
        let first_terms = self.elements(goal).iter().filter_map(|element| element.tuple.first());
        let mut greatest: f64 = 0.0;
        for term in first_terms {
            each_leaf(std::slice::from_ref(term), &mut |reg| greatest = greatest.max(self.get(reg)));
        }
        let tuples =
            self.elements(goal).iter().map(|element| self.most_solutions(&element.condition)).sum::<f64>();
        match function {
            Function::Count => tuples.min(MOST_TUPLES),
            Function::Sum | Function::SumPlus => tuples.clamp(1.0, MOST_TUPLES) * greatest,
            Function::Min | Function::Max => greatest,
        }
    }

    fn most_solutions(&self, goals: &[Goal]) -> f64 {
        let most_of = |goal: &Goal| match *goal {
            Goal::Atom(ref goal) => self.instantiator.store[goal.atom.predicate].len().max(1) as f64,
            Goal::Interval { value, .. } => 2.0 * self.get(value) + 1.0,
            Goal::Collection(_) => MOST_TUPLES,
            _ => 1.0,
        };
        goals.iter().map(most_of).product()
    }

    fn all_fit(&self, goals: &[Goal]) -> bool {
        let fits = |magnitude: f64| magnitude < MAGNITUDE_LIMIT as f64;
        goals.iter().all(|goal| match *goal {
            Goal::Unary { operand, .. } => fits(self.get(operand)),
            Goal::Binary { operator, left, right, .. } => fits(self.of_result(operator, left, right)),
            Goal::Collection(ref goal) => {
                let mut lists = self.elements(goal).iter().flat_map(Element::goal_lists);
                fits(self.of_value(goal)) && lists.all(|inner| self.all_fit(inner))
            }
            _ => true,
        })
    }
}

/// The greatest magnitude of a number in or inside any of the terms.
fn greatest_magnitude(terms: impl Iterator<Item = Value>, symbols: &Symbols) -> f64 {
    let mut greatest = 0;
    let mut seen = HashSet::default();
    let mut pending = Vec::new();
    for term in terms {
        pending.push(term);
        while let Some(term) = pending.pop() {
            match symbols.view(term) {
                View::Number(number) => greatest = greatest.max(number.unsigned_abs()),
                View::Function(_, arguments) if !arguments.is_empty() && seen.insert(term) => {
                    pending.extend(arguments)
                }
                _ => {}
            }
        }
    }
    greatest as f64
}
