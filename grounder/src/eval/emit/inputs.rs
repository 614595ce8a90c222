//! Tells which atoms a step reads but does not derive: externals, and the atoms of earlier steps.
//!
//! The translation of a recursive aggregate can put an atom that it reads in the head of a rule. That
//! would redefine an input, so the translation must be told that inputs are not recursive.

use bit_set::BitSet;
use hashbrown::HashSet;
use wellset_program::Atom;

/// The inputs of the current step. The default has none.
#[derive(Default)]
pub(super) struct Inputs {
    /// One more than the greatest atom of the earlier steps.
    first_new_atom: usize,
    /// The atoms that this step's rules may derive. `None` if there can be no inputs.
    derived: Option<BitSet>,
}

impl Inputs {
    pub fn new(first_new_atom: usize, has_externals: bool) -> Self {
        // Atom 0 stands for truth, so the first step starts at 1.
        let may_exist = first_new_atom > 1 || has_externals;
        Self { first_new_atom, derived: if may_exist { Some(BitSet::new()) } else { None } }
    }

    pub fn may_exist(&self) -> bool {
        self.derived.is_some()
    }

    #[inline]
    pub fn note_derived(&mut self, atom: Atom) {
        if let Some(derived) = &mut self.derived {
            derived.insert(atom.index());
        }
    }

    /// The answer is final only when all atoms of the atom's component are known.
    pub fn contains(&self, atom: Atom, externals: &HashSet<Atom>) -> bool {
        let Some(derived) = &self.derived else { return false };
        let is_given = atom.index() < self.first_new_atom || externals.contains(&atom);
        is_given && !derived.contains(atom.index())
    }
}
