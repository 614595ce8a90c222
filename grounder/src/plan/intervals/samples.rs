//! Draws example values for a body's variables from the relations, and calculates with them roughly.
//!
//! For `job(S,D), T = S..S+D`, a few rows of `job` tell whether the interval has ten values or ten million.

use hashbrown::HashMap;

use crate::plan::planner::{Planner, Request};
use crate::rule::{AtomPattern, Goal, Reg};
use crate::term::{Binary, Comparison, Unary};

/// How many rows are drawn from a relation.
pub(super) const SAMPLED_ROWS: usize = 8;
/// How many atoms of a body are sampled.
const MOST_ATOMS: usize = 128;
/// How often the goals are read to calculate further values. They are in no particular order.
const PASSES: usize = 3;

/// Approximate values for some registers.
pub(super) type Sample = HashMap<Reg, f64>;

impl Planner<'_> {
    /// The integers that the request's inputs hold at present.
    pub(super) fn sample_inputs(&self, request: &Request<'_>) -> Sample {
        let mut sample = Sample::new();
        for &input in request.inputs {
            if let Some(number) = self.symbols.as_number(self.registers.values[input.index()]) {
                sample.insert(input, number as f64);
            }
        }
        sample
    }

    /// For each positive atom, a sample for each of some rows.
    pub(super) fn sample_atoms(&self, request: &Request<'_>) -> Vec<Vec<Sample>> {
        let atoms = request.goals.iter().filter_map(Goal::as_positive_atom).take(MOST_ATOMS);
        atoms.map(|goal| self.sample_rows(&goal.atom)).collect()
    }

    /// The integer arguments of evenly spaced rows.
    fn sample_rows(&self, atom: &AtomPattern) -> Vec<Sample> {
        let table = &self.store[atom.predicate].table;
        let spacing = table.len().div_ceil(SAMPLED_ROWS).max(1);
        let mut samples = Vec::new();
        for row in (0..table.len()).step_by(spacing) {
            let mut sample = Sample::new();
            for (reg, &value) in atom.argument_regs().zip(table.row(row)) {
                if let Some(number) = self.symbols.as_number(value) {
                    sample.insert(reg, number as f64);
                }
            }
            samples.push(sample);
        }
        samples
    }

    /// The value of a register, if it is a constant integer or in the sample.
    pub(super) fn sampled_value(&self, reg: Reg, sample: &Sample) -> Option<f64> {
        match self.constant_number(reg) {
            Some(number) => Some(number as f64),
            None => sample.get(&reg).copied(),
        }
    }

    /// Adds the values that the goals calculate from those in the sample.
    pub(super) fn complete_sample(&self, sample: &mut Sample, goals: &[Goal]) {
        for _ in 0..PASSES {
            for goal in goals {
                self.apply_to_sample(goal, sample);
            }
        }
    }

    /// Adds the value that one goal calculates, if the sample has its operands.
    fn apply_to_sample(&self, goal: &Goal, sample: &mut Sample) {
        match *goal {
            Goal::Compare { comparison: Comparison::Equal, left, right } => {
                if let Some(number) = self.sampled_value(left, sample) {
                    sample.insert(right, number);
                } else if let Some(number) = self.sampled_value(right, sample) {
                    sample.insert(left, number);
                }
            }
            Goal::Unary { operator: Unary::Negate, result, operand, .. } => {
                if let Some(number) = self.sampled_value(operand, sample) {
                    sample.insert(result, -number);
                }
            }
            Goal::Binary { operator, result, left, right, .. } => {
                if let Some(left) = self.sampled_value(left, sample)
                    && let Some(right) = self.sampled_value(right, sample)
                    && let Some(number) = approximate(operator, left, right)
                {
                    sample.insert(result, number);
                }
            }
            _ => {}
        }
    }
}

/// `left operator right` in floating point. `None` for remainders and bitwise operations, and on overflow.
fn approximate(operator: Binary, left: f64, right: f64) -> Option<f64> {
    let number = match operator {
        Binary::Add => left + right,
        Binary::Subtract => left - right,
        Binary::Multiply => left * right,
        Binary::Divide => left / right,
        Binary::Power => left.powi(right as i32),
        Binary::Remainder | Binary::And | Binary::Or | Binary::Xor => return None,
    };
    if number.abs() <= i64::MAX as f64 { Some(number) } else { None }
}
