//! Sets the externals, and translates between the caller's literals and those of the ground program.

use wellset_program::{Directive, ProgramLit, Sink};
use wellset_solver::GroundSolver;

use super::Solver;
use crate::ground::{Atom, Literal};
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
    /// The literal of a ground atom. It is `FALSE` if no rule can derive the atom.
    pub(crate) fn lit_of(&mut self, atom: &Symbol) -> Result<ProgramLit, Error> {
        self.import_symbols();
        self.grounder.lit_of(atom).ok_or_else(|| Error::Misuse(format!("{atom} is not an atom")))
    }

    /// A literal that holds exactly if the atom does, even if grounding has not found that atom.
    pub fn literal_of(&mut self, atom: &Symbol) -> Literal {
        match self.symbolic_atoms().atom(atom) {
            Some(atom) => atom.positive(),
            None => self.public_literal(ProgramLit::FALSE),
        }
    }

    /// A literal for the caller, who has no constants. Those get an atom that no rule derives.
    pub(crate) fn public_literal(&mut self, lit: ProgramLit) -> Literal {
        if !lit.is_constant() {
            return Literal(lit);
        }
        let false_atom = *self.false_atom.get_or_insert_with(|| self.program.new_atom());
        Literal(if lit == ProgramLit::TRUE { false_atom.negative() } else { false_atom.positive() })
    }

    /// The literal of the ground program for one of the caller's. An atom that does not exist is false.
    pub(crate) fn program_lit(&self, literal: Literal) -> ProgramLit {
        if literal.0.atom().index() >= self.program.atom_bound() {
            return ProgramLit::constant(literal.is_negative());
        }
        self.grounder.resolve(literal.0)
    }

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
