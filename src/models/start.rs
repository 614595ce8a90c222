//! Starts a search under the chosen semantics.

use wellset_program::{Directive, HeadKind, Program, ProgramLit, Rule};
use wellset_solver::{Doubled, ThreeValued};

use super::Models;
use super::method::Method;
use super::request::{keep_declared, request_for};
use crate::shown::ShownSymbol;
use crate::{Error, Model, Phase, Semantics, SolveOptions, Solver};

impl Solver {
    /// Starts a search for all models, or with an objective for ever better ones.
    pub fn solve(&mut self) -> Result<Models<'_>, Error> {
        self.solve_with(&SolveOptions::default())
    }

    /// Starts a search. Models are found as the iterator asks for them.
    pub fn solve_with(&mut self, options: &SolveOptions) -> Result<Models<'_>, Error> {
        self.check_usable()?;
        self.monitor.enter(Phase::Preparing);
        let assumed = self.assumed_lits(options)?;
        // A cancellation that came before any work leaves the solver as it is.
        if self.interrupt.is_raised() && self.program.rule_count() > 0 {
            return Err(Error::Cancelled);
        }
        self.drop_idle_heads();
        let options = if self.has_query() { options.for_query() } else { options.clone() };
        let mut models = Models::new(self, options, assumed);
        match models.solver.options.semantics {
            Semantics::WellFounded | Semantics::Fitting => models.compute_fixpoint()?,
            Semantics::PartialStable => models.start_partial_stable_search()?,
            _ => {
                let step = models.solver.take_step()?;
                models.start_search(step, None)?;
            }
        }
        // A three-valued semantics keeps the program for the next search, but assumptions hold for one.
        models.solver.program.directives.retain(|directive| as_assumption(directive).is_none());
        models.solver.monitor.enter(Phase::Searching);
        Ok(models)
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
        let limit = if self.has_objective() { None } else { Some(1) };
        let mut last = None;
        for model in self.solve_with(&SolveOptions { limit, ..SolveOptions::default() })? {
            last = Some(model?);
        }
        Ok(last)
    }

    /// The literal of each assumption.
    fn assumed_lits(&mut self, options: &SolveOptions) -> Result<Vec<ProgramLit>, Error> {
        if self.grounder.is_partial() && !options.assumptions.is_empty() {
            let message = "assumptions need the whole program; set `Options::disables_magic`";
            return Err(Error::Misuse(message.to_owned()));
        }
        let mut lits = Vec::new();
        for (atom, is_true) in &options.assumptions {
            let lit = self.lit_of(atom)?;
            lits.push(if *is_true { lit } else { !lit });
        }
        Ok(lits)
    }
}

impl Models<'_> {
    /// Computes the well-founded or the Fitting model. It is no model if it violates a constraint or an
    /// assumption.
    fn compute_fixpoint(&mut self) -> Result<(), Error> {
        self.solver.update_shown();
        self.shown = self.solver.shown_symbols();
        let Solver { options, program, .. } = &*self.solver;
        refuse_unless_normal(program, options.semantics)?;
        let ThreeValued { model, is_consistent } = self.solver.three_valued(program, options.semantics)?;
        let assumed_by_input = program.directives.iter().filter_map(as_assumption);
        let mut assumed = self.assumed.iter().copied().chain(assumed_by_input);
        let meets_assumptions = assumed.all(|lit| model.value(lit) != Some(false));
        if is_consistent && meets_assumptions {
            self.method = Method::Fixpoint(Some(model));
        }
        Ok(())
    }

    /// Partial stable models are the stable models of the doubled program. Each search doubles and
    /// translates all rules anew.
    fn start_partial_stable_search(&mut self) -> Result<(), Error> {
        refuse_unless_normal(&self.solver.program, Semantics::PartialStable)?;
        self.solver.update_shown();
        let (doubled, program) = Doubled::new(&self.solver.program);
        self.solver.backend.clear();
        self.start_search(program, Some(doubled))
    }

    /// Translates a step, and starts a search over all steps so far.
    fn start_search(&mut self, step: Program, doubled: Option<Doubled>) -> Result<(), Error> {
        let mut shown: Vec<ShownSymbol> = self.solver.shown_symbols();
        self.solver.add_step(step, shown.iter().map(|symbol| symbol.condition))?;
        keep_declared(&mut shown, self.solver, &self.options);
        let request = request_for(self.solver, &self.options, &shown, &self.assumed, doubled);
        let helper_threads = self.solver.backend.start_search(&request);
        self.shown = shown;
        self.method = Method::Search { doubled, _helper_threads: helper_threads };
        Ok(())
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
