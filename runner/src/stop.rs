//! The flag that asks all work to end.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use anyhow::Result;
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

/// How often anything that waits looks at the flag.
pub const POLL: Duration = Duration::from_millis(25);

/// A flag that Ctrl-C, a hang-up and SIGTERM raise.
pub fn on_signals() -> Result<Arc<AtomicBool>> {
    let stop = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM, SIGHUP] {
        signal_hook::flag::register(signal, Arc::clone(&stop))?;
    }
    Ok(stop)
}

/// A flag that raises itself after `duration`.
pub fn after(duration: Duration) -> Arc<AtomicBool> {
    let stop = Arc::new(AtomicBool::new(false));
    let shared = Arc::clone(&stop);
    std::thread::spawn(move || {
        std::thread::sleep(duration);
        shared.store(true, Ordering::Relaxed);
    });
    stop
}

/// Waits at most `duration` for the flag, and returns whether it is raised.
pub fn comes_within(duration: Duration, stop: &AtomicBool) -> bool {
    let started = Instant::now();
    while !stop.load(Ordering::Relaxed) && started.elapsed() < duration {
        std::thread::sleep(POLL);
    }
    stop.load(Ordering::Relaxed)
}
