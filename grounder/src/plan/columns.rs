//! Lets a plan take an atom's variables one at a time.
//!
//! In `cell(X,Y), cell(A,B), |X-A| + |Y-B| = 1`, a value for `A` alone is enough to compute `B`. So
//! each such column gets a relation of its distinct values, as one more goal that the order may use.

use hashbrown::HashSet;
use wellset_program::aggregate::Sign;

use super::Planner;
use crate::rule::{AtomGoal, AtomPattern, Goal, Occurrence, Pattern, Reg, leaves};
use crate::store::{Rows, Shape, Slot};
use crate::term::Value;

const MOST_COLUMNS: usize = 8;

impl Planner<'_> {
    /// Goals that `goals` imply. `cost` is what their order is estimated to take without them.
    pub(super) fn column_goals(&mut self, goals: &[Goal], cost: f64) -> Vec<Goal> {
        let sums = goals.iter().filter(|goal| matches!(goal, Goal::Binary { .. }));
        let computed: HashSet<Reg> =
            sums.flat_map(Goal::regs).filter(|&reg| !self.registers.is_constant(reg)).collect();
        let mut columns = Vec::new();
        for goal in goals
            .iter()
            .filter_map(Goal::as_positive_atom)
            .filter(|goal| goal.occurrence == Occurrence::Lower)
        {
            let mut regs = leaves(&goal.atom.arguments);
            regs.retain(|reg| computed.contains(reg));
            if regs.len() > 1 && cost > 100.0 * self.store[goal.atom.predicate].len() as f64 {
                regs.truncate(MOST_COLUMNS - columns.len());
                columns.extend(regs.into_iter().map(|reg| self.column(&goal.atom, reg)));
            }
        }
        columns
    }

    fn column(&mut self, atom: &AtomPattern, reg: Reg) -> Goal {
        let (mut shape, mut constants) = (Shape::default(), Vec::new());
        self.column_shape(&atom.arguments, reg, &mut shape, &mut constants);
        let (values, mut key, mut outputs) = (self.store.auxiliary(1), Vec::new(), Vec::new());
        for row in self.store[atom.predicate].rows(Rows::Known) {
            if shape.split(self.store[atom.predicate].table.row(row), self.symbols, &mut key, &mut outputs)
                && key == constants
            {
                self.store[values].table.insert(&outputs[..1]);
            }
        }
        self.store[values].settle();
        Goal::Atom(AtomGoal {
            sign: Sign::Plain,
            atom: AtomPattern::over(values, &[reg], atom.span),
            occurrence: Occurrence::Lower,
            only_binds: true,
        })
    }

    fn column_shape(&self, patterns: &[Pattern], reg: Reg, shape: &mut Shape, constants: &mut Vec<Value>) {
        for pattern in patterns {
            let constant = self.registers.constant(pattern.reg);
            constants.extend(constant);
            shape.slots.push(match &pattern.function {
                Some(function) => Slot::Function(function.0),
                None if constant.is_some() => Slot::Key,
                None if pattern.reg == reg => Slot::Output,
                None => Slot::Ignore,
            });
            pattern
                .function
                .iter()
                .for_each(|function| self.column_shape(&function.1, reg, shape, constants));
        }
    }
}
