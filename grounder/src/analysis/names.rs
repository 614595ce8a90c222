//! Gives predicates and ground atoms the names that they have in the source.

use hashbrown::HashSet;
use wellset_program::Atom;

use crate::source::SourceFiles;
use crate::store::{Predicate, Store};
use crate::term::Symbols;

/// An atom of the ground program, and where the store has it.
#[derive(Clone, Copy)]
pub(crate) struct StoredAtom {
    pub atom: Atom,
    pub predicate: Predicate,
    pub row: usize,
}

/// All that a message needs in order to name something.
#[derive(Clone, Copy)]
pub(crate) struct Names<'a> {
    pub store: &'a Store,
    pub symbols: &'a Symbols,
    pub sources: &'a SourceFiles,
}

impl Names<'_> {
    /// The predicate as `name/arity`. It is empty for an auxiliary one.
    pub fn signature(&self, predicate: Predicate) -> String {
        self.store[predicate].functor.map_or_else(String::new, |functor| self.symbols.signature(functor))
    }

    /// Those of the atoms that the source names, in the order of the store. This reads the whole store.
    pub fn find(&self, atoms: &[Atom]) -> Vec<StoredAtom> {
        let wanted: HashSet<Atom> = atoms.iter().copied().collect();
        let mut found = Vec::new();
        for (predicate, _) in self.store.named() {
            let relation = &self.store[predicate];
            for row in 0..relation.len() {
                if let Some(atom) = relation.atom(row)
                    && wanted.contains(&atom)
                {
                    found.push(StoredAtom { atom, predicate, row });
                }
            }
        }
        found
    }

    pub fn text(&self, atom: StoredAtom) -> String {
        let relation = &self.store[atom.predicate];
        self.symbols.atom_text(relation.functor, relation.table.row(atom.row))
    }
}
