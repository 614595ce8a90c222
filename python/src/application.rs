//! Runs the command with a Python object as its application. `wellset._command.Driver` is that object's
//! class.

use std::cell::Cell;
use std::ffi::OsString;
use std::io::Write;
use std::path::PathBuf;

use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::prelude::*;
use wellset::cli::{self, Application, ApplicationOption, Identity, Stage};
use wellset::{CallbackError, Error, Functions, Script, Solver};

use crate::convert::place;
use crate::core::Core;
use crate::errors::{exception, lock};
use crate::functions::{Provider, PythonFunctions};
use crate::search::Search;
use crate::signals;

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<Run>()?;
    module.add_function(wrap_pyfunction!(run_command, module)?)
}

/// The name, the letter, the group, the help and the placeholder of an option, and whether it can be
/// repeated.
type OptionData = (String, Option<char>, String, String, Option<String>, bool);

struct Driver {
    object: Py<PyAny>,
    identity: Identity,
    options: Vec<ApplicationOption>,
    script_languages: Vec<String>,
    /// `None` until a script has run.
    functions: Option<PythonFunctions>,
    is_whole_process: bool,
}

impl Driver {
    fn new(object: &Bound<'_, PyAny>, is_whole_process: bool) -> PyResult<Self> {
        let mut identity = Identity::default();
        (identity.name, identity.version, identity.python) = object.getattr("identity")?.extract()?;
        let mut options = Vec::new();
        for data in object.getattr("options")?.extract::<Vec<OptionData>>()? {
            let mut option = ApplicationOption::default();
            (
                option.name,
                option.short,
                option.group,
                option.help,
                option.placeholder,
                option.is_repeatable,
            ) = data;
            options.push(option);
        }
        Ok(Self {
            object: object.clone().unbind(),
            identity,
            options,
            script_languages: object.getattr("script_languages")?.extract()?,
            functions: None,
            is_whole_process,
        })
    }

    /// Calls a method, and returns the truth of its result.
    fn ask(&self, method: &str, arguments: impl for<'py> pyo3::call::PyCallArgs<'py>) -> PyResult<bool> {
        Python::attach(|py| self.object.call_method1(py, method, arguments)?.is_truthy(py))
    }
}

impl Application for Driver {
    fn identity(&self) -> Identity {
        self.identity.clone()
    }

    fn options(&self) -> Vec<ApplicationOption> {
        self.options.clone()
    }

    fn read_option(&mut self, index: usize, value: &str) -> Result<bool, CallbackError> {
        Ok(self.ask("read_option", (index, value.to_owned()))?)
    }

    fn validate_options(&mut self) -> Result<bool, CallbackError> {
        Ok(self.ask("validate_options", ())?)
    }

    fn prepare(&mut self, solver: &mut Solver) {
        for language in &self.script_languages {
            solver.enable_scripts(language);
        }
        // A run that owns the process handles the signals itself.
        if !self.is_whole_process {
            solver.canceller().cancel_when(signals::should_cancel);
        }
    }

    fn run_script(&mut self, script: &Script) -> Result<(), CallbackError> {
        self.ask("run_script", (script.language.clone(), script.code.clone(), place(&script.location)))?;
        let find = Python::attach(|py| self.object.getattr(py, "find_function"))?;
        self.functions = Some(PythonFunctions { provider: Provider::scripts(find), core: None });
        Ok(())
    }

    fn takes_over(&mut self, stage: Stage) -> bool {
        self.ask("takes_over", (stage == Stage::AfterInput,)).unwrap_or(false)
    }

    fn functions(&mut self) -> Option<&mut dyn Functions> {
        Some(self.functions.as_mut()?)
    }

    fn main(&mut self, solver: Solver, run: cli::Run) -> Result<(), Error> {
        Python::attach(|py| {
            let core = Core::around(py, solver, run.configuration().clone().into());
            match core.and_then(|core| self.object.call_method1(py, "main", (core, Run(run)))) {
                Ok(_) => Ok(()),
                Err(raised) if raised.is_instance_of::<PyKeyboardInterrupt>(py) => Err(Error::Cancelled),
                Err(raised) => Err(Error::Callback(raised.value(py).to_string().into())),
            }
        })
    }
}

/// Runs the command, and returns its exit code. The first argument is its name.
///
/// With `is_whole_process`, it handles the signals, and ends the process without returning.
#[pyfunction]
fn run_command(driver: &Bound<'_, PyAny>, arguments: Vec<OsString>, is_whole_process: bool) -> PyResult<u8> {
    let py = driver.py();
    let mut driver = Driver::new(driver, is_whole_process)?;
    if is_whole_process {
        IS_COMMAND_THREAD.set(true);
        py.detach(|| cli::run_application_as_process(arguments, &mut driver, exit));
    }
    let mut code = 0;
    match signals::interruptible(py, || code = cli::run_application(arguments, &mut driver)) {
        // The run has reported the interruption.
        Err(raised) if !raised.is_instance_of::<PyKeyboardInterrupt>(py) => Err(raised),
        _ => Ok(code),
    }
}

thread_local! {
    /// Whether this thread has started the command. Another that ends it must not wait for the interpreter.
    static IS_COMMAND_THREAD: Cell<bool> = const { Cell::new(false) };
}

/// Ends the process. On the command's own thread, Python's exit handlers run and its files are flushed first.
fn exit(mut code: u8) -> ! {
    if IS_COMMAND_THREAD.get() {
        let prepare =
            |py: Python<'_>| py.import("wellset._command")?.call_method1("prepare_exit", (code,))?.extract();
        code = Python::attach(prepare).unwrap_or(code);
    }
    std::process::exit(code.into())
}

/// Prints the searches of an application as the command does.
#[pyclass(frozen, module = "wellset._native")]
pub struct Run(cli::Run);

#[pymethods]
impl Run {
    #[getter]
    fn files(&self) -> Vec<OsString> {
        self.0.files().iter().cloned().map(PathBuf::into_os_string).collect()
    }

    #[getter]
    fn only_writes(&self) -> bool {
        self.0.only_writes()
    }

    #[getter]
    fn is_stopped(&self) -> bool {
        self.0.is_stopped()
    }

    fn leave_atoms_to_application(&self) {
        self.0.leave_atoms_to_application();
    }

    fn start_call(&self, py: Python<'_>, core: &Core) -> PyResult<()> {
        self.0.start_call(&core.options.try_borrow(py)?.configuration).map_err(exception)
    }

    fn model(&self, search: &Search) -> PyResult<()> {
        let extension = lock(&search.tally).extension.clone();
        search.with_models(|models| self.0.model(models, &extension))?.map_err(exception)
    }

    /// The line of atoms that the application is to print, and what must follow it.
    fn pending_answer(&self, is_last: bool) -> PyResult<Option<(String, String)>> {
        let answer = self.0.pending_answer(is_last).map_err(exception)?;
        Ok(answer.map(|answer| (answer.atoms, answer.rest)))
    }

    fn print(&self, text: &str) -> PyResult<()> {
        let mut out = std::io::stdout();
        out.write_all(text.as_bytes())?;
        Ok(out.flush()?)
    }

    fn end_call(&self, search: &Search) -> PyResult<()> {
        search.with_models(|models| self.0.end_call(models))?.map_err(exception)
    }
}
