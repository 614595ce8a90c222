//! Translates between the caller's symbols and literals, and the literals of the ground program.

use wellset_program::{ProgramLit, Sink};

use super::Solver;
use crate::ground::Literal;
use crate::{Error, Symbol};

impl Solver {
    /// The literal of a ground atom. It is `FALSE` if no rule can derive the atom.
    pub(crate) fn lit_of(&mut self, atom: &Symbol) -> Result<ProgramLit, Error> {
        if self.is_postponed(atom) {
            self.ground_everything()?;
        }
        self.import_symbols();
        self.grounder.lit_of(atom).ok_or_else(|| Error::Misuse(format!("{atom} is not an atom")))
    }

    /// The atom's literal, for an assumption or a clause. All atoms that grounding has not found so far share
    /// one false literal, which stays false if they are found later.
    pub fn literal_of(&mut self, atom: &Symbol) -> Literal {
        if self.is_postponed(atom) {
            self.try_to_ground_everything();
        }
        match self.atoms_so_far().atom(atom) {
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
}
