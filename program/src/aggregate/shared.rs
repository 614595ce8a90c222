//! The auxiliary atoms that the translations of different aggregates have in common.

use crate::{Atom, ProgramLit};

/// Remembers auxiliary atoms from one call of [`lower`](super::lower()) to the next.
#[derive(Debug, Default)]
pub struct Shared {
    /// For each atom `a`, the literal for "`not a` or `a`", or `NOT_MADE`.
    excluded_middle: Vec<ProgramLit>,
}

/// Marks an empty entry. A literal that has been made is a new atom, and so never this constant.
const NOT_MADE: ProgramLit = ProgramLit::TRUE;

impl Shared {
    /// The literal for "`not atom` or `atom`". The first request for it calls `make`.
    pub(super) fn excluded_middle(&mut self, atom: Atom, make: impl FnOnce() -> ProgramLit) -> ProgramLit {
        if self.excluded_middle.len() <= atom.index() {
            self.excluded_middle.resize(atom.index() + 1, NOT_MADE);
        }
        let lit = &mut self.excluded_middle[atom.index()];
        if *lit == NOT_MADE {
            *lit = make();
        }
        *lit
    }
}
