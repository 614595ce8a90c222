//! Translates comparisons and domains. Each function requires its condition only if `guard` is true.

use wellset_program::integers::{IntegerTheory, Range, Relation};

use super::{Overflow, Translator};
use crate::assignment::Lit;
use crate::integers::least::Edge;
use crate::integers::view::{Bound, Int, Sum, Term, View};

/// Two variables are kept unequal value by value if neither has more values than this.
const LARGEST_COMPARED_BY_VALUE: u64 = 32;

impl Translator<'_> {
    /// Compares a sum to 0.
    pub(super) fn compare(&mut self, guard: Lit, sum: &Sum, relation: Relation) -> Result<(), Overflow> {
        if self.cdcl.trail.is_false(guard) {
            return Ok(());
        }
        match relation {
            Relation::Less => self.require_at_most_zero(guard, sum.clone().plus(1)),
            Relation::AtMost => self.require_at_most_zero(guard, sum.clone()),
            Relation::Equal => self.require_zero(guard, sum),
            Relation::Unequal => self.require_nonzero(guard, sum),
            Relation::AtLeast => self.require_at_most_zero(guard, sum.negated()),
            Relation::Greater => self.require_at_most_zero(guard, sum.negated().plus(1)),
        }
    }

    pub(super) fn require_zero(&mut self, guard: Lit, sum: &Sum) -> Result<(), Overflow> {
        if sum.constant % sum.divisor() != 0 {
            self.cdcl.add_clause(&[!guard]);
            return Ok(());
        }
        if self.known.theory == IntegerTheory::Csp && sum.terms.len() > 1 {
            self.plugin_mut().0.add_equation(guard, sum.clone());
        }
        self.require_at_most_zero(guard, sum.clone())?;
        self.require_at_most_zero(guard, sum.negated())
    }

    pub(super) fn require_at_most_zero(&mut self, guard: Lit, mut sum: Sum) -> Result<(), Overflow> {
        if self.cdcl.trail.is_false(guard) {
            return Ok(());
        }
        if self.known.theory == IntegerTheory::Dl {
            self.require_difference(guard, &sum);
            return Ok(());
        }
        self.drop_fixed_terms(&mut sum)?;
        sum.divide_and_round();
        let (_, greatest) = self.plugin().range_of(&sum).ok_or(Overflow)?;
        if greatest <= 0 {
            return Ok(());
        }
        match sum.terms[..] {
            [] => self.cdcl.add_clause(&[!guard]),
            [Term { view, .. }] => self.require_bound(guard, Bound::at_most(view, -sum.constant)),
            [Term { view: from, coefficient: 1 }, Term { view: other, coefficient: 1 }] => {
                let (plugin, trail) = self.plugin_mut();
                plugin.add_difference(guard, from, sum.constant, -other, trail);
            }
            _ => {
                let (plugin, trail) = self.plugin_mut();
                plugin.add_linear(guard, sum, trail);
            }
        }
        Ok(())
    }

    /// Moves the terms that have only one value into the constant.
    pub(super) fn drop_fixed_terms(&self, sum: &mut Sum) -> Result<(), Overflow> {
        let plugin = self.plugin();
        let (fixed, open) = sum.terms.iter().copied().partition(|term| self.width(term.view) == 1);
        let (constant, _) = plugin.range_of(&Sum { terms: fixed, constant: sum.constant }).ok_or(Overflow)?;
        *sum = Sum { terms: open, constant };
        Ok(())
    }

    /// In difference logic, a sum is `from - to`, and either may be missing.
    fn require_difference(&mut self, guard: Lit, sum: &Sum) {
        if sum.terms.is_empty() {
            if sum.constant > 0 {
                self.cdcl.add_clause(&[!guard]);
            }
            return;
        }
        let mut views = sum.terms.iter().map(|term| term.view);
        let from = views.clone().find(|view| !view.is_negated()).unwrap_or(View::ORIGIN);
        let to = views.find(|view| view.is_negated()).map_or(View::ORIGIN, |view| -view);
        let weight = sum.constant;
        self.known.edges.push(Edge { guard, from: from.variable() as u32, to: to.variable() as u32, weight });
        let (plugin, trail) = self.plugin_mut();
        plugin.add_difference(guard, from, weight, to, trail);
    }

    fn require_bound(&mut self, guard: Lit, bound: Bound) {
        let plugin = self.plugin();
        if bound.value <= plugin.lower(bound.view) {
            return;
        }
        // The plugin is to find that out itself, so that it can tell the user.
        let passes_default_limit =
            bound.value > plugin.upper(bound.view) && plugin.rests_on_default_limit(-bound.view);
        if self.cdcl.trail.is_true(guard) || passes_default_limit {
            let (plugin, trail) = self.plugin_mut();
            plugin.add_difference(guard, View::ORIGIN, bound.value, bound.view, trail);
        } else {
            let lit = self.at_least(bound);
            self.cdcl.add_clause(&[!guard, lit]);
        }
    }

    fn require_nonzero(&mut self, guard: Lit, sum: &Sum) -> Result<(), Overflow> {
        let mut sum = sum.clone();
        if self.known.theory == IntegerTheory::Csp {
            self.drop_fixed_terms(&mut sum)?;
            if sum.constant % sum.divisor() != 0 {
                return Ok(());
            }
            sum.divide_and_round();
            if self.exclude_by_value(guard, &sum) {
                return Ok(());
            }
        }
        self.require_either(guard, sum.clone().plus(1), sum.negated().plus(1))
    }

    /// Says by clauses that a sum with coprime coefficients is not 0, if few are enough.
    fn exclude_by_value(&mut self, guard: Lit, sum: &Sum) -> bool {
        let largest = Int::from(self.cdcl.tuning.interval(LARGEST_COMPARED_BY_VALUE));
        match sum.terms[..] {
            [Term { view, .. }] => {
                let equals = self.equals(view, -sum.constant);
                self.cdcl.add_clause(&[!guard, !equals]);
            }
            [Term { view, coefficient: 1 }, Term { view: other, coefficient: 1 }]
                if self.width(view).max(self.width(other)) <= largest =>
            {
                for value in self.plugin().lower(view)..=self.plugin().upper(view) {
                    let clause =
                        [!guard, !self.equals(view, value), !self.equals(other, -sum.constant - value)];
                    self.cdcl.add_clause(&clause);
                }
            }
            _ => return false,
        }
        true
    }

    /// Requires that one of two sums is at most 0. They cannot both be.
    pub(super) fn require_either(&mut self, guard: Lit, one: Sum, other: Sum) -> Result<(), Overflow> {
        if self.cdcl.trail.is_false(guard) {
            return Ok(());
        }
        let takes_one = self.cdcl.new_frozen_lit();
        self.plugin_mut().0.mark_order_of_pair(takes_one);
        self.cdcl.add_clause(&[guard, !takes_one]);
        let takes_other = self.both(guard, !takes_one);
        self.require_at_most_zero(takes_one, one)?;
        self.require_at_most_zero(takes_other, other)
    }

    /// Requires that a view lies in one of the ranges.
    pub(super) fn restrict(&mut self, guard: Lit, view: View, ranges: &[Range]) -> Result<(), Overflow> {
        let mut spans: Vec<Span> = Vec::new();
        for range in ranges.iter().filter(|range| range.low <= range.high) {
            spans.push(Span {
                low: range.low.into(),
                high: range.high.into(),
                condition: self.lit(range.condition),
            });
        }
        spans.sort_unstable_by_key(|span| span.low);
        let (Some(first), Some(highest)) = (spans.first(), spans.iter().map(|span| span.high).max()) else {
            self.cdcl.add_clause(&[!guard]);
            return Ok(());
        };
        let mut reached = first.high;
        self.require_at_most_zero(guard, Sum::of(-view).plus(first.low))?;
        self.require_at_most_zero(guard, Sum::of(view).plus(-highest))?;
        for span in &spans {
            if span.low > reached + 1 {
                let below = self.at_least(Bound::at_most(view, reached));
                let above = self.at_least(Bound { view, value: span.low });
                self.cdcl.add_clause(&[!guard, below, above]);
            }
            reached = reached.max(span.high);
        }
        if spans.iter().any(|span| !self.cdcl.trail.is_true(span.condition)) {
            let mut clause: Vec<Lit> = spans.iter().map(|&span| self.lies_in(view, span)).collect();
            clause.push(!guard);
            self.cdcl.add_clause(&clause);
        }
        Ok(())
    }

    /// The literal that says that a span's condition is true, and that the view lies in it.
    fn lies_in(&mut self, view: View, span: Span) -> Lit {
        let reaches = self.at_least(Bound { view, value: span.low });
        let stays = self.at_least(Bound::at_most(view, span.high));
        let is_inside = self.both(reaches, stays);
        self.both(is_inside, span.condition)
    }
}

/// A range of a domain that is not empty.
#[derive(Clone, Copy)]
struct Span {
    low: Int,
    high: Int,
    condition: Lit,
}
