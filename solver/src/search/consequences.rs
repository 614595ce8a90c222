//! Brave and cautious consequences: each further model must change the estimate.

use fixedbitset::FixedBitSet;

use crate::cdcl::{Engine, Lit};

#[derive(Clone, Debug)]
pub(super) struct Consequences {
    is_brave: bool,
    /// For brave, the candidates; for cautious, their negations. No model so far has any of them.
    unseen: Vec<Lit>,
    is_unseen: FixedBitSet,
}

impl Consequences {
    pub fn new(is_brave: bool, candidates: impl Iterator<Item = Lit>) -> Self {
        let mut is_unseen = FixedBitSet::new();
        candidates.for_each(|lit| is_unseen.grow_and_insert(lit.negated_if(!is_brave).index()));
        Self { is_brave, unseen: is_unseen.ones().map(|lit| Lit(lit as u32)).collect(), is_unseen }
    }

    pub fn note_model(&mut self, is_true: impl Fn(Lit) -> bool) {
        self.unseen.extract_if(.., |lit| is_true(*lit)).for_each(|lit| self.is_unseen.remove(lit.index()));
    }

    /// Requires a model with something unseen, and steers the search to see much at once.
    pub fn require_progress(&self, engine: &mut Engine, guard: Lit) -> Vec<Lit> {
        let clause = [self.unseen.as_slice(), &[!guard]].concat();
        engine.add_clause(&clause);
        self.unseen.iter().for_each(|&lit| engine.decider.prefer(lit));
        clause
    }

    /// Whether a candidate is in the present estimate.
    pub fn contains(&self, candidate: Lit) -> bool {
        self.is_unseen.contains(candidate.negated_if(!self.is_brave).index()) != self.is_brave
    }

    /// Whether further models can still move a candidate in or out.
    pub fn is_open(&self, candidate: Lit, engine: &Engine) -> bool {
        let awaited = candidate.negated_if(!self.is_brave);
        self.is_unseen.contains(awaited.index()) && !engine.trail.is_fixed(!awaited)
    }
}
