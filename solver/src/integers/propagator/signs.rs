//! Chooses the sign of a decision on one of the plugin's own literals.

use super::{IntegerPropagator, Trigger};
use crate::assignment::Lit;
use crate::integers::view::Int;

impl IntegerPropagator {
    /// Notes that the variable of a literal only says which of two terms is the smaller.
    pub fn mark_order_of_pair(&mut self, lit: Lit) {
        self.orders_of_pairs.grow_and_insert(lit.var().index());
    }

    pub(super) fn choose_sign(&self, chosen: Lit) -> Option<Lit> {
        if chosen.index() >= self.triggers.list_count() {
            None
        } else if !self.values.foreign.is_empty() {
            self.follow_foreign_values(chosen)
        } else if self.values.solution.is_empty() && self.orders_of_pairs.contains(chosen.var().index()) {
            // After the first model, its order is the better guide.
            let is_other_better = self.slack(!chosen)? > self.slack(chosen)?;
            Some(chosen.negated_if(is_other_better))
        } else {
            None
        }
    }

    /// While another thread's model is replayed, the order literals follow its values.
    fn follow_foreign_values(&self, chosen: Lit) -> Option<Lit> {
        self.triggers.get(chosen.index()).iter().find_map(|&trigger| {
            let Trigger::Bound(index) = trigger else { return None };
            let (_, bound) = self.literal_bounds[index as usize];
            Some(chosen.negated_if(bound.view.value_in(&self.values.foreign) < bound.value))
        })
    }

    /// By how much the lower bounds satisfy the arc of a literal. It is negative if the arc delays its target.
    fn slack(&self, lit: Lit) -> Option<Int> {
        self.triggers.get(lit.index()).iter().find_map(|&trigger| {
            let Trigger::Arc(number) = trigger else { return None };
            let arc = self.differences.arcs[number as usize];
            (!arc.from.is_negated()).then(|| self.lower(arc.to) - self.lower(arc.from) - arc.weight)
        })
    }
}
