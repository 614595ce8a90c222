//! Makes the literals that say something of an integer: a bound, or a value.

use super::Translator;
use crate::assignment::Lit;
use crate::integers::view::{Bound, Int, View};

/// A variable with at most this many values gets all its order literals at once. Learned clauses can then
/// speak of any of its bounds.
const LARGEST_SMALL_DOMAIN: u64 = 128;
/// The most literals that one step makes in that way.
const MOST_EAGER_LITERALS: Int = 1 << 17;

impl Translator<'_> {
    /// The conjunction of two literals.
    pub(super) fn both(&mut self, one: Lit, other: Lit) -> Lit {
        let trail = &self.cdcl.trail;
        if trail.is_true(one) || trail.is_false(other) || one == other {
            return other;
        }
        if trail.is_true(other) || trail.is_false(one) {
            return one;
        }
        let both = self.cdcl.new_frozen_lit();
        self.cdcl.add_clause(&[!both, one]);
        self.cdcl.add_clause(&[!both, other]);
        self.cdcl.add_clause(&[both, !one, !other]);
        both
    }

    /// The number of values between a view's bounds.
    pub(super) fn width(&self, view: View) -> Int {
        self.plugin().upper(view) - self.plugin().lower(view) + 1
    }

    /// The order literal of a bound, or a constant.
    pub(super) fn at_least(&mut self, bound: Bound) -> Lit {
        let plugin = self.plugin();
        if bound.value <= plugin.lower(bound.view) {
            return Lit::TRUE;
        }
        if bound.value > plugin.upper(bound.view) {
            return Lit::FALSE;
        }
        if let Some(lit) = plugin.order_lit(bound) {
            return lit;
        }
        // A new variable is first tried false, and that is to be the side of zero.
        let lit = self.cdcl.new_frozen_lit().negated_if(bound.value <= 0);
        self.adopt_order_lit(bound, lit);
        lit
    }

    /// Makes a literal that of a bound which has none.
    pub(super) fn adopt_order_lit(&mut self, bound: Bound, lit: Lit) {
        let (plugin, trail) = self.plugin_mut();
        for clause in plugin.add_order_lit(bound, lit, trail) {
            self.cdcl.add_clause(&clause);
        }
    }

    /// The literal that says that a view has this value.
    pub(super) fn equals(&mut self, view: View, value: Int) -> Lit {
        let key = if view.is_negated() { (-view, -value) } else { (view, value) };
        if let Some(&lit) = self.known.equalities.get(&key) {
            return lit;
        }
        let reaches = self.at_least(Bound { view, value });
        let stays = self.at_least(Bound::at_most(view, value));
        let lit = self.both(reaches, stays);
        self.known.equalities.insert(key, lit);
        lit
    }

    /// Gives the small domains of the variables from `first` on all their order literals, smallest first.
    pub(super) fn encode_small_domains(&mut self, first: usize) {
        let largest = Int::from(self.cdcl.tuning.interval(LARGEST_SMALL_DOMAIN));
        let mut views: Vec<View> = (first..self.plugin().variable_count()).map(View::of_variable).collect();
        views.retain(|&view| self.plugin().is_chosen(view) && self.width(view) <= largest);
        views.sort_by_key(|&view| self.width(view));
        let mut budget = MOST_EAGER_LITERALS;
        for view in views {
            budget -= self.width(view) - 1;
            if budget < 0 {
                return;
            }
            for value in self.plugin().lower(view) + 1..=self.plugin().upper(view) {
                self.at_least(Bound { view, value });
            }
        }
    }
}
