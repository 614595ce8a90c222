//! The library's main type. Its methods follow a program's way: `input.rs` takes it in, `grounding.rs`
//! grounds it, `externals.rs` changes its inputs, and `steps.rs` hands the ground rules over for searching.
//! `models/` starts the searches, and `between_searches.rs` changes what the next one is for.
//! `literals.rs` translates the caller's literals, and `postponed.rs` grounds large predicates once they are needed.

mod between_searches;
mod engine;
mod externals;
mod grounding;
mod input;
mod literals;
mod postponed;
mod steps;

pub(crate) use engine::Engine;
pub use externals::External;
pub use grounding::evaluate_term;
pub(crate) use input::unspellable_name;

use std::collections::HashMap;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use wellset_grounder::Grounder;
use wellset_program::{Atom, Directive, Interrupt, LabelKind, Program};
use wellset_solver::{GroundSolver, ModelKind, ProblemCounts, ThreeValued};

use crate::ground::{BackendSession, Observers};
use crate::ground_input::GroundInput;
use crate::ground_output::StepWriters;
use crate::integers::IntegerState;
use crate::label_symbols::LabelSymbols;
use crate::propagator::Propagators;
use crate::shown::{Shown, ShownSymbol};
use crate::theory::TheoryState;
use crate::{Diagnostic, Error, Monitor, Options, Semantics, Statistics, Symbol};

/// Stops a solver from another thread. See [`Solver::canceller`].
#[derive(Clone, Debug)]
pub struct Canceller(Interrupt);

impl Canceller {
    /// Makes the solver's present and later work end soon with [`Error::Cancelled`].
    pub fn cancel(&self) {
        self.0.raise();
    }

    /// Lets the solver work again.
    pub fn reset(&self) {
        self.0.clear();
    }

    /// Makes the solver ask `should_cancel` very often while it works, on each of its threads, and cancel
    /// when that says so. This needs no further thread. Only the first such function counts.
    pub fn cancel_when(&self, should_cancel: fn() -> bool) {
        self.0.watch(should_cancel);
    }
}

/// A logic program on its way from text to models.
pub struct Solver {
    pub(crate) options: Options,
    pub(crate) interrupt: Interrupt,
    pub(crate) monitor: Monitor,

    pub(crate) grounder: Grounder,
    pub(crate) ground_input: GroundInput,
    /// Whether source text or a query has been added.
    pub(crate) has_text: bool,
    /// How many groundings have begun.
    pub(crate) groundings: usize,
    has_grounded_postponed: bool,
    /// Whether deferred predicates have got their rules since the last search began.
    pub(crate) has_late_rules: bool,

    /// The ground rules that wait for the next search, and the labels of all steps.
    pub(crate) program: Program,
    shown: Shown,
    pub(crate) label_symbols: LabelSymbols,
    pub(crate) theory: TheoryState,
    pub(crate) integers: IntegerState,
    /// An atom that no rule derives, if one has been needed.
    pub(crate) false_atom: Option<Atom>,
    /// If the last grounding was for a query, the first label of the query's instances.
    first_answer: Option<usize>,

    pub(crate) backend_session: Option<BackendSession>,
    /// Whether the backend has been used, whose rules have no source.
    pub(crate) has_backend_rules: bool,
    /// Whether a search has added a clause that outlasts it.
    pub(crate) has_permanent_clauses: bool,
    pub(crate) observers: Observers,
    pub(crate) propagators: Propagators,
    pub(crate) writers: StepWriters,
    /// Whether steps go only to the observers and the writers.
    pub(crate) skips_searches: bool,

    /// It has the rules of the steps so far. A step is all that was grounded between two searches.
    pub(crate) engine: Engine,
    /// Copies of those steps, if models are to be verified, explained or counted, or may need the founded model.
    pub(crate) earlier_steps: Arc<Vec<Program>>,
    /// Whether it has them all.
    pub(crate) has_all_steps: bool,
    /// The size of the steps whose searches were not counts.
    unsummed_size: usize,
    /// How many of the program's labels and coins belong to those steps.
    earlier_labels: usize,
    earlier_coins: usize,

    /// Whether nothing has been added since a search over the program's own atoms.
    pub(crate) may_simplify: bool,
    /// Whether grounding or translation has stopped halfway, which leaves no usable program.
    pub(crate) is_broken: bool,
    /// The error that has broken it in a call that could not report that.
    postponed_failure: Option<String>,
    /// The atoms that deferred predicates have got since the last search began.
    pub(crate) late_atoms: HashMap<Atom, Symbol>,
    /// Whether the caller ends its work at the first cancellation, so that nothing need stay usable.
    pub(crate) is_cancellation_final: bool,
}

impl Solver {
    /// A solver with an empty program.
    pub fn new(options: Options) -> Self {
        let interrupt = Interrupt::default();
        let grounder = Grounder::new(options.for_grounder(), interrupt.clone());
        Self::around(grounder, options, interrupt)
    }

    /// A solver with the same source text and nothing grounded.
    pub(crate) fn fork(&self, options: Options, interrupt: Interrupt) -> Self {
        let grounder = self.grounder.fork_with(options.for_grounder(), interrupt.clone());
        Self {
            has_text: self.has_text,
            is_cancellation_final: true,
            ..Self::around(grounder, options, interrupt)
        }
    }

    fn around(grounder: Grounder, options: Options, interrupt: Interrupt) -> Self {
        let mut program = Program::default();
        if options.verify || options.semantics == Semantics::Constraint {
            program.definitions = Some(Vec::new());
        }
        Self {
            options,
            interrupt,
            monitor: Monitor::new(grounder.profile()),
            grounder,
            ground_input: GroundInput::default(),
            has_text: false,
            groundings: 0,
            has_grounded_postponed: false,
            has_late_rules: false,
            program,
            shown: Shown::default(),
            label_symbols: LabelSymbols::default(),
            theory: TheoryState::default(),
            integers: IntegerState::default(),
            false_atom: None,
            first_answer: None,
            backend_session: None,
            has_backend_rules: false,
            has_permanent_clauses: false,
            observers: Observers::default(),
            propagators: Propagators::default(),
            writers: StepWriters::default(),
            skips_searches: false,
            engine: Engine::Empty,
            earlier_steps: Arc::default(),
            has_all_steps: true,
            unsummed_size: 0,
            earlier_labels: 0,
            earlier_coins: 0,
            may_simplify: false,
            is_broken: false,
            postponed_failure: None,
            late_atoms: HashMap::new(),
            is_cancellation_final: false,
        }
    }

    /// A handle that stops this solver from any thread.
    pub fn canceller(&self) -> Canceller {
        Canceller(self.interrupt.clone())
    }

    /// A handle that tells any thread how far this solver has come.
    pub fn monitor(&self) -> Monitor {
        self.monitor.clone()
    }

    /// Whether the last grounding was for a query.
    pub fn has_query(&self) -> bool {
        self.first_answer.is_some()
    }

    /// The value of a constant.
    pub fn constant(&mut self, name: &str) -> Option<Symbol> {
        self.grounder.constant(name)
    }

    /// Each constant that has a value, in the order of their names.
    pub fn constants(&mut self) -> Vec<(String, Symbol)> {
        self.grounder.all_constants()
    }

    /// Whether the program has `#include <incmode>`, which asks its caller to ground it in steps.
    pub fn uses_incmode(&self) -> bool {
        self.grounder.uses_incmode()
    }

    /// Whether incremental ground input has a step that has not been grounded.
    pub fn has_ground_steps_left(&self) -> bool {
        self.ground_input.has_steps_left
    }

    /// Takes the warnings and infos so far.
    pub fn take_warnings(&mut self) -> Vec<Diagnostic> {
        self.grounder.take_warnings()
    }

    /// Calls `listen` as soon as a rule is found to be very large, while it is still being grounded. Otherwise that
    /// info waits for [`Self::take_warnings`].
    pub fn on_large_rule(&mut self, listen: impl Fn(&Diagnostic) + Send + Sync + 'static) {
        // A panic in it leaves the solver marked as broken.
        let listen = AssertUnwindSafe(listen);
        self.grounder.listen(Arc::new(move |info| (*listen)(info)));
    }

    /// Whether the program grounded so far has something to minimise.
    pub fn has_objective(&self) -> bool {
        let is_cost = |directive: &Directive| matches!(directive, Directive::Minimize { .. });
        self.engine.solver().is_some_and(GroundSolver::has_objective)
            || self.program.directives.iter().any(is_cost)
            || self.awaits_integer_costs()
            || self.grounder.has_postponed_costs()
    }

    /// Counters of all searches so far.
    pub fn statistics(&self) -> Statistics {
        if let Some(solver) = self.engine.solver() {
            return Statistics { search: solver.search_counts(), problem: solver.problem_counts() };
        }
        let problem = ProblemCounts {
            rules: self.program.rule_count() as u64,
            atoms: self.program.atom_bound() as u64 - 1,
            ..ProblemCounts::default()
        };
        Statistics { problem, ..Statistics::default() }
    }

    /// Prepares a solver that has grounded nothing for any sequence of calls, as clingo's clients make them.
    #[cfg(feature = "cli")]
    pub(crate) fn allow_any_steps(&mut self) {
        self.options.single_shot = false;
        self.options.repeats_parts = true;
        self.is_cancellation_final = false;
        self.grounder.allow_steps();
        self.grounder.repeat_parts();
        self.number_first_facts();
    }

    /// Numbers the atoms of a small program as clingo does, with the facts first. Clients' examples and tests
    /// rely on that. In a large program, a number for each fact would cost the search memory and time.
    #[cfg(feature = "cli")]
    pub(crate) fn number_first_facts(&mut self) {
        self.grounder.number_facts(1000);
    }

    /// Whether rules have come from ground input or from the backend.
    pub(crate) fn has_ground_rules(&self) -> bool {
        !self.ground_input.is_empty() || self.backend_session.is_some() || self.has_backend_rules
    }

    /// Whether the input itself asks for several steps.
    pub(crate) fn asks_for_steps(&self) -> bool {
        self.ground_input.is_incremental() || self.uses_incmode()
    }

    /// Whether more rules or more searches may follow the first search.
    pub(crate) fn is_incremental(&self) -> bool {
        !self.options.single_shot || self.asks_for_steps()
    }

    /// Fails if the solver can neither ground nor search any more.
    pub(crate) fn check_usable(&self) -> Result<(), Error> {
        if let Some(failure) = &self.postponed_failure {
            return Err(Error::input(format!("the postponed rules could not be grounded: {failure}")));
        }
        let obstacle = if self.is_broken || self.observers.has_failed() {
            "an earlier error or cancellation left the ground program incomplete"
        } else if matches!(self.engine, Engine::Detached) {
            "a search is under way"
        } else if self.engine.solver().is_some() && !self.is_incremental() {
            "a single-shot solver searches once, and takes no rules afterwards"
        } else {
            return Ok(());
        };
        Err(Error::Misuse(obstacle.to_owned()))
    }

    /// Fails if only what a query depends on has been grounded. `users` are what needs more.
    pub(crate) fn check_whole_program(&self, users: &str) -> Result<(), Error> {
        if self.grounder.is_partial() {
            return Err(Error::misuse(format!(
                "{users} need the whole program; set `Options::disables_magic`"
            )));
        }
        Ok(())
    }

    /// Passes a result on. After an error, the solver is of no further use.
    pub(crate) fn break_on_error<T>(&mut self, result: Result<T, Error>) -> Result<T, Error> {
        if result.is_err() {
            self.is_broken = true;
        }
        result
    }

    /// A program's Fitting model under that semantics, and otherwise its well-founded model.
    pub(crate) fn three_valued(&self, program: &Program, semantics: Semantics) -> Result<ThreeValued, Error> {
        let kind = if semantics == Semantics::Fitting { ModelKind::Fitting } else { ModelKind::WellFounded };
        wellset_solver::three_valued(program, kind, &self.interrupt).map_err(|_| Error::Cancelled)
    }

    /// The whole ground program, if all earlier steps are kept. `Options::verify` and `Options::explains` ensure that.
    pub(crate) fn all_steps(&self) -> impl Iterator<Item = &Program> + Clone {
        self.earlier_steps.iter().chain([&self.program])
    }

    /// Takes the program's new labels into `shown`. The instances of a query are not kept there.
    pub(crate) fn update_shown(&mut self) {
        if !self.has_query() {
            // A single grounding of source text shows each term once.
            let may_repeat =
                self.groundings > 1 || self.has_grounded_postponed || !self.ground_input.is_empty();
            self.shown.update(&mut self.program, may_repeat);
        }
    }

    /// Whether the labels of the source's atoms may disagree with the `#show` statements so far.
    pub(crate) fn has_outdated_labels(&self) -> bool {
        self.grounder.has_late_show() && !self.has_query() && self.ground_input.is_empty()
    }

    /// What a model can show. For a query, that is the query's instances.
    pub(crate) fn shown_symbols(&self) -> Vec<ShownSymbol> {
        let Some(first_answer) = self.first_answer else {
            return self.shown.symbols().to_vec();
        };
        let mut symbols = Vec::new();
        for (text, label) in (0..).zip(&self.program.labels).skip(first_answer) {
            if label.kind != LabelKind::HiddenAtom {
                symbols.push(ShownSymbol { text, condition: label.condition });
            }
        }
        symbols
    }
}
