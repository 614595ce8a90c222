//! Reads any atom of the last model, whether it is shown or not.

use wellset_program::{LabelKind, ProgramLit};

use super::Models;
use super::method::{Method, value_by};
use super::search::Search;
use crate::Symbol;
use crate::ground::Literal;

/// Which symbols [`Models::symbols`] lists.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Selection {
    /// All ground atoms, shown or not.
    Atoms,
    /// What `#show term : body.` shows.
    Terms,
    /// What the model shows: those terms, and the atoms that are not hidden.
    Shown,
}

impl Search {
    /// A literal's value in the last model, or in the estimate of the consequences.
    fn value(&self, lit: ProgramLit) -> Option<bool> {
        if lit.atom().index() >= self.atom_bound {
            return Some(lit.is_negative());
        }
        match self.method {
            Method::Search { ref search, doubled } if search.is_at_estimate() => {
                let is_included = |lit: ProgramLit| match search.estimate(lit) {
                    Some(estimate) => estimate.is_included,
                    None => lit == ProgramLit::TRUE,
                };
                value_by(is_included, doubled, lit)
            }
            _ => self.method.value(lit),
        }
    }
}

impl Models<'_> {
    /// A literal's value in the model just found. `None` if it is undefined, or there is no such model.
    pub fn value(&self, literal: Literal) -> Option<bool> {
        let search = self.search();
        if search.is_at_model() { search.value(self.solver.program_lit(literal)) } else { None }
    }

    /// The selected symbols that have this value in the model just found. `None` asks for the undefined ones.
    pub fn symbols(&mut self, selection: Selection, value: Option<bool>) -> Vec<Symbol> {
        let solver = &mut *self.solver;
        if !solver.engine.search().is_at_model() {
            return Vec::new();
        }
        if selection == Selection::Atoms {
            solver.import_symbols();
            let search = solver.engine.search();
            let atoms = solver.grounder.atoms(&mut solver.program);
            let places =
                atoms.domains().flat_map(|domain| (0..domain.size).map(move |row| domain.place(row)));
            let selected = places.filter(|&place| search.value(atoms.lit(place)) == value);
            return selected.map(|place| atoms.symbol(place)).collect();
        }
        let search = solver.engine.search();
        let mut symbols = Vec::new();
        for shown in &search.shown {
            let is_selected = selection == Selection::Shown
                || solver.program.labels[shown.text as usize].kind == LabelKind::ShownTerm;
            if is_selected && search.value(shown.condition) == value {
                symbols.push(search.label_symbols.get(&search.texts, shown.text));
            }
        }
        symbols
    }
}
