//! The outline of one run of the command, from its arguments to its exit code.

use std::ffi::OsString;
use std::io::{self, Write};
use std::sync::Arc;

use super::application::{Application, Plain};
use super::args::{self, Task};
use super::console::diagnostics::Diagnostics;
use super::console::phases;
use super::host::Host;
use super::report::{Cause, FormatKind, Report, Style};
use super::resources::Clock;
use super::session::{Session, Stop};
use super::watchdog::Watchdog;
use super::work::{self, Failure, Job, Origin};
use super::{exit_code, handover};
use crate::{Error, Solver};

/// Runs the command, and returns the exit code unless the host has ended the process with it.
pub fn run(mut arguments: Vec<OsString>, mut host: Host, application: Option<&mut dyn Application>) -> u8 {
    // The Python package knows nothing of an application's options and functions.
    let may_hand_over = application.is_none() && host.is_whole_process();
    let mut plain = Plain;
    let application = application.unwrap_or(&mut plain);
    let clock = host.start_clock();
    let identity = application.identity();
    host.console.name.clone_from(&identity.name);
    let received = match handover::receive(&mut arguments) {
        Ok(received) => received,
        Err(problem) => return host.end_with_error(exit_code::NOT_RUN, &problem),
    };
    let mut args = match args::parse(arguments.clone(), application) {
        Ok(args) => args,
        Err(problem) => {
            host.console.error(&format!("In context '<{}>': {problem}", identity.name));
            host.console.info("Try '--help' for usage information");
            return exit_code::BAD_OPTION;
        }
    };
    if let Some(text) = args::requested_documentation(&args, application) {
        return match io::stdout().write_all(&text) {
            Ok(()) => exit_code::SUCCESS,
            Err(error) => host.end_after_failed_write(&error),
        };
    }
    match application.validate_options() {
        Ok(true) => {}
        Ok(false) => return host.end_with_error(exit_code::BAD_OPTION, "the options are not valid together"),
        Err(error) => return host.end_with_error(exit_code::BAD_OPTION, &error.to_string()),
    }
    args.style.heading = format!("{} version {}", identity.name, identity.version);
    let origin = match received {
        Some(pipes) => Origin::HandedOver(pipes),
        None if may_hand_over => Origin::MayHandOver(arguments),
        None => Origin::Final,
    };
    match args.task() {
        Ok(task) => run_task(Job { task, args: &args, origin, application }, host, clock),
        Err(problem) => host.end_with_error(exit_code::NOT_RUN, &problem),
    }
}

/// Does the work on this thread, while the watchdog runs on another.
fn run_task(job: Job<'_>, host: Host, clock: Clock) -> u8 {
    let args = job.args;
    let _phase_log = phases::log_while_alive(&host.console, args.style.verbosity);
    let mut solver = Solver::new(args.options.clone());
    solver.is_cancellation_final = true;
    let report = if job.task == Task::Solve {
        Report::new(args.format, &args.style, args.search_kind(), host.console.stdout(), clock)
    } else {
        // A ground program, an analysis, a comparison or the changes are all that standard output gets.
        Report::new(FormatKind::Silent, &Style::default(), args.search_kind(), host.console.stdout(), clock)
    };
    let session = Arc::new(Session::new(host, report, solver.monitor(), args.options.profiles));
    let host = &session.host;

    let console = host.console.clone();
    let silenced = args.silenced.clone();
    solver.on_large_rule(move |info| Diagnostics::new(&console, &silenced).show(std::slice::from_ref(info)));

    let watchdog = Watchdog::new(&session, solver.canceller(), args, clock);
    let watched = watchdog.watch_during(|| {
        let mut diagnostics = Diagnostics::new(&host.console, &args.silenced);
        let outcome = work::perform(job, solver, &session, &mut diagnostics);
        if outcome.is_ok() && !args.written.is_empty() && !session.has_written_tables() {
            host.console.warning("there is no model, so '--write' has left its files as they were.");
        }
        match outcome {
            Ok(()) => session.finish(&mut session.report(), None),
            Err(failure) => end_after_failure(failure, &session, &mut diagnostics),
        }
    });
    match watched {
        Ok(code) => code,
        Err(error) => host.end_with_error(exit_code::NOT_RUN, &format!("cannot watch for signals: {error}")),
    }
}

/// Says why the work ended early, and returns the exit code for that.
fn end_after_failure(failure: Failure, session: &Session, diagnostics: &mut Diagnostics<'_>) -> u8 {
    let error = match failure {
        Failure::Input { conclusion } => return session.fail(exit_code::INPUT_ERROR, conclusion),
        Failure::Output(error) => return session.host.end_after_failed_write(&error),
        Failure::Table(message) => return session.fail(exit_code::WRITE_ERROR, &message),
        Failure::Library(error) => error,
    };
    match error {
        Error::Cancelled => match session.stop() {
            Some(Stop::WriteFailed(error)) => session.host.end_after_failed_write(error),
            Some(&Stop::Interrupted(cause)) => session.finish(&mut session.report(), Some(cause)),
            // An application has cancelled the solver.
            None => session.finish(&mut session.report(), Some(Cause::Signal)),
        },
        // The program has a statement that the chosen ground format cannot express.
        Error::Write(error) if error.kind() == io::ErrorKind::Unsupported => {
            session.fail(exit_code::INPUT_ERROR, &error.to_string())
        }
        Error::Write(error) => session.host.end_after_failed_write(&error),
        Error::Input(errors) => {
            diagnostics.show(&errors);
            session.fail(exit_code::INPUT_ERROR, "grounding stopped because of errors")
        }
        Error::NoModel(violation) => {
            diagnostics.show(&[violation]);
            session.fail(exit_code::EXHAUSTED, "there is no model to update")
        }
        Error::Unsound(_) => session.fail(exit_code::INTERNAL_ERROR, &error.to_string()),
        Error::Callback(error) => session.fail(exit_code::INPUT_ERROR, &error.to_string()),
        Error::Misuse(message) => session.fail(exit_code::NOT_RUN, &message),
    }
}
