//! Checks each model against the definition of its semantics, if the options ask for that.

use std::sync::Arc;

use wellset_grounder::Replica;
use wellset_program::{Atom, Program, ProgramLit};
use wellset_solver::Verifier;

use super::method::Method;
use crate::{Error, Semantics, Solver};

/// The whole ground program, and what it means.
pub(super) struct Verification {
    earlier_steps: Arc<Vec<Program>>,
    /// The three-valued semantics leave all rules in the waiting step.
    waiting_step: Program,
    /// The rules that the ground program has in another form than their instances.
    large_rules: Vec<Arc<Replica>>,
    semantics: Semantics,
    accepts_supported: bool,
    /// False if a propagator has added costs, which the program does not have.
    checks_costs: bool,
}

impl Verification {
    /// `None` unless the solver's options ask for it.
    pub fn of(solver: &Solver) -> Option<Self> {
        solver.options.verify.then(|| Self {
            earlier_steps: Arc::clone(&solver.earlier_steps),
            waiting_step: solver.program.clone(),
            large_rules: solver.grounder.checks().to_vec(),
            semantics: solver.options.semantics,
            accepts_supported: solver.options.accepts_supported,
            checks_costs: !solver.propagators.has_added_costs,
        })
    }

    /// Checks the model that `method` has just found.
    pub fn check(&self, method: &Method, integers: &[Option<i64>], costs: &[i64]) -> Result<(), Error> {
        let verifier =
            Verifier::new(self.earlier_steps.iter().chain([&self.waiting_step])).with_integers(integers);
        let costs = if self.checks_costs { costs } else { &[] };
        let value = |atom: Atom| method.value(atom.positive());
        let is_true = |atom: Atom| value(atom) == Some(true);
        let outcome = match self.semantics {
            Semantics::WellFounded | Semantics::Founded => verifier.well_founded(value),
            Semantics::Fitting => verifier.fitting(value),
            Semantics::PartialStable => verifier.partial_stable(value),
            Semantics::Supported => verifier.supported(is_true, costs),
            _ if self.accepts_supported => verifier.supported(is_true, costs),
            Semantics::Constraint => {
                verifier.stable(is_true, costs).and_then(|()| verifier.within_well_founded(is_true))
            }
            _ => verifier.stable(is_true, costs),
        };
        outcome.map_err(|rejection| Error::Unsound(rejection.to_string()))?;
        let holds = |lit: ProgramLit| method.value(lit) == Some(true);
        match self.large_rules.iter().find_map(|rules| rules.violation(&holds)) {
            Some(location) => Err(Error::Unsound(format!("the model violates the rule at {location}"))),
            None => Ok(()),
        }
    }
}
