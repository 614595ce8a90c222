//! Follows which predicates `#show` selects. A step labels its atoms once, but later text can add signatures.

use hashbrown::HashSet;

use super::{Grounder, RowsOf};
use crate::atoms::Domain;
use crate::eval::ShownSignatures;
use crate::rule::{Head, RuleSet};
use crate::store::Store;
use crate::syntax::ast::DirectiveKind;
use crate::term::{Functor, Symbols, View};

/// The outermost functors of the terms that the statements so far can show.
#[derive(Debug, Default)]
pub(super) struct ShownTerms {
    functors: HashSet<Functor>,
    /// Whether a statement shows a variable or the like, which can have any functor.
    has_any: bool,
    query: Option<Functor>,
}

impl ShownTerms {
    pub fn add(&mut self, set: &RuleSet, store: &Store, symbols: &Symbols) {
        for rule in &set.rules {
            match &rule.head {
                Head::Directive { kind: DirectiveKind::Query, atom: Some(atom), .. } => {
                    self.query = store[atom.predicate].functor;
                }
                Head::Directive { kind: DirectiveKind::Show, terms, .. } => {
                    let constant = set.registers.constant(terms[0].reg).map(|value| symbols.view(value));
                    match (terms[0].function.as_deref(), constant) {
                        (Some(function), _) => _ = self.functors.insert(function.functor),
                        (None, Some(View::Function(functor, _))) => _ = self.functors.insert(functor),
                        (None, constant) => self.has_any |= constant.is_none(),
                    }
                }
                _ => {}
            }
        }
    }
}

impl Grounder {
    fn shown_signatures(&self) -> ShownSignatures {
        self.unit.shown.as_ref().map_or(ShownSignatures::All, |shown| ShownSignatures::First(shown.len()))
    }

    /// Whether a model can have atoms or shown terms of a predicate with an arity. With a query, that must be
    /// the query's own.
    pub fn can_have(&self, predicate: RowsOf<'_>) -> bool {
        let functor = predicate.functor(&self.symbols);
        if self.has_query() {
            return functor.is_some() && functor == self.shown_terms.query;
        }
        let is_known = |functor| self.derivable.contains(&functor) || self.store.find(functor).is_some();
        self.shown_terms.has_any
            || functor
                .is_some_and(|functor| is_known(functor) || self.shown_terms.functors.contains(&functor))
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
