//! Keeps the models of the constraint semantics within the founded model.
//!
//! A stable model can leave it only through a recursive aggregate that the reduct lets support itself, such as
//! `p :- not #count { 1 : p } = 0.` So it is enough to assume false the aggregates that are false in the founded
//! model. That model depends on the externals, and so is computed for each search.

use wellset_program::{Program, ProgramLit};

use crate::{Error, Semantics, Solver};

impl Solver {
    /// The literals to assume. The waiting step must have been taken.
    pub(super) fn founded_bound(&self) -> Result<Vec<ProgramLit>, Error> {
        if !self.grounder.is_bounded_by_founded_model() {
            return Ok(Vec::new());
        }
        let program = Program::in_kleene_logic(&self.earlier_steps);
        let founded = self.three_valued(&program, Semantics::Founded)?.model;
        let definitions = self.earlier_steps.iter().flat_map(|step| step.definitions.iter().flatten());
        let denials = definitions.map(|definition| definition.atom.negative());
        Ok(denials.filter(|&lit| founded.value(lit) == Some(true)).collect())
    }
}
