//! Runs the grounder, and sets the externals that it has declared.

use wellset_program::{Directive, Program, ProgramLit, Sink};

use super::Solver;
use crate::{Error, Phase, Symbol};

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

impl Solver {
    /// Grounds what has been added to the part `base` since it was last grounded.
    pub fn ground(&mut self) -> Result<(), Error> {
        self.ground_parts(&[("base", &[])])
    }

    /// Grounds parts, each given by its name after `#program` and the values of its parameters.
    /// The new rules may read earlier atoms. Of those that a search has seen, they may derive the
    /// externals, and the atoms that have one value in all models.
    pub fn ground_parts(&mut self, parts: &[(&str, &[Symbol])]) -> Result<(), Error> {
        self.begin_grounding()?;
        self.ground_into(parts, None)
    }

    /// Checks that a grounding may follow, and reads the next step of any ground input.
    pub(crate) fn begin_grounding(&mut self) -> Result<(), Error> {
        self.check_usable()?;
        if self.grounder.is_partial() {
            let message = "no step can follow one that was grounded for a query alone";
            return Err(Error::Misuse(message.to_owned()));
        }
        // A cancellation that came before any work leaves the solver usable.
        if self.interrupt.is_raised() {
            return Err(Error::Cancelled);
        }
        self.groundings += 1;
        // The first step of ground input was read when it was added.
        if self.groundings > 1 {
            self.read_next_ground_step()?;
        }
        if self.has_text {
            self.import_symbols();
        }
        Ok(())
    }

    /// After [`Self::begin_grounding`], grounds parts into a sink, or with `None` into the waiting rules.
    pub(crate) fn ground_into(
        &mut self,
        parts: &[(&str, &[Symbol])],
        sink: Option<&mut dyn Sink>,
    ) -> Result<(), Error> {
        let parts = spelled(parts);
        self.monitor.enter(Phase::Grounding);
        self.first_answer = self.grounder.has_query().then_some(self.program.labels.len());
        // It stays set if grounding fails, or panics.
        self.is_broken = true;
        let outcome = match sink {
            Some(sink) => self.grounder.ground(&parts, sink),
            None => self.grounder.ground(&parts, &mut self.program),
        };
        outcome.map_err(Error::of_grounder)?;
        if self.program.is_too_large() {
            return Err(Error::input(Program::too_large_message()));
        }
        self.is_broken = false;
        Ok(())
    }

    /// The literal of a ground atom. It is `FALSE` if no rule can derive the atom.
    pub(crate) fn lit_of(&mut self, atom: &Symbol) -> Result<ProgramLit, Error> {
        self.import_symbols();
        let lit = self.grounder.lit_of(&atom.to_string());
        lit.ok_or_else(|| Error::Misuse(format!("{atom} is not an atom")))
    }

    /// Sets a grounded `#external` atom for the searches to come. As in clingo, an atom that is
    /// not external, or is no longer, stays as it is.
    pub fn set_external(&mut self, atom: &Symbol, value: External) -> Result<(), Error> {
        let atom = self.lit_of(atom)?.atom();
        if !self.grounder.externals().contains(&atom) {
            return Ok(());
        }
        if value == External::Released {
            self.grounder.externals().remove(&atom);
        }
        let value = match value {
            External::True => wellset_program::External::True,
            External::False => wellset_program::External::False,
            External::Free => wellset_program::External::Free,
            External::Released => wellset_program::External::Release,
        };
        self.program.directive(Directive::External(atom, value));
        Ok(())
    }
}

/// Parts as the grounder takes them, with their arguments as text.
pub(crate) fn spelled<'a>(parts: &[(&'a str, &[Symbol])]) -> Vec<(&'a str, Vec<String>)> {
    let texts_of = |arguments: &[Symbol]| arguments.iter().map(Symbol::to_string).collect();
    parts.iter().map(|&(name, arguments)| (name, texts_of(arguments))).collect()
}
