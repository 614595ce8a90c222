//! The integer part of the objective. It belongs to the costs at priority 0.
//!
//! A search bounds those costs through one variable, the *total*, which is at least all of them together.

use wellset_program::Weight;
use wellset_program::integers::{IntegerTheory, Summand};

use super::{Translation, Translator};
use crate::assignment::{Lit, WeightedLit};
use crate::cdcl::Cdcl;
use crate::error::Error;
use crate::integers::propagator::{IntegerPropagator, Valuation};
use crate::integers::view::{INFINITY, Int, Sum, View};
use crate::objective::{Cost, INTEGER_PRIORITY, Objective, Total};

#[derive(Clone, Debug, Default)]
pub(super) struct IntegerObjective {
    /// The terms over integer variables. Constants are among the Boolean costs.
    pub sum: Sum,
    /// The last total, unless the costs have changed since.
    total: Option<TotalVariable>,
}

#[derive(Clone, Debug)]
struct TotalVariable {
    view: View,
    /// What it is at least.
    costs: Sum,
    /// The number of the constraint that says so.
    constraint: u32,
}

/// At level 0, requires that a view is at most `limit` if `guard` is true.
pub(crate) fn require_at_most(cdcl: &mut Cdcl, guard: Lit, view: View, limit: Int) {
    let plugin = cdcl.propagators.plugin::<IntegerPropagator>();
    plugin.add_difference(guard, view, -limit, View::ORIGIN, &cdcl.trail);
}

impl Translation {
    pub fn has_costs(&self) -> bool {
        !self.objective.sum.terms.is_empty()
    }

    /// Whether no constraint of a solution keeps the costs from falling.
    pub fn has_unbounded_costs(&self, solution: &[Int]) -> bool {
        self.theory == IntegerTheory::Dl && self.objective.sum.value_in(solution) < -INFINITY / 2
    }
}

impl Translator<'_> {
    /// Adds to the objective. Returns the part that has no integer variable.
    pub fn add_costs(&mut self, summands: &[Summand]) -> Result<Vec<Cost>, Error> {
        let overflow = Error::CostOverflow(INTEGER_PRIORITY);
        // The priority exists even if nothing costs anything.
        let mut costs = vec![Cost { priority: INTEGER_PRIORITY, lit: Lit::TRUE, weight: 0 }];
        let (constants, others): (Vec<_>, Vec<_>) =
            summands.iter().cloned().partition(|next| next.factors.is_empty());
        for Summand { coefficient, condition, .. } in constants {
            let weight = Weight::try_from(coefficient).map_err(|_| overflow)?;
            costs.push(Cost { priority: INTEGER_PRIORITY, lit: self.lit(condition), weight });
        }
        let mut sum = self.sum_of(&others).map_err(|_| overflow)?;
        sum.terms.extend(self.known.objective.sum.terms.iter().copied());
        sum.collect_like_terms();
        self.plugin().range_of(&sum).ok_or(overflow)?;
        self.set_costs(sum);
        Ok(costs)
    }

    pub fn remove_costs(&mut self) {
        self.set_costs(Sum::default());
    }

    fn set_costs(&mut self, sum: Sum) {
        self.plugin_mut().0.prefer_least(sum.terms.iter().map(|term| term.view));
        self.known.objective.sum = sum;
    }

    /// Gives the objective's level of integer costs its total, if there are such costs.
    pub fn prepare_total(&mut self, objective: &mut Objective) {
        let level = objective.levels.iter_mut().find(|level| level.priority == INTEGER_PRIORITY);
        let Some(level) = level.filter(|_| self.known.has_costs()) else { return };
        let integers = self.known.objective.sum.clone();
        let mut costs = integers.clone().plus(level.offset.into());
        for &WeightedLit { lit, weight } in &level.terms {
            if self.cdcl.trail.is_true(lit) {
                costs.constant += Int::from(weight);
            } else if self.cdcl.trail.is_open(lit) {
                costs.add(weight.into(), self.indicator(lit));
            }
        }
        let view = self.total_of(costs);
        self.cdcl.propagate_at_root();
        level.total = Some(Total { view, least: self.plugin().lower(view), integers });
    }

    fn total_of(&mut self, costs: Sum) -> View {
        let earlier = self.known.objective.total.take();
        let (plugin, trail) = self.plugin_mut();
        let total = match earlier {
            Some(earlier) if earlier.costs == costs => earlier,
            _ => {
                if let Some(earlier) = earlier {
                    plugin.remove_linear(earlier.constraint);
                }
                let extreme = |bound: fn(&IntegerPropagator, View) -> Int| {
                    costs.terms.iter().map(|term| term.coefficient * bound(plugin, term.view)).sum::<Int>()
                        + costs.constant
                };
                let (least, greatest) =
                    (extreme(IntegerPropagator::lower), extreme(IntegerPropagator::upper));
                let view = plugin.add_variable(least, greatest, Valuation::LowerBound);
                let constraint = plugin.add_linear(Lit::TRUE, costs.clone().minus(view), trail);
                TotalVariable { view, costs, constraint }
            }
        };
        self.known.objective.total.insert(total).view
    }
}
