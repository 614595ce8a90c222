//! Many bounds on one sum, as `N = #sum { .. }` makes them, with one counter for all.
//!
//! The sum's value is in the order encoding (Crawford and Baker 1994; Tamura et al. 2009): there is
//! an order literal "the sum is at least k" for each bound k. The propagator enforces that a true order
//! literal's bound is reached. Clauses elsewhere make each order literal imply the next lower one.

use std::cmp::Reverse;

use wellset_program::Weight;

use super::interface::{Backtrack, Conflict, Context, Priority, Propagator, Retention};
use crate::assignment::{Lit, Trail, WeightedLit};
use crate::pool::Pool;

/// A literal that says that a sum is at least `bound`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct OrderLit {
    pub lit: Lit,
    pub bound: Weight,
}

/// A sum with its order literals.
#[derive(Clone, Debug)]
struct Sum {
    /// Heaviest first.
    terms: Vec<WeightedLit>,
    /// Lowest bound first.
    order_lits: Vec<OrderLit>,
    total: Weight,
    /// The weight of the terms that have not been counted as false.
    upper_bound: Weight,
    /// In the order of the trail.
    false_terms: Vec<WeightedLit>,
    /// The true order literals that have raised the lower bound, in the order of the trail.
    /// The first is always `TRUE`, with bound 0.
    lower_bounds: Vec<OrderLit>,
    /// The terms before this one are assigned.
    next_term: usize,
}

/// Fires when a term becomes false or an order literal true.
#[derive(Clone, Copy, Debug, Default)]
struct Watch {
    sum: u32,
    /// An index into the sum's `order_lits` or `terms`.
    index: u32,
    is_order_lit: bool,
}

/// Records that a watch has changed its sum.
#[derive(Clone, Copy, Debug)]
struct LogEntry {
    /// The trail position of the literal that fired it.
    position: usize,
    watch: Watch,
}

/// What is needed to build a reason later: it consists of `premise`, and of false terms that together
/// weigh more than `slack`.
#[derive(Clone, Copy, Debug, Default)]
struct Cause {
    /// A false literal: the negation of the order literal that sets the lower bound, or `FALSE`.
    premise: Lit,
    slack: Weight,
}

/// All order-encoded sums.
#[derive(Clone, Debug, Default)]
pub(crate) struct OrderEncodings {
    sums: Vec<Sum>,
    /// By the literal that fires them when it becomes true.
    watches: Pool<Watch>,
    /// By variable.
    causes: Vec<Cause>,
    /// In the order of the trail.
    log: Vec<LogEntry>,
    /// The trail's literals before this position have been counted.
    counted: usize,
}

impl OrderEncodings {
    pub fn len(&self) -> usize {
        self.sums.len()
    }

    /// The terms and the order literals of each.
    pub fn sums(&self) -> impl Iterator<Item = (&[WeightedLit], &[OrderLit])> {
        self.sums.iter().map(|sum| (sum.terms.as_slice(), sum.order_lits.as_slice()))
    }

    /// At level 0, adds a sum. All literals are open, and the total weight reaches every bound.
    pub fn add(&mut self, mut terms: Vec<WeightedLit>, mut order_lits: Vec<OrderLit>, trail: &Trail) {
        terms.sort_by_key(|term| Reverse(term.weight));
        order_lits.sort_by_key(|order_lit| order_lit.bound);
        self.watches.grow_to(2 * trail.var_count());
        self.causes.resize(trail.var_count(), Cause::default());
        let sum = self.sums.len() as u32;
        for (index, term) in (0..).zip(&terms) {
            self.watches.push((!term.lit).index(), Watch { sum, index, is_order_lit: false });
        }
        for (index, order_lit) in (0..).zip(&order_lits) {
            self.watches.push(order_lit.lit.index(), Watch { sum, index, is_order_lit: true });
        }
        let total = terms.iter().map(|term| term.weight).sum();
        self.sums.push(Sum {
            terms,
            order_lits,
            total,
            upper_bound: total,
            false_terms: Vec::new(),
            lower_bounds: vec![OrderLit { lit: Lit::TRUE, bound: 0 }],
            next_term: 0,
        });
    }

    /// Passes each sum to `visit` as terms that must reach a degree. A false order literal makes up for the
    /// step from the bound below it.
    pub fn visit_inequalities(&self, visit: &mut impl FnMut(Vec<WeightedLit>, i128)) {
        for sum in &self.sums {
            let mut terms = sum.terms.clone();
            let mut degree = 0;
            for order_lit in &sum.order_lits {
                terms.push(WeightedLit { lit: !order_lit.lit, weight: order_lit.bound - degree });
                degree = order_lit.bound;
            }
            visit(terms, degree.into());
        }
    }

    /// Counts the trail's next literal, and logs each change of a sum.
    fn count_next(&mut self, trail: &Trail) {
        let position = self.counted;
        self.counted += 1;
        let lit = trail.lits[position];
        if lit.index() >= self.watches.list_count() {
            return;
        }
        for &watch in self.watches.get(lit.index()) {
            if self.sums[watch.sum as usize].count(watch) {
                self.log.push(LogEntry { position, watch });
            }
        }
    }

    /// Assigns what the bounds of a sum imply.
    fn propagate_bounds(&mut self, index: u32, context: &mut Context<'_>) -> Result<(), Conflict> {
        let sum = &mut self.sums[index as usize];
        let lower = sum.lower_bound();
        let premise = !lower.lit;
        if sum.upper_bound < lower.bound {
            let mut clause = Vec::new();
            sum.explain(Cause { premise, slack: sum.total - lower.bound }, context.trail(), &mut clause);
            return Err(context.conflict(&clause, Retention::Discard));
        }
        let mut imply = |lit: Lit, cause: Cause| {
            if context.trail().is_open(lit) {
                self.causes[lit.var().index()] = cause;
                context.imply(lit, index);
            }
        };

        // The lowest order literal above the upper bound is false. Clauses falsify the higher ones.
        let reachable = sum.order_lits.partition_point(|order_lit| order_lit.bound <= sum.upper_bound);
        if let Some(too_high) = sum.order_lits.get(reachable) {
            imply(!too_high.lit, Cause { premise: Lit::FALSE, slack: sum.total - too_high.bound });
        }

        // A term is true if the lower bound cannot be reached without it.
        let slack = sum.upper_bound - lower.bound;
        while let Some(&term) = sum.terms.get(sum.next_term)
            && term.weight > slack
        {
            sum.next_term += 1;
            imply(term.lit, Cause { premise, slack: sum.total - lower.bound - term.weight });
        }
        Ok(())
    }
}

impl Propagator for OrderEncodings {
    fn priority(&self) -> Priority {
        Priority::Counting
    }

    #[inline]
    fn propagate(&mut self, context: &mut Context<'_>) -> Result<(), Conflict> {
        let end = context.trail().lits.len();
        if self.sums.is_empty() {
            self.counted = end;
        }
        while self.counted < end && context.trail().lits.len() == end {
            let first_new = self.log.len();
            self.count_next(context.trail());
            for entry in first_new..self.log.len() {
                self.propagate_bounds(self.log[entry].watch.sum, context)?;
            }
        }
        Ok(())
    }

    #[inline]
    fn undo(&mut self, backtrack: &mut Backtrack<'_>) {
        while let Some(entry) = self.log.pop_if(|entry| entry.position >= backtrack.position) {
            self.sums[entry.watch.sum as usize].uncount(entry.watch);
        }
        self.counted = self.counted.min(backtrack.position);
    }

    fn explain(&mut self, lit: Lit, sum: u32, trail: &Trail, reason: &mut Vec<Lit>) {
        self.sums[sum as usize].explain(self.causes[lit.var().index()], trail, reason);
    }
}

impl Sum {
    /// The true order literal with the highest bound.
    fn lower_bound(&self) -> OrderLit {
        self.lower_bounds[self.lower_bounds.len() - 1]
    }

    /// Takes note of a watch that has fired, and returns whether a bound has changed.
    fn count(&mut self, watch: Watch) -> bool {
        if !watch.is_order_lit {
            let term = self.terms[watch.index as usize];
            self.upper_bound -= term.weight;
            self.false_terms.push(term);
            return true;
        }
        let order_lit = self.order_lits[watch.index as usize];
        let is_higher = order_lit.bound > self.lower_bound().bound;
        if is_higher {
            self.lower_bounds.push(order_lit);
        }
        is_higher
    }

    /// Takes back the latest change, which `watch` has made.
    fn uncount(&mut self, watch: Watch) {
        self.next_term = 0;
        if watch.is_order_lit {
            self.lower_bounds.pop();
        } else if let Some(term) = self.false_terms.pop() {
            self.upper_bound += term.weight;
        }
    }

    /// Appends the literals of a reason. It takes the shortest prefix of the false terms that exceeds
    /// the slack, and leaves out, latest first, each term that is not needed.
    fn explain(&self, cause: Cause, trail: &Trail, out: &mut Vec<Lit>) {
        out.push(cause.premise);
        let mut surplus = -cause.slack - 1;
        let mut prefix = 0;
        while surplus < 0 {
            surplus += self.false_terms[prefix].weight;
            prefix += 1;
        }
        for term in self.false_terms[..prefix].iter().rev() {
            if trail.level_of(term.lit) == 0 {
                continue;
            }
            if term.weight <= surplus {
                surplus -= term.weight;
            } else {
                out.push(term.lit);
            }
        }
    }
}
