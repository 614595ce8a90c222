//! Reads goals as linear constraints that each of their solutions meets.
//!
//! A term that is not a number counts as an integer beyond all numbers, below them for `#inf` and
//! else above. That keeps the order of terms, so a comparison holds of the integers as of the terms.

use std::collections::BTreeSet;

use super::linear::{Constraint, Summand};
use crate::rule::{Goal, Reg};
use crate::term::{Binary, Comparison, Unary};

pub(super) fn is_arithmetic(goal: &Goal) -> bool {
    matches!(goal, Goal::Compare { .. } | Goal::Range { .. } | Goal::Unary { .. } | Goal::Binary { .. })
}

/// The number that a register is taken to hold, if any.
pub(super) type Known<'k> = &'k dyn Fn(Reg) -> Option<i128>;

pub(super) struct Inequalities<'k> {
    known: Known<'k>,
    /// The registers that hold a number in every solution.
    pub numbers: BTreeSet<Reg>,
    pub constraints: Vec<Constraint>,
}

impl<'k> Inequalities<'k> {
    /// `value` is known to be a number.
    pub fn of(known: Known<'k>, goals: &[Goal], value: Reg) -> Self {
        let mut found = Self { known, numbers: BTreeSet::from([value]), constraints: Vec::new() };
        found.find_numbers(goals);
        for goal in goals {
            found.add_goal(goal);
        }
        found
    }

    fn find_numbers(&mut self, goals: &[Goal]) {
        loop {
            let before = self.numbers.len();
            for goal in goals {
                let needs_numbers = match *goal {
                    // Classical negation applies to function terms too.
                    Goal::Unary { operator: Unary::Negate, result: left, operand: right, .. }
                    | Goal::Compare { comparison: Comparison::Equal, left, right } => {
                        self.numbers.contains(&left) || self.numbers.contains(&right)
                    }
                    Goal::Compare { .. } => false,
                    _ => true,
                };
                if needs_numbers {
                    self.numbers.extend(goal.regs());
                }
            }
            if self.numbers.len() == before {
                return;
            }
        }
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
            Goal::Range { value, low, high, .. } => {
                self.at_least(&[(1, value), (-1, low)], 0);
                self.at_least(&[(1, high), (-1, value)], 0);
            }
            Goal::Unary { operator, result, operand, .. } => match operator {
                Unary::Negate if self.numbers.contains(&operand) => {
                    self.exactly(&[(1, result), (1, operand)], 0);
                }
                Unary::Negate => {}
                Unary::Complement => self.exactly(&[(1, result), (1, operand)], -1),
                Unary::Absolute => self.bounds_magnitude(result, operand),
            },
            Goal::Binary { operator, result, left, right, .. } => {
                self.add_binary(operator, result, left, right)
            }
            _ => {}
        }
    }

    fn add_binary(&mut self, operator: Binary, result: Reg, left: Reg, right: Reg) {
        match (operator, (self.known)(left), (self.known)(right)) {
            (Binary::Add, ..) => self.exactly(&[(1, left), (1, right), (-1, result)], 0),
            (Binary::Subtract, ..) => self.exactly(&[(1, left), (-1, right), (-1, result)], 0),
            (Binary::Multiply, Some(factor), _) => self.exactly(&[(factor, right), (-1, result)], 0),
            (Binary::Multiply, _, Some(factor)) => self.exactly(&[(factor, left), (-1, result)], 0),
            (Binary::Multiply, ..) if left == right => self.bounds_magnitude(result, left),
            (Binary::Power, _, Some(exponent)) if exponent > 0 && exponent % 2 == 0 => {
                self.bounds_magnitude(result, left);
            }
            // The remainder, of either sign, is smaller than the divisor.
            (Binary::Divide, _, Some(divisor)) if divisor != 0 => {
                self.at_least(&[(1, left), (-divisor, result)], 1 - divisor.abs());
                self.at_least(&[(-1, left), (divisor, result)], 1 - divisor.abs());
            }
            _ => {}
        }
    }

    /// Notes that `bound >= |operand|`.
    fn bounds_magnitude(&mut self, bound: Reg, operand: Reg) {
        self.at_least(&[(1, bound), (-1, operand)], 0);
        self.at_least(&[(1, bound), (1, operand)], 0);
    }

    fn at_least(&mut self, sum: &[(i128, Reg)], total: i128) {
        self.add(sum, total, false);
    }

    fn exactly(&mut self, sum: &[(i128, Reg)], total: i128) {
        self.add(sum, total, true);
    }

    fn add(&mut self, sum: &[(i128, Reg)], total: i128, is_equation: bool) {
        let mut constant = -total;
        let mut summands = Vec::new();
        for &(coefficient, reg) in sum {
            match (self.known)(reg) {
                Some(number) => constant += coefficient * number,
                None => summands.push(Summand { reg, coefficient }),
            }
        }
        self.constraints.extend(Constraint::new(summands, constant, is_equation));
    }
}
