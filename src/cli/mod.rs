//! The `wellset` command as a function, for front ends that want to offer clingo's command line.
//!
//! [`run`] returns to its caller, and leaves the process as it found it. [`run_as_process`] is for a
//! program that does nothing else: it also handles signals, and can end work that does not stop.
//!
//! An [`Application`] adds options and scripts to either, or takes the work over. A [`Configuration`] offers
//! only the options.
//!
//! Unlike the rest of the library, a run reads standard input and writes to standard output and standard
//! error. This module needs the `cli` feature.

// `command` is the outline of a run, and the place to start reading. It parses `args`, then does the `work`
// while the `watchdog` looks on. Results go to the `report`, and all other messages to the `console`.
mod application;
mod args;
mod command;
mod configuration;
mod console;
mod exit_code;
mod handover;
mod host;
mod report;
mod resources;
mod run;
mod session;
mod watchdog;
mod wording;
mod work;

use std::ffi::OsString;

pub use application::{Application, ApplicationOption, Identity, Stage};
pub use configuration::Configuration;
pub use exit_code::OUT_OF_MEMORY;
use host::Host;
pub use report::PendingAnswer;
pub use run::Run;

/// Runs the command and returns its exit code.
///
/// As in [`std::env::args_os`], the first argument is the program's name. The names `gringo` and `clasp`
/// choose those modes, and `clingo-dl` and `clingcon` those meanings of integer variables.
///
/// It can be called any number of times. It installs no signal handler and never exits, and when it
/// returns, its threads have ended and its memory is freed. So it differs from the binary in three ways:
///
/// - Signals keep the effect that the caller has given them.
/// - `--time-limit` and `--memory-limit` cancel the solver, but cannot end a read or write that blocks.
///   The memory that counts is that of the whole process.
/// - A closed pipe is a write error like any other, with exit code 74.
///
/// Calls on several threads share the standard streams, so their output is interleaved.
///
/// ```
/// assert_eq!(wellset::cli::run(["wellset", "--version"]), 0);
/// assert_eq!(wellset::cli::run(["wellset", "--no-such-option"]), 1);
/// ```
#[must_use = "the exit code says whether there is a model"]
pub fn run(arguments: impl IntoIterator<Item = impl Into<OsString>>) -> u8 {
    command::run(os_strings(arguments), Host::embedded(), None)
}

/// As [`run`], with the extensions of an application.
#[must_use = "the exit code says whether there is a model"]
pub fn run_application(
    arguments: impl IntoIterator<Item = impl Into<OsString>>,
    application: &mut dyn Application,
) -> u8 {
    command::run(os_strings(arguments), Host::embedded(), Some(application))
}

/// Runs the command as the only work of this process, and ends by calling `exit` with the exit code.
///
/// This is the `wellset` binary. Beyond what [`run`] does, it takes over the process:
///
/// - SIGINT, SIGTERM and the like stop the run, which then prints what it has found.
/// - If the work does not stop soon after a signal or a limit, another thread prints that and calls `exit`.
/// - A closed pipe kills the process by SIGPIPE, as it does any filter.
/// - The solver's memory is not freed before `exit`, since that can take seconds.
/// - If the input has a `#script (python)`, the installed Python package replaces the process.
///
/// `exit` must end the whole process, from whichever thread calls it.
///
/// ```no_run
/// wellset::cli::run_as_process(std::env::args_os(), |code| std::process::exit(code.into()))
/// ```
pub fn run_as_process(arguments: impl IntoIterator<Item = impl Into<OsString>>, exit: fn(u8) -> !) -> ! {
    exit(command::run(os_strings(arguments), Host::whole_process(exit), None))
}

/// As [`run_as_process`], with the extensions of an application. The run is never handed to Python, so a
/// `#script` is an error unless the application enables its language.
pub fn run_application_as_process(
    arguments: impl IntoIterator<Item = impl Into<OsString>>,
    application: &mut dyn Application,
    exit: fn(u8) -> !,
) -> ! {
    exit(command::run(os_strings(arguments), Host::whole_process(exit), Some(application)))
}

fn os_strings(arguments: impl IntoIterator<Item = impl Into<OsString>>) -> Vec<OsString> {
    arguments.into_iter().map(Into::into).collect()
}
