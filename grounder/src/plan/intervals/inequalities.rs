//! Reads goals as linear constraints that each of their solutions meets.
//!
//! A goal that is not linear may still imply some: `R = X*X` gives `R >= X` and `R >= -X`.
//!
//! Comparisons apply to all terms, not only to integers. So `#inf` is thought of as an integer below all
//! others, and any other term as one above them. That keeps the order of terms, and so keeps `X < Y` true.

use std::collections::BTreeSet;

use super::linear::{Constraint, Kind, Summand};
use crate::rule::{Goal, Reg};
use crate::term::{Binary, Comparison, Unary};

/// Gives the integer that a register is taken to hold, if any. Such a register becomes a part of the
/// constant.
pub(super) type Known<'k> = &'k dyn Fn(Reg) -> Option<i128>;

/// The linear constraints that some goals imply.
pub(super) struct Inequalities<'k> {
    known: Known<'k>,
    /// The registers that hold an integer in every solution.
    pub integers: BTreeSet<Reg>,
    pub constraints: Vec<Constraint>,
}

impl<'k> Inequalities<'k> {
    /// Reads arithmetic goals. `value` is the register of an interval, and so is known to be an integer.
    pub fn of(goals: &[Goal], value: Reg, known: Known<'k>) -> Self {
        let mut inequalities =
            Self { known, integers: integer_registers(goals, value), constraints: Vec::new() };
        for goal in goals {
            inequalities.add_goal(goal);
        }
        inequalities
    }

    fn add_goal(&mut self, goal: &Goal) {
        match *goal {
            Goal::Compare { comparison, left, right } => match comparison {
                Comparison::Less => self.at_least(&[(1, right), (-1, left)], 1),
                Comparison::LessEqual => self.at_least(&[(1, right), (-1, left)], 0),
                Comparison::Greater => self.at_least(&[(1, left), (-1, right)], 1),
                Comparison::GreaterEqual => self.at_least(&[(1, left), (-1, right)], 0),
                Comparison::Equal => self.exactly(&[(1, left), (-1, right)], 0),
                Comparison::NotEqual => {}
            },
            Goal::Interval { value, low, high, .. } => {
                self.at_least(&[(1, value), (-1, low)], 0);
                self.at_least(&[(1, high), (-1, value)], 0);
            }
            Goal::Unary { operator, result, operand, .. } => match operator {
                Unary::Negate if self.integers.contains(&operand) => {
                    self.exactly(&[(1, result), (1, operand)], 0);
                }
                Unary::Negate => {}
                // `~X` is `-X - 1`.
                Unary::Complement => self.exactly(&[(1, result), (1, operand)], -1),
                Unary::Absolute => self.at_least_magnitude(result, operand),
            },
            Goal::Binary { operator, result, left, right, .. } => {
                self.add_binary(operator, result, left, right)
            }
            _ => {}
        }
    }

    fn add_binary(&mut self, operator: Binary, result: Reg, left: Reg, right: Reg) {
        let known_left = (self.known)(left);
        let known_right = (self.known)(right);
        match (operator, known_left, known_right) {
            (Binary::Add, ..) => self.exactly(&[(1, left), (1, right), (-1, result)], 0),
            (Binary::Subtract, ..) => self.exactly(&[(1, left), (-1, right), (-1, result)], 0),
            (Binary::Multiply, Some(factor), _) => self.exactly(&[(factor, right), (-1, result)], 0),
            (Binary::Multiply, _, Some(factor)) => self.exactly(&[(factor, left), (-1, result)], 0),
            (Binary::Multiply, ..) if left == right => self.at_least_magnitude(result, left),
            (Binary::Power, _, Some(exponent)) if exponent > 0 && exponent % 2 == 0 => {
                self.at_least_magnitude(result, left);
            }
            // The remainder `left - divisor * result` lies strictly between `-|divisor|` and `|divisor|`.
            (Binary::Divide, _, Some(divisor)) if divisor != 0 => {
                self.at_least(&[(1, left), (-divisor, result)], 1 - divisor.abs());
                self.at_least(&[(-1, left), (divisor, result)], 1 - divisor.abs());
            }
            _ => {}
        }
    }

    /// Notes that `bound >= |operand|`.
    fn at_least_magnitude(&mut self, bound: Reg, operand: Reg) {
        self.at_least(&[(1, bound), (-1, operand)], 0);
        self.at_least(&[(1, bound), (1, operand)], 0);
    }

    /// Notes that a sum of registers, each after its coefficient, is at least `total`.
    fn at_least(&mut self, sum: &[(i128, Reg)], total: i128) {
        self.add(sum, total, Kind::Inequality);
    }

    /// Notes that such a sum equals `total`.
    fn exactly(&mut self, sum: &[(i128, Reg)], total: i128) {
        self.add(sum, total, Kind::Equation);
    }

    fn add(&mut self, sum: &[(i128, Reg)], total: i128, kind: Kind) {
        let mut constant = -total;
        let mut summands = Vec::new();
        for &(coefficient, reg) in sum {
            match (self.known)(reg) {
                Some(number) => constant += coefficient * number,
                None => summands.push(Summand { reg, coefficient }),
            }
        }
        if let Some(constraint) = Constraint::new(summands, constant, kind) {
            self.constraints.push(constraint);
        }
    }
}

/// The registers that hold an integer in every solution of the goals, given that `value` does.
fn integer_registers(goals: &[Goal], value: Reg) -> BTreeSet<Reg> {
    let mut integers = BTreeSet::from([value]);
    loop {
        let count_before = integers.len();
        for goal in goals {
            let has_only_integers = match *goal {
                // `-` applies to function terms too, so like `=` it only passes on what is known.
                Goal::Unary { operator: Unary::Negate, result: left, operand: right, .. }
                | Goal::Compare { comparison: Comparison::Equal, left, right } => {
                    integers.contains(&left) || integers.contains(&right)
                }
                Goal::Compare { .. } => false,
                _ => true,
            };
            if has_only_integers {
                integers.extend(goal.regs());
            }
        }
        if integers.len() == count_before {
            return integers;
        }
    }
}
