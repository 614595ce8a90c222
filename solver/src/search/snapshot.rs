//! A copy of a model that outlives its search.

use std::sync::Arc;

use wellset_program::{ProgramLit, Weight};

use super::consequences::{Estimate, Estimates};
use super::handle::Search;
use crate::assignment::Lit;
use crate::translate::AtomLits;

/// A model as [`Search::save_model`] has copied it. In the default one, every atom is false.
#[derive(Clone, Debug, Default)]
pub struct Snapshot {
    lits: Arc<AtomLits>,
    /// By literal.
    values: Vec<i8>,
    estimates: Option<Estimates>,
    costs: Vec<Weight>,
    thread: usize,
}

impl Snapshot {
    /// As [`Search::is_true`].
    #[inline]
    pub fn is_true(&self, lit: ProgramLit) -> bool {
        let lit = self.lits.of(lit);
        self.values.get(lit.index()).map_or(lit == Lit::TRUE, |&value| value > 0)
    }

    /// As [`Search::is_at_estimate`].
    pub fn is_estimate(&self) -> bool {
        self.estimates.is_some()
    }

    /// As [`Search::estimate`].
    pub fn estimate(&self, candidate: ProgramLit) -> Option<Estimate> {
        self.estimates.as_ref()?.of(self.lits.of(candidate))
    }

    /// As [`Search::costs`].
    pub fn costs(&self) -> &[Weight] {
        &self.costs
    }

    /// As [`Search::thread`].
    pub fn thread(&self) -> usize {
        self.thread
    }
}

impl Search {
    /// Copies the model just found over an earlier snapshot, whose memory it reuses.
    pub fn save_model(&self, snapshot: &mut Snapshot) {
        if !Arc::ptr_eq(&snapshot.lits, &self.solver.lits) {
            snapshot.lits = Arc::clone(&self.solver.lits);
        }
        self.values().clone_into(&mut snapshot.values);
        match (self.estimates(), &mut snapshot.estimates) {
            (Some(estimates), Some(saved)) => saved.copy_from(estimates),
            (estimates, saved) => *saved = estimates.cloned(),
        }
        snapshot.costs.clone_from(&self.costs);
        snapshot.thread = self.thread;
    }
}
