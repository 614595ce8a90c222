//! A flag by which one thread asks work on another to stop.

use std::sync::atomic::{AtomicU8, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

// The bits of the state. While none is set, a poll is one load.
const RAISED: u8 = 1;
const WATCHED: u8 = 2;

#[derive(Debug, Default)]
struct Shared {
    state: AtomicU8,
    watcher: OnceLock<fn() -> bool>,
    limit: Option<Limit>,
}

/// Raises a flag at a time, or when another flag is raised.
#[derive(Debug)]
struct Limit {
    deadline: Instant,
    outer: Interrupt,
}

/// A shared flag that long work polls. All clones refer to the same flag.
#[derive(Clone, Debug, Default)]
pub struct Interrupt(Arc<Shared>);

/// The error of work that has stopped because its [`Interrupt`] was raised.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("interrupted")]
pub struct Interrupted;

impl Interrupt {
    /// Asks the work to stop. The flag stays raised until [`Self::clear`].
    pub fn raise(&self) {
        self.0.state.fetch_or(RAISED, Ordering::Relaxed);
    }

    pub fn clear(&self) {
        self.0.state.fetch_and(!RAISED, Ordering::Relaxed);
    }

    /// Makes each poll call `watcher`, and raise the flag if that returns true. Only the first one counts.
    pub fn watch(&self, watcher: fn() -> bool) {
        self.0.watcher.get_or_init(|| watcher);
        self.0.state.fetch_or(WATCHED, Ordering::Relaxed);
    }

    /// A new flag, which is raised after some time or when this one is.
    pub fn limited_to(&self, time: Duration) -> Self {
        let limit = Limit { deadline: Instant::now() + time, outer: self.clone() };
        Self(Arc::new(Shared { state: WATCHED.into(), watcher: OnceLock::new(), limit: Some(limit) }))
    }

    #[inline]
    pub fn is_raised(&self) -> bool {
        let state = self.0.state.load(Ordering::Relaxed);
        state != 0 && self.ask_watcher(state)
    }

    #[cold]
    #[inline(never)]
    fn ask_watcher(&self, state: u8) -> bool {
        if state & RAISED != 0 {
            return true;
        }
        let is_reached = |limit: &Limit| limit.outer.is_raised() || Instant::now() >= limit.deadline;
        let wants_stop = self.0.watcher.get().is_some_and(|watcher| watcher())
            || self.0.limit.as_ref().is_some_and(is_reached);
        if wants_stop {
            self.raise();
        }
        wants_stop
    }

    /// Fails if the flag is raised, for use with `?`.
    #[inline]
    pub fn check(&self) -> Result<(), Interrupted> {
        if self.is_raised() { Err(Interrupted) } else { Ok(()) }
    }
}
