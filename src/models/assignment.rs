//! Reads any atom of the last model, whether it is shown or not.

use std::collections::HashSet;

use wellset_program::{LabelKind, ProgramLit};
use wellset_solver::{Doubled, Estimate, Snapshot};

use super::Models;
use super::method::{Method, value_by};
use super::search::Search;
use crate::ground::Literal;
use crate::{Symbol, integers};

/// Which symbols [`Models::symbols`] lists.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Selection {
    /// All ground atoms, shown or not. As in clingo, that leaves out those whose name is empty or starts with
    /// `#`, which only the backend and syntax trees can make.
    Atoms,
    /// What `#show term : body.` shows.
    Terms,
    /// Those terms, and the atoms that are not hidden. As in clingo's library, a `#show` of a signature also
    /// counts for the atoms that were grounded before it was added.
    Shown,
    /// The assignment of the integer variables as clingo-dl and clingcon add it to a model: `dl(x,3)` or
    /// `__csp(x,3)`. These symbols are never false or undefined.
    Integers,
}

/// A model of the ground solver: the one at which its search stands, or a copy of the last.
#[derive(Clone, Copy)]
enum Assignment<'a> {
    Live(&'a wellset_solver::Search),
    Saved(&'a Snapshot),
}

impl Assignment<'_> {
    /// What is known of a literal. In a model that is not an estimate of the consequences, that is final.
    #[inline]
    fn estimate(self, lit: ProgramLit) -> Estimate {
        let settled = |is_included: bool| Estimate { is_included, may_change: false };
        let estimate = match self {
            Self::Live(search) if !search.is_at_estimate() => return settled(search.is_true(lit)),
            Self::Saved(saved) if !saved.is_estimate() => return settled(saved.is_true(lit)),
            Self::Live(search) => search.estimate(lit),
            Self::Saved(saved) => saved.estimate(lit),
        };
        estimate.unwrap_or(settled(lit == ProgramLit::TRUE))
    }
}

impl Search {
    /// The literal, or a constant if its atom was made after the search had started.
    #[inline]
    pub(super) fn known(&self, lit: ProgramLit) -> ProgramLit {
        if lit.atom().index() < self.atom_bound { lit } else { ProgramLit::constant(lit.is_negative()) }
    }

    pub(super) fn has_readable_model(&self) -> bool {
        self.is_at_model || self.last_model.is_some()
    }

    /// The last model, if it comes from the ground solver's search.
    #[inline]
    fn assignment(&self) -> Option<(Assignment<'_>, Option<Doubled>)> {
        let Method::Search { search, doubled } = &self.method else { return None };
        let assignment = if self.is_at_model {
            Assignment::Live(search)
        } else {
            Assignment::Saved(self.last_model.as_ref()?)
        };
        Some((assignment, *doubled))
    }

    /// A literal's value in the last model, or in the last estimate of the consequences.
    #[inline]
    pub(super) fn value(&self, lit: ProgramLit) -> Option<bool> {
        let lit = self.known(lit);
        match self.assignment() {
            Some((assignment, doubled)) => value_by(|lit| assignment.estimate(lit).is_included, doubled, lit),
            None => self.method.value(lit),
        }
    }

    /// Whether what can be read is an estimate of the consequences.
    pub(super) fn is_at_estimate(&self) -> bool {
        self.assignment().is_some_and(|(assignment, _)| match assignment {
            Assignment::Live(search) => search.is_at_estimate(),
            Assignment::Saved(saved) => saved.is_estimate(),
        })
    }

    fn shown_integers(&self) -> Option<integers::Assignment> {
        let integers =
            self.integers.as_ref().filter(|_| self.assignment().is_some() && !self.is_at_estimate())?;
        Some(integers.assignment(|lit| self.value(lit) == Some(true)))
    }

    fn symbol(&self, label: u32) -> Symbol {
        let build = || self.label_symbols.get(&self.texts, label);
        match &self.symbol_cache {
            Some(cache) => cache.slot(&self.texts, label).get_or_init(build).clone(),
            None => build(),
        }
    }
}

/// These read the model just found. With
/// [`SolveOptions::keeps_last_model`](crate::SolveOptions::keeps_last_model), they read the last one even
/// after the search has moved on. For consequences, that is the estimate, which has only the shown atoms
/// and the facts.
impl Models<'_> {
    /// A literal's value. `None` if it is undefined, or there is no model to read.
    pub fn value(&self, literal: Literal) -> Option<bool> {
        let search = self.search();
        if search.has_readable_model() {
            search.late_value(self.solver.program_lit(literal), &self.solver.late_atoms)
        } else {
            None
        }
    }

    /// Whether a literal is among the consequences, or `None` if a further model can still change that.
    /// If the search is not for consequences, this is whether it is true.
    pub fn is_consequence(&self, literal: Literal) -> Option<bool> {
        let is_late = self.solver.late_atoms.contains_key(&literal.0.atom());
        let Some((assignment, doubled)) = self.search().assignment().filter(|_| !is_late) else {
            return Some(self.value(literal) == Some(true));
        };
        let lit = self.search().known(self.solver.program_lit(literal));
        let estimate = assignment.estimate(doubled.map_or(lit, |doubled| doubled.certainly(lit)));
        (!estimate.may_change || self.is_exhausted()).then_some(estimate.is_included)
    }

    /// The shown integer variables with their values, in the order of their names. An estimate has none.
    pub fn assignment(&self) -> Vec<(Symbol, i64)> {
        let pairs =
            |shown: integers::Assignment| shown.pairs().map(|(name, value)| (name.clone(), value)).collect();
        self.search().shown_integers().map_or_else(Vec::new, pairs)
    }

    /// The thread that has found the model. The caller's is 0.
    pub fn thread(&self) -> usize {
        match self.search().assignment() {
            Some((Assignment::Live(search), _)) => search.thread(),
            Some((Assignment::Saved(saved), _)) => saved.thread(),
            None => 0,
        }
    }

    /// The selected symbols that have this value. `None` asks for the undefined ones.
    pub fn symbols(&mut self, selection: Selection, value: Option<bool>) -> Vec<Symbol> {
        if !self.search().has_readable_model() {
            return Vec::new();
        }
        // A model tells only the true atoms of a deferred predicate, and only by the `#show` of its time.
        if value == Some(false) || self.solver.has_outdated_labels() {
            self.solver.try_to_ground_everything();
        }
        match selection {
            Selection::Atoms => self.atoms(selection, value),
            Selection::Shown if self.solver.has_outdated_labels() => {
                let mut symbols = self.atoms(selection, value);
                symbols.extend(self.labelled(Selection::Terms, value));
                symbols
            }
            Selection::Terms | Selection::Shown => self.labelled(selection, value),
            Selection::Integers => {
                let shown = self.search().shown_integers().filter(|_| value == Some(true));
                shown.map_or_else(Vec::new, |shown| shown.symbols().collect())
            }
        }
    }

    /// Reads the atoms from the grounder's tables: all of them, or those that `#show` selects by now.
    fn atoms(&mut self, selection: Selection, value: Option<bool>) -> Vec<Symbol> {
        let solver = &mut *self.solver;
        solver.import_symbols();
        let mut domains = Vec::from_iter(solver.grounder.atoms(&mut solver.program).domains());
        if selection == Selection::Atoms {
            domains.retain(|&domain| !solver.grounder.is_helper(domain));
        } else {
            domains.retain(|&domain| solver.grounder.shows(domain));
        }
        let search = solver.engine.search();
        let atoms = solver.grounder.atoms(&mut solver.program);
        let places = domains.iter().flat_map(|domain| (0..domain.size).map(move |row| domain.place(row)));
        let selected =
            places.filter(|&place| search.late_value(atoms.lit(place), &solver.late_atoms) == value);
        let mut symbols: Vec<Symbol> = selected.map(|place| atoms.symbol(place)).collect();
        if value == Some(true) && solver.grounder.has_postponed() {
            symbols.extend(search.derived(Selection::Atoms));
        }
        symbols
    }

    /// Reads the labels of the ground program: the shown terms, or all that is shown.
    fn labelled(&self, selection: Selection, value: Option<bool>) -> Vec<Symbol> {
        let solver = &*self.solver;
        let search = solver.engine.search();
        let mut symbols = Vec::new();
        let is_selected = |text: usize| {
            selection == Selection::Shown || solver.program.labels[text].kind == LabelKind::ShownTerm
        };
        for shown in &search.shown {
            if is_selected(shown.text as usize) && search.value(shown.condition) == value {
                symbols.push(search.symbol(shown.text));
            }
        }
        if value == Some(true) {
            symbols.extend(search.derived(selection));
        } else if value == Some(false) {
            // The deferred predicates have got their labels after the search began.
            let derived: HashSet<Symbol> = search.derived(selection).into_iter().collect();
            let is_late = |&text: &usize| {
                is_selected(text) && solver.program.labels[text].kind != LabelKind::HiddenAtom
            };
            let late = (search.texts.len()..solver.program.labels.len()).filter(is_late);
            let late = late.map(|text| solver.label_symbols.get(&solver.program.texts, text as u32));
            symbols.extend(late.filter(|symbol| !derived.contains(symbol)));
        }
        symbols
    }
}
