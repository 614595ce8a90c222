//! Lets an application that has taken a run over print its searches as the command does.

use std::path::PathBuf;
use std::sync::Arc;

use super::Configuration;
use super::report::PendingAnswer;
use super::session::Session;
use super::work::search;
use crate::{Error, Models, Symbol};

/// A run of the command, as [`Application::main`](super::Application::main) sees it. For each search, call
/// [`Self::start_call`], then [`Self::model`] at each model, and then [`Self::end_call`]. Each of them
/// flushes standard output, so the application can print between them.
pub struct Run {
    pub(super) session: Arc<Session>,
    pub(super) configuration: Configuration,
    pub(super) only_writes: bool,
}

impl Run {
    /// The files of the command line. With none, the command would read standard input.
    pub fn files(&self) -> &[PathBuf] {
        &self.configuration.args.files
    }

    /// The options of the command line.
    pub fn configuration(&self) -> &Configuration {
        &self.configuration
    }

    /// Whether the ground program is printed, and not solved. Each step is printed when its search starts.
    pub fn only_writes(&self) -> bool {
        self.only_writes
    }

    /// Whether a signal or a limit has cancelled the solver, so that the application should return.
    pub fn is_stopped(&self) -> bool {
        self.session.stop().is_some()
    }

    /// Leaves it to the application to print the atoms of each model, in the formats that have them on a line
    /// of their own. It must then ask for [`Self::pending_answer`] after each model.
    pub fn leave_atoms_to_application(&self) {
        self.session.report().leave_atoms_to_caller();
    }

    /// A search begins, under this configuration.
    pub fn start_call(&self, configuration: &Configuration) -> Result<(), Error> {
        let mut report = self.session.report();
        report.set_search_kind(configuration.args.search_kind());
        report.start_call()?;
        Ok(report.flush()?)
    }

    /// The search has found a model, which is to show `extension` as well.
    pub fn model(&self, models: &mut Models<'_>, extension: &[Symbol]) -> Result<(), Error> {
        let reasons = search::reasons(models, &self.configuration.args)?;
        let mut report = self.session.report();
        report.model(models, extension, reasons)?;
        Ok(report.flush()?)
    }

    /// The model whose heading has just been printed, if the application is to print the rest. With
    /// `is_last`, the search has ended, so a model that `--quiet` has held back is due.
    pub fn pending_answer(&self, is_last: bool) -> Result<Option<PendingAnswer>, Error> {
        let mut report = self.session.report();
        if is_last {
            report.print_withheld_answer()?;
            report.flush()?;
        }
        Ok(report.take_pending_answer())
    }

    /// The search has ended.
    pub fn end_call(&self, models: &mut Models<'_>) -> Result<(), Error> {
        let args = &self.configuration.args;
        search::end_call(models, args, &self.session)?;
        if args.explains {
            search::explain_if_unsatisfiable(models, &self.session)?;
        }
        Ok(self.session.report().flush()?)
    }
}
