//! The lower bound on the costs, as the caller of a search sees it.

use std::sync::Arc;

use wellset_program::Weight;

use crate::objective::{CostLevel, Objective};
use crate::statistics::Gauges;
use crate::sync::lock;

/// One thread's access to the lower bound that all threads raise.
#[derive(Clone, Debug)]
pub(super) struct LowerBound {
    gauges: Arc<Gauges>,
    /// By priority, the bound at the last [`Self::update`].
    pub known: Vec<Weight>,
    /// Whether the optimiser is to pause when the bound has risen above `known`.
    pub is_watched: bool,
}

impl LowerBound {
    /// It starts at the least possible costs.
    pub fn new(objective: &Objective, gauges: Option<Arc<Gauges>>) -> Self {
        let known = objective.levels.iter().map(CostLevel::least).collect();
        Self { gauges: gauges.unwrap_or_default(), known, is_watched: false }
    }

    pub fn raise(&self, costs: impl Iterator<Item = Weight>) {
        self.gauges.raise_lower_bound(costs);
    }

    /// Whether the caller waits for a rise that has happened.
    pub fn has_news(&self) -> bool {
        self.is_watched && *lock(&self.gauges.lower_bound) > self.known
    }

    pub fn update(&mut self) {
        for (known, &cost) in self.known.iter_mut().zip(lock(&self.gauges.lower_bound).iter()) {
            *known = cost.max(*known);
        }
    }
}
