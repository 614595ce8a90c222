//! The command's options, for a front end that drives a solver itself.

use super::args::{self, Args};
use super::work::search;
use crate::{DiagnosticKind, Error, Options, SolveOptions, Solver};

/// Options in the spelling of the command line, which can be read and changed by name.
///
/// ```
/// use wellset::cli::Configuration;
///
/// let mut configuration = Configuration::parse(["-c", "n=3"])?;
/// configuration.set("models", "0")?;
/// let mut solver = configuration.solver()?;
/// solver.add("1 { p(1..n) } 1.")?;
/// solver.ground()?;
/// let options = configuration.solve_options(&solver);
/// assert_eq!(solver.solve_with(&options)?.count(), 3);
/// # Ok::<(), wellset::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Configuration {
    pub(super) args: Args,
}

impl Configuration {
    /// Reads options, without a program's name before them. Files, and the options about the command's
    /// output and limits, are refused. The solver can take several steps, unless `--single-shot` is given.
    pub fn parse(arguments: impl IntoIterator<Item = impl Into<String>>) -> Result<Self, Error> {
        let arguments = arguments.into_iter().map(|argument| argument.into().into());
        Ok(Self { args: args::parse_for_library(arguments).map_err(Error::Misuse)? })
    }

    /// The value that the option with this long name was given last. It is empty for a flag.
    pub fn get(&self, name: &str) -> Option<&str> {
        let given = self.args.given.iter().rev().find(|given| given.spec.name == name)?;
        Some(&given.value)
    }

    /// Gives a new value to the option with this long name. After an error, nothing has changed.
    pub fn set(&mut self, name: &str, value: &str) -> Result<(), Error> {
        self.args = args::with_option(&self.args, name, value).map_err(Error::Misuse)?;
        Ok(())
    }

    /// The settings of the solver. After a change, pass them to [`Solver::retune`].
    pub fn options(&self) -> &Options {
        &self.args.options
    }

    /// A new solver, which has the constants, the `#show` statements and the query of the options.
    pub fn solver(&self) -> Result<Solver, Error> {
        let mut solver = Solver::new(self.args.options.clone());
        solver.number_first_facts();
        for definition in &self.args.constants {
            solver.define(definition)?;
        }
        for signature in &self.args.shown_predicates {
            args::show_predicate(&mut solver, signature)?;
        }
        if let Some(atom) = &self.args.query {
            solver.query(atom)?;
        }
        Ok(solver)
    }

    /// The settings for the solver's next search. The default number of models depends on its program.
    pub fn solve_options(&self, solver: &Solver) -> SolveOptions {
        search::options(&self.args, solver)
    }

    /// Whether `--warn` has turned these messages off.
    pub fn silences(&self, kind: DiagnosticKind) -> bool {
        self.args.silenced.contains(&kind)
    }
}
