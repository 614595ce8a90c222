//! Follows which predicates `#show` selects. A step labels its atoms once, but later text can add signatures.

use super::Grounder;
use crate::atoms::Domain;
use crate::eval::ShownSignatures;
use crate::term::Functor;

impl Grounder {
    fn shown_signatures(&self) -> ShownSignatures {
        self.unit.shown.as_ref().map_or(ShownSignatures::All, |shown| ShownSignatures::First(shown.len()))
    }

    /// Call it at the end of each step.
    pub(super) fn note_shown_signatures(&mut self) {
        if self.outputs.first_shown.is_none()
            && self.store.named().any(|(predicate, _)| self.store[predicate].len() > 0)
        {
            self.outputs.first_shown = Some(self.shown_signatures());
        }
    }

    /// Whether a `#show` has come after atoms were labelled, so that their labels may disagree with it.
    pub fn has_late_show(&self) -> bool {
        self.outputs.first_shown.is_some_and(|first| first != self.shown_signatures())
    }

    /// Whether the `#show` statements so far select these atoms.
    pub fn shows(&self, domain: Domain) -> bool {
        self.shows_functor(domain.functor)
    }

    pub(crate) fn shows_functor(&self, functor: Functor) -> bool {
        match &self.unit.shown {
            Some(shown) => shown.iter().any(|signature| signature.functor == functor),
            None => !self.symbols.is_helper(functor),
        }
    }

    /// Whether these atoms have a name that hides them from models.
    pub fn is_helper(&self, domain: Domain) -> bool {
        self.symbols.is_helper(domain.functor)
    }
}
