//! Takes the theory atoms out of the waiting step, and prepares them for a search.

use std::sync::Arc;

use hashbrown::HashMap;
use wellset_program::{Program, ProgramLit, Sink};

use super::{Snapshot, TheoryAtoms};
use crate::{Error, Solver};

/// What a solver keeps beside the theory atoms of its waiting step.
#[derive(Default)]
pub(crate) struct TheoryState {
    /// A literal for the condition of each element.
    condition_lits: Vec<ProgramLit>,
    /// What [`Solver::theory_atoms`] last returned, unless the waiting step has changed since.
    snapshot: Option<TheoryAtoms>,
}

impl TheoryState {
    /// Must be called before anything is added to the waiting step.
    pub fn forget_snapshot(&mut self) {
        self.snapshot = None;
    }

    /// Gives a literal to the condition of each new element.
    fn name_conditions(&mut self, program: &mut Program) {
        for index in self.condition_lits.len()..program.theory.elements().len() {
            let condition = program.theory.elements()[index].condition.clone();
            let lit = match condition[..] {
                [] => ProgramLit::TRUE,
                [only] => only,
                _ => {
                    let atom = program.new_atom();
                    program.normal_rule(atom, &condition);
                    atom.positive()
                }
            };
            self.condition_lits.push(lit);
        }
    }
}

impl Solver {
    /// The theory atoms of the waiting step. From the start of a search until it is stopped or something is
    /// added, they are those of the step that it has taken.
    pub fn theory_atoms(&mut self) -> TheoryAtoms {
        if let Some(snapshot) = &self.theory.snapshot {
            return snapshot.clone();
        }
        self.theory.name_conditions(&mut self.program);
        let snapshot = TheoryAtoms(Arc::new(Snapshot {
            names: self.names_in_conditions(),
            theory: Arc::clone(&self.program.theory),
            condition_lits: self.theory.condition_lits.clone(),
        }));
        if self.backend_session.is_none() {
            self.theory.snapshot = Some(snapshot.clone());
        }
        snapshot
    }

    fn names_in_conditions(&mut self) -> HashMap<wellset_program::Atom, String> {
        let elements = self.program.theory.elements().iter();
        let atoms: Vec<_> = elements.flat_map(|element| &element.condition).map(|lit| lit.atom()).collect();
        if atoms.is_empty() {
            return HashMap::new();
        }
        self.import_symbols();
        let texts = self.grounder.texts_of(&atoms);
        atoms.into_iter().zip(texts).filter_map(|(atom, text)| Some((atom, text?))).collect()
    }

    /// Keeps the theory atoms of the waiting step for its search, reads the built-in ones, and makes their atoms
    /// free.
    pub(crate) fn complete_theory(&mut self, first_new_atom: usize) -> Result<(), Error> {
        let read = self.read_integers();
        self.break_on_error(read)?;
        if self.program.theory.is_empty() {
            self.theory.forget_snapshot();
            return Ok(());
        }
        self.theory.snapshot = Some(self.theory_atoms());
        self.theory.condition_lits.clear();
        self.program.free_theory_atoms(first_new_atom);
        Ok(())
    }
}
