//! What can change between two searches, besides the rules.

use std::sync::Arc;

use wellset_program::ProgramLit;

use super::GroundSolver;
use crate::config::{DomainDefaults, Tuning};
use crate::integers::Translator;
use crate::user::{Init, UserPlugin, UserPropagator};

/// Identifies a propagator of the user within its solver.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Registration(usize);

impl GroundSolver {
    /// Adds a propagator to all later searches, after those that are registered already.
    /// From now on no variable is eliminated, since a propagator can hold any literal that it has seen.
    pub fn register(&mut self, propagator: Arc<dyn UserPropagator>) -> Registration {
        self.cdcl.freeze_from(0);
        Registration(self.cdcl.propagators.plugin::<UserPlugin>().register(propagator))
    }

    /// Prepares a propagator for the next search, after that search's step has been added. It takes constant
    /// time, and may be asked for any number of times. `None` if the propagator is not this solver's.
    pub fn initializer(&mut self, propagator: Registration) -> Option<Init<'_>> {
        Init::new(&mut self.cdcl, &self.lits, &mut self.objective, propagator.0)
    }

    /// Removes the costs of all steps so far.
    pub fn remove_objective(&mut self) {
        self.objective.clear(&mut self.cdcl);
        if let Some(integers) = &mut self.integers {
            Translator::new(integers, &mut self.cdcl, &self.lits).remove_costs();
        }
        self.heuristics.kinds.forget_objective();
    }

    /// Removes the `#project` statements of all steps so far.
    pub fn clear_projection(&mut self) {
        self.projection = None;
    }

    /// Replaces [`Config::tuning`](crate::Config::tuning) and [`Config::domain`](crate::Config::domain).
    /// The heuristics of earlier steps count as if they had been added under the new settings.
    /// `shown` lists the conditions of the shown atoms, and is read only if `domain` picks those.
    ///
    /// A change of the seed, the default sign or `domain` makes the decision heuristic start anew.
    /// Otherwise this takes constant time.
    pub fn retune(
        &mut self,
        tuning: Tuning,
        domain: Option<DomainDefaults>,
        shown: impl Iterator<Item = ProgramLit>,
    ) {
        let keeps_heuristic = tuning.seed == self.config.tuning.seed
            && tuning.default_sign == self.config.tuning.default_sign
            && domain == self.config.domain;
        self.cdcl.tuning = tuning.clone();
        self.config.tuning = tuning;
        self.config.domain = domain;
        if keeps_heuristic {
            return;
        }

        self.cdcl.renew_heuristic();
        self.heuristics.unapply();
        if let Some(defaults) = domain {
            let mut groups = self.heuristics.kinds.picked_groups(defaults, shown, self.lits.atoms());
            for group in &mut groups {
                // An atom that waits to be defined anew has no literal.
                group.retain(|lit| self.lits.get(lit.atom()).is_some());
            }
            self.heuristics.apply_statements(&mut self.cdcl, &self.lits);
            self.heuristics.add_defaults(&mut self.cdcl, &self.lits, defaults, groups);
        }
        self.cdcl.integrate_constraints();
        self.cdcl.score_new_variables(1);
    }
}
