//! What a state shows: the atoms of the predicates that `#show` selects, and the shown terms. A term that is a
//! shown atom too counts once.

use wellset_program::Symbol;

use super::program::Program;
use super::state::State;
use crate::grounder::Grounder;
use crate::store::Predicate;
use crate::term::{Symbols, View};

/// How a batch has changed what is shown. Each list is sorted.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Changes {
    /// What is shown now, and was not before.
    pub added: Vec<Symbol>,
    /// What was shown before, and is not now.
    pub removed: Vec<Symbol>,
}

/// A row of a shown predicate, or of the one that holds the shown terms.
#[derive(Clone, Copy)]
pub(super) struct Shown {
    predicate: Predicate,
    row: usize,
}

impl State {
    pub fn shows(&self, predicate: Predicate, program: &Program, grounder: &Grounder) -> bool {
        let functor = self.store[predicate].functor;
        predicate == program.shown_terms || functor.is_some_and(|functor| grounder.shows_functor(functor))
    }

    fn is_true(&self, shown: Shown) -> bool {
        !self.store[shown.predicate].is_hidden(shown.row)
    }

    fn has_changed(&self, shown: Shown) -> bool {
        self.ledger(shown.predicate).changed.contains(shown.row)
    }

    /// The term for an atom, or the shown atom for a term, if that has a row here. `shown` is a row of `owner`.
    fn twin(&self, shown: Shown, owner: &Self, program: &Program, grounder: &Grounder) -> Option<Shown> {
        let relation = &owner.store[shown.predicate];
        let values = relation.table.row(shown.row);
        let symbols = &grounder.symbols;
        if let Some(functor) = relation.functor {
            let terms = Some(&self.store[program.shown_terms]).filter(|terms| terms.len() > 0)?;
            let row = terms.table.find(&[symbols.find_term(functor, values)?])?;
            return Some(Shown { predicate: program.shown_terms, row });
        }
        let View::Function(functor, arguments) = symbols.view(values[0]) else { return None };
        let predicate = self.store.find(functor).filter(|_| grounder.shows_functor(functor))?;
        Some(Shown { predicate, row: self.store[predicate].find(arguments)? })
    }

    pub fn shown<'s>(&'s self, program: &'s Program, grounder: &'s Grounder) -> impl Iterator<Item = Shown> {
        let predicates =
            self.store.predicates().filter(|&predicate| self.shows(predicate, program, grounder));
        let rows = predicates
            .flat_map(|predicate| (0..self.store[predicate].len()).map(move |row| Shown { predicate, row }));
        rows.filter(move |&shown| {
            let is_repeat =
                || self.twin(shown, self, program, grounder).is_some_and(|atom| self.is_true(atom));
            self.is_true(shown) && !(shown.predicate == program.shown_terms && is_repeat())
        })
    }

    /// Those of the batch that has not been committed yet.
    pub fn shown_changes(&self, program: &Program, grounder: &Grounder) -> Changes {
        let mut changes = Changes::default();
        for &predicate in self.changed.iter().filter(|&&predicate| self.shows(predicate, program, grounder)) {
            let ledger = self.ledger(predicate);
            for (rows, symbols) in
                [(&ledger.added, &mut changes.added), (&ledger.removed, &mut changes.removed)]
            {
                for shown in rows.iter().map(|&row| Shown { predicate, row: row as usize }) {
                    let was_true = |twin: Shown| self.is_true(twin) != self.has_changed(twin);
                    // An addition is no news if its twin was shown, and a removal if its twin still is.
                    let stands_in =
                        |twin: Shown| if self.is_true(shown) { was_true(twin) } else { self.is_true(twin) };
                    if !self.twin(shown, self, program, grounder).is_some_and(stands_in) {
                        symbols.push(self.symbol(shown, &grounder.symbols));
                    }
                }
            }
        }
        changes.in_order()
    }

    /// The difference to a state of the same predicates.
    pub fn shown_changes_to(&self, new: &Self, program: &Program, grounder: &Grounder) -> Changes {
        let only_in = |one: &Self, other: &Self| {
            let is_missing = |&shown: &Shown| {
                other.true_row(shown.predicate, one.store[shown.predicate].table.row(shown.row)).is_none()
                    && !other.twin(shown, one, program, grounder).is_some_and(|twin| other.is_true(twin))
            };
            let missing = one.shown(program, grounder).filter(is_missing);
            missing.map(|shown| one.symbol(shown, &grounder.symbols)).collect()
        };
        Changes { added: only_in(new, self), removed: only_in(self, new) }.in_order()
    }

    pub fn symbol(&self, shown: Shown, symbols: &Symbols) -> Symbol {
        let relation = &self.store[shown.predicate];
        match relation.functor {
            Some(functor) => symbols.function_symbol(functor, relation.table.row(shown.row)),
            None => symbols.symbol(relation.table.row(shown.row)[0]),
        }
    }

    pub fn write(&self, shown: Shown, symbols: &Symbols, text: &mut String) {
        let relation = &self.store[shown.predicate];
        match relation.functor {
            Some(functor) => symbols.write_function(functor, relation.table.row(shown.row), text),
            None => text.push_str(&symbols.to_text(relation.table.row(shown.row)[0])),
        }
    }
}

impl Changes {
    fn in_order(mut self) -> Self {
        for symbols in [&mut self.added, &mut self.removed] {
            symbols.sort_unstable();
            symbols.dedup();
        }
        self
    }
}
