//! Ends the run on a signal or at the time limit, and flushes output that has waited.
//!
//! It first asks the solver to stop. If the main thread is stuck (reading a pipe, say) or slow to
//! notice, the watchdog finishes the report itself.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use signal_hook::consts::{SIGALRM, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGXCPU, SIGXFSZ};
use wellset::Canceller;

use crate::report::{Cause, Report};

const TICK: Duration = Duration::from_millis(20);
const GRACE: Duration = Duration::from_millis(250);

/// What the main thread and the watchdog share.
pub struct Shared {
    report: Mutex<Report>,
    cause: OnceLock<Cause>,
}

impl Shared {
    pub fn report(&self) -> MutexGuard<'_, Report> {
        self.report.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn cause(&self) -> Option<Cause> {
        self.cause.get().copied()
    }
}

pub fn start(
    report: Report,
    canceller: Canceller,
    deadline: Option<Instant>,
) -> std::io::Result<Arc<Shared>> {
    let signalled = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGALRM, SIGUSR1, SIGUSR2, SIGXCPU, SIGXFSZ] {
        signal_hook::flag::register(signal, Arc::clone(&signalled))?;
    }
    let shared = Arc::new(Shared { report: Mutex::new(report), cause: OnceLock::new() });
    let watched = Arc::clone(&shared);
    std::thread::Builder::new().name("watchdog".to_owned()).spawn(move || {
        let cause = loop {
            std::thread::sleep(TICK);
            if signalled.load(Ordering::Relaxed) {
                break Cause::Signal;
            } else if deadline.is_some_and(|deadline| Instant::now() >= deadline) {
                break Cause::TimeLimit;
            } else if let Ok(mut report) = watched.report.try_lock() {
                report.flush().unwrap_or_else(|error| crate::exit::after_failed_write(&error));
            }
        };
        watched.cause.get_or_init(|| cause);
        canceller.cancel();
        signalled.store(false, Ordering::Relaxed);
        std::thread::sleep(GRACE);
        // While the main thread is writing, only a second signal cuts the output short.
        while !signalled.load(Ordering::Relaxed) {
            if let Ok(mut report) = watched.report.try_lock() {
                crate::exit::after_report(&mut report, Some(cause), None);
            }
            std::thread::sleep(TICK);
        }
        std::process::exit(1);
    })?;
    Ok(shared)
}
