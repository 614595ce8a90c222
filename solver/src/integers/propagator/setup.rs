//! Adds variables and constraints to the plugin. All but order literals are added at level 0.

use super::differences::Arc;
use super::disjoint::{Disjoint, Rest, Task};
use super::distinct::Distinct;
use super::linear::Linear;
use super::product::{Product, least_product};
use super::values::Valuation;
use super::{Constraint, IntegerPropagator, Trigger, Waking};
use crate::assignment::{Lit, Trail};
use crate::integers::view::{Bound, GREATEST_SUM, INFINITY, Int, Sum, View};

impl IntegerPropagator {
    /// Gives a new plugin its first variable, the origin.
    pub fn start(&mut self, has_tiny_intervals: bool) {
        self.domains.has_tiny_intervals = has_tiny_intervals;
        self.add_variable(0, 0, Valuation::LowerBound);
    }

    /// Adds a variable. `low` is at most `high`.
    pub fn add_variable(&mut self, low: Int, high: Int, valuation: Valuation) -> View {
        self.differences.add_variable();
        self.readers.extend([Vec::new(), Vec::new()]);
        self.values.valuations.push(valuation);
        self.explainer.add_variable();
        self.streaks.add_variable();
        self.default_limits.sources.extend([None, None]);
        self.domains.add_variable(low, high)
    }

    /// Adds a variable of difference logic.
    pub fn add_unbounded_variable(&mut self) -> View {
        self.differences.has_infinity = true;
        self.add_variable(-INFINITY, INFINITY, Valuation::LowerBound)
    }

    pub fn variable_count(&self) -> usize {
        self.domains.bounds.variable_count()
    }

    /// Whether the search chooses the variable's value.
    pub fn is_chosen(&self, view: View) -> bool {
        self.values.valuations[view.variable()] != Valuation::LowerBound
    }

    /// Makes the search try the least values of these views first, and forgets any earlier such wish.
    pub fn prefer_least(&mut self, views: impl Iterator<Item = View>) {
        for variable in std::mem::take(&mut self.values.costly) {
            self.values.valuations[variable] = Valuation::NearZero;
        }
        for view in views {
            if self.is_chosen(view) {
                self.values.valuations[view.variable()] = Valuation::Least(view);
                self.values.costly.push(view.variable());
            }
        }
    }

    pub fn lower(&self, view: View) -> Int {
        self.domains.bounds.lower(view)
    }

    pub fn upper(&self, view: View) -> Int {
        self.domains.bounds.upper(view)
    }

    /// The least and the greatest value of a sum. `None` if working with it could overflow.
    pub fn range_of(&self, sum: &Sum) -> Option<(Int, Int)> {
        let mut reach = sum.constant.checked_abs()?;
        let mut least = sum.constant;
        let mut greatest = sum.constant;
        for term in &sum.terms {
            let low = term.coefficient.checked_mul(self.lower(term.view))?;
            let high = term.coefficient.checked_mul(self.upper(term.view))?;
            reach = reach.checked_add(low.checked_abs()?.max(high.checked_abs()?))?;
            if reach > GREATEST_SUM {
                return None;
            }
            least += low;
            greatest += high;
        }
        (reach <= GREATEST_SUM).then_some((least, greatest))
    }

    fn add_trigger(&mut self, lit: Lit, trigger: Trigger, trail: &Trail) {
        self.triggers.grow_to(2 * trail.var_count());
        self.triggers.push(lit.index(), trigger);
        if trail.is_true(lit) && (trail.position_of(lit) as usize) < self.read {
            self.late_triggers.push(trigger);
        }
    }

    pub fn order_lit(&self, bound: Bound) -> Option<Lit> {
        self.domains.order.find(bound)
    }

    /// Makes `lit` the order literal of a bound that has none, and is neither true nor false yet.
    /// Returns the clauses that must be added for it.
    pub fn add_order_lit(
        &mut self,
        bound: Bound,
        lit: Lit,
        trail: &Trail,
    ) -> impl Iterator<Item = [Lit; 2]> + use<> {
        for (lit, bound) in [(lit, bound), (!lit, bound.negated())] {
            self.add_trigger(lit, Trigger::Bound(self.literal_bounds.len() as u32), trail);
            self.literal_bounds.push((lit, bound));
        }
        self.domains.order.insert(bound, lit)
    }

    /// Requires that `to` is at least `from` plus `weight` if `guard` is true.
    pub fn add_difference(&mut self, guard: Lit, from: View, weight: Int, to: View, trail: &Trail) {
        let arc = Arc { weight, from, to, guard };
        for arc in [arc, arc.mirrored()] {
            let number = self.differences.add(arc, trail.is_open(guard));
            self.add_trigger(guard, Trigger::Arc(number), trail);
        }
        if trail.is_open(guard) {
            let has_fewer_arcs = if from.variable() == View::ORIGIN.variable() { -to } else { from };
            self.domains.unreported.push(has_fewer_arcs.0);
        }
    }

    /// Requires that a sum is at most 0 if `guard` is true. Returns the constraint's number.
    /// The sum has a range, and one term at most for each variable.
    pub fn add_linear(&mut self, guard: Lit, sum: Sum, trail: &Trail) -> u32 {
        let views: Vec<View> = sum.terms.iter().map(|term| term.view).collect();
        self.add_constraint(Constraint::Linear(Linear { guard, sum }), views, [guard], trail)
    }

    /// Takes away a linear constraint that no model needs.
    pub fn remove_linear(&mut self, number: u32) {
        let nothing = Constraint::Linear(Linear { guard: Lit::FALSE, sum: Sum::default() });
        let Constraint::Linear(removed) = std::mem::replace(&mut self.constraints[number as usize], nothing)
        else {
            unreachable!("the number is that of a linear constraint")
        };
        for term in removed.sum.terms {
            self.readers[term.view.index()].retain(|waking| waking.constraint != number);
        }
    }

    /// Adds a variable that is the product of two views. `None` if that could overflow.
    pub fn add_product(&mut self, left: View, right: View, trail: &Trail) -> Option<View> {
        let least = least_product(left, right, &self.domains.bounds)?;
        let greatest = least_product(-left, right, &self.domains.bounds)?.checked_neg()?;
        if least < -GREATEST_SUM || greatest > GREATEST_SUM {
            return None;
        }
        let least = if left == right { least.max(0) } else { least };
        let result = self.add_variable(least, greatest, Valuation::NearZero);
        let views = [left, right, result].into_iter().flat_map(|view| [view, -view]);
        self.add_constraint(Constraint::Product(Product { left, right, result }), views, [], trail);
        Some(result)
    }

    /// Requires that no two tasks overlap if `guard` is true. `is_redundant` says that other constraints
    /// do so too.
    pub fn add_disjoint(&mut self, guard: Lit, tasks: Vec<Task>, is_redundant: bool, trail: &Trail) {
        let views: Vec<View> = tasks.iter().flat_map(|task| [task.view, -task.view]).collect();
        let lits: Vec<Lit> = tasks.iter().map(|task| task.presence).chain([guard]).collect();
        let rest = is_redundant.then(Rest::default);
        self.add_constraint(Constraint::Disjoint(Disjoint { guard, tasks, rest }), views, lits, trail);
    }

    /// Requires that no two tasks start at the same value if `guard` is true.
    pub fn add_distinct(&mut self, guard: Lit, tasks: Vec<Task>, trail: &Trail) {
        let views: Vec<View> = tasks.iter().flat_map(|task| [task.view, -task.view]).collect();
        let lits: Vec<Lit> = tasks.iter().map(|task| task.presence).chain([guard]).collect();
        self.add_constraint(Constraint::Distinct(Distinct { guard, tasks }), views, lits, trail);
    }

    /// Adds a constraint that reads the lower bounds of the views, and is woken when a literal becomes true.
    fn add_constraint(
        &mut self,
        constraint: Constraint,
        views: impl IntoIterator<Item = View>,
        lits: impl IntoIterator<Item = Lit>,
        trail: &Trail,
    ) -> u32 {
        let waking = Waking { constraint: self.constraints.len() as u32, is_quick: constraint.is_quick() };
        self.constraints.push(constraint);
        self.quick_agenda.grow_to(self.constraints.len());
        self.slow_agenda.grow_to(self.constraints.len());
        for view in views {
            self.readers[view.index()].push(waking);
        }
        for lit in lits.into_iter().filter(|&lit| trail.is_open(lit)) {
            self.add_trigger(lit, Trigger::Wake(waking), trail);
        }
        Self::wake(&mut self.quick_agenda, &mut self.slow_agenda, waking);
        waking.constraint
    }
}
