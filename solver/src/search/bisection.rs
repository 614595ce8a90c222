//! Narrows the range of the optimum at a priority that has integer costs.
//!
//! Such costs can lie far apart, so no method may move by 1 only. Each search asks for a model within a
//! *target*. From the best model the targets go down, and from the lower bound they go up, by steps that double
//! while they succeed. They never pass the middle of the range.

use wellset_program::Weight;

use super::request::Strategy;
use crate::assignment::Lit;
use crate::cdcl::Cdcl;
use crate::integers::{Int, IntegerPropagator, View, require_at_most};

/// The side from which a target is set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Side {
    Above,
    Below,
}

/// The state of the optimisation at one priority.
#[derive(Clone, Debug)]
pub(super) struct Bisection {
    /// The variable that is at least the costs.
    total: View,
    /// No model costs less.
    lower: Int,
    /// The costs of the best model, once the search has been limited to them.
    upper: Option<Int>,
    /// How far the next target is from the best model, and from just below the lower bound.
    descent: Int,
    ascent: Int,
    /// The targets so far that may still be met, lowest first, each with the literal under which it holds.
    guards: Vec<(Int, Lit)>,
}

impl Bisection {
    pub fn new(total: View, lower: Int) -> Self {
        Self {
            total,
            lower: lower.max(Weight::MIN.into()),
            upper: None,
            descent: 1,
            ascent: 1,
            guards: Vec::new(),
        }
    }

    pub fn lower_bound(&self) -> Weight {
        self.lower.min(Weight::MAX.into()) as Weight
    }

    /// Whether more is known than that the costs fit a weight.
    pub fn has_lower_bound(&self) -> bool {
        self.lower > Weight::MIN.into()
    }

    /// At level 0, takes note of the best costs, and of what propagation has found.
    pub fn update(&mut self, cdcl: &mut Cdcl, activation: Lit, best: Weight) {
        let best = Int::from(best);
        if self.upper != Some(best) {
            self.descent = self.upper.map_or(1, |earlier| 2 * (earlier - best));
            self.upper = Some(best);
            require_at_most(cdcl, activation, self.total, best);
        }
        self.lower = self.lower.max(cdcl.propagators.plugin::<IntegerPropagator>().lower(self.total));
    }

    /// The next target, which is below the `best` costs and not below the lower bound.
    pub fn target(&self, side: Side, best: Weight) -> Int {
        let best = Int::from(best);
        let middle = self.lower + (best - 1 - self.lower) / 2;
        match side {
            Side::Above => (best - self.descent).max(middle),
            Side::Below => (self.lower + self.ascent - 1).min(middle),
        }
    }

    /// At level 0, the literal under which a target holds. It implies those of the higher targets, so what has
    /// been learned under them still counts.
    pub fn guard(&mut self, cdcl: &mut Cdcl, target: Int) -> Lit {
        let index = match self.guards.binary_search_by_key(&target, |&(known, _)| known) {
            Ok(index) => return self.guards[index].1,
            Err(index) => index,
        };
        let guard = cdcl.new_activation_lit();
        require_at_most(cdcl, guard, self.total, target);
        if let Some(&(_, higher)) = self.guards.get(index) {
            cdcl.add_clause(&[!guard, higher]);
        }
        if let Some(&(_, lower)) = self.guards[..index].last() {
            cdcl.add_clause(&[!lower, guard]);
        }
        self.guards.insert(index, (target, guard));
        guard
    }

    /// At level 0, takes note that no model meets a target.
    pub fn note_refutation(&mut self, cdcl: &mut Cdcl, side: Side, target: Int) {
        self.lower = target + 1;
        match side {
            Side::Above => self.shorten_step(side),
            Side::Below => self.ascent = (2 * self.ascent).min(u64::MAX.into()),
        }
        self.retire_up_to(cdcl, target);
    }

    /// Takes note that a target has been too hard.
    pub fn shorten_step(&mut self, side: Side) {
        let step = if side == Side::Above { &mut self.descent } else { &mut self.ascent };
        *step = (*step / 8).max(1);
    }

    /// At level 0, makes the literals of the targets up to this one false for good.
    pub fn retire_up_to(&mut self, cdcl: &mut Cdcl, target: Int) {
        let count = self.guards.partition_point(|&(known, _)| known <= target);
        for (_, guard) in self.guards.drain(..count) {
            cdcl.add_clause(&[!guard]);
        }
    }
}

/// The conflicts of each side's first turn. Each later turn is longer by as many.
const TURN_CONFLICTS: u64 = 1000;
/// Turns with targets from below are shorter by this factor, since they find no models.
const ASCENT_SHORTENING: u64 = 4;

/// Which side the targets come from.
#[derive(Clone, Debug, Default)]
pub(super) struct SideTurns {
    is_from_below: bool,
    count: u64,
    /// The conflict count at which the present turn ends.
    pub end: u64,
}

impl SideTurns {
    pub fn side(&self) -> Side {
        if self.is_from_below { Side::Below } else { Side::Above }
    }

    /// Begins the next turn if the present one is over.
    pub fn advance(&mut self, cdcl: &Cdcl, strategy: Strategy) {
        if cdcl.counts.conflicts < self.end {
            return;
        }
        self.is_from_below = match strategy {
            Strategy::Cores => true,
            Strategy::BranchAndBound => false,
            // The first turn is from above. That finds an easy optimum at once, however low the lower bound is.
            Strategy::Mixed => self.count % 2 == 1,
        };
        self.count += 1;
        let mut length = cdcl.tuning.interval(TURN_CONFLICTS) * self.count.div_ceil(2);
        if self.is_from_below {
            length = length.div_ceil(ASCENT_SHORTENING);
        }
        self.end = cdcl.counts.conflicts + length;
    }
}
