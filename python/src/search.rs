//! One solve call. Its search is detached from the solver, so that callbacks can use the `Control`.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::Instant;

use pyo3::prelude::*;
use wellset::{Enumeration, Error, Models, Optimization, Progress, Statistics};

use crate::convert::{each, numbers};
use crate::core::Core;
use crate::errors::{lock, runtime_error, search_exception, try_lock};
use crate::explanation::{self, ExplanationData};
use crate::model::Model;
use crate::signals;

// The bits of a `SolveResult`.
const SATISFIABLE: u8 = 1;
const UNSATISFIABLE: u8 = 2;
const EXHAUSTED: u8 = 4;
const INTERRUPTED: u8 = 8;

const RUNNING: &str = "the search is running: a model can only be read while the search waits at it";

/// What a search has found so far.
#[derive(Default)]
pub struct Tally {
    pub models: u64,
    /// The models that were found after the optimum was proven. They are numbered from 1 again.
    pub optimal_models: u64,
    /// The seconds from the start to the first model, and to the last.
    first_model_time: f64,
    last_model_time: f64,
    /// The symbols that `Model.extend` has added to the last model.
    pub extension: Vec<wellset::Symbol>,
}

/// The figures of a search that has been stopped, for the statistics.
#[pyclass(frozen, get_all, module = "wellset._native")]
pub struct Outcome {
    result: u8,
    models: u64,
    optimal_models: u64,
    costs: Vec<i64>,
    lower_bound: Vec<i64>,
    first_model_time: f64,
    /// The seconds from the last model to the proof that there is no other.
    exhaustion_time: f64,
    time: f64,
}

#[pyclass(frozen, module = "wellset._native")]
pub struct Search {
    pub core: Py<Core>,
    /// `None` once it has been stopped, and given back to the solver.
    detached: Mutex<Option<wellset::Search>>,
    pub enumeration: Enumeration,
    /// Whether it looks for an optimum, if there is an objective.
    optimizes: bool,
    /// Whether the clauses that are added at a model outlast the search.
    pub keeps_clauses: bool,
    pub tally: Mutex<Tally>,
    /// Changes whenever the models that have been given out are no longer valid.
    pub generation: AtomicU64,
    has_run_out: AtomicBool,
    is_interrupted: AtomicBool,
    is_closed: AtomicBool,
    start: Instant,
    counters_at_start: Statistics,
}

impl Search {
    /// Reads the search. No Python code may run inside `read`.
    pub fn with_models<T>(&self, read: impl FnOnce(&mut Models<'_>) -> T) -> PyResult<T> {
        let gone = || runtime_error("the search has ended, and the control has moved on");
        if self.is_closed.load(Ordering::Relaxed) {
            return Err(gone());
        }
        let mut detached = try_lock(&self.detached, RUNNING)?;
        let mut solver = self.core.get().solver()?;
        let Some(search) = detached.take() else {
            return Ok(read(&mut solver.attached_search().ok_or_else(gone)?));
        };
        let mut models = solver.attach(search).map_err(search_exception)?;
        let result = read(&mut models);
        *detached = Some(models.detach());
        Ok(result)
    }

    /// Searches without the interpreter lock. A cancellation ends the search, and Ctrl-C raises.
    fn run(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut wellset::Search) -> Result<Progress, Error> + Send,
    ) -> PyResult<Progress> {
        let mut detached = try_lock(&self.detached, RUNNING)?;
        let Some(search) = detached.as_mut() else { return Ok(Progress::End) };
        if self.is_interrupted.load(Ordering::Relaxed) {
            return Ok(Progress::End);
        }
        let outcome = signals::interruptible(py, || work(search));
        self.has_run_out.store(search.has_run_out(), Ordering::Relaxed);
        match outcome.inspect_err(|_| _ = self.interrupt())? {
            Err(Error::Cancelled) => {
                self.interrupt();
                Ok(Progress::End)
            }
            other => other.map_err(search_exception),
        }
    }

    fn count_model(&self, is_optimum_proven: bool) {
        let mut tally = lock(&self.tally);
        tally.last_model_time = self.start.elapsed().as_secs_f64();
        if tally.models == 0 {
            tally.first_model_time = tally.last_model_time;
        }
        tally.models += 1;
        tally.optimal_models += u64::from(is_optimum_proven);
        tally.extension.clear();
        self.generation.fetch_add(1, Ordering::Relaxed);
    }

    /// Stops the search's threads, which may be waiting for the interpreter lock, and gives it back.
    fn give_back(&self, py: Python<'_>) -> PyResult<()> {
        let mut detached = try_lock(&self.detached, RUNNING)?;
        let Some(search) = detached.as_mut() else { return Ok(()) };
        let outcome = py.detach(|| search.stop());
        let core = self.core.get();
        let mut solver = core.solver()?;
        core.canceller.reset();
        if let Some(search) = detached.take() {
            solver.attach(search).and_then(|mut models| models.stop()).map_err(search_exception)?;
        }
        drop((solver, detached));
        let adapters = lock(&core.propagators).clone();
        adapters.iter().for_each(|adapter| adapter.disconnect());
        outcome.map_err(search_exception)
    }
}

impl Drop for Search {
    fn drop(&mut self) {
        // Nobody is left to be told of an error.
        _ = Python::try_attach(|py| self.give_back(py));
    }
}

#[pymethods]
impl Search {
    /// Starts a search. `is_read` says whether any of its models will be looked at.
    #[new]
    fn new(
        core: Bound<'_, Core>,
        assumptions: &Bound<'_, PyAny>,
        is_read: bool,
        keeps_clauses: bool,
    ) -> PyResult<Self> {
        let py = core.py();
        let owner = core.get();
        let assumed_literals = each(assumptions, |item| owner.literal(item))?;
        let mut options = owner.next_solve_options(py)?;
        let counters_at_start = owner.solver()?.statistics();
        options.assumed_literals = assumed_literals;
        options.keeps_last_model = is_read;
        options.takes_clauses = is_read;
        let adapters = lock(&owner.propagators).clone();
        let has_propagators = !adapters.is_empty();
        for adapter in &adapters {
            adapter.connect(&core)?;
        }
        // If a signal handler raises, the search is still to be given back.
        let mut search = None;
        let started = owner.work(py, |solver| {
            if has_propagators {
                owner.remember_constants(solver);
            }
            Ok(solver.solve_with(&options).map(|models| search = Some(models.detach())))
        });
        if search.is_none() {
            adapters.iter().for_each(|adapter| adapter.disconnect());
        }
        let this = Self {
            core: core.unbind(),
            detached: Mutex::new(search),
            enumeration: options.enumeration,
            optimizes: options.optimization != Optimization::Bounded,
            keeps_clauses,
            tally: Mutex::default(),
            generation: AtomicU64::new(0),
            has_run_out: AtomicBool::new(false),
            is_interrupted: AtomicBool::new(false),
            is_closed: AtomicBool::new(false),
            start: Instant::now(),
            counters_at_start,
        };
        started?.map_err(search_exception)?;
        Ok(this)
    }

    /// The next model, or `None` at the end. With `stops_at_bounds`, it may be a new lower bound instead.
    fn advance<'py>(this: &Bound<'py, Self>, stops_at_bounds: bool) -> PyResult<Option<Bound<'py, PyAny>>> {
        let py = this.py();
        let own = this.get();
        let progress = own.run(py, |search| {
            let progress = if stops_at_bounds {
                search.next_event()?
            } else if search.advance()? {
                Progress::Model
            } else {
                Progress::End
            };
            if progress == Progress::Model {
                own.count_model(search.is_optimum_proven());
            }
            Ok(progress)
        })?;
        Ok(match progress {
            Progress::Model => Some(Bound::new(py, Self::model(this))?.into_any()),
            Progress::LowerBound(bound) => Some(bound.into_pyobject(py)?),
            _ => None,
        })
    }

    /// Searches to the end, and only counts the models.
    fn exhaust(&self, py: Python<'_>) -> PyResult<()> {
        let progress = self.run(py, |search| {
            while search.advance()? {
                self.count_model(search.is_optimum_proven());
            }
            Ok(Progress::End)
        });
        progress.map(drop)
    }

    /// The last model that has been found.
    fn model(this: &Bound<'_, Self>) -> Model {
        Model::new(this.clone().unbind())
    }

    /// Makes the search end soon, and returns false if it has ended already. Any thread can call it.
    fn interrupt(&self) -> bool {
        // Once the search has been given back, the solver must not be cancelled.
        if self.detached.try_lock().is_ok_and(|detached| detached.is_none()) {
            return false;
        }
        self.is_interrupted.store(true, Ordering::Relaxed);
        self.core.get().canceller.cancel();
        true
    }

    /// The bits of the `SolveResult` so far.
    fn result(&self) -> u8 {
        // As in clingo, a search that was stopped at its last model is not exhausted.
        let is_exhausted = self.has_run_out.load(Ordering::Relaxed);
        let has_model = lock(&self.tally).models > 0;
        let is_interrupted = self.is_interrupted.load(Ordering::Relaxed);
        match (has_model, is_exhausted) {
            (true, true) => SATISFIABLE | EXHAUSTED,
            (false, true) => UNSATISFIABLE | EXHAUSTED,
            (true, false) => SATISFIABLE | if is_interrupted { INTERRUPTED } else { 0 },
            (false, false) if is_interrupted => INTERRUPTED,
            (false, false) => 0,
        }
    }

    /// Ends the search. Its last model and its core can be read until [`Self::close`].
    fn stop(&self, py: Python<'_>) -> PyResult<Outcome> {
        let result = self.result();
        self.give_back(py)?;
        let (costs, lower_bound, is_optimum_proven) = self.with_models(|models| {
            (models.costs().to_vec(), models.lower_bound().to_vec(), models.is_optimum_proven())
        })?;
        let Tally { models, optimal_models, first_model_time, last_model_time, .. } = *lock(&self.tally);
        let time = self.start.elapsed().as_secs_f64();
        let has_optimum =
            self.optimizes && !costs.is_empty() && (is_optimum_proven || result & EXHAUSTED != 0);
        Ok(Outcome {
            result,
            models,
            optimal_models: optimal_models.max(has_optimum.into()),
            costs,
            lower_bound,
            first_model_time,
            exhaustion_time: if result & EXHAUSTED != 0 { time - last_model_time } else { 0.0 },
            time,
        })
    }

    /// Makes any further use of its models raise.
    fn close(&self, py: Python<'_>) -> PyResult<()> {
        self.give_back(py)?;
        self.is_closed.store(true, Ordering::Relaxed);
        Ok(())
    }

    fn core(&self) -> PyResult<Vec<i32>> {
        self.with_models(|models| numbers(&models.core_literals()))
    }

    fn counters_at_start(&self) -> Vec<(&'static str, u64)> {
        self.counters_at_start.iter().collect()
    }

    /// Why the stopped search has found no model. The solver must not have moved on.
    fn explain(&self, py: Python<'_>) -> PyResult<ExplanationData> {
        self.core.get().work(py, |solver| {
            let moved_on = || Error::Misuse("the program has changed since the last search".to_owned());
            solver
                .attached_search()
                .ok_or_else(moved_on)?
                .explain()
                .map(|found| explanation::explanation(&found))
        })
    }
}
