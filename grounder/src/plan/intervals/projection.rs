//! Reduces a system of goals to bounds on an interval's value, and evaluates those bounds.

use super::elimination::project;
use super::inequalities::{Inequalities, Known};
use super::linear::Constraint;
use crate::rule::{Goal, Reg};
use crate::term::{Symbols, Value};

/// If a calculation is undefined for all candidates, this many are still tried, so that it is reported.
const CANDIDATES_FOR_WARNING: i128 = 64;

/// Arithmetic goals that a solution may have to meet, as they stand when an interval is opened.
#[derive(Debug)]
pub(super) struct System {
    pub goals: Vec<Goal>,
    /// Those of their registers that are bound by then, sorted.
    pub bound: Vec<Reg>,
    /// The least and greatest values that atoms allow for the other registers.
    pub column_bounds: Vec<Constraint>,
    /// Whether the goals are just the body's. Those over bound registers have then passed already.
    pub is_body: bool,
}

impl System {
    pub fn is_bound(&self, reg: Reg) -> bool {
        self.bound.binary_search(&reg).is_ok()
    }

    /// Eliminates all registers but `value` and the bound ones. `None` if no constraint is left.
    pub fn project_onto(&self, value: Reg, known: Known<'_>) -> Option<Projection> {
        let Inequalities { integers, mut constraints, .. } = Inequalities::of(&self.goals, value, known);
        constraints.extend(self.column_bounds.iter().cloned());
        if self.is_body {
            constraints.retain(|constraint| constraint.is_contradiction() || !self.has_passed(constraint));
        }
        let constraints = project(constraints, |reg| reg == value || self.is_bound(reg));
        if constraints.is_empty() {
            return None;
        }
        let is_read = |reg: Reg| constraints.iter().any(|constraint| constraint.coefficient(reg) != 0);
        let integers = integers.into_iter().filter(|&reg| reg != value && is_read(reg)).collect();
        Some(Projection { value, constraints, integers })
    }

    fn has_passed(&self, constraint: &Constraint) -> bool {
        constraint.summands.iter().all(|summand| self.is_bound(summand.reg))
    }
}

/// What a [`System`] asks of an interval's value, in terms of the registers that are bound before it.
#[derive(Debug)]
pub(super) struct Projection {
    value: Reg,
    constraints: Vec<Constraint>,
    /// The bound registers that must hold integers, or else a calculation is undefined.
    integers: Vec<Reg>,
}

impl Projection {
    /// The part of an interval that meets the constraints, if any does. `values` is the register file.
    pub fn narrow(&self, mut interval: Interval, values: &[Value], symbols: &Symbols) -> Option<Interval> {
        let is_not_integer = |reg: &Reg| symbols.as_number(values[reg.index()]).is_none();
        let mut has_undefined_calculation = false;
        for constraint in &self.constraints {
            let rest = self.rest_of(constraint, values, symbols);
            if !matches!(rest, Extended::Finite(_)) && self.integers.iter().any(is_not_integer) {
                has_undefined_calculation = true;
                continue;
            }
            let coefficient = constraint.coefficient(self.value);
            interval = interval.restricted(coefficient, rest)?;
            if constraint.is_equation() {
                interval = interval.restricted(-coefficient, rest.negated())?;
            }
        }
        if has_undefined_calculation {
            interval.high = interval.high.min(interval.low + CANDIDATES_FOR_WARNING - 1);
        }
        Some(interval)
    }

    /// The left side of a constraint, without the summand of the interval's value.
    fn rest_of(&self, constraint: &Constraint, values: &[Value], symbols: &Symbols) -> Extended {
        let mut rest = Extended::Finite(constraint.constant);
        for summand in constraint.summands.iter().filter(|summand| summand.reg != self.value) {
            let term = values[summand.reg.index()];
            let product = match symbols.as_number(term) {
                Some(number) => Extended::Finite(summand.coefficient * i128::from(number)),
                None => {
                    let infinite =
                        if term == Value::INFIMUM { Extended::BelowAll } else { Extended::AboveAll };
                    if summand.coefficient > 0 { infinite } else { infinite.negated() }
                }
            };
            rest = rest.plus(product);
        }
        rest
    }
}

/// An integer, or the value of a sum with a term that is not one.
#[derive(Clone, Copy)]
enum Extended {
    Finite(i128),
    BelowAll,
    AboveAll,
    /// After an overflow, or for the sum of `BelowAll` and `AboveAll`.
    Unknown,
}

impl Extended {
    fn plus(self, other: Self) -> Self {
        match (self, other) {
            (Self::Finite(one), Self::Finite(other)) => {
                one.checked_add(other).map_or(Self::Unknown, Self::Finite)
            }
            (Self::Finite(_), not_finite) | (not_finite, Self::Finite(_)) => not_finite,
            (Self::BelowAll, Self::BelowAll) | (Self::AboveAll, Self::AboveAll) => self,
            _ => Self::Unknown,
        }
    }

    fn negated(self) -> Self {
        match self {
            Self::Finite(number) => number.checked_neg().map_or(Self::Unknown, Self::Finite),
            Self::BelowAll => Self::AboveAll,
            Self::AboveAll => Self::BelowAll,
            Self::Unknown => Self::Unknown,
        }
    }
}

/// The integers from `low` to `high`, both included.
#[derive(Clone, Copy, Debug)]
pub(super) struct Interval {
    pub low: i128,
    pub high: i128,
}

impl Interval {
    /// All integers that a term can be.
    pub const ALL: Self = Self { low: i64::MIN as i128, high: i64::MAX as i128 };

    /// The number of its integers.
    pub fn width(self) -> i128 {
        self.high - self.low + 1
    }

    /// The smallest interval that contains both.
    pub fn hull(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    /// Its integers `x` with `coefficient * x + rest >= 0`, if there are any.
    fn restricted(mut self, coefficient: i128, rest: Extended) -> Option<Self> {
        match rest {
            Extended::BelowAll => return None,
            Extended::AboveAll | Extended::Unknown => {}
            Extended::Finite(rest) => {
                if coefficient > 0 {
                    self.low = self.low.max(rest.div_euclid(coefficient).saturating_neg());
                } else if coefficient < 0 {
                    self.high = self.high.min(rest.div_euclid(-coefficient));
                } else if rest < 0 {
                    return None;
                }
            }
        }
        if self.low <= self.high { Some(self) } else { None }
    }
}
