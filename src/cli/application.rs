//! The ways in which a front end can extend the command.

use super::Run;
use crate::{CallbackError, Error, Functions, Script, Solver};

/// What the command calls itself.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Identity {
    /// The name in its heading, its help and its error messages.
    pub name: String,
    /// The version in its heading.
    pub version: String,
    /// The version of the Python that runs its scripts, for `--version`.
    pub python: Option<String>,
}

impl Default for Identity {
    fn default() -> Self {
        Self { name: "wellset".to_owned(), version: super::wording::VERSION.to_owned(), python: None }
    }
}

/// An option that an application adds. Start from `ApplicationOption::default()`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ApplicationOption {
    /// Its long name, without dashes. It hides an option of the command that has the same name.
    pub name: String,
    /// Its one-letter name.
    pub short: Option<char>,
    /// The heading under which `--help` lists it.
    pub group: String,
    /// What `--help` says of it.
    pub help: String,
    /// What stands for its value in the help. With `None` it is a flag, and `--no-NAME` is accepted too.
    pub placeholder: Option<String>,
    /// Whether it may be given several times.
    pub is_repeatable: bool,
}

/// The points at which an application can take a run over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// No file has been read.
    BeforeInput,
    /// All files have been read, and their scripts have run.
    AfterInput,
}

/// Extends the command. See [`run_application`](super::run_application).
///
/// The methods are called in the order in which they stand here. By default, each changes nothing.
///
/// ```
/// use wellset::cli::{Application, Run, Stage, run_application};
/// use wellset::{Error, Solver};
///
/// struct Fixed;
///
/// impl Application for Fixed {
///     fn takes_over(&mut self, _: Stage) -> bool {
///         true
///     }
///
///     fn main(&mut self, mut solver: Solver, run: Run) -> Result<(), Error> {
///         solver.add("a. :- a.")?;
///         solver.ground()?;
///         let mut models = solver.solve()?;
///         run.start_call(run.configuration())?;
///         while models.advance()? {
///             run.model(&mut models, &[])?;
///         }
///         run.end_call(&mut models)
///     }
/// }
///
/// assert_eq!(run_application(["fixed"], &mut Fixed), 20);
/// ```
pub trait Application {
    /// What the command calls itself.
    fn identity(&self) -> Identity {
        Identity::default()
    }

    /// The further options.
    fn options(&self) -> Vec<ApplicationOption> {
        Vec::new()
    }

    /// Takes a value of the option with this index, and returns whether it is valid. A flag has the value
    /// `true` or `false`.
    fn read_option(&mut self, _index: usize, _value: &str) -> Result<bool, CallbackError> {
        Ok(true)
    }

    /// Whether the options are valid together.
    fn validate_options(&mut self) -> Result<bool, CallbackError> {
        Ok(true)
    }

    /// Prepares the new solver, as by [`Solver::enable_scripts`].
    fn prepare(&mut self, _solver: &mut Solver) {}

    /// Runs a script of the input.
    fn run_script(&mut self, _script: &Script) -> Result<(), CallbackError> {
        Ok(())
    }

    /// Whether [`Self::main`] is to do the rest of the work.
    fn takes_over(&mut self, _stage: Stage) -> bool {
        false
    }

    /// The external functions, for a run that is not taken over.
    fn functions(&mut self) -> Option<&mut dyn Functions> {
        None
    }

    /// Does the rest of the work, and tells `run` of each search. [`Error::Cancelled`] ends the run as a
    /// signal does.
    fn main(&mut self, _solver: Solver, _run: Run) -> Result<(), Error> {
        Ok(())
    }
}

/// The command as it is.
pub(super) struct Plain;

impl Application for Plain {}
