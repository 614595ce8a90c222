//! Completes a model with the atoms of the predicates that were too large to ground.

use std::collections::{HashMap, HashSet};
use std::sync::{Arc, OnceLock};

use wellset_grounder::{Derived, Replica};
use wellset_program::{Atom, LabelKind, ProgramLit};

use super::search::Search;
use crate::shown::ShownSymbol;
use crate::{Selection, Solver, Symbol};

/// The deferred predicates of one search.
pub(super) struct Deferred {
    replica: Arc<Replica>,
    /// The terms that the ground program can show too.
    shown_terms: Vec<ShownSymbol>,
    /// Their true atoms in the last model, once those have been asked for.
    atoms: OnceLock<HashSet<Symbol>>,
}

impl Deferred {
    pub fn of(solver: &mut Solver, shown: &[ShownSymbol]) -> Option<Self> {
        let replica = solver.grounder.deferred()?;
        let is_term =
            |symbol: &ShownSymbol| solver.program.labels[symbol.text as usize].kind == LabelKind::ShownTerm;
        Some(Self {
            replica,
            shown_terms: shown.iter().copied().filter(is_term).collect(),
            atoms: OnceLock::new(),
        })
    }

    pub fn forget_model(&mut self) {
        self.atoms.take();
    }
}

impl Search {
    /// An estimate of the consequences has only what is shown, and for that nothing shown is deferred.
    fn deferred_in_model(&self) -> Option<&Deferred> {
        self.deferred.as_ref().filter(|_| !self.is_at_estimate())
    }

    /// The selected symbols of the last model that the ground program does not have.
    pub(super) fn derived(&self, selection: Selection) -> Vec<Symbol> {
        let Some(deferred) = self.deferred_in_model() else { return Vec::new() };
        let is_true = |lit: ProgramLit| self.value(lit) == Some(true);
        if selection == Selection::Atoms {
            return deferred.replica.atoms(&is_true);
        }
        if !deferred.replica.shows_anything() {
            return Vec::new();
        }
        let true_terms = deferred.shown_terms.iter().filter(|term| is_true(term.condition));
        let true_terms: HashSet<&str> = true_terms.map(|term| self.texts.get(term.text as usize)).collect();
        let is_selected = |derived: &Derived| match derived.is_term {
            true => !true_terms.contains(derived.symbol.to_string().as_str()),
            false => selection == Selection::Shown,
        };
        deferred
            .replica
            .shown(&is_true)
            .into_iter()
            .filter(is_selected)
            .map(|derived| derived.symbol)
            .collect()
    }

    /// Whether the last model has an atom of a deferred predicate.
    pub(super) fn derives(&self, atom: &Symbol) -> bool {
        let collect = || self.derived(Selection::Atoms).into_iter().collect();
        self.deferred_in_model().is_some_and(|deferred| deferred.atoms.get_or_init(collect).contains(atom))
    }

    /// A literal's value in the last model, even if it is among the atoms that were grounded after the search began.
    #[inline]
    pub(super) fn late_value(&self, lit: ProgramLit, late_atoms: &HashMap<Atom, Symbol>) -> Option<bool> {
        if lit.atom().index() >= self.atom_bound
            && let Some(atom) = late_atoms.get(&lit.atom())
        {
            return Some(self.derives(atom) != lit.is_negative());
        }
        self.value(lit)
    }
}
