//! Gives order literals to the bounds that explanations keep needing (lazy clause generation; Feydy and
//! Stuckey 2009).
//!
//! A bound without a literal is replaced by its own premises, so no learned clause can speak of it. That is
//! best for a bound that comes up once. For one that comes up often, a literal makes the clauses more general.

use hashbrown::HashMap;

use super::IntegerPropagator;
use super::bounds::Cause;
use crate::integers::view::{Bound, Int, View};
use crate::propagators::{Host, Lifetime};

/// The demand that earns a variable's first literal. The second takes twice as much, and so on.
const DEMAND_PER_LITERAL: u64 = 16;
/// A variable with this many literals gets no more on demand.
const MOST_LITERALS: usize = 256;
/// The counts start over when there are this many.
const MOST_COUNTS: usize = 1 << 16;

#[derive(Clone, Debug, Default)]
pub(super) struct Demand {
    counts: HashMap<(View, Int), u64>,
    /// The bounds that have earned a literal, and are waiting for it.
    earned: Vec<Bound>,
}

impl Demand {
    pub fn is_waiting(&self) -> bool {
        !self.earned.is_empty()
    }
}

/// What it counts that a bound was replaced. The more premises its cause tends to have, the more a literal saves.
fn demand_of(cause: Cause) -> u64 {
    match cause {
        Cause::Literal(_) => 0,
        Cause::Arc(_) => 1,
        Cause::Stored(_) => 8,
        Cause::Linear(_) => 32,
    }
}

impl IntegerPropagator {
    /// Counts the bounds that explanations have replaced since the last call.
    pub(super) fn count_demand(&mut self) {
        if self.demand.counts.len() > MOST_COUNTS {
            self.demand.counts.clear();
        }
        while let Some((bound, cause)) = self.explainer.replaced.pop() {
            let literals = self.domains.order.ladder(bound.view).len();
            if demand_of(cause) == 0 || literals >= MOST_LITERALS {
                continue;
            }
            let count = self.demand.counts.entry((bound.view, bound.value)).or_default();
            *count += demand_of(cause);
            if *count >= self.domains.interval(DEMAND_PER_LITERAL) * (1 + literals as u64) {
                self.demand.earned.push(bound);
            }
        }
    }

    /// At a fixpoint, makes the literals that have been earned, for the bounds that are neither true nor false.
    pub(super) fn meet_demand(&mut self, host: &mut dyn Host) {
        while let Some(bound) = self.demand.earned.pop() {
            let bounds = &self.domains.bounds;
            let is_open = bounds.lower(bound.view) < bound.value && bound.value <= bounds.upper(bound.view);
            if is_open && self.domains.order.find(bound).is_none() {
                let lit = host.new_lit().negated_if(bound.view.is_negated());
                for clause in self.add_order_lit(bound, lit, host.trail()) {
                    host.add_clause(&clause, Lifetime::Permanent);
                }
            }
        }
    }
}
