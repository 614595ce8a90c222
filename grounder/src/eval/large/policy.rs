//! When a rule counts as large, and which means are safe for the grounder's caller.

use super::factor::Ladders;
use crate::eval::instantiator::Estimate;
use crate::options::{Lazy, Options, Semantics};
use crate::rule::{Head, Rule};

/// From this size on, a rule is rewritten if that gains enough.
const LARGE_SIZE: f64 = 1e6;
const LEAST_GAIN: f64 = 4.0;

/// From this size on, a constraint stays lazy. Below it, clauses are worth their memory: they propagate faster, and
/// the search's other techniques can read them.
const LAZY_SIZE: f64 = 5e6;

/// A verdict reads all rules of the step. So after this many, [`Lazy::Always`] leaves the small rules as they are.
const MOST_FORCED_VERDICTS: usize = 2000;

/// How many candidates of a join count as one ground rule.
const CANDIDATES_PER_RULE: f64 = 20.0;

/// How many ground rules a term of a weight rule counts as. Atoms for the values of a sum hinder the search long
/// before they fill the memory.
pub(super) const RULES_PER_WEIGHT_TERM: f64 = 10.0;

/// What grounding a join costs, counted in ground rules.
pub(super) fn size_of(estimate: &Estimate) -> f64 {
    estimate.solutions
        + estimate.candidates / CANDIDATES_PER_RULE
        + estimate.weight_terms * RULES_PER_WEIGHT_TERM
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Policy {
    pub(super) large_size: f64,
    pub(super) lazy_size: f64,
    pub(super) least_gain: f64,
    /// Whether splits are picked at random, so that tests reach them all on small programs.
    pub(super) is_hasty: bool,
    /// Whether a rewriting may merge the instances of a join. An explanation must be able to name each, and to drop
    /// any constraint.
    pub(super) rewrites_joins: bool,
    /// Whether the ground program may have implicit constraints.
    pub(super) uses_propagators: bool,
    /// Whether predicates may be left without atoms.
    pub(super) defers: bool,
    verdicts: usize,
}

impl Policy {
    /// `None` if all rules are grounded as they stand.
    pub fn of(options: &Options, has_query: bool) -> Option<Self> {
        // A rewritten rule would lose what the constraint semantics needs for a loop that a later step closes.
        let is_stable = options.semantics == Semantics::Stable
            || options.semantics == Semantics::Constraint
                && !options.has_steps
                && !options.is_bounded_by_founded_model;
        if options.lazy == Lazy::Never || !is_stable {
            return None;
        }
        let is_forced = options.lazy == Lazy::Always;
        let is_read = options.only_writes || options.is_observed;
        Some(Self {
            large_size: if is_forced { 0.0 } else { LARGE_SIZE },
            lazy_size: if is_forced { 0.0 } else { LAZY_SIZE },
            least_gain: if is_forced { 1.0 } else { LEAST_GAIN },
            is_hasty: is_forced && options.is_hasty,
            rewrites_joins: !options.keeps_rules,
            uses_propagators: !is_read,
            // A file cannot get the missing atoms when a later step turns out to need them, and a postponed loop of
            // complete atoms would have no universe.
            defers: options.semantics == Semantics::Stable
                && !(has_query || options.is_observed || options.only_writes && options.has_steps),
            verdicts: 0,
        })
    }

    /// Counts a rule that has been found large.
    pub(super) fn note_verdict(&mut self) {
        self.verdicts += 1;
        if self.verdicts == MOST_FORCED_VERDICTS {
            *self = Self {
                large_size: LARGE_SIZE,
                lazy_size: LAZY_SIZE,
                least_gain: LEAST_GAIN,
                is_hasty: false,
                ..*self
            };
        }
    }

    pub(super) fn ladders(&self, rule: &Rule) -> Ladders {
        match rule.head {
            _ if !self.uses_propagators => Ladders::Never,
            Head::Constraint => Ladders::ForInequalities,
            _ => Ladders::AlsoForWideEquations,
        }
    }

    pub(super) fn is_large(&self, estimate: &Estimate) -> bool {
        size_of(estimate) >= self.large_size
    }
}
