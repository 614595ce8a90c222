//! The process around a run, and what the run may do to it.
//!
//! A run either is the whole process (`run_as_process`), or is embedded in another program (`run`). Only
//! the first may install signal handlers, leak memory or exit, and it does so only through this file.

use std::ffi::c_int;
use std::io;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use signal_hook::consts::{
    SIGALRM, SIGHUP, SIGINT, SIGPIPE, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGXCPU, SIGXFSZ,
};

use super::console::Console;
use super::exit_code;
use super::resources::Clock;

/// The signals that stop a run in good order.
const STOP_SIGNALS: [c_int; 9] =
    [SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGALRM, SIGUSR1, SIGUSR2, SIGXCPU, SIGXFSZ];

/// The process in which the command runs.
#[derive(Clone)]
pub struct Host {
    pub console: Console,
    /// Ends the process. `None` if the run is embedded.
    exit: Option<fn(u8) -> !>,
}

impl Host {
    /// For a run inside another program, which goes on afterwards.
    pub fn embedded() -> Self {
        Self { console: Console::new(), exit: None }
    }

    /// For a run that ends the process by calling `exit`.
    pub fn whole_process(exit: fn(u8) -> !) -> Self {
        Self { console: Console::new(), exit: Some(exit) }
    }

    /// Whether the run owns the process, so that [`Self::end`] does not return.
    pub fn is_whole_process(&self) -> bool {
        self.exit.is_some()
    }

    /// Starts timing the run. An embedded one is not charged for CPU time that was used before it.
    pub fn start_clock(&self) -> Clock {
        if self.is_whole_process() { Clock::start_with_earlier_cpu_time() } else { Clock::start() }
    }

    /// Returns a flag that each stop signal raises. In an embedded run nothing raises it, because
    /// `signal_hook` cannot give a signal its default effect back.
    pub fn catch_signals(&self) -> io::Result<Arc<AtomicBool>> {
        let is_signalled = Arc::default();
        if self.is_whole_process() {
            for signal in STOP_SIGNALS {
                signal_hook::flag::register(signal, Arc::clone(&is_signalled))?;
            }
        }
        Ok(is_signalled)
    }

    /// Drops a large value, or leaks it if the process is about to end: freeing can take seconds.
    pub fn discard<T>(&self, value: T) {
        if self.is_whole_process() {
            std::mem::forget(value);
        }
    }

    /// Ends the process at once if the run owns it. Otherwise returns `code`, for the caller to pass up.
    pub fn end(&self, code: u8) -> u8 {
        match self.exit {
            Some(exit) => exit(code),
            None => code,
        }
    }

    /// Prints an error, and ends as [`Self::end`] does.
    pub fn end_with_error(&self, code: u8, message: &str) -> u8 {
        self.console.end_progress();
        self.console.error(message);
        self.end(code)
    }

    /// A closed pipe kills the process quietly, as it does any filter. Any other failure is an error.
    pub fn end_after_failed_write(&self, error: &io::Error) -> u8 {
        if self.is_whole_process() && error.kind() == io::ErrorKind::BrokenPipe {
            _ = signal_hook::low_level::emulate_default_handler(SIGPIPE);
        }
        self.end_with_error(exit_code::WRITE_ERROR, &format!("cannot write the output: {error}"))
    }
}
