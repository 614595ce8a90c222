//! A model on its way from one member of a portfolio to another.

use crate::assignment::Lit;
use crate::cdcl::Cdcl;
use crate::integers::{self, Int, IntegerPropagator};

#[derive(Clone, Debug)]
pub(super) struct SharedModel {
    /// The true literals, over the variables that all members have.
    lits: Vec<Lit>,
    /// By integer variable.
    solution: Vec<Int>,
}

impl SharedModel {
    /// The model on the trail.
    pub fn of(cdcl: &Cdcl) -> Self {
        Self { lits: cdcl.shared_model(), solution: integers::solution(cdcl).to_vec() }
    }

    /// Makes a search go to this model. It is propagated and checked like any other.
    pub fn replay(self, cdcl: &mut Cdcl) {
        cdcl.replay_model(self.lits);
        IntegerPropagator::follow(cdcl, self.solution);
    }
}
