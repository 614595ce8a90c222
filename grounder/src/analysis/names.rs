//! Gives predicates and ground atoms the names that they have in the source.

use hashbrown::{HashMap, HashSet};
use wellset_program::{Atom, Symbol};

use crate::source::SourceFiles;
use crate::store::{Predicate, Store};
use crate::term::{Symbols, Value};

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

    /// An atom of a predicate that the source names.
    pub fn symbol(&self, predicate: Predicate, arguments: &[Value]) -> Symbol {
        let functor =
            self.store[predicate].functor.expect("rules that are kept have no auxiliary predicates");
        self.symbols.function_symbol(functor, arguments)
    }

    /// Those of the atoms that the source names, in the order of the store. This reads the whole store.
    pub fn find(&self, atoms: &[Atom]) -> Vec<StoredAtom> {
        find(atoms, self.store)
    }

    pub fn text(&self, atom: StoredAtom) -> String {
        let relation = &self.store[atom.predicate];
        self.symbols.atom_text(relation.functor, relation.table.row(atom.row))
    }
}

fn find(atoms: &[Atom], store: &Store) -> Vec<StoredAtom> {
    let wanted: HashSet<Atom> = atoms.iter().copied().collect();
    let mut found = Vec::new();
    for (predicate, _) in store.named() {
        let relation = &store[predicate];
        for row in relation.rows_with_atoms() {
            if let Some(atom) = relation.atom(row)
                && wanted.contains(&atom)
            {
                found.push(StoredAtom { atom, predicate, row });
            }
        }
    }
    found
}

/// The text of each atom, or `None` for one that the source does not name. This reads the whole store.
pub(crate) fn texts_of(atoms: &[Atom], store: &Store, symbols: &Symbols) -> Vec<Option<String>> {
    let mut texts = HashMap::new();
    for StoredAtom { atom, predicate, row } in find(atoms, store) {
        let relation = &store[predicate];
        texts.insert(atom, symbols.atom_text(relation.functor, relation.table.row(row)));
    }
    atoms.iter().map(|atom| texts.get(atom).cloned()).collect()
}
