//! The search handle. It owns its solver, can be resumed after any event, and can move between threads.

use std::sync::Arc;

use wellset_program::{ProgramLit, Weight};

use super::added_clauses::AddedClauses;
use super::crew::Crew;
use super::enumerator::Enumerator;
use super::guiding_paths::GuidingPaths;
use super::helpers::HelperThreads;
use super::lower_bound::LowerBound;
use super::optimize::{Optimizer, Premises};
use super::portfolio::Portfolio;
use super::request::{Enumeration, Found, Optimization, Request};
use crate::assignment::Lit;
use crate::cdcl::{Cdcl, Scope};
use crate::ground_solver::GroundSolver;
use crate::integers::{Int, IntegerPropagator};
use crate::symmetry::{Symmetries, SymmetryBreaker};
use crate::sync::lock;
use crate::user::{BoxError, Session, UserPlugin};

/// The conflicts and models after which a search is worth the copies that helper threads need.
const EFFORT_BEFORE_THREADS: u64 = 100;

/// The error of adding a clause to a search that [`Search::start_extensible`] has not started.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("this search was not started to take clauses")]
pub struct NotExtensible;

/// A search in progress. [`Self::advance`] drives it, and the other methods read what that has found.
#[derive(Debug)]
pub struct Search {
    /// It comes first, so that the threads stop before anything else is dropped.
    pub(super) helpers: HelperThreads,
    pub(super) solver: GroundSolver,
    /// What is assumed throughout.
    pub(super) assumptions: Vec<Lit>,
    /// The assumptions of the request.
    pub(super) own_assumptions: Vec<ProgramLit>,
    /// The search's own constraints hold only under this literal, which is among the assumptions.
    /// It is `TRUE` if no later search can follow, or if there can be no such constraints.
    pub(super) activation: Lit,
    /// The state before the activation literal was made, if there is one.
    scope: Option<Scope>,
    /// Whether the caller may add clauses.
    pub(super) is_extensible: bool,
    pub(super) added_clauses: AddedClauses,
    /// `None` if the user has registered no propagator.
    pub(super) session: Option<Arc<Session>>,
    /// `None` if symmetries must not be broken.
    pub(super) symmetries: Option<Symmetries>,

    /// `None` once the optimum is proven, or if there is nothing to optimise.
    pub(super) optimizer: Option<Optimizer>,
    /// The optimal costs, once they are proven.
    pub(super) optimum: Vec<Weight>,
    /// `None` once nothing is left to enumerate.
    pub(super) enumerator: Option<Enumerator>,
    /// Whether the trail holds a model of the enumeration, which the next call must leave.
    pub(super) is_at_model: bool,
    pub(super) conflict_limit: u64,
    /// Once the search has ended, what every further call answers.
    pub(super) ending: Option<Found>,

    pub(super) reports_costs: bool,
    pub(super) costs: Vec<Weight>,
    /// The values of the last model, by literal. Empty if the trail has them all.
    pub(super) model_values: Vec<i8>,
    /// The values of its integer variables, if it is a helper's.
    pub(super) model_solution: Vec<Int>,
    /// Whether each assignment of the integer variables makes a model of the enumeration.
    pub(super) lists_assignments: bool,
    /// Whether the enumeration is of models, and not of projections or consequences.
    pub(super) tells_models_apart: bool,
    /// The thread of the last model.
    pub(super) thread: usize,
    /// Whether atoms may be eliminated, so that a model needs reconstruction.
    pub(super) completes_models: bool,

    /// The number of variables at the start, which all threads have in common.
    pub(super) shared_vars: usize,
    /// The effort at which helper threads join.
    pub(super) threads_due: u64,
    /// The helpers, if the user has registered a propagator.
    pub(super) crew: Option<Crew>,
    /// The threads, while they compete for one model.
    pub(super) portfolio: Option<Portfolio>,
    /// The threads, while they enumerate.
    pub(super) guiding_paths: Option<GuidingPaths>,
}

/// The conflicts and models of all searches so far.
pub(super) fn effort(cdcl: &Cdcl) -> u64 {
    cdcl.counts.conflicts + cdcl.counts.models
}

/// The value of a counter once an optional allowance is spent.
fn limit_after(count: u64, allowance: Option<u64>) -> u64 {
    allowance.map_or(u64::MAX, |allowance| count.saturating_add(allowance))
}

/// All that a search assumes.
fn assumptions_for(solver: &mut GroundSolver, activation: Option<Lit>, own: &[ProgramLit]) -> Vec<Lit> {
    let assumed = own.iter().chain(&solver.step_assumptions).map(|&lit| solver.lits.of(lit));
    let mut assumptions: Vec<Lit> =
        activation.into_iter().chain(solver.external_assumptions()).chain(assumed).collect();
    if !solver.config.is_incremental {
        // No later search follows, so the assumptions can be facts.
        for lit in assumptions.drain(..) {
            solver.cdcl.add_clause(&[lit]);
        }
    }
    assumptions
}

impl Search {
    /// Starts a search. It looks for no model until it is advanced.
    pub fn start(solver: GroundSolver, request: &Request) -> Self {
        Self::new(solver, request, false)
    }

    /// As [`Self::start`], for a search that takes [`Self::add_clause`]. It eliminates no atom, and its
    /// helper threads rely on no model that the caller has not seen.
    pub fn start_extensible(solver: GroundSolver, request: &Request) -> Self {
        Self::new(solver, request, true)
    }

    fn new(mut solver: GroundSolver, request: &Request, is_extensible: bool) -> Self {
        solver.cdcl.counts.winner = 0;
        solver.cdcl.note_new_search();
        if let Some(gauges) = &solver.config.tuning.gauges {
            lock(&gauges.lower_bound).clear();
        }
        solver.prepare_objective();
        let is_incremental = solver.config.is_incremental;
        let optimization = if solver.has_objective() { request.optimization } else { Optimization::Ignore };
        let reports_costs = optimization != Optimization::Ignore;
        let optimizes = matches!(optimization, Optimization::One | Optimization::All);
        let records_clauses = !matches!(request.enumeration, Enumeration::Models | Enumeration::Projected(_));
        let enumerates = optimization != Optimization::One || records_clauses;

        let adds_constraints = records_clauses || reports_costs || is_extensible || solver.has_propagators();
        let scope = (adds_constraints && is_incremental).then(|| solver.cdcl.open_scope());
        let activation = scope.map(|_| solver.cdcl.new_frozen_lit());
        let assumptions = assumptions_for(&mut solver, activation, &request.assumptions);
        let activation = activation.unwrap_or(Lit::TRUE);
        if reports_costs {
            solver.objective.require_at_most(&mut solver.cdcl, activation, &request.bound);
        }

        // Elimination merges the models that differ only in the eliminated variable. So atoms must stay if
        // models are told apart by all of them, or if a clause may refer to them. An incremental solver
        // has frozen them already.
        let lists_models =
            enumerates && request.enumeration == Enumeration::Models && (optimizes || !request.wants_one);
        let needs_atoms = lists_models || is_extensible || request.enumeration == Enumeration::Preferred;
        if needs_atoms && !is_incremental {
            solver.cdcl.freeze_all(solver.lits.iter());
        }
        let enumerator = enumerates.then(|| Enumerator::new(&request.enumeration, &mut solver));
        // A later search, an added clause or a `#heuristic` statement could tell symmetric models apart.
        let may_drop_models = !needs_atoms && !is_incremental && solver.config.domain.is_none();
        let ends_at_one = !enumerates || (request.enumeration == Enumeration::Models && !lists_models);
        let mut symmetries = None;
        if may_drop_models && ends_at_one {
            symmetries = SymmetryBreaker::install(&mut solver.cdcl, optimizes.then_some(&solver.objective));
        }
        let mut optimizer = None;
        if optimizes {
            solver.objective.prefer_low_costs(&mut solver.cdcl);
            let is_reused = enumerates || is_incremental;
            let bound = LowerBound::new(&solver.objective, solver.config.tuning.gauges.clone());
            let symmetry_guard = symmetries.as_ref().and_then(|symmetries| symmetries.guard);
            let premises = Premises { assumptions: assumptions.clone(), activation, symmetry_guard };
            optimizer =
                Some(Optimizer::new(request.strategy, premises, is_reused, bound, solver.cdcl.tuning.seed));
        }

        let cdcl = &mut solver.cdcl;
        let lists_assignments = lists_models || request.enumeration == Enumeration::Preferred;
        IntegerPropagator::list_assignments(cdcl, lists_assignments && !optimizes);
        cdcl.tuning.restart_limit = limit_after(cdcl.counts.restarts, request.restart_limit);
        cdcl.assume(&assumptions);
        cdcl.prepare_descent();
        let uses_threads = cdcl.tuning.threads > 1 && request.enumeration != Enumeration::Preferred;
        let effort_alone = uses_threads.then(|| cdcl.tuning.interval(EFFORT_BEFORE_THREADS) - 1);
        let added_clauses = AddedClauses::default();
        let session = UserPlugin::begin_search(cdcl, activation);
        let crew = (uses_threads && session.is_some()).then(|| Crew::new(cdcl, &added_clauses));
        Self {
            helpers: HelperThreads::default(),
            assumptions,
            own_assumptions: request.assumptions.clone(),
            activation,
            scope,
            is_extensible,
            added_clauses,
            session,
            symmetries,
            optimizer,
            optimum: Vec::new(),
            enumerator,
            is_at_model: false,
            conflict_limit: limit_after(cdcl.counts.conflicts, request.conflict_limit),
            ending: None,
            reports_costs,
            costs: Vec::new(),
            model_values: Vec::new(),
            model_solution: Vec::new(),
            lists_assignments,
            tells_models_apart: request.enumeration == Enumeration::Models,
            thread: 0,
            completes_models: !needs_atoms && !is_incremental,
            shared_vars: cdcl.trail.var_count(),
            threads_due: limit_after(effort(cdcl), effort_alone),
            crew,
            portfolio: None,
            guiding_paths: None,
            solver,
        }
    }

    /// Requires one of these literals in each further model of this search. It takes effect when the search
    /// is advanced, and waits for no other thread.
    ///
    /// The models so far still count: the best one bounds the costs, and all take part in the consequences.
    pub fn add_clause(&mut self, clause: &[ProgramLit]) -> Result<(), NotExtensible> {
        self.add_clause_under(self.activation, clause)
    }

    /// As [`Self::add_clause`], but it also holds in all later searches.
    pub fn add_permanent_clause(&mut self, clause: &[ProgramLit]) -> Result<(), NotExtensible> {
        self.add_clause_under(Lit::TRUE, clause)
    }

    fn add_clause_under(&self, guard: Lit, clause: &[ProgramLit]) -> Result<(), NotExtensible> {
        if !self.is_extensible {
            return Err(NotExtensible);
        }
        self.added_clauses.post(clause.iter().map(|&lit| self.solver.lits.of(lit)).chain([!guard]));
        Ok(())
    }

    /// The first error of a callback of the user's propagators. Such an error stops the search, which then
    /// answers [`Found::Interrupted`]. One can also come while it is being stopped.
    pub fn take_error(&mut self) -> Option<BoxError> {
        self.session.as_ref()?.take_error()
    }

    /// Ends the search where it stands: it waits for the helper threads to stop, and leaves the model, so
    /// that the user's propagators undo all levels. The costs, the lower bound and the core can still be
    /// read. A search that is exhausted has stopped.
    pub fn stop(&mut self) {
        self.end_with(Found::Interrupted);
    }

    pub(super) fn end_with(&mut self, ending: Found) {
        if self.ending.is_some() {
            return;
        }
        self.ending = Some(ending);
        self.stop_threads();
        self.is_at_model = false;
        self.solver.cdcl.reset();
        if let Some(Enumerator::Consequences(consequences)) = self.enumerator.take() {
            consequences.forget_preferences(&mut self.solver.cdcl);
        }
        if let Some(session) = &self.session {
            let cdcl = &mut self.solver.cdcl;
            cdcl.propagators.plugin::<UserPlugin>().end_search();
            if let Some(crew) = self.crew.take().filter(|_| self.solver.config.is_incremental) {
                crew.disband(cdcl);
            }
            session.resume_panic();
        }
    }

    /// Stops the search, retracts what it has added for itself, and gives the solver back.
    pub fn finish(mut self) -> GroundSolver {
        self.stop();
        let Self { mut solver, activation, scope, mut added_clauses, .. } = self;
        let cdcl = &mut solver.cdcl;
        cdcl.tuning = solver.config.tuning.clone();
        added_clauses.add_unread(cdcl);
        if scope.is_some_and(|scope| !cdcl.close_scope(scope)) {
            // The variables stay. None is volatile, since a search with propagators eliminates nothing.
            cdcl.add_clause(&[!activation]);
            cdcl.retire_activation_lits();
        }
        solver
    }

    /// A handle that stops this search's helper threads when it is dropped. After that, the search may be
    /// read and finished, but not advanced.
    pub fn helper_threads(&self) -> HelperThreads {
        self.helpers.clone()
    }
}

#[cfg(test)]
mod tests {
    use wellset_program::{Atom, HeadKind, Interrupt, Program, Sink};

    use super::*;
    use crate::config::Config;

    #[test]
    fn a_search_can_be_resumed_on_another_thread_and_gives_its_solver_back() {
        let mut program = Program::default();
        let atoms: Vec<Atom> = (0..3).map(|_| program.new_atom()).collect();
        program.rule(HeadKind::Choice, &atoms, &[]);
        let interrupt = Interrupt::default();
        let mut solver =
            GroundSolver::new(Config { is_incremental: true, ..Config::default() }, interrupt.clone());
        solver.add_step(program, std::iter::empty(), &interrupt).unwrap();

        let count_rest = |search: &mut Search| (0..).take_while(|_| search.advance() == Found::Model).count();
        let mut search = Search::start(solver, &Request::default());
        assert_eq!(search.advance(), Found::Model);
        let thread = std::thread::spawn(move || (count_rest(&mut search), search.finish()));
        let (rest, solver) = thread.join().unwrap();
        assert_eq!(rest, 7);

        let request = Request { assumptions: vec![atoms[0].positive()], ..Request::default() };
        assert_eq!(count_rest(&mut Search::start(solver, &request)), 4);
    }
}
