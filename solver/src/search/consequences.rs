//! Brave and cautious consequences, by a series of models each of which must change the estimate
//! (Gebser, Kaufmann and Schaub 2009).
//!
//! The brave estimate starts empty, and gains a candidate when a model has it. The cautious one starts
//! full, and loses a candidate when a model has its negation.

use fixedbitset::FixedBitSet;

use crate::assignment::{Lit, Trail};
use crate::cdcl::Cdcl;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mode {
    Brave,
    Cautious,
}

impl Mode {
    /// The literal that a model must have to change a candidate's place in the estimate.
    fn witness(self, candidate: Lit) -> Lit {
        candidate.negated_if(self == Self::Cautious)
    }
}

/// What the models so far say of one candidate.
#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    /// Whether it is in the present estimate.
    pub is_included: bool,
    /// Whether a further model can still change that.
    pub may_change: bool,
}

#[derive(Clone, Debug)]
pub(super) struct Consequences {
    mode: Mode,
    /// The witnesses that no model has had so far, in ascending order.
    unseen: Vec<Lit>,
    /// The same, as a set of literals.
    is_unseen: FixedBitSet,
}

impl Consequences {
    pub fn new(mode: Mode, candidates: &[Lit]) -> Self {
        let mut is_unseen = FixedBitSet::new();
        for &candidate in candidates {
            is_unseen.grow_and_insert(mode.witness(candidate).index());
        }
        let unseen = is_unseen.ones().map(|index| Lit(index as u32)).collect();
        Self { mode, unseen, is_unseen }
    }

    /// Updates the estimate by the model on the trail.
    pub fn note_model(&mut self, trail: &Trail) {
        for seen in self.unseen.extract_if(.., |lit| trail.is_true(*lit)) {
            self.is_unseen.remove(seen.index());
        }
    }

    /// Adds the clause that the next model has an unseen witness, under `activation`, and returns it.
    /// The phases are set so that one model tends to have many.
    pub fn require_change(&self, cdcl: &mut Cdcl, activation: Lit) -> Vec<Lit> {
        let clause = [self.unseen.as_slice(), &[!activation]].concat();
        cdcl.add_clause(&clause);
        for &lit in &self.unseen {
            cdcl.decider.prefer(lit);
        }
        clause
    }

    pub fn estimate(&self, candidate: Lit, trail: &Trail) -> Estimate {
        let witness = self.mode.witness(candidate);
        let is_unseen = self.is_unseen.contains(witness.index());
        let is_included = match self.mode {
            Mode::Brave => !is_unseen,
            Mode::Cautious => is_unseen,
        };
        Estimate { is_included, may_change: is_unseen && !trail.is_fixed(!witness) }
    }
}
