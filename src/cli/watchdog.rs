//! Ends the run on a signal or at a limit, flushes output that has waited, and shows progress.
//!
//! It first asks the solver to stop. If the main thread is stuck (reading a pipe, say) or slow to
//! notice, the watchdog finishes the report itself.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use crate::{Canceller, Monitor, Phase};
use signal_hook::consts::{SIGALRM, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGXCPU, SIGXFSZ};

use crate::cli::report::{Cause, Report};
use crate::cli::{memory, messages, progress, terminal};

const TICK: Duration = Duration::from_millis(10);
const QUIET_START: Duration = Duration::from_secs(1);
const TICKS_PER_FRAME: u64 = 10;
const GRACE: Duration = Duration::from_millis(250);

/// What to watch for.
pub struct Limits {
    pub started: Instant,
    pub time: Option<Duration>,
    pub mebibytes: Option<u64>,
    pub profiles: bool,
    /// Whether the user may be typing the program, which a progress line would disturb.
    pub reads_stdin: bool,
}

/// What the main thread and the watchdog share.
pub struct Shared {
    report: Mutex<Report>,
    cause: OnceLock<Cause>,
    pub monitor: Monitor,
    pub limits: Limits,
}

impl Shared {
    pub fn report(&self) -> MutexGuard<'_, Report> {
        self.report.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn cause(&self) -> Option<Cause> {
        self.cause.get().copied()
    }

    /// Returns when the run must stop.
    fn watch(&self, signalled: &AtomicBool) -> Cause {
        let (limits, can_draw, mut ticks) = (&self.limits, terminal::can_draw(), 0);
        loop {
            std::thread::sleep(TICK);
            ticks += 1;
            let elapsed = limits.started.elapsed();
            if signalled.load(Ordering::Relaxed) {
                return Cause::Signal;
            } else if limits.time.is_some_and(|limit| elapsed >= limit) {
                return Cause::TimeLimit;
            } else if let Some(limit) =
                limits.mebibytes.filter(|&limit| memory::resident_bytes() >> 20 >= limit)
            {
                messages::error(&format!(
                    "memory limit of {limit} MiB reached while {}",
                    progress::activity(&self.monitor)
                ));
                return Cause::MemoryLimit;
            }
            let Ok(mut report) = self.report.try_lock() else { continue };
            report.flush().unwrap_or_else(|error| crate::cli::exit::after_failed_write(&error));
            if can_draw
                && elapsed >= QUIET_START
                && ticks % TICKS_PER_FRAME == 0
                && !(limits.reads_stdin && self.monitor.phase() == Phase::Reading)
            {
                terminal::draw(&progress::line(&self.monitor, &report.summary, elapsed));
            }
        }
    }
}

pub fn start(
    report: Report,
    canceller: Canceller,
    monitor: Monitor,
    limits: Limits,
) -> std::io::Result<Arc<Shared>> {
    let signalled = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGALRM, SIGUSR1, SIGUSR2, SIGXCPU, SIGXFSZ] {
        signal_hook::flag::register(signal, Arc::clone(&signalled))?;
    }
    let shared = Arc::new(Shared { report: Mutex::new(report), cause: OnceLock::new(), monitor, limits });
    let watched = Arc::clone(&shared);
    std::thread::Builder::new().name("watchdog".to_owned()).spawn(move || {
        let cause = watched.watch(&signalled);
        watched.cause.get_or_init(|| cause);
        canceller.cancel();
        signalled.store(false, Ordering::Relaxed);
        std::thread::sleep(GRACE);
        // While the main thread is writing, only a second signal cuts the output short.
        while !signalled.load(Ordering::Relaxed) {
            if let Ok(mut report) = watched.report.try_lock() {
                crate::cli::exit::after_report(&watched, &mut report, Some(cause), None);
            }
            std::thread::sleep(TICK);
        }
        std::process::exit(1);
    })?;
    Ok(shared)
}
