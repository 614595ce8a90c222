//! A three-valued interpretation of a program's atoms.

use fixedbitset::FixedBitSet;
use wellset_program::ProgramLit;

/// Says of each atom whether it is true, false or undefined.
#[derive(Clone, Debug)]
pub struct Interpretation {
    /// Indexed by literal. An atom is undefined if neither of its two literals is in the set.
    true_lits: FixedBitSet,
}

impl Interpretation {
    /// The interpretation in which every atom is undefined.
    pub(crate) fn unknown(atom_bound: usize) -> Self {
        let mut true_lits = FixedBitSet::with_capacity(2 * atom_bound);
        true_lits.insert(ProgramLit::TRUE.index());
        Self { true_lits }
    }

    /// The literal's truth value, or `None` if it is undefined.
    #[inline]
    pub fn value(&self, lit: ProgramLit) -> Option<bool> {
        if self.is_true(lit) {
            Some(true)
        } else if self.is_true(!lit) {
            Some(false)
        } else {
            None
        }
    }

    #[inline]
    pub(super) fn is_true(&self, lit: ProgramLit) -> bool {
        self.true_lits.contains(lit.index())
    }

    /// Makes a literal true, and returns whether it was not true before.
    #[inline]
    pub(super) fn make_true(&mut self, lit: ProgramLit) -> bool {
        !self.true_lits.put(lit.index())
    }
}
