//! Checks the values of the integer variables against the constraints as the grounder gave them.

use fixedbitset::FixedBitSet;
use wellset_program::integers::{
    Constraint, IntegerTheory, Integers, Interval, Relation, Requirement, Summand,
};

use super::rejection::Rejection;
use super::truth::lit_holds;

/// A model with the values of its integer variables.
#[derive(Clone, Copy)]
pub(super) struct Valued<'a> {
    pub model: &'a FixedBitSet,
    /// By variable.
    pub values: &'a [Option<i64>],
}

impl Valued<'_> {
    /// Checks the steps' ranges and constraints.
    pub fn check(self, steps: &[&Integers]) -> Result<(), Rejection> {
        let mut first_new = 0;
        for step in steps {
            let new_values =
                self.values.get(first_new..step.variable_count).ok_or(Rejection::MissingValue)?;
            first_new = step.variable_count;
            if let Some([least, greatest]) = step.limits {
                let is_in_range = |value: &Option<i64>| {
                    value.is_some_and(|value| (least.value..=greatest.value).contains(&value))
                };
                if !new_values.iter().all(is_in_range) {
                    return Err(Rejection::MissingValue);
                }
            }
            for constraint in &step.constraints {
                self.check_constraint(constraint, step.theory)?;
            }
        }
        Ok(())
    }

    fn check_constraint(self, constraint: &Constraint, theory: IntegerTheory) -> Result<(), Rejection> {
        let is_claimed = lit_holds(self.model, constraint.lit);
        if !is_claimed && !constraint.is_strict {
            return Ok(());
        }
        if self.holds(&constraint.requirement, theory)? == is_claimed {
            Ok(())
        } else {
            Err(Rejection::ViolatedIntegers)
        }
    }

    fn holds(self, requirement: &Requirement, theory: IntegerTheory) -> Result<bool, Rejection> {
        Ok(match requirement {
            Requirement::Comparison { sum, relation } => {
                let value = if theory == IntegerTheory::Dl { self.difference(sum)? } else { self.sum(sum)? };
                match relation {
                    Relation::Less => value < 0,
                    Relation::AtMost => value <= 0,
                    Relation::Equal => value == 0,
                    Relation::Unequal => value != 0,
                    Relation::AtLeast => value >= 0,
                    Relation::Greater => value > 0,
                }
            }
            Requirement::Domain { variable, ranges } => {
                let value = self.values[variable.index()].ok_or(Rejection::MissingValue)?;
                let mut present = ranges.iter().filter(|range| lit_holds(self.model, range.condition));
                present.any(|range| (range.low..=range.high).contains(&value))
            }
            Requirement::Disjoint(intervals) => self.are_disjoint(intervals)?,
        })
    }

    fn are_disjoint(self, intervals: &[Interval]) -> Result<bool, Rejection> {
        let mut taken = Vec::new();
        for interval in intervals.iter().filter(|interval| lit_holds(self.model, interval.condition)) {
            let start = self.sum(&interval.start)?;
            taken.push((start, start + i128::from(interval.length)));
        }
        taken.sort_unstable();
        Ok(taken.windows(2).all(|pair| pair[0].1 <= pair[1].0))
    }

    /// In difference logic, a variable that cancels out of a sum needs no value.
    fn difference(self, sum: &[Summand]) -> Result<i128, Rejection> {
        let present = sum.iter().filter(|summand| lit_holds(self.model, summand.condition));
        let total_of = |summand: &Summand| -> i128 {
            present
                .clone()
                .filter(|other| other.factors == summand.factors)
                .map(|other| other.coefficient)
                .sum()
        };
        self.sum(&Vec::from_iter(present.clone().filter(|summand| total_of(summand) != 0).cloned()))
    }

    /// A partial result may wrap. The search has made sure that the total fits.
    pub fn sum(self, sum: &[Summand]) -> Result<i128, Rejection> {
        let mut total: i128 = 0;
        for summand in sum.iter().filter(|summand| lit_holds(self.model, summand.condition)) {
            let mut product = summand.coefficient;
            for factor in &summand.factors {
                let value = self.values[factor.index()].ok_or(Rejection::MissingValue)?;
                product = product.wrapping_mul(value.into());
            }
            total = total.wrapping_add(product);
        }
        Ok(total)
    }
}
