//! Makes a variable safe by the constant bounds that linear comparisons give it, as in `0 < X < 5`.

use std::collections::BTreeMap;

use hashbrown::HashMap;

use super::Rewriter;
use crate::rule::{Goal, Reg, Variable};
use crate::term::{Binary, Comparison, Unary};

/// The goals that can bear on bounds.
pub(super) fn relevant(goals: &[Goal]) -> Vec<Goal> {
    let bears = |goal: &&Goal| {
        matches!(goal, Goal::Compare { .. } | Goal::Range { .. } | Goal::Unary { .. } | Goal::Binary { .. })
    };
    goals.iter().filter(bears).cloned().collect()
}

#[derive(Clone, Default)]
struct Linear {
    coefficients: BTreeMap<Reg, i128>,
    offset: i128,
}

impl Linear {
    /// `self + factor * other`, unless a number leaves 64 bits.
    fn plus(mut self, factor: i128, other: &Self) -> Option<Self> {
        let add = |sum: &mut i128, part: i128| {
            i64::try_from(*sum + factor * part).ok().map(|total| *sum = total.into())
        };
        add(&mut self.offset, other.offset)?;
        for (&reg, &coefficient) in &other.coefficients {
            add(self.coefficients.entry(reg).or_default(), coefficient)?;
        }
        self.coefficients.retain(|_, coefficient| *coefficient != 0);
        Some(self)
    }
}

/// The least and the greatest value known for each register.
type Bounds = HashMap<Reg, [Option<i128>; 2]>;

impl Rewriter<'_> {
    pub(super) fn add_ranges_from_bounds(&mut self, variables: &[Variable], goals: &mut Vec<Goal>) {
        let bounds = propagate(&self.inequalities(self.scope.comparisons.iter().chain(goals.iter())));
        for variable in variables {
            if let Some(&[Some(low), Some(high)]) = bounds.get(&variable.reg)
                && let (Ok(low), Ok(high)) = (low.try_into(), high.try_into())
            {
                let (low, high) = (self.number(low), self.number(high));
                goals.push(Goal::Range { value: variable.reg, low, high, span: variable.span });
            }
        }
    }

    /// Forms that are at least 0 in every instance.
    fn inequalities<'g>(&self, goals: impl Iterator<Item = &'g Goal>) -> Vec<Linear> {
        let mut forms: HashMap<Reg, Option<Linear>> = HashMap::new();
        let mut inequalities = Vec::new();
        for goal in goals {
            let form = |reg: Reg| match self.out.registers.constant(reg) {
                Some(value) => self
                    .symbols
                    .as_number(value)
                    .map(|offset| Linear { offset: offset.into(), ..Linear::default() }),
                None => forms
                    .get(&reg)
                    .cloned()
                    .unwrap_or_else(|| Some(Linear { coefficients: [(reg, 1)].into(), offset: 0 })),
            };
            let mut at_least = |greater: Reg, smaller: Reg, gap: i128| {
                let difference = form(greater)
                    .zip(form(smaller))
                    .and_then(|(greater, smaller)| greater.plus(-1, &smaller));
                inequalities.extend(difference.map(|form| Linear { offset: form.offset - gap, ..form }));
            };
            match *goal {
                Goal::Compare { comparison, left, right } => match comparison {
                    Comparison::Less | Comparison::LessEqual => {
                        at_least(right, left, (comparison == Comparison::Less).into())
                    }
                    Comparison::Greater | Comparison::GreaterEqual => {
                        at_least(left, right, (comparison == Comparison::Greater).into())
                    }
                    Comparison::Equal => [(left, right), (right, left)]
                        .into_iter()
                        .for_each(|(one, other)| at_least(one, other, 0)),
                    Comparison::NotEqual => {}
                },
                Goal::Range { value, low, high, .. } => {
                    [(value, low), (high, value)].into_iter().for_each(|(one, other)| at_least(one, other, 0))
                }
                Goal::Unary { operator, result, operand, .. } => {
                    let negated = form(operand)
                        .filter(|_| operator == Unary::Negate)
                        .and_then(|form| Linear::default().plus(-1, &form));
                    forms.insert(result, negated);
                }
                Goal::Binary { operator, result, left, right, .. } => {
                    let combined = form(left).zip(form(right)).and_then(|(left, right)| match operator {
                        Binary::Add => left.plus(1, &right),
                        Binary::Subtract => left.plus(-1, &right),
                        Binary::Multiply if left.coefficients.is_empty() => {
                            Linear::default().plus(left.offset, &right)
                        }
                        Binary::Multiply if right.coefficients.is_empty() => {
                            Linear::default().plus(right.offset, &left)
                        }
                        _ => None,
                    });
                    forms.insert(result, combined);
                }
                _ => {}
            }
        }
        inequalities
    }
}

/// Stopping early only leaves bounds looser, and the comparisons themselves still filter.
fn propagate(inequalities: &[Linear]) -> Bounds {
    let mut bounds = Bounds::new();
    for _ in 0..100 + inequalities.len() {
        let mut changed = false;
        for form in inequalities {
            for (&reg, &coefficient) in &form.coefficients {
                let mut others = form.coefficients.iter().filter(|(other, _)| **other != reg);
                let greatest_rest = others.try_fold(form.offset, |sum, (other, &factor)| {
                    sum.checked_add(factor.checked_mul(bounds.get(other)?[usize::from(factor > 0)]?)?)
                });
                let Some(rest) = greatest_rest else { continue };
                let (side, limit) = if coefficient > 0 {
                    (0, -rest.div_euclid(coefficient))
                } else {
                    (1, rest.div_euclid(-coefficient))
                };
                let known = bounds.entry(reg).or_default();
                let is_empty = matches!(*known, [Some(low), Some(high)] if low > high);
                if !is_empty
                    && known[side].is_none_or(|old| if side == 0 { limit > old } else { limit < old })
                {
                    known[side] = Some(limit);
                    changed = true;
                }
            }
        }
        if !changed {
            break;
        }
    }
    bounds
}
