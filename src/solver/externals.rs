//! Sets the externals.

use wellset_program::{Directive, Sink};
use wellset_solver::GroundSolver;

use super::Solver;
use crate::ground::Atom;
use crate::{Error, Symbol};

/// The value of an `#external` atom.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum External {
    /// True.
    True,
    /// False.
    False,
    /// Either.
    Free,
    /// False for good.
    Released,
}

impl External {
    pub(crate) fn of_program(value: wellset_program::External) -> Self {
        match value {
            wellset_program::External::True => Self::True,
            wellset_program::External::False => Self::False,
            wellset_program::External::Free => Self::Free,
            wellset_program::External::Release => Self::Released,
        }
    }

    fn for_program(self) -> wellset_program::External {
        match self {
            Self::True => wellset_program::External::True,
            Self::False => wellset_program::External::False,
            Self::Free => wellset_program::External::Free,
            Self::Released => wellset_program::External::Release,
        }
    }
}

impl Solver {
    /// Sets a grounded `#external` atom for the searches to come. As in clingo, an atom that is
    /// not external, or is no longer, stays as it is.
    pub fn set_external(&mut self, atom: &Symbol, value: External) -> Result<(), Error> {
        let atom = self.lit_of(atom)?.atom();
        if !self.grounder.externals().contains(&atom) {
            return Ok(());
        }
        self.set_external_atom(Atom(atom), value)
    }

    /// As [`Self::set_external`], for an atom that is given by its number. As in clingo, an atom that no
    /// search has seen and no rule derives becomes external, if the backend has been used.
    pub fn set_external_atom(&mut self, atom: Atom, value: External) -> Result<(), Error> {
        let first_new = self.engine.solver().map_or(1, GroundSolver::atom_bound);
        let is_new = self.program_lit(atom.positive()).atom().index() >= first_new;
        if !(self.grounder.externals().contains(&atom.0) || is_new && self.has_backend_rules) {
            return Ok(());
        }
        self.declare_external(atom.0, value);
        self.tell_observers()
    }

    pub(crate) fn declare_external(&mut self, atom: wellset_program::Atom, value: External) {
        if value == External::Released {
            self.grounder.externals().remove(&atom);
        } else {
            self.grounder.externals().insert(atom);
        }
        self.program.directive(Directive::External(atom, value.for_program()));
    }
}
