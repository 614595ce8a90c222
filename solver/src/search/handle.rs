//! The search handle. It owns its solver, can be resumed after any event, and can move between threads.

use fixedbitset::FixedBitSet;
use hashbrown::HashSet;
use wellset_program::{ProgramLit, Weight};

use super::consequences::{Consequences, Estimate, Mode};
use super::guiding_paths::GuidingPaths;
use super::helpers::HelperThreads;
use super::optimize::Optimizer;
use super::portfolio::{Portfolio, SearchGoal};
use super::request::{Enumeration, Found, Optimization, Request};
use crate::assignment::Lit;
use crate::cdcl::{Cdcl, Outcome};
use crate::ground_solver::GroundSolver;
use crate::sync::lock;

/// The conflicts and models after which a search is worth the copies that helper threads need.
const EFFORT_BEFORE_THREADS: u64 = 100;

/// How the search gets from one model to the next.
#[derive(Debug)]
enum Enumerator {
    /// By flipping decisions. `projection` is the set of variables in which models must differ.
    Backtracking { projection: Option<FixedBitSet> },
    /// By a clause that asks for a change of the estimate.
    Consequences(Consequences),
    /// By a clause that asks for a model that the domain heuristic does not rank lower.
    Preferred,
}

/// A search in progress. [`Self::advance`] drives it, and the other methods read what that has found.
#[derive(Debug)]
pub struct Search {
    /// It comes first, so that the threads stop before anything else is dropped.
    helpers: HelperThreads,
    solver: GroundSolver,
    /// What is assumed throughout.
    assumptions: Vec<Lit>,
    /// The search's own constraints hold only under this literal, which is among the assumptions.
    /// It is `TRUE` if no later search can follow, or if there are no such constraints.
    activation: Lit,
    /// `None` once the optimum is proven, or if there is nothing to optimise.
    optimizer: Option<Optimizer>,
    /// `None` once nothing is left to enumerate.
    enumerator: Option<Enumerator>,
    /// Whether the trail holds a model of the enumeration, which the next call must leave.
    is_at_model: bool,
    conflict_limit: u64,

    reports_costs: bool,
    costs: Vec<Weight>,
    /// The values of the last model, by literal. Empty if the trail has them all.
    model_values: Vec<i8>,
    /// Whether atoms may be eliminated, so that a model needs reconstruction.
    completes_models: bool,

    /// The number of variables at the start, which all threads have in common.
    shared_vars: usize,
    /// The effort at which helper threads join.
    threads_due: u64,
    /// The threads, while they compete for one model.
    portfolio: Option<Portfolio>,
    /// The threads, while they enumerate.
    guiding_paths: Option<GuidingPaths>,
}

/// The conflicts and models of all searches so far.
fn effort(cdcl: &Cdcl) -> u64 {
    cdcl.counts.conflicts + cdcl.counts.models
}

/// The value of a counter once an optional allowance is spent.
fn limit_after(count: u64, allowance: Option<u64>) -> u64 {
    allowance.map_or(u64::MAX, |allowance| count.saturating_add(allowance))
}

/// Starting and finishing.
impl Search {
    /// Starts a search. It looks for no model until it is advanced.
    pub fn start(mut solver: GroundSolver, request: &Request) -> Self {
        solver.cdcl.counts.winner = 0;
        if let Some(gauges) = &solver.config.tuning.gauges {
            lock(&gauges.lower_bound).clear();
        }
        let is_incremental = solver.config.is_incremental;
        let optimization = if solver.has_objective() { request.optimization } else { Optimization::Ignore };
        let reports_costs = optimization != Optimization::Ignore;
        let optimizes = matches!(optimization, Optimization::One | Optimization::All);
        let records_clauses = !matches!(request.enumeration, Enumeration::Models | Enumeration::Projected(_));
        let enumerates = optimization != Optimization::One || records_clauses;

        let mut assumptions = solver.assumptions_with(&request.assumptions);
        let mut activation = Lit::TRUE;
        if !is_incremental {
            // No later search follows, so the assumptions can be facts.
            for lit in assumptions.drain(..) {
                solver.cdcl.add_clause(&[lit]);
            }
        } else if records_clauses || reports_costs {
            activation = solver.cdcl.new_activation_lit();
            assumptions.insert(0, activation);
        }
        if reports_costs {
            solver.objective.require_at_most(&mut solver.cdcl, activation, &request.bound);
        }

        // Elimination merges the models that differ only in the eliminated variable. So atoms must stay
        // if models are told apart by all of them, or if a later step or search may refer to them.
        let lists_models =
            enumerates && request.enumeration == Enumeration::Models && (optimizes || !request.wants_one);
        let keeps_atoms = is_incremental || lists_models || request.enumeration == Enumeration::Preferred;
        if keeps_atoms {
            solver.cdcl.freeze_all(solver.lits.iter());
        }
        let enumerator = enumerates.then(|| Enumerator::new(&request.enumeration, &mut solver));
        let mut optimizer = None;
        if optimizes {
            solver.objective.prefer_low_costs(&mut solver.cdcl);
            let is_reused = enumerates || is_incremental;
            let gauges = solver.config.tuning.gauges.clone();
            optimizer =
                Some(Optimizer::new(request.strategy, assumptions.clone(), activation, is_reused, gauges));
        }

        let cdcl = &mut solver.cdcl;
        cdcl.tuning.restart_limit = limit_after(cdcl.counts.restarts, request.restart_limit);
        cdcl.assume(&assumptions);
        let uses_threads = cdcl.tuning.threads > 1 && request.enumeration != Enumeration::Preferred;
        let effort_alone = uses_threads.then(|| cdcl.tuning.interval(EFFORT_BEFORE_THREADS) - 1);
        Self {
            helpers: HelperThreads::default(),
            assumptions,
            activation,
            optimizer,
            enumerator,
            is_at_model: false,
            conflict_limit: limit_after(cdcl.counts.conflicts, request.conflict_limit),
            reports_costs,
            costs: Vec::new(),
            model_values: Vec::new(),
            completes_models: !keeps_atoms,
            shared_vars: cdcl.trail.var_count(),
            threads_due: limit_after(effort(cdcl), effort_alone),
            portfolio: None,
            guiding_paths: None,
            solver,
        }
    }

    /// Ends the search, retracts what it has added for itself, and gives the solver back.
    pub fn finish(self) -> GroundSolver {
        let Self { helpers, mut solver, .. } = self;
        helpers.stop();
        solver.cdcl.leave_portfolio();
        solver.cdcl.tuning = solver.config.tuning.clone();
        solver.cdcl.reset();
        solver.cdcl.retire_activation_lits();
        solver
    }

    /// A handle that stops this search's helper threads when it is dropped. After that, the search may be
    /// read and finished, but not advanced.
    pub fn helper_threads(&self) -> HelperThreads {
        self.helpers.clone()
    }
}

impl Enumerator {
    fn new(enumeration: &Enumeration, solver: &mut GroundSolver) -> Self {
        let mut freeze = |lits: &[ProgramLit]| -> Vec<Lit> {
            let lits: Vec<Lit> = lits.iter().map(|&lit| solver.lits.of(lit)).collect();
            solver.cdcl.freeze_all(lits.iter().copied());
            lits
        };
        match enumeration {
            Enumeration::Models => Self::Backtracking { projection: None },
            Enumeration::Projected(lits) => {
                let vars = freeze(lits).iter().map(|lit| lit.var().index()).collect();
                Self::Backtracking { projection: Some(vars) }
            }
            Enumeration::Brave(lits) => Self::Consequences(Consequences::new(Mode::Brave, &freeze(lits))),
            Enumeration::Cautious(lits) => {
                Self::Consequences(Consequences::new(Mode::Cautious, &freeze(lits)))
            }
            Enumeration::Preferred => Self::Preferred,
        }
    }
}

/// Searching.
impl Search {
    /// Searches on to the next event. After a limit or an interrupt, it can be called again.
    pub fn advance(&mut self) -> Found {
        self.model_values.clear();
        let is_optimizing = self.optimizer.is_some();
        let outcome = if is_optimizing { self.find_model() } else { self.enumerate() };
        match outcome {
            Outcome::Model => {
                let found = if is_optimizing { Found::Better } else { Found::Model };
                self.note_model(found);
                found
            }
            Outcome::Unsatisfiable => self.note_refutation(),
            Outcome::Paused => Found::LimitReached,
            Outcome::Interrupted => Found::Interrupted,
        }
    }

    /// Searches for one model, or for a better one. A search that lasts starts a portfolio.
    fn find_model(&mut self) -> Outcome {
        loop {
            let cdcl = &self.solver.cdcl;
            let mut limit = self.conflict_limit;
            if self.portfolio.is_none() && !cdcl.has_flipped() {
                limit = limit.min(self.threads_due.saturating_sub(cdcl.counts.models));
                if effort(cdcl) >= self.threads_due {
                    self.start_portfolio();
                }
            }
            let GroundSolver { cdcl, objective, .. } = &mut self.solver;
            let outcome = match (&self.portfolio, &mut self.optimizer) {
                (None, None) => cdcl.search(limit),
                (None, Some(optimizer)) => optimizer.improve(cdcl, objective, limit),
                (Some(portfolio), None) => portfolio.search(cdcl, self.conflict_limit),
                (Some(portfolio), Some(optimizer)) => {
                    portfolio.improve(cdcl, optimizer, objective, self.conflict_limit)
                }
            };
            if outcome != Outcome::Paused || cdcl.is_at_limit(self.conflict_limit) {
                return outcome;
            }
        }
    }

    fn start_portfolio(&mut self) {
        let GroundSolver { cdcl, objective, .. } = &mut self.solver;
        let goal = match &mut self.optimizer {
            Some(optimizer) => SearchGoal::BetterModel { optimizer, objective },
            None => SearchGoal::AnyModel,
        };
        self.portfolio =
            Some(Portfolio::start(cdcl, &self.helpers, &self.assumptions, self.shared_vars, goal));
    }

    fn stop_threads(&mut self) {
        self.helpers.stop();
        self.portfolio = None;
        self.guiding_paths = None;
        self.solver.cdcl.leave_portfolio();
    }

    /// Searches for the next model of the enumeration.
    fn enumerate(&mut self) -> Outcome {
        if self.is_at_model
            && effort(&self.solver.cdcl) >= self.threads_due
            && self.guiding_paths.is_none()
            && let Some(Enumerator::Backtracking { projection }) = &self.enumerator
        {
            let projection = projection.clone();
            self.stop_threads();
            let cdcl = &mut self.solver.cdcl;
            self.guiding_paths =
                Some(GuidingPaths::start(cdcl, &self.helpers, projection, self.completes_models));
        }
        let was_at_model = std::mem::take(&mut self.is_at_model);
        if let Some(paths) = &mut self.guiding_paths {
            let cdcl = &mut self.solver.cdcl;
            return paths.next_model(cdcl, &self.helpers, self.conflict_limit, &mut self.model_values);
        }
        let has_more = if was_at_model { self.leave_model() } else { self.enumerator.is_some() };
        if has_more { self.find_model() } else { Outcome::Unsatisfiable }
    }

    /// Excludes the model on the trail, and returns whether anything is left to search.
    #[inline]
    fn leave_model(&mut self) -> bool {
        let GroundSolver { cdcl, heuristics, .. } = &mut self.solver;
        match &self.enumerator {
            None => return false,
            Some(Enumerator::Backtracking { projection }) => return cdcl.leave_model(projection.as_ref()),
            Some(Enumerator::Consequences(consequences)) => {
                cdcl.reset();
                let clause = consequences.require_change(cdcl, self.activation);
                if let Some(portfolio) = &self.portfolio {
                    portfolio.post_clause(clause);
                }
            }
            Some(Enumerator::Preferred) => {
                let Some(mut clause) = heuristics.improvement_clause(&cdcl.trail) else {
                    return cdcl.flip();
                };
                clause.push(!self.activation);
                cdcl.reset();
                cdcl.add_clause(&clause);
            }
        }
        cdcl.assume(&self.assumptions);
        true
    }

    #[inline(always)]
    fn note_model(&mut self, found: Found) {
        let cdcl = &mut self.solver.cdcl;
        cdcl.counts.models += 1;
        cdcl.counts.model_levels += u64::from(cdcl.trail.level());
        self.is_at_model = found == Found::Model;
        if self.model_values.is_empty() && self.completes_models && cdcl.eliminated_count() > 0 {
            self.model_values = cdcl.completed_values();
        }
        if self.reports_costs {
            self.costs = self.solver.objective.costs(self.values());
        }
        if self.is_at_model
            && let Some(Enumerator::Consequences(consequences)) = &mut self.enumerator
        {
            consequences.note_model(&self.solver.cdcl.trail);
        }
    }

    /// No further model, or no better one, exists. After an optimum, the enumeration begins.
    fn note_refutation(&mut self) -> Found {
        self.stop_threads();
        let has_optimum = self.optimizer.take().is_some_and(|optimizer| optimizer.best.is_some());
        if has_optimum {
            self.solver.cdcl.assume(&self.assumptions);
            return Found::Optimum;
        }
        self.enumerator = None;
        Found::Exhausted
    }
}

/// Reading the results.
impl Search {
    /// The solver, for its counts.
    pub fn solver(&self) -> &GroundSolver {
        &self.solver
    }

    /// The values of the last model, by literal.
    #[inline]
    fn values(&self) -> &[i8] {
        if self.model_values.is_empty() { &self.solver.cdcl.trail.values } else { &self.model_values }
    }

    /// The literal's value in the model just found.
    #[inline]
    pub fn is_true(&self, lit: ProgramLit) -> bool {
        self.values()[self.solver.lits.of(lit).index()] > 0
    }

    /// Whether the model just found stands for an estimate of the consequences.
    pub fn is_at_estimate(&self) -> bool {
        self.is_at_model && matches!(self.enumerator, Some(Enumerator::Consequences(_)))
    }

    /// What the present estimate of the consequences says of a candidate. `None` if there is no estimate.
    pub fn estimate(&self, candidate: ProgramLit) -> Option<Estimate> {
        match &self.enumerator {
            Some(Enumerator::Consequences(consequences)) if self.is_at_model => {
                Some(consequences.estimate(self.solver.lits.of(candidate), &self.solver.cdcl.trail))
            }
            _ => None,
        }
    }

    /// The costs of the model just found, highest priority first.
    pub fn costs(&self) -> &[Weight] {
        &self.costs
    }

    /// Whether the model just found is known to be the last.
    pub fn is_at_last_model(&self) -> bool {
        let mut decisions = self.solver.cdcl.trail.levels.iter().skip(self.assumptions.len());
        self.is_at_model && self.guiding_paths.is_none() && decisions.all(|level| level.is_flipped)
    }

    /// After [`Found::Exhausted`] without a model, a test for the assumptions in the unsatisfiable core.
    pub fn core_test(&self) -> impl Fn(ProgramLit) -> bool {
        let core: HashSet<Lit> = self.solver.cdcl.core.iter().copied().collect();
        move |assumption| core.contains(&self.solver.lits.of(assumption))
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
