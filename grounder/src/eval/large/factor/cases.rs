//! Evaluates a component's residual goals with the coordinates of its blocks left unknown.
//!
//! The outer variables have values, so each register is an affine function of the coordinates. Each comparison
//! bounds one. `!=` and an absolute value split the evaluation into two cases.

use super::body::Part;
use super::forms::{Affine, Region, UNBOUNDED};
use crate::eval::join::Bindings;
use crate::rule::{Goal, Reg};
use crate::term::{Binary, Comparison, Symbols, Unary, Value};

/// Every number lies nearer to 0 than this.
const BEYOND_NUMBERS: i128 = 1 << 64;

/// Maps terms to integers of the same order. A number stays itself.
#[derive(Default)]
pub(super) struct Ranks {
    /// The terms other than numbers that some block has as a coordinate, in their order.
    terms: Vec<Value>,
}

impl Ranks {
    pub fn new(coordinates: impl Iterator<Item = Value>, symbols: &Symbols) -> Self {
        let mut terms: Vec<Value> = coordinates.filter(|&term| symbols.as_number(term).is_none()).collect();
        terms.sort_unstable();
        terms.dedup();
        terms.sort_unstable_by(|&one, &other| symbols.compare(one, other));
        Self { terms }
    }

    /// A term that no block has gets a rank between those of its neighbours.
    pub fn of(&self, term: Value, symbols: &Symbols) -> i128 {
        if let Some(number) = symbols.as_number(term) {
            return number.into();
        }
        if term == Value::INFIMUM {
            return -BEYOND_NUMBERS;
        }
        match self.terms.binary_search_by(|&known| symbols.compare(known, term)) {
            Ok(place) => BEYOND_NUMBERS + 2 * place as i128 + 1,
            Err(place) => BEYOND_NUMBERS + 2 * place as i128,
        }
    }
}

/// One way through the residual goals.
#[derive(Clone, Default)]
pub(super) struct Case {
    /// The coordinates for which it applies, and all comparisons hold.
    pub region: Region,
    /// The registers that depend on coordinates.
    pub values: Vec<(Reg, Affine)>,
}

impl Case {
    /// Gives a register a value, or requires that it equals the one it has. Returns false if it cannot.
    #[must_use]
    pub fn bind(&mut self, reg: Reg, value: Affine) -> bool {
        if let Some((_, known)) = self.values.iter().find(|(known, _)| *known == reg) {
            return self.region.require(value.plus(-1, known), 0, 0);
        }
        self.values.push((reg, value));
        true
    }
}

/// What the evaluation reads.
pub(super) struct Evaluator<'e> {
    pub bindings: &'e Bindings,
    pub symbols: &'e Symbols,
    pub ranks: &'e Ranks,
}

impl Evaluator<'_> {
    /// Appends the cases in which all of `parts` hold, given `case`.
    pub fn run(&self, parts: &[Part], mut case: Case, cases: &mut Vec<Case>) {
        let Some((part, rest)) = parts.split_first() else {
            cases.push(case);
            return;
        };
        match part.goal {
            Goal::Compare { left, right, .. } if !part.results.is_empty() => {
                let source = if part.results[0] == left { right } else { left };
                let value = self.value(&case, source);
                self.run_with_result(part, part.results[0], value, rest, case, cases);
            }
            Goal::Compare { comparison, left, right } => {
                let difference = self.value(&case, left).plus(-1, &self.value(&case, right));
                let (low, high) = match comparison {
                    Comparison::Less => (-UNBOUNDED, -1),
                    Comparison::LessEqual => (-UNBOUNDED, 0),
                    Comparison::Equal => (0, 0),
                    Comparison::GreaterEqual => (0, UNBOUNDED),
                    Comparison::Greater | Comparison::NotEqual => (1, UNBOUNDED),
                };
                if comparison == Comparison::NotEqual
                    && let Some(less) = negative_case(&case, &difference)
                {
                    self.run(rest, less, cases);
                }
                if case.region.require(difference, low, high) {
                    self.run(rest, case, cases);
                }
            }
            Goal::Unary { operator, result, operand, .. } => {
                let Some(operand) = self.number(&case, operand) else { return };
                if operator == Unary::Negate {
                    return self.run_with_result(part, result, operand.times(-1), rest, case, cases);
                }
                if let Some(negative) = negative_case(&case, &operand) {
                    self.run_with_result(part, result, operand.times(-1), rest, negative, cases);
                }
                if case.region.require(operand.clone(), 0, UNBOUNDED) {
                    self.run_with_result(part, result, operand, rest, case, cases);
                }
            }
            Goal::Binary { operator, result, left, right, .. } => {
                let (Some(left), Some(right)) = (self.number(&case, left), self.number(&case, right)) else {
                    return;
                };
                let value = match operator {
                    Binary::Add => left.plus(1, &right),
                    Binary::Subtract => left.plus(-1, &right),
                    _ if left.form.0.is_empty() => right.times(left.constant),
                    _ => left.times(right.constant),
                };
                self.run_with_result(part, result, value, rest, case, cases);
            }
            _ => unreachable!("a residual goal is linear"),
        }
    }

    /// Gives a calculation's result its value, or requires that it has it, and goes on.
    fn run_with_result(
        &self,
        part: &Part,
        result: Reg,
        value: Affine,
        rest: &[Part],
        mut case: Case,
        cases: &mut Vec<Case>,
    ) {
        if part.results.is_empty() {
            let difference = value.plus(-1, &self.value(&case, result));
            if !case.region.require(difference, 0, 0) {
                return;
            }
        } else {
            case.values.push((result, value));
        }
        self.run(rest, case, cases);
    }

    pub fn value(&self, case: &Case, reg: Reg) -> Affine {
        match case.values.iter().find(|(known, _)| *known == reg) {
            Some((_, value)) => value.clone(),
            None => Affine::constant(self.ranks.of(self.bindings.get(reg), self.symbols)),
        }
    }

    /// The value of an operand. `None` if it is no number, so that the calculation is undefined.
    fn number(&self, case: &Case, reg: Reg) -> Option<Affine> {
        Some(self.value(case, reg)).filter(|value| value.constant.abs() < BEYOND_NUMBERS)
    }
}

/// The part of a case in which a value is below 0, unless that is empty.
fn negative_case(case: &Case, value: &Affine) -> Option<Case> {
    let mut negative = case.clone();
    negative.region.require(value.clone(), -UNBOUNDED, -1).then_some(negative)
}
