//! Starts a search under the chosen semantics.

use wellset_program::{Directive, HeadKind, Program, ProgramLit, Rule};
use wellset_solver::{Doubled, GroundSolver, Interpretation, ThreeValued};

use super::method::Method;
use super::request::{keep_declared, request_for};
use super::search::Search;
use super::{Models, counting};
use crate::shown::ShownSymbol;
use crate::solver::Engine;
use crate::{Error, Model, Phase, Semantics, SolveOptions, Solver};

/// A method that is ready to find models.
struct Started {
    method: Method,
    /// What they can show.
    shown: Vec<ShownSymbol>,
    /// Given if they are to be summed over, and a search finds them.
    counting_engine: Option<Box<counting::Engine>>,
}

impl Solver {
    /// Starts a search for all models, or with an objective for ever better ones.
    pub fn solve(&mut self) -> Result<Models<'_>, Error> {
        self.solve_with(&SolveOptions::default())
    }

    /// Starts a search. Models are found as the iterator asks for them.
    pub fn solve_with(&mut self, options: &SolveOptions) -> Result<Models<'_>, Error> {
        self.check_usable()?;
        self.finish_backend()?;
        self.engine.finish_search();
        self.ground_for_search(options)?;
        self.monitor.enter(Phase::Preparing);
        let mut assumed = self.assumed_lits(options)?;
        // A cancellation that came before any work leaves the solver as it is.
        if self.interrupt.is_raised() && self.program.rule_count() > 0 {
            return Err(Error::Cancelled);
        }
        self.end_observed_step(&assumed)?;
        self.write_waiting_step(&assumed)?;

        let mut options = if self.has_query() { options.for_query() } else { options.clone() };
        let started = self.start_method(&mut options, &mut assumed);
        if started.is_ok() {
            // A three-valued semantics keeps the program for the next search, but assumptions hold for one.
            self.program.directives.retain(|directive| as_assumption(directive).is_none());
        }
        // Even a start that fails may have taken the step.
        self.observers.skip(&self.program);
        let Started { method, shown, counting_engine } = started?;
        self.may_simplify = matches!(method, Method::Search { doubled: None, .. });

        self.late_atoms.clear();
        self.has_late_rules = false;
        let mut search = Search::new(self, options, method, shown, assumed);
        search.counting_engine = counting_engine;
        let helper_threads = search.helper_threads.take();
        self.engine = Engine::Searching(Box::new(search));
        self.monitor.enter(Phase::Searching);
        Ok(Models { solver: self, helper_threads })
    }

    /// The first model, or with an objective an optimal one; `None` if there is none.
    /// Under [`Semantics::WellFounded`](crate::Semantics::WellFounded), that is the well-founded model.
    ///
    /// ```
    /// use wellset::{Options, Semantics, Solver};
    ///
    /// let mut options = Options::default();
    /// options.semantics = Semantics::WellFounded;
    /// let mut solver = Solver::new(options);
    /// solver.add("a :- not b. c :- not c.")?;
    /// solver.ground()?;
    /// let model = solver.model()?.unwrap();
    /// assert_eq!(format!("{:?}", Vec::from_iter(model.symbols())), "[a]");
    /// assert_eq!(format!("{:?}", Vec::from_iter(model.undefined())), "[c]");
    /// # Ok::<(), wellset::Error>(())
    /// ```
    pub fn model(&mut self) -> Result<Option<Model>, Error> {
        let options = SolveOptions { limit: Some(1), is_limit_provisional: true, ..SolveOptions::default() };
        let mut last = None;
        let mut models = self.solve_with(&options)?;
        for model in &mut models {
            last = Some(model?);
        }
        if !models.solver.propagators.is_empty() {
            models.stop()?;
        }
        Ok(last)
    }

    /// The literal of each assumption.
    fn assumed_lits(&mut self, options: &SolveOptions) -> Result<Vec<ProgramLit>, Error> {
        if !(options.assumptions.is_empty() && options.assumed_literals.is_empty()) {
            self.check_whole_program("assumptions")?;
        }
        let mut lits = Vec::new();
        for (atom, is_true) in &options.assumptions {
            let lit = self.lit_of(atom)?;
            lits.push(if *is_true { lit } else { !lit });
        }
        lits.extend(options.assumed_literals.iter().map(|&literal| self.program_lit(literal)));
        Ok(lits)
    }

    /// Hands the waiting step to the method of the chosen semantics.
    /// What the semantics itself assumes is appended to `assumed`.
    fn start_method(
        &mut self,
        options: &mut SolveOptions,
        assumed: &mut Vec<ProgramLit>,
    ) -> Result<Started, Error> {
        if self.skips_searches {
            self.drop_waiting_step();
            return Ok(Started { method: Method::Skipped, shown: Vec::new(), counting_engine: None });
        }
        let semantics = self.options.semantics;
        if semantics != Semantics::Stable && !self.program.theory.atoms().is_empty() {
            return Err(Error::input(
                "the ground program has theory atoms, which this semantics cannot express",
            ));
        }
        if semantics.is_three_valued() {
            self.drop_idle_heads();
            refuse_unless_normal(&self.program, semantics)?;
            self.update_shown();
        }
        match semantics {
            Semantics::WellFounded | Semantics::Fitting | Semantics::Founded => {
                let method = Method::Fixpoint(self.fixpoint(assumed)?);
                Ok(Started { method, shown: self.shown_symbols(), counting_engine: None })
            }
            // Partial stable models are the stable models of the doubled program. Each search doubles and
            // translates all rules anew.
            Semantics::PartialStable => {
                let (doubled, program) = Doubled::new(&self.program);
                self.engine = Engine::Empty;
                self.start_search(program, options, assumed, Some(doubled))
            }
            _ => {
                self.complete_theory(self.engine.solver().map_or(1, GroundSolver::atom_bound))?;
                self.drop_idle_heads();
                let step = self.take_step(options.sums)?;
                let bound = self.founded_bound();
                assumed.extend(self.break_on_error(bound)?);
                self.start_search(step, options, assumed, None)
            }
        }
    }

    /// The well-founded, Fitting or founded model. It is no model if it violates a constraint or an assumption.
    fn fixpoint(&self, assumed: &[ProgramLit]) -> Result<Option<Interpretation>, Error> {
        let ThreeValued { model, is_consistent } =
            self.three_valued(&self.program, self.options.semantics)?;
        let assumed_by_input = self.program.directives.iter().filter_map(as_assumption);
        let mut assumed = assumed.iter().copied().chain(assumed_by_input);
        let meets_assumptions = assumed.all(|lit| model.value(lit) != Some(false));
        Ok((is_consistent && meets_assumptions).then_some(model))
    }

    /// Translates a step, and starts a search over all steps so far.
    fn start_search(
        &mut self,
        step: Program,
        options: &mut SolveOptions,
        assumed: &[ProgramLit],
        doubled: Option<Doubled>,
    ) -> Result<Started, Error> {
        let mut shown: Vec<ShownSymbol> = self.shown_symbols();
        let doubled_program = (options.sums && doubled.is_some()).then(|| step.clone());
        self.add_step(step, shown.iter().map(|symbol| symbol.condition))?;
        self.initialize_propagators()?;
        if options.is_limit_provisional && self.has_objective() {
            options.limit = None;
        }
        self.check_cost_bound(options)?;
        keep_declared(&mut shown, self, options);
        let request = request_for(self, options, &shown, assumed, doubled);
        let counting_engine =
            options.sums.then(|| Box::new(self.counting_engine(options, &request, doubled_program)));
        let solver = *self.engine.take_solver();
        let search = Box::new(if options.takes_clauses {
            wellset_solver::Search::start_extensible(solver, &request)
        } else {
            wellset_solver::Search::start(solver, &request)
        });
        Ok(Started { method: Method::Search { search, doubled }, shown, counting_engine })
    }
}

/// The literal of an assumption of ground input.
fn as_assumption(directive: &Directive) -> Option<ProgramLit> {
    match *directive {
        Directive::Assume(lit) => Some(lit),
        _ => None,
    }
}

/// Fails if a ground program has what a three-valued semantics cannot express. In source text, the
/// grounder has already refused that, with its location.
fn refuse_unless_normal(program: &Program, semantics: Semantics) -> Result<(), Error> {
    let is_refused_rule = |rule: Rule<'_>| match rule.kind {
        HeadKind::Choice => !rule.head.is_empty() && semantics == Semantics::PartialStable,
        HeadKind::Disjunction => rule.head.len() > 1,
    };
    let is_refused_directive = |directive: &Directive| match directive {
        Directive::Minimize { .. } | Directive::Edge { .. } => true,
        Directive::External(..) | Directive::Project(_) | Directive::Assume(_) | Directive::Heuristic(_) => {
            false
        }
    };
    if program.rules().any(is_refused_rule) || program.directives.iter().any(is_refused_directive) {
        return Err(Error::input(
            "the ground program has a disjunction, choice, cost or edge that this semantics cannot express",
        ));
    }
    Ok(())
}
