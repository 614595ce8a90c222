//! `--verify`: checks a model of a ground program against the definition of its semantics.
//!
//! Nothing here is shared with the search or with the translation of aggregates, so that a fault in
//! those cannot hide itself. A recursive aggregate is evaluated as the grounder gave it, and minimality
//! is decided by another SAT solver, varisat.

mod circuit;
mod integers;
mod minimal;
mod original;
mod reduct;
mod rejection;
mod supported;
#[cfg(test)]
mod tests;
mod three_valued;
mod truth;

use wellset_program::{Atom, Program, Weight};

use original::OriginalProgram;
pub use rejection::Rejection;

/// Checks the models of one program.
///
/// A two-valued model is given as the function `is_true`. A three-valued one is given as the function
/// `value`, which returns `None` for an undefined atom.
pub struct Verifier<'a> {
    program: OriginalProgram<'a>,
    /// By integer variable.
    values: &'a [Option<i64>],
}

impl<'a> Verifier<'a> {
    /// Takes the programs of all steps so far. Each must have kept its `definitions`.
    pub fn new(steps: impl IntoIterator<Item = &'a Program>) -> Self {
        Self { program: OriginalProgram::new(steps), values: &[] }
    }

    /// Gives the integer variables their values in the model that is to be checked.
    pub fn with_integers(self, values: &'a [Option<i64>]) -> Self {
        Self { values, ..self }
    }

    /// Checks a supported model and, unless they are empty, its costs.
    pub fn supported(&self, is_true: impl Fn(Atom) -> bool, costs: &[Weight]) -> Result<(), Rejection> {
        supported::check(&self.program, &self.program.atoms_where(is_true), self.values, costs)
    }

    /// Checks a stable model and, unless they are empty, its costs.
    pub fn stable(&self, is_true: impl Fn(Atom) -> bool, costs: &[Weight]) -> Result<(), Rejection> {
        let model = self.program.atoms_where(is_true);
        supported::check(&self.program, &model, self.values, costs)?;
        minimal::check(&self.program, &model)
    }

    /// Checks the well-founded model.
    pub fn well_founded(&self, value: impl Fn(Atom) -> Option<bool>) -> Result<(), Rejection> {
        three_valued::check_well_founded(&self.program, value)
    }

    /// Checks that a two-valued model agrees with the well-founded one.
    pub fn within_well_founded(&self, is_true: impl Fn(Atom) -> bool) -> Result<(), Rejection> {
        three_valued::check_within_well_founded(&self.program, &self.program.atoms_where(is_true))
    }

    /// Checks Fitting's model.
    pub fn fitting(&self, value: impl Fn(Atom) -> Option<bool>) -> Result<(), Rejection> {
        three_valued::check_fitting(&self.program, value)
    }

    /// Checks a partial stable model.
    pub fn partial_stable(&self, value: impl Fn(Atom) -> Option<bool>) -> Result<(), Rejection> {
        three_valued::check_partial_stable(&self.program, value)
    }
}
