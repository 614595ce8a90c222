//! Uses what the last search has proved, and changes what the next one is for.

use wellset_program::{Directive, Program};
use wellset_solver::GroundSolver;

use super::Solver;
use crate::{Error, Options};

impl Solver {
    /// Whether the program is known to have no model, whatever is added or assumed.
    pub fn is_conflicting(&self) -> bool {
        self.engine.solver().is_some_and(GroundSolver::is_conflicting)
            || self.program.rules().any(|rule| rule.is_constraint() && rule.body.is_empty())
    }

    /// Takes the settings that only guide the search from `options`, for the searches to come:
    /// `domain_heuristic`, `threads`, `seed`, `random_frequency` and `sign`.
    pub fn retune(&mut self, options: &Options) {
        self.options.domain_heuristic = options.domain_heuristic;
        self.options.threads = options.threads;
        self.options.seed = options.seed;
        self.options.random_frequency = options.random_frequency;
        self.options.sign = options.sign;
        let config = self.search_config();
        if let Some(solver) = self.engine.idle_solver() {
            let shown = self.shown.symbols().iter().map(|symbol| symbol.condition);
            solver.retune(config.tuning, config.domain, shown);
        }
    }

    /// Lets later groundings use what the last search has proved: the atoms that are true in all models
    /// become facts unless they rest on an external, and those that are true in none are forgotten.
    /// It does nothing if anything has been added since that search, or under
    /// [`Options::explains`](crate::Options::explains).
    pub fn simplify(&mut self) {
        if !std::mem::take(&mut self.may_simplify) {
            return;
        }
        if let Some(solver) = self.engine.idle_solver() {
            self.grounder.simplify(&solver.settled_values());
        }
    }

    /// Removes all `#minimize` statements and weak constraints so far, and the costs of integer variables.
    pub fn remove_objective(&mut self) -> Result<(), Error> {
        self.remove_directives(|directive| matches!(directive, Directive::Minimize { .. }))?;
        self.grounder.forget_costs();
        self.remove_integer_costs();
        if let Some(solver) = self.engine.idle_solver() {
            solver.remove_objective();
        }
        Ok(())
    }

    /// Removes all `#project` statements so far. The [backend](Self::backend) can add new ones.
    pub fn remove_projection(&mut self) -> Result<(), Error> {
        self.remove_directives(|directive| matches!(directive, Directive::Project(_)))?;
        self.grounder.forget_projection();
        if let Some(solver) = self.engine.idle_solver() {
            solver.clear_projection();
        }
        Ok(())
    }

    /// Removes directives from the waiting step, and from the copies of earlier ones.
    fn remove_directives(&mut self, is_removed: fn(&Directive) -> bool) -> Result<(), Error> {
        self.check_usable()?;
        self.engine.finish_search();
        self.tell_observers()?;
        let remove = |program: &mut Program| program.directives.retain(|directive| !is_removed(directive));
        remove(&mut self.program);
        std::sync::Arc::make_mut(&mut self.earlier_steps).iter_mut().for_each(remove);
        self.observers.skip(&self.program);
        Ok(())
    }
}
