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
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Estimate {
    /// Whether it is in the present estimate.
    pub is_included: bool,
    /// Whether a further model can still change that.
    pub may_change: bool,
}

/// What the models so far say of all candidates. Each set is one of witnesses.
#[derive(Clone, Debug)]
pub(super) struct Estimates {
    mode: Mode,
    witnesses: FixedBitSet,
    /// Those that no model has had so far.
    is_unseen: FixedBitSet,
    /// Those that a further model may be the first to have.
    is_awaited: FixedBitSet,
}

impl Estimates {
    /// `None` if the literal is no candidate.
    pub fn of(&self, candidate: Lit) -> Option<Estimate> {
        let witness = self.mode.witness(candidate).index();
        let is_unseen = self.is_unseen.contains(witness);
        let is_included = match self.mode {
            Mode::Brave => !is_unseen,
            Mode::Cautious => is_unseen,
        };
        let estimate = Estimate { is_included, may_change: self.is_awaited.contains(witness) };
        self.witnesses.contains(witness).then_some(estimate)
    }

    /// As `clone_from`, and it reuses the memory.
    pub fn copy_from(&mut self, other: &Self) {
        self.mode = other.mode;
        self.witnesses.clone_from(&other.witnesses);
        self.is_unseen.clone_from(&other.is_unseen);
        self.is_awaited.clone_from(&other.is_awaited);
    }
}

#[derive(Clone, Debug)]
pub(super) struct Consequences {
    pub estimates: Estimates,
    /// The witnesses that no model has had so far, in ascending order.
    unseen: Vec<Lit>,
}

impl Consequences {
    pub fn new(mode: Mode, candidates: &[Lit]) -> Self {
        let mut witnesses = FixedBitSet::new();
        for &candidate in candidates {
            witnesses.grow_and_insert(mode.witness(candidate).index());
        }
        let unseen = witnesses.ones().map(|index| Lit(index as u32)).collect();
        let is_unseen = witnesses.clone();
        let is_awaited = witnesses.clone();
        Self { estimates: Estimates { mode, witnesses, is_unseen, is_awaited }, unseen }
    }

    /// Updates the estimate by the model on the trail.
    pub fn note_model(&mut self, trail: &Trail) {
        self.unseen.retain(|&witness| {
            let is_seen = trail.is_true(witness);
            if is_seen {
                self.estimates.is_unseen.remove(witness.index());
            }
            if is_seen || trail.level_of(witness) == 0 {
                self.estimates.is_awaited.remove(witness.index());
            }
            !is_seen
        });
    }

    /// The clause that the next model has an unseen witness, under `activation`.
    /// The phases are set so that one model tends to have many.
    pub fn ask_for_change(&self, cdcl: &mut Cdcl, activation: Lit) -> impl Iterator<Item = Lit> {
        for &lit in &self.unseen {
            cdcl.decider.prefer(lit);
        }
        self.unseen.iter().copied().chain([!activation])
    }

    /// Takes back the phases of [`Self::ask_for_change`], which would mislead a later search.
    pub fn forget_preferences(&self, cdcl: &mut Cdcl) {
        for witness in self.estimates.witnesses.ones() {
            cdcl.decider.forget_preference(Lit(witness as u32));
        }
    }
}
