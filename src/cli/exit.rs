//! The ways in which the process ends. None frees memory first: that can take seconds.

use std::io;

use crate::cli::messages;
use crate::cli::report::{Cause, Report};
use crate::cli::watchdog::Shared;

pub const BAD_OPTION: u8 = 1;
pub const OUT_OF_MEMORY: u8 = 33;
pub const INPUT_ERROR: u8 = 65;
pub const INTERNAL_ERROR: u8 = 70;
pub const WRITE_ERROR: u8 = 74;
pub const NOT_RUN: u8 = 128;

pub fn with_error(code: u8, message: &str) -> ! {
    crate::cli::terminal::finish();
    messages::error(message);
    std::process::exit(code.into())
}

/// A closed pipe ends the run as it ends any filter; any other failure is an error.
pub fn after_failed_write(error: &io::Error) -> ! {
    if error.kind() == io::ErrorKind::BrokenPipe {
        _ = signal_hook::low_level::emulate_default_handler(signal_hook::consts::SIGPIPE);
    }
    with_error(WRITE_ERROR, &format!("cannot write the output: {error}"))
}

/// Finishes the report. The exit code is the report's unless one is given.
pub fn after_report(shared: &Shared, report: &mut Report, cause: Option<Cause>, code: Option<u8>) -> ! {
    crate::cli::terminal::finish();
    if cause.is_some_and(|cause| cause != Cause::MemoryLimit) {
        messages::info("INTERRUPTED by signal!");
    }
    let outcome = report.finish(cause);
    if shared.limits.profiles {
        messages::print(&crate::cli::progress::table(&shared.monitor.profile()));
    }
    match outcome {
        Ok(found) => std::process::exit(code.unwrap_or(found).into()),
        Err(error) => after_failed_write(&error),
    }
}
