//! Lets a plan take the variables of an atom one at a time.
//!
//! In `cell(X,Y), cell(A,B), |X-A| + |Y-B| = 1`, a value for `A` alone is enough to compute `B`, after which
//! `cell(A,B)` is a look-up. So each such variable gets an auxiliary relation of the distinct values in its
//! column. That is one more goal, which the order may use as a generator.

use hashbrown::HashSet;

use super::planner::Planner;
use crate::rule::{AtomPattern, FunctionPattern, Goal, Occurrence, Pattern, Reg, Registers, leaves};
use crate::store::{Rows, Shape, Slot};
use crate::term::Value;

/// The most column goals that a body gets.
const MOST_COLUMNS: usize = 8;
/// Making a column's relation takes a pass over all rows. It pays only above this cost for each row.
const COST_PER_ROW_WORTH_A_PASS: f64 = 100.0;

impl Planner<'_> {
    /// A goal for each column worth taking alone. `cost` is the estimate for `goals` without them.
    pub(super) fn column_goals(&mut self, goals: &[Goal], cost: f64) -> Vec<Goal> {
        let calculations = goals.iter().filter(|goal| matches!(goal, Goal::Binary { .. }));
        let in_calculations: HashSet<Reg> = calculations.flat_map(Goal::regs).collect();
        let mut columns = Vec::new();
        for goal in goals.iter().filter_map(Goal::as_positive_atom) {
            let rows = self.store[goal.atom.predicate].len() as f64;
            let is_worth_a_pass = cost > COST_PER_ROW_WORTH_A_PASS * rows;
            if goal.occurrence != Occurrence::Complete || !is_worth_a_pass {
                continue;
            }
            let mut variables = leaves(&goal.atom.arguments);
            variables.retain(|&reg| in_calculations.contains(&reg) && !self.registers.is_constant(reg));
            if variables.len() < 2 {
                continue;
            }
            variables.truncate(MOST_COLUMNS - columns.len());
            for variable in variables {
                columns.push(self.column_goal(&goal.atom, variable));
            }
        }
        columns
    }

    /// Makes the relation of the values that an atom gives to a variable, and returns the goal that reads it.
    fn column_goal(&mut self, atom: &AtomPattern, variable: Reg) -> Goal {
        let mut selection = Selection { variable, shape: Shape::default(), constants: Vec::new() };
        selection.describe(&atom.arguments, self.registers);
        let column = self.store.auxiliary(1);
        let mut key = Vec::new();
        let mut outputs = Vec::new();
        for number in self.store[atom.predicate].rows(Rows::Known) {
            let row = self.store[atom.predicate].table.row(number);
            if selection.shape.split(row, self.symbols, &mut key, &mut outputs) && key == selection.constants
            {
                self.store[column].table.insert(&outputs[..1]);
            }
        }
        self.store[column].settle();
        Goal::binding_only(AtomPattern::over(column, &[variable], atom.span))
    }
}

/// Selects one variable from the rows that agree with an atom's constants.
struct Selection {
    variable: Reg,
    /// The constants are its key, and each occurrence of the variable is an output.
    shape: Shape,
    constants: Vec<Value>,
}

impl Selection {
    fn describe(&mut self, patterns: &[Pattern], registers: &Registers) {
        for pattern in patterns {
            if let Some(FunctionPattern { functor, arguments }) = pattern.function.as_deref() {
                self.shape.slots.push(Slot::Function(*functor));
                self.describe(arguments, registers);
            } else if let Some(constant) = registers.constant(pattern.reg) {
                self.shape.slots.push(Slot::Key);
                self.constants.push(constant);
            } else if pattern.reg == self.variable {
                self.shape.slots.push(Slot::Output);
            } else {
                self.shape.slots.push(Slot::Ignore);
            }
        }
    }
}
