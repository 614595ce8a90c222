//! One search, which owns all that it needs in order to go on.

use std::sync::Arc;

use wellset_program::{ProgramLit, Texts};
use wellset_solver::{Event, Found, GroundSolver, HelperThreads, Snapshot};

use super::deferred::Deferred;
use super::method::Method;
use super::verification::Verification;
use crate::integers::IntegerValues;
use crate::label_symbols::LabelSymbols;
use crate::model::SymbolCache;
use crate::shown::ShownSymbol;
use crate::{Error, Model, Optimization, SolveOptions, Solver};

/// What [`Search::next_event`] stops at.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Progress {
    /// A model has been found.
    Model,
    /// No model costs less than this, highest priority first.
    LowerBound(Vec<i64>),
    /// No further model will be found.
    End,
}

/// A search that has been [detached](crate::Models::detach) from its solver. It borrows nothing, so it can
/// advance on another thread while the solver's atoms are read. [`Solver::attach`] gives it back, and its
/// models are read from there. Until then, the solver can neither ground nor search, and if the search is
/// dropped instead, it never can again.
///
/// ```
/// use wellset::{Options, Solver};
///
/// let mut solver = Solver::new(Options::default());
/// solver.add("a.")?;
/// solver.ground()?;
/// let mut search = solver.solve()?.detach();
/// let worker = std::thread::spawn(move || search.advance().map(|_| search));
/// assert_eq!(solver.symbolic_atoms().len(), 1);
/// let models = solver.attach(worker.join().unwrap()?)?;
/// assert_eq!(Vec::from_iter(models.current().unwrap().texts()), ["a"]);
/// # Ok::<(), wellset::Error>(())
/// ```
pub struct Search {
    pub(super) options: SolveOptions,
    /// Stops the search's threads when it is dropped. `Models` may hold it instead.
    pub(super) helper_threads: Option<HelperThreads>,
    pub(super) method: Method,
    /// Tells which solver it belongs to.
    pub(super) monitor: crate::Monitor,
    pub(super) was_detached: bool,
    pub(super) verification: Option<Verification>,
    pub(super) is_three_valued: bool,
    pub(super) is_query: bool,
    /// One more than the greatest atom that the search knows.
    pub(super) atom_bound: usize,

    /// What a model can show.
    pub(super) shown: Vec<ShownSymbol>,
    pub(super) texts: Arc<Texts>,
    pub(super) label_symbols: LabelSymbols,
    /// `None` until the search has left its first model.
    pub(super) symbol_cache: Option<Arc<SymbolCache>>,
    /// `None` if all predicates have their atoms.
    pub(super) deferred: Option<Deferred>,
    /// `None` without the theory of integer variables.
    pub(super) integers: Option<IntegerValues>,
    /// The literal of each of the options' assumptions, and then of each of their assumed literals.
    pub(super) assumed: Vec<ProgramLit>,
    pub(super) has_added_clauses: bool,
    /// For a search whose models are to be summed over, the engine that need not list them.
    pub(super) counting_engine: Option<Box<super::counting::Engine>>,

    /// The models so far that count toward the limit.
    counted: u64,
    pub(super) last_event: Option<Found>,
    pub(super) is_at_model: bool,
    pub(super) is_stopped: bool,
    pub(super) is_optimum_proven: bool,
    /// A copy of the last model, if the options ask for one and the ground solver's search has left it.
    pub(super) last_model: Option<Snapshot>,
    /// The answer to the query, once it is known.
    pub(super) answer: Option<Model>,
    /// The same after the search has moved on, if the options ask to keep the last model.
    pub(super) last_answer: Option<Model>,
}

impl Search {
    /// A search over the solver's present program.
    pub(super) fn new(
        solver: &mut Solver,
        options: SolveOptions,
        method: Method,
        shown: Vec<ShownSymbol>,
        assumed: Vec<ProgramLit>,
    ) -> Self {
        Self {
            options,
            helper_threads: method.search().map(wellset_solver::Search::helper_threads),
            method,
            monitor: solver.monitor(),
            was_detached: false,
            verification: Verification::of(solver),
            is_three_valued: solver.options.semantics.is_three_valued(),
            is_query: solver.has_query(),
            atom_bound: solver.program.atom_bound(),
            deferred: Deferred::of(solver, &shown),
            shown,
            texts: Arc::clone(&solver.program.texts),
            label_symbols: solver.label_symbols.clone(),
            symbol_cache: None,
            integers: solver.integers.reader.as_ref().map(IntegerValues::new),
            assumed,
            has_added_clauses: false,
            counting_engine: None,
            counted: 0,
            last_event: None,
            is_at_model: false,
            is_stopped: false,
            is_optimum_proven: false,
            last_model: None,
            answer: None,
            last_answer: None,
        }
    }

    pub(crate) fn ground_solver(&self) -> Option<&GroundSolver> {
        Some(self.method.search()?.solver())
    }

    /// Ends the search, and gives its ground solver back.
    pub(crate) fn finish(self) -> Option<Box<GroundSolver>> {
        match self.method {
            Method::Search { search, .. } => Some(Box::new(search.finish())),
            Method::Skipped | Method::Fixpoint(_) => None,
        }
    }

    /// Whether no model can be better than the last one found.
    pub fn is_optimum_proven(&self) -> bool {
        self.is_optimum_proven
    }

    /// Whether the search has looked for a further model and proved that there is none.
    /// [`Models::is_exhausted`](crate::Models::is_exhausted) may know that earlier.
    pub fn has_run_out(&self) -> bool {
        self.last_event == Some(Found::Exhausted)
    }

    /// Ends the search, and waits for its threads to stop. What it has found can still be read.
    /// The error is that of a propagator, which is told to undo all decisions.
    pub fn stop(&mut self) -> Result<(), Error> {
        self.is_stopped = true;
        self.leave_model();
        if let Method::Search { search, .. } = &mut self.method {
            search.stop();
        }
        self.helper_threads = None;
        self.take_propagator_error().map_or(Ok(()), Err)
    }

    fn take_propagator_error(&mut self) -> Option<Error> {
        let Method::Search { search, .. } = &mut self.method else { return None };
        let error = search.take_error()?;
        self.is_stopped = true;
        Some(Error::Callback(error))
    }

    /// Moves to the next model, and returns whether there is one.
    pub fn advance(&mut self) -> Result<bool, Error> {
        if self.is_query { self.answer_query() } else { Ok(self.find_next(false)? == Progress::Model) }
    }

    /// As [`Self::advance`], but it also stops whenever an optimisation has raised its lower bound.
    pub fn next_event(&mut self) -> Result<Progress, Error> {
        if !self.is_query {
            return self.find_next(true);
        }
        Ok(if self.answer_query()? { Progress::Model } else { Progress::End })
    }

    /// The answer to a query is the last estimate of the consequences, if the search runs to its end.
    fn answer_query(&mut self) -> Result<bool, Error> {
        if let Some(answer) = self.answer.take().filter(|_| self.options.keeps_last_model) {
            self.last_answer = Some(answer);
        }
        let mut estimate = None;
        while self.find_next(false)? == Progress::Model {
            estimate = self.found_model();
        }
        if self.last_event == Some(Found::Exhausted) {
            self.answer = estimate.map(|model| Model { consequences: None, ..model });
        }
        Ok(self.answer.is_some())
    }

    /// Moves to the next model or estimate, or with `stops_at_bounds` to a greater lower bound.
    #[inline(always)]
    fn find_next(&mut self, stops_at_bounds: bool) -> Result<Progress, Error> {
        if self.is_stopped || self.options.limit.is_some_and(|limit| self.counted >= limit) {
            self.is_stopped = true;
            return Ok(Progress::End);
        }
        if self.symbol_cache.is_none() && self.is_at_model {
            self.symbol_cache = Some(Arc::default());
        }
        self.leave_model();
        let event = loop {
            match self.step(stops_at_bounds) {
                Event::Found(Found::Optimum) => self.is_optimum_proven = true,
                Event::Found(found) => break found,
                Event::LowerBound => return Ok(Progress::LowerBound(self.lower_bound().to_vec())),
            }
        };
        self.note_event(event)
    }

    /// Moves to the next model or to the end. `None` if there is neither within about this many conflicts.
    #[inline]
    pub(super) fn advance_within(&mut self, conflicts: u64) -> Result<Option<Progress>, Error> {
        let Method::Search { search, .. } = &mut self.method else { return self.find_next(false).map(Some) };
        self.is_at_model = false;
        match search.advance_within(conflicts) {
            None => Ok(None),
            Some(Found::Optimum) => {
                self.is_optimum_proven = true;
                Ok(None)
            }
            Some(event) => self.note_event(event).map(Some),
        }
    }

    #[inline(always)]
    fn note_event(&mut self, event: Found) -> Result<Progress, Error> {
        self.last_event = Some(event);
        self.is_at_model = matches!(event, Found::Better | Found::Model);
        match event {
            Found::Model => self.counted += 1,
            Found::Better => {
                self.is_stopped = self.is_good_enough();
                if self.options.optimization == Optimization::Improve {
                    self.counted += 1;
                }
            }
            Found::Interrupted => return Err(self.take_propagator_error().unwrap_or(Error::Cancelled)),
            Found::Optimum | Found::Exhausted | Found::LimitReached => {
                self.is_stopped = true;
                return Ok(Progress::End);
            }
        }
        if let Some(deferred) = &mut self.deferred {
            deferred.forget_model();
        }
        if self.integers.is_some() {
            self.read_integers()?;
        }
        if let Some(verification) = &self.verification {
            let values = self.integers.as_ref().map_or(&[][..], |integers| &integers.values);
            verification.check(&self.method, values, self.costs())?;
        }
        Ok(Progress::Model)
    }

    /// A model whose values or costs do not fit ends the search.
    fn read_integers(&mut self) -> Result<(), Error> {
        let (Some(integers), Some(search)) = (&mut self.integers, self.method.search()) else {
            return Ok(());
        };
        let outcome = integers.read(search);
        if outcome.is_err() {
            self.is_at_model = false;
            self.is_stopped = true;
            self.last_event = Some(Found::Interrupted);
        }
        outcome
    }

    #[inline]
    fn step(&mut self, stops_at_bounds: bool) -> Event {
        Event::Found(match &mut self.method {
            Method::Search { search, .. } if stops_at_bounds => return search.next_event(),
            Method::Search { search, .. } => search.advance(),
            Method::Fixpoint(Some(_)) if self.last_event.is_none() => Found::Model,
            Method::Fixpoint(_) => Found::Exhausted,
            Method::Skipped => Found::LimitReached,
        })
    }

    /// Must be called before the ground solver's search moves.
    #[inline]
    fn leave_model(&mut self) {
        if std::mem::take(&mut self.is_at_model) && self.options.keeps_last_model {
            let snapshot = self.last_model.get_or_insert_default();
            if let Some(search) = self.method.search() {
                search.save_model(snapshot);
            }
        }
    }

    /// Whether the last model's costs are at most `SolveOptions::good_enough`, at the priorities of both.
    fn is_good_enough(&self) -> bool {
        let Some(goal) = &self.options.good_enough else {
            return false;
        };
        let costs = self.costs();
        let compared = costs.len().min(goal.len());
        costs[..compared] <= goal[..compared]
    }

    pub(super) fn lower_bound(&self) -> &[i64] {
        self.method.search().map_or(&[], wellset_solver::Search::lower_bound)
    }

    pub(super) fn costs(&self) -> &[i64] {
        self.method.search().map_or(&[], wellset_solver::Search::costs)
    }
}
