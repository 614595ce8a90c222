//! Gives a step's implicit constraints to their propagators.

use wellset_program::implicit::{Implicit, LazyConstraints};
use wellset_program::{Interrupt, Program};

use super::GroundSolver;
use crate::assignment::Lit;
use crate::cdcl::Cause;
use crate::config::{Config, DefaultSign};
use crate::dives::Diver;
use crate::error::Error;
use crate::propagators::{Inequalities, LazyPropagator, UsedInstance};
use crate::search::{Found, Request, Search};

impl GroundSolver {
    pub(super) fn add_implicit(&mut self, implicit: &Implicit) {
        if !implicit.inequalities.is_empty() {
            self.add_inequalities(implicit);
        }
        for constraints in &implicit.lazy {
            self.add_lazy_constraints(constraints);
        }
        // The user's own wishes for the decisions come first.
        let is_unguided =
            self.config.domain.is_none() && self.config.tuning.default_sign == DefaultSign::Minimal;
        if is_unguided && implicit.choices.keys() > 0 {
            let variables =
                implicit.choices.iter().map(|set| set.iter().map(|&lit| self.lits.of(lit)).collect());
            Diver::add_variables(&mut self.cdcl, variables);
        }
    }

    fn add_inequalities(&mut self, implicit: &Implicit) {
        let mut views = Vec::with_capacity(implicit.ladders.len());
        for ladder in &implicit.ladders {
            let reaches: Vec<Lit> = ladder.reaches.iter().map(|&lit| self.lits.of(lit)).collect();
            self.cdcl.freeze_all(reaches.iter().copied());
            views.push(self.cdcl.propagators.plugin::<Inequalities>().add_integer(&ladder.values, reaches));
        }
        for inequality in &implicit.inequalities {
            let lit = self.lits.of(inequality.atom.positive());
            self.cdcl.freeze(lit);
            let terms =
                Vec::from_iter(inequality.terms.iter().map(|term| (term.coefficient, views[term.ladder])));
            self.cdcl.propagators.plugin::<Inequalities>().reify(lit, &terms, inequality.bound);
        }
    }

    fn add_lazy_constraints(&mut self, constraints: &LazyConstraints) {
        let lits: Vec<Lit> = constraints.atoms.iter().map(|atom| self.lits.of(atom.positive())).collect();
        self.cdcl.freeze_all(lits.iter().copied());
        if let Some(profiler) = &mut self.cdcl.profiler {
            for (constraint, &origin) in constraints.origins.iter().enumerate() {
                let Some(origin) = origin else { continue };
                let atoms = constraints.schemata.atoms_of(constraint);
                let footprint = Vec::from_iter(atoms.iter().map(|atom| lits[atom.index()]));
                profiler.add_footprint(Cause::Propagated(origin), &footprint);
            }
        }
        self.cdcl.propagators.plugin::<LazyPropagator>().add(constraints, lits);
    }
}

/// If a program has no model, instances of its lazy constraints that can take their place in that. `None` if it
/// has one.
pub fn refuting_instances(
    program: Program,
    config: Config,
    interrupt: &Interrupt,
) -> Result<Option<Vec<UsedInstance>>, Error> {
    let mut solver = GroundSolver::new(config, interrupt.clone());
    solver.cdcl.propagators.plugin::<LazyPropagator>().used = Some(Default::default());
    solver.add_step(program, std::iter::empty(), interrupt)?;
    let mut search = Search::start(solver, &Request { wants_one: true, ..Request::default() });
    match search.advance() {
        Found::Model => Ok(None),
        Found::Exhausted => {
            let used = search.finish().cdcl.propagators.plugin::<LazyPropagator>().used.take();
            Ok(Some(used.into_iter().flatten().collect()))
        }
        _ => Err(Error::Interrupted),
    }
}
