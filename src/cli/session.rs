//! What the working thread and the watchdog share, and how either of them finishes the run.
//!
//! The report is finished only once: a thread that finishes it keeps its lock until the process has
//! ended, and in an embedded run only the working thread finishes it.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use super::console::profile;
use super::exit_code;
use super::host::Host;
use super::report::{Cause, Report};
use crate::Monitor;

/// Why the watchdog has cancelled the solver.
pub enum Stop {
    /// A signal came, or a limit was reached.
    Interrupted(Cause),
    /// The watchdog could not flush the report.
    WriteFailed(io::Error),
}

/// The state of one run that both threads use.
pub struct Session {
    pub host: Host,
    pub monitor: Monitor,
    report: Mutex<Report>,
    stop: OnceLock<Stop>,
    has_written_tables: AtomicBool,
    /// Whether the table of `--profile` follows the report.
    prints_profile: bool,
}

impl Session {
    pub fn new(host: Host, report: Report, monitor: Monitor, prints_profile: bool) -> Self {
        Self {
            host,
            monitor,
            report: Mutex::new(report),
            stop: OnceLock::new(),
            has_written_tables: AtomicBool::new(false),
            prints_profile,
        }
    }

    /// The report, as soon as the other thread is done with it.
    pub fn report(&self) -> MutexGuard<'_, Report> {
        self.report.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The report, unless the other thread is using it.
    pub fn try_report(&self) -> Option<MutexGuard<'_, Report>> {
        self.report.try_lock().ok()
    }

    /// Why the solver was cancelled, if it was.
    pub fn stop(&self) -> Option<&Stop> {
        self.stop.get()
    }

    /// Records why the solver is about to be cancelled.
    pub fn set_stop(&self, stop: Stop) {
        _ = self.stop.set(stop);
    }

    /// Whether `--write` has had a model to write.
    pub fn has_written_tables(&self) -> bool {
        self.has_written_tables.load(Ordering::Relaxed)
    }

    pub fn note_tables_written(&self) {
        self.has_written_tables.store(true, Ordering::Relaxed);
    }

    /// Prints the summary, and ends the run with the exit code of its result.
    pub fn finish(&self, report: &mut Report, cause: Option<Cause>) -> u8 {
        match self.print_ending(report, cause) {
            Ok(()) => self.host.end(exit_code::of_result(report.summary())),
            Err(error) => self.host.end_after_failed_write(&error),
        }
    }

    /// Prints an error and a summary without a result, and ends the run with `code`.
    pub fn fail(&self, code: u8, message: &str) -> u8 {
        self.host.console.error(message);
        let mut report = self.report();
        report.forget_result();
        match self.print_ending(&mut report, None) {
            Ok(()) => self.host.end(code),
            Err(error) => self.host.end_after_failed_write(&error),
        }
    }

    /// Prints the rest of the report, with the messages that stand before and after it.
    fn print_ending(&self, report: &mut Report, cause: Option<Cause>) -> io::Result<()> {
        let console = &self.host.console;
        console.end_progress();
        // clingo has this message for the time limit too.
        if matches!(cause, Some(Cause::Signal | Cause::TimeLimit)) {
            console.info("INTERRUPTED by signal!");
        }
        let outcome = report.finish(cause, &self.monitor);
        if self.prints_profile {
            console.print(&profile::table(&self.monitor.profile()));
        }
        outcome
    }
}
