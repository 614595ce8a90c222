//! The solver behind a `Control`, and the calls that add to its program.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use pyo3::prelude::*;
use wellset::ground::{Literal, SymbolicAtoms};
use wellset::{
    BigUint, Canceller, Diagnostic, DiagnosticKind, Error, External, GroundFormat, Monitor, SolveOptions,
    Solver, SymbolView, compare,
};

use crate::configuration::Options;
use crate::convert::{self, Place, TRUTH_VALUES, each, pair, place};
use crate::errors::{Message, exception, lock, message, runtime_error, try_lock};
use crate::functions::{AnyCall, PythonFunctions};
use crate::loan::Loan;
use crate::observer::Recording;
use crate::propagator::{Adapter, AnyInit, Methods};
use crate::symbol::{Symbol, unwrap_all};
use crate::{analysis, ast, explanation, signals, theory, updates};

const BUSY: &str = "the control is busy: it cannot do this from a callback, or while another thread uses it";

#[pyclass(frozen, module = "wellset._native")]
pub struct Core {
    solver: Mutex<Solver>,
    #[pyo3(get)]
    pub options: Py<Options>,
    pub canceller: Canceller,
    monitor: Monitor,
    /// While the solver is at work, callbacks read its atoms through one of these.
    pub lent_call: Loan<AnyCall>,
    pub lent_init: Loan<AnyInit>,
    /// The constants as of the last work that had callbacks.
    constants: Mutex<Vec<(String, wellset::Symbol)>>,
    /// In the order of their registration.
    pub propagators: Mutex<Vec<Arc<Adapter>>>,
    recording: Recording,
    /// Whether updates have taken the solver, and left an empty one.
    has_given_up_solver: AtomicBool,
}

impl Core {
    pub fn around(py: Python<'_>, solver: Solver, options: Options) -> PyResult<Self> {
        let canceller = solver.canceller();
        canceller.cancel_when(signals::should_cancel);
        Ok(Self {
            monitor: solver.monitor(),
            solver: Mutex::new(solver),
            options: Py::new(py, options)?,
            canceller,
            lent_call: Loan::default(),
            lent_init: Loan::default(),
            constants: Mutex::default(),
            propagators: Mutex::default(),
            recording: Recording::default(),
            has_given_up_solver: AtomicBool::new(false),
        })
    }

    /// The solver, for a moment. No Python code may run while the guard lives.
    pub fn solver(&self) -> PyResult<MutexGuard<'_, Solver>> {
        if self.has_given_up_solver.load(Ordering::Relaxed) {
            return Err(runtime_error("the control has given its program to an Updates object"));
        }
        try_lock(&self.solver, BUSY)
    }

    pub fn give_up_solver(&self) -> PyResult<Solver> {
        let mut solver = self.solver()?;
        self.has_given_up_solver.store(true, Ordering::Relaxed);
        Ok(std::mem::replace(&mut *solver, Solver::new(wellset::Options::default())))
    }

    /// Does long work without the interpreter lock. Ctrl-C cancels it.
    pub fn work<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut Solver) -> Result<T, Error> + Send,
    ) -> PyResult<T> {
        let mut guard = self.solver()?;
        let solver = &mut *guard;
        let outcome = signals::interruptible(py, || work(solver));
        outcome.inspect_err(|_| self.canceller.reset())?.map_err(exception)
    }

    /// Reads the symbolic atoms that bear on a symbol.
    pub fn with_atoms_like<T>(
        &self,
        symbol: &wellset::Symbol,
        read: impl Fn(SymbolicAtoms<'_>) -> T,
    ) -> PyResult<T> {
        match symbol.view() {
            SymbolView::Function { name, arguments, .. } => {
                self.with_atoms(Some((name, arguments.len())), read)
            }
            _ => self.with_atoms(Some(("", 0)), read),
        }
    }

    /// Reads the symbolic atoms, from the solver or else from the callback that it is in. `wanted` is the name and
    /// the arity of those that are read, if not all are. Large predicates get their atoms only now.
    pub fn with_atoms<T>(
        &self,
        wanted: Option<(&str, usize)>,
        read: impl Fn(SymbolicAtoms<'_>) -> T,
    ) -> PyResult<T> {
        if let Ok(mut solver) = self.solver.try_lock() {
            let outcome = signals::watched(|| match wanted {
                Some((name, arity)) => read(solver.symbolic_atoms_for(name, arity)),
                None => read(solver.symbolic_atoms()),
            });
            return outcome.inspect_err(|_| self.canceller.reset());
        }
        let result = self.lent_init.with(|init| read(init.symbolic_atoms()));
        result
            .or_else(|| self.lent_call.with(|call| read(call.symbolic_atoms())))
            .ok_or_else(|| runtime_error(BUSY))
    }

    /// The settings for the next search. The solver takes any that have changed.
    pub fn next_solve_options(&self, py: Python<'_>) -> PyResult<SolveOptions> {
        let mut settings = self.options.try_borrow_mut(py)?;
        let mut solver = self.solver()?;
        if std::mem::take(&mut settings.has_changed) {
            solver.retune(settings.configuration.options());
        }
        Ok(settings.configuration.solve_options(&solver))
    }

    /// Notes the constants, which callbacks may ask for during the work that follows.
    pub fn remember_constants(&self, solver: &mut Solver) {
        *lock(&self.constants) = solver.constants();
    }

    /// The program literal for a number, or for a symbol and its truth value.
    pub fn literal(&self, item: &Bound<'_, PyAny>) -> PyResult<Literal> {
        if item.hasattr(pyo3::intern!(item.py(), "__index__"))? {
            return convert::literal(item);
        }
        let (symbol, truth) = pair(item)?;
        let is_true = truth.is_truthy()?;
        let symbol = crate::symbol::unwrap(&symbol)?;
        let literal = self.solver()?.literal_of(symbol);
        Ok(if is_true { literal } else { !literal })
    }
}

/// Parts of a program, each with its name and the values of its parameters.
type Parts = Vec<(String, Vec<wellset::Symbol>)>;

fn owned_parts(parts: &Bound<'_, PyAny>) -> PyResult<Parts> {
    each(parts, |part| {
        let (name, arguments) = pair(part)?;
        Ok((name.extract::<String>()?, unwrap_all(&arguments)?))
    })
}

fn borrowed(parts: &Parts) -> Vec<(&str, &[wellset::Symbol])> {
    parts.iter().map(|(name, arguments)| (name.as_str(), &arguments[..])).collect()
}

#[pymethods]
impl Core {
    #[new]
    fn new(py: Python<'_>, options: &Options) -> PyResult<Self> {
        let solver = options.configuration.solver().map_err(exception)?;
        Self::around(py, solver, options.configuration.clone().into())
    }

    fn add(
        &self,
        py: Python<'_>,
        name: &str,
        text: &[u8],
        part: &str,
        parameters: Vec<String>,
    ) -> PyResult<()> {
        let parameters: Vec<&str> = parameters.iter().map(String::as_str).collect();
        self.work(py, |solver| solver.add_to_part(name, text.to_vec(), part, &parameters))
    }

    fn load(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        self.work(py, |solver| solver.add_file(path))
    }

    fn add_rows(&self, py: Python<'_>, predicate: &str, rows: &Bound<'_, PyAny>) -> PyResult<()> {
        let rows = updates::rows(rows)?;
        self.work(py, |solver| solver.add_rows(predicate, rows))
    }

    fn add_table(
        &self,
        py: Python<'_>,
        predicate: &str,
        path: PathBuf,
        header: Option<bool>,
        encoding: Option<String>,
    ) -> PyResult<()> {
        self.work(py, |solver| solver.add_table(predicate, path, &updates::table_options(header, encoding)))
    }

    fn add_statement(&self, py: Python<'_>, statement: &Bound<'_, PyAny>) -> PyResult<()> {
        match statement.cast::<ast::Foreign>() {
            Ok(foreign) => {
                let statement = &foreign.get().0;
                self.work(py, |solver| solver.add_statement(statement))
            }
            Err(_) => {
                let statement = ast::statement_of(statement)?;
                self.solver()?.add_statement(&statement).map_err(exception)
            }
        }
    }

    fn query(&self, atom: &str) -> PyResult<()> {
        self.solver()?.query(atom).map_err(exception)
    }

    fn has_ground_steps_left(&self) -> PyResult<bool> {
        Ok(self.solver()?.has_ground_steps_left())
    }

    fn uses_incmode(&self) -> PyResult<bool> {
        Ok(self.solver()?.uses_incmode())
    }

    /// The warnings since the last call, but for those that the options have turned off.
    fn take_warnings(&self, py: Python<'_>) -> PyResult<Vec<Message>> {
        let Ok(mut solver) = self.solver() else { return Ok(Vec::new()) };
        let options = self.options.try_borrow(py)?;
        let mut warnings = solver.take_warnings();
        warnings.retain(|warning| !options.configuration.silences(warning.kind()));
        Ok(warnings.iter().map(message).collect())
    }

    /// Passes each warning about a large rule on at once. `find_writer` gives the function that takes a list of
    /// messages, or `None`. If that raises an exception, the grounding ends with it.
    fn listen(&self, py: Python<'_>, find_writer: Py<PyAny>) -> PyResult<()> {
        let is_silenced = self.options.try_borrow(py)?.configuration.silences(DiagnosticKind::Other);
        let pass_on = move |py: Python<'_>, info: &Diagnostic| {
            let writer = find_writer.call0(py)?;
            if !is_silenced && !writer.is_none(py) {
                writer.call1(py, ([message(info)],))?;
            }
            PyResult::Ok(())
        };
        let canceller = self.canceller.clone();
        self.solver()?.on_large_rule(move |info| {
            if let Err(raised) = Python::attach(|py| pass_on(py, info)) {
                signals::raise(raised);
                canceller.cancel();
            }
        });
        Ok(())
    }

    fn enable_scripts(&self, language: &str) -> PyResult<()> {
        self.solver()?.enable_scripts(language);
        Ok(())
    }

    /// The language, the code and the place of each new script.
    fn take_scripts(&self) -> PyResult<Vec<(String, String, Place)>> {
        let scripts = self.solver()?.take_scripts();
        Ok(scripts
            .into_iter()
            .map(|script| (script.language, script.code, place(&script.location)))
            .collect())
    }

    /// The functions are the attributes of `context`, or if that is `None`, what `find_in_scripts` gives.
    fn ground(
        this: &Bound<'_, Self>,
        parts: &Bound<'_, PyAny>,
        context: Option<Py<PyAny>>,
        find_in_scripts: Py<PyAny>,
    ) -> PyResult<()> {
        let parts = owned_parts(parts)?;
        let mut functions = PythonFunctions::new(this, context, find_in_scripts);
        let core = this.get();
        core.work(this.py(), |solver| {
            core.remember_constants(solver);
            solver.ground_with(&borrowed(&parts), &mut functions)
        })
    }

    fn analyze(&self, py: Python<'_>, parts: &Bound<'_, PyAny>) -> PyResult<analysis::AnalysisData> {
        let parts = owned_parts(parts)?;
        self.work(py, |solver| solver.analyze(&borrowed(&parts))).map(analysis::analysis)
    }

    /// The functions are as for [`Self::ground`].
    fn compare(
        this: &Bound<'_, Self>,
        parts: &Bound<'_, PyAny>,
        context: Option<Py<PyAny>>,
        find_in_scripts: Py<PyAny>,
        model_limit: Option<u64>,
        time_limit: Option<Duration>,
    ) -> PyResult<analysis::ComparisonData> {
        let parts = owned_parts(parts)?;
        let mut functions = PythonFunctions::new(this, context, find_in_scripts);
        let core = this.get();
        let configuration = core.options.try_borrow(this.py())?.configuration.clone();
        let comparison = core.work(this.py(), |solver| {
            core.remember_constants(solver);
            let mut options = compare::Options::default();
            options.search = configuration.solve_options(solver);
            options.search.limit = model_limit;
            options.time_limit = time_limit.filter(|limit| !limit.is_zero());
            options.gives_up = time_limit.is_none();
            solver.compare_with(&borrowed(&parts), &options, &mut functions)
        })?;
        Ok(analysis::comparison(&comparison))
    }

    fn cancel(&self) {
        self.canceller.cancel();
    }

    fn resume(&self) {
        self.canceller.reset();
    }

    fn counted_models(&self) -> BigUint {
        self.monitor.count().models
    }

    fn finish_backend(&self, py: Python<'_>) -> PyResult<()> {
        self.work(py, |solver| solver.backend()?.finish())
    }

    fn simplify(&self) -> PyResult<()> {
        self.solver()?.simplify();
        Ok(())
    }

    fn constant(&self, name: &str) -> Option<Symbol> {
        if let Ok(mut solver) = self.solver() {
            return solver.constant(name).map(Symbol);
        }
        lock(&self.constants).iter().find(|(known, _)| known == name).map(|(_, value)| Symbol(value.clone()))
    }

    pub fn theory_atoms(&self) -> PyResult<theory::TheoryAtomIterator> {
        let atoms = match self.solver() {
            Ok(mut solver) => solver.theory_atoms(),
            Err(busy) => self.lent_init.with(|init| init.theory_atoms().clone()).ok_or(busy)?,
        };
        Ok(theory::TheoryAtomIterator::over(atoms))
    }

    /// Gives a `TruthValue` to an external, which is a symbol or a literal.
    fn set_external(&self, external: &Bound<'_, PyAny>, value: &Bound<'_, PyAny>) -> PyResult<()> {
        let mut value = convert::chosen(value, &TRUTH_VALUES)?;
        let literal = match external.cast::<Symbol>() {
            Ok(symbol) => {
                let symbol = &symbol.get().0;
                self.with_atoms_like(symbol, |mut atoms| atoms.atom(symbol))?.map(|atom| atom.positive())
            }
            Err(_) => Literal::new(external.extract()?),
        };
        let Some(literal) = literal else { return Ok(()) };
        if literal.is_negative() {
            value = match value {
                External::True => External::False,
                External::False => External::True,
                other => other,
            };
        }
        self.solver()?.set_external_atom(literal.atom(), value).map_err(exception)
    }

    fn remove_objective(&self) -> PyResult<()> {
        self.solver()?.remove_objective().map_err(exception)
    }

    fn remove_projection(&self) -> PyResult<()> {
        self.solver()?.remove_projection().map_err(exception)
    }

    fn is_conflicting(&self) -> PyResult<bool> {
        Ok(self.solver()?.is_conflicting())
    }

    /// Records the ground program from now on, for [`Self::take_events`].
    fn record(&self) -> PyResult<()> {
        self.solver()?.add_observer(self.recording.observer());
        Ok(())
    }

    /// The oldest recorded events, each as the name of an observer's method and its arguments.
    fn take_events<'py>(&self, py: Python<'py>) -> PyResult<Vec<crate::observer::MethodCall<'py>>> {
        self.recording.take_some(py)
    }

    fn add_writer(&self, format: &str, path: PathBuf, components: bool, steps: bool) -> PyResult<()> {
        let format = match format {
            "Aspif" => GroundFormat::Aspif,
            "Smodels" => GroundFormat::Smodels,
            _ => GroundFormat::Reified { components, steps },
        };
        let file = std::fs::File::create(&path).map_err(|cause| {
            runtime_error(format!("file could not be opened: {}: {cause}", path.display()))
        })?;
        self.solver()?.add_writer(format, file);
        Ok(())
    }

    /// Adds a propagator that has these methods. The caller must keep them alive.
    fn add_propagator(&self, methods: &Bound<'_, Methods>) -> PyResult<()> {
        let adapter = Arc::new(Adapter::new(methods)?);
        self.solver()?.add_propagator(Arc::clone(&adapter) as _).map_err(exception)?;
        lock(&self.propagators).push(adapter);
        Ok(())
    }

    fn skip_searches(&self) -> PyResult<()> {
        self.solver()?.skip_searches();
        Ok(())
    }

    /// The counters of all searches so far.
    fn counters(&self) -> PyResult<Vec<(&'static str, u64)>> {
        Ok(self.solver()?.statistics().iter().collect())
    }

    fn profile(&self) -> explanation::ProfileData {
        explanation::profile(&self.monitor.profile())
    }
}
