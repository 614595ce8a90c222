//! Derives constant bounds for variables from linear comparisons, by bounds propagation.
//!
//! From `0 < X, X < Y, Y < 5` it finds that `X` lies in `1..3` and `Y` in `2..4`. As in clingo, that makes
//! both safe. The bounds may be too wide, which does no harm: the comparisons are still checked.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use hashbrown::HashMap;

use crate::rule::{Goal, Reg, Registers};
use crate::term::{Binary, Comparison, Symbols, Unary};

/// Propagation ends after this many rounds, and one more for each inequality. `X < Y, Y < X, X > 0` would
/// raise the bounds for ever.
const BASE_ROUNDS: usize = 100;

/// The least and the greatest value that a register can have, as far as is known.
#[derive(Clone, Copy, Default)]
pub(super) struct Bounds {
    low: Option<i128>,
    high: Option<i128>,
}

impl Bounds {
    /// The range, if both ends are known and fit 64 bits. It can be empty.
    pub fn finite_range(self) -> Option<RangeInclusive<i64>> {
        let low = i64::try_from(self.low?).ok()?;
        let high = i64::try_from(self.high?).ok()?;
        Some(low..=high)
    }

    /// Applies `coefficient * x + rest >= 0` to the bounds of `x`, and returns whether they have changed.
    fn tighten(&mut self, coefficient: i128, rest: i128) -> bool {
        if let (Some(low), Some(high)) = (self.low, self.high)
            && low > high
        {
            return false;
        }
        if coefficient > 0 {
            let low = -rest.div_euclid(coefficient);
            if self.low.is_some_and(|old| old >= low) {
                return false;
            }
            self.low = Some(low);
        } else {
            let high = rest.div_euclid(-coefficient);
            if self.high.is_some_and(|old| old <= high) {
                return false;
            }
            self.high = Some(high);
        }
        true
    }
}

/// The bounds that hold in every solution of the goals. A calculation must come before the goals that use it.
pub(super) fn implied_bounds<'g>(
    goals: impl Iterator<Item = &'g Goal>,
    registers: &Registers,
    symbols: &Symbols,
) -> HashMap<Reg, Bounds> {
    let mut reader =
        InequalityReader { registers, symbols, results: HashMap::new(), non_negative: Vec::new() };
    for goal in goals {
        reader.read(goal);
    }
    propagate(&reader.non_negative)
}

/// The bounds that follow if all the sums are at least 0.
fn propagate(non_negative: &[LinearSum]) -> HashMap<Reg, Bounds> {
    let mut bounds: HashMap<Reg, Bounds> = HashMap::new();
    for _ in 0..BASE_ROUNDS + non_negative.len() {
        let mut has_changed = false;
        for sum in non_negative {
            for (&reg, &coefficient) in &sum.coefficients {
                if let Some(rest) = sum.greatest_without(reg, &bounds) {
                    has_changed |= bounds.entry(reg).or_default().tighten(coefficient, rest);
                }
            }
        }
        if !has_changed {
            break;
        }
    }
    bounds
}

/// `constant` plus each register times its coefficient. No coefficient is 0.
#[derive(Clone, Default)]
struct LinearSum {
    coefficients: BTreeMap<Reg, i128>,
    constant: i128,
}

impl LinearSum {
    /// `self + factor * other`, or `None` if one of its numbers does not fit 64 bits.
    fn plus(mut self, factor: i128, other: &Self) -> Option<Self> {
        let within_64_bits = |number: i128| i64::try_from(number).ok().map(i128::from);
        self.constant = within_64_bits(self.constant + factor * other.constant)?;
        for (&reg, &other_coefficient) in &other.coefficients {
            let coefficient = self.coefficients.entry(reg).or_default();
            *coefficient = within_64_bits(*coefficient + factor * other_coefficient)?;
        }
        self.coefficients.retain(|_, coefficient| *coefficient != 0);
        Some(self)
    }

    fn times(&self, factor: i128) -> Option<Self> {
        Self::default().plus(factor, self)
    }

    /// The greatest value of the sum without the summand of one register, if the bounds limit it.
    fn greatest_without(&self, left_out: Reg, bounds: &HashMap<Reg, Bounds>) -> Option<i128> {
        let mut greatest = self.constant;
        for (&reg, &coefficient) in &self.coefficients {
            if reg != left_out {
                let bounds = bounds.get(&reg)?;
                let value = if coefficient > 0 { bounds.high? } else { bounds.low? };
                greatest = greatest.checked_add(coefficient.checked_mul(value)?)?;
            }
        }
        Some(greatest)
    }
}

/// Reads goals as linear inequalities over the variables.
struct InequalityReader<'a> {
    registers: &'a Registers,
    symbols: &'a Symbols,
    /// The result of each calculation so far, or `None` if it is not linear.
    results: HashMap<Reg, Option<LinearSum>>,
    /// Sums that are at least 0 in every solution.
    non_negative: Vec<LinearSum>,
}

impl InequalityReader<'_> {
    fn read(&mut self, goal: &Goal) {
        match *goal {
            Goal::Compare { comparison, left, right } => match comparison {
                Comparison::Less => self.exceeds(right, left, 1),
                Comparison::LessEqual => self.exceeds(right, left, 0),
                Comparison::Greater => self.exceeds(left, right, 1),
                Comparison::GreaterEqual => self.exceeds(left, right, 0),
                Comparison::Equal => {
                    self.exceeds(left, right, 0);
                    self.exceeds(right, left, 0);
                }
                Comparison::NotEqual => {}
            },
            Goal::Interval { value, low, high, .. } => {
                self.exceeds(value, low, 0);
                self.exceeds(high, value, 0);
            }
            Goal::Unary { operator, result, operand, .. } => {
                let sum = match operator {
                    Unary::Negate => self.sum_of(operand).and_then(|sum| sum.times(-1)),
                    Unary::Complement | Unary::Absolute => None,
                };
                self.results.insert(result, sum);
            }
            Goal::Binary { operator, result, left, right, .. } => {
                let sum = self.calculate(operator, left, right);
                self.results.insert(result, sum);
            }
            _ => {}
        }
    }

    /// Notes that `greater - smaller >= gap`, if both are linear.
    fn exceeds(&mut self, greater: Reg, smaller: Reg, gap: i128) {
        if let Some(mut difference) = self.calculate(Binary::Subtract, greater, smaller) {
            difference.constant -= gap;
            self.non_negative.push(difference);
        }
    }

    /// `left operator right`, if it is linear.
    fn calculate(&self, operator: Binary, left: Reg, right: Reg) -> Option<LinearSum> {
        let left = self.sum_of(left)?;
        let right = self.sum_of(right)?;
        match operator {
            Binary::Add => left.plus(1, &right),
            Binary::Subtract => left.plus(-1, &right),
            Binary::Multiply if left.coefficients.is_empty() => right.times(left.constant),
            Binary::Multiply if right.coefficients.is_empty() => left.times(right.constant),
            _ => None,
        }
    }

    /// The value of a register in terms of the variables, if it is linear.
    fn sum_of(&self, reg: Reg) -> Option<LinearSum> {
        if let Some(value) = self.registers.constant(reg) {
            let constant = self.symbols.as_number(value)?.into();
            return Some(LinearSum { coefficients: BTreeMap::new(), constant });
        }
        match self.results.get(&reg) {
            Some(result) => result.clone(),
            None => Some(LinearSum { coefficients: BTreeMap::from([(reg, 1)]), constant: 0 }),
        }
    }
}
