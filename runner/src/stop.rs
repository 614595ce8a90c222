//! The flag that asks all work to end.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

/// How often anything that waits looks at the flag.
pub const POLL: Duration = Duration::from_millis(25);

/// A flag that stays raised once it is. All clones refer to the same flag.
#[derive(Clone, Default)]
pub struct Stop(Arc<AtomicBool>);

impl Stop {
    /// A flag that Ctrl-C, a hang-up and SIGTERM raise.
    pub fn on_signals() -> Result<Self> {
        let stop = Self::default();
        for signal in [SIGINT, SIGTERM, SIGHUP] {
            signal_hook::flag::register(signal, Arc::clone(&stop.0))?;
        }
        Ok(stop)
    }

    /// A flag that raises itself after `duration`.
    pub fn after(duration: Duration) -> Self {
        let stop = Self::default();
        let timer = stop.clone();
        std::thread::spawn(move || {
            std::thread::sleep(duration);
            timer.raise();
        });
        stop
    }

    pub fn raise(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub fn is_raised(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    /// Fails if the flag is raised, for use with `?`.
    pub fn check(&self) -> Result<()> {
        ensure!(!self.is_raised(), "interrupted");
        Ok(())
    }

    /// Waits at most `duration` for the flag, and returns whether it is raised.
    pub fn is_raised_within(&self, duration: Duration) -> bool {
        let started = Instant::now();
        while !self.is_raised() && started.elapsed() < duration {
            std::thread::sleep(POLL);
        }
        self.is_raised()
    }
}
