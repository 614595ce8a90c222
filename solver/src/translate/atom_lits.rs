//! The map from the program's atoms to the search's literals.

use wellset_program::{Atom, ProgramLit};

use crate::assignment::Lit;

/// Stands for an atom that has no literal yet.
const UNMAPPED: Lit = Lit(u32::MAX);

/// The search's literal for each atom. Outside a translation, every atom has one.
/// An atom past the bound has no rule, and is false.
#[derive(Clone, Debug)]
pub(crate) struct AtomLits {
    by_atom: Vec<Lit>,
}

impl Default for AtomLits {
    /// Only atom 0, which is true.
    fn default() -> Self {
        Self { by_atom: vec![Lit::TRUE] }
    }
}

impl AtomLits {
    /// One more than the greatest atom.
    pub fn atom_bound(&self) -> usize {
        self.by_atom.len()
    }

    /// Adds atoms without literals.
    pub fn grow_to(&mut self, atom_bound: usize) {
        self.by_atom.resize(atom_bound.max(self.atom_bound()), UNMAPPED);
    }

    #[inline]
    pub fn get(&self, atom: Atom) -> Option<Lit> {
        let lit = self.of(atom.positive());
        (lit != UNMAPPED).then_some(lit)
    }

    /// The search's literal for one of the program, whose atom is mapped.
    #[inline]
    pub fn of(&self, lit: ProgramLit) -> Lit {
        let positive = self.by_atom.get(lit.atom().index()).copied().unwrap_or(Lit::FALSE);
        positive.negated_if(lit.is_negative())
    }

    #[inline]
    pub fn set(&mut self, atom: Atom, lit: Lit) {
        self.by_atom[atom.index()] = lit;
    }

    /// Takes an atom's literal away, so that the next translation gives it a new one.
    pub fn unset(&mut self, atom: Atom) {
        self.set(atom, UNMAPPED);
    }

    /// The map for a program whose atoms from 1 on stand for these.
    pub fn select(&self, atoms: impl Iterator<Item = Atom>) -> Self {
        let mut selected = Self::default();
        selected.by_atom.extend(atoms.map(|atom| self.of(atom.positive())));
        selected
    }

    /// All atoms except atom 0.
    pub fn atoms(&self) -> impl Iterator<Item = Atom> + use<> {
        (1..self.atom_bound()).map(Atom::new)
    }

    /// The literal of each atom.
    pub fn iter(&self) -> impl Iterator<Item = Lit> {
        self.by_atom.iter().copied()
    }
}
