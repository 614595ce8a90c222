//! Runs long work without the interpreter lock, and lets Python's signal handlers stop it.
//!
//! Python only notes a signal, and runs its handler when the main thread asks. So the working thread asks now
//! and then, from the solver's polls. A handler that raises, as that of Ctrl-C does, cancels the work.

use std::cell::Cell;
use std::time::{Duration, Instant};

use pyo3::marker::Ungil;
use pyo3::prelude::*;

/// How often the handlers are run. Each time, the thread may have to wait for the interpreter lock.
const CHECK_INTERVAL: Duration = Duration::from_millis(100);
/// While polls come faster than this, fewer and fewer of them read the clock.
const FAST_POLLS: Duration = Duration::from_micros(200);
const MOST_SKIPPED_POLLS: u32 = 64;

/// When this thread has last looked.
#[derive(Clone, Copy)]
struct Watch {
    last_reading: Instant,
    last_check: Instant,
    stride: u32,
}

thread_local! {
    static POLLS_TO_SKIP: Cell<u32> = const { Cell::new(0) };
    /// `None` unless this thread is inside [`watched`].
    static WATCH: Cell<Option<Watch>> = const { Cell::new(None) };
    static RAISED: Cell<Option<PyErr>> = const { Cell::new(None) };
}

/// Whether a signal handler has raised an exception. A solver calls it at each of its polls.
pub fn should_cancel() -> bool {
    if let Some(fewer) = POLLS_TO_SKIP.get().checked_sub(1) {
        POLLS_TO_SKIP.set(fewer);
        return false;
    }
    let Some(mut watch) = WATCH.get() else { return false };
    let now = Instant::now();
    let is_fast = now - watch.last_reading < FAST_POLLS;
    watch.stride = if is_fast { MOST_SKIPPED_POLLS.min(2 * watch.stride + 1) } else { 0 };
    watch.last_reading = now;
    POLLS_TO_SKIP.set(watch.stride);

    let is_due = now - watch.last_check >= CHECK_INTERVAL;
    if is_due {
        watch.last_check = now;
    }
    WATCH.set(Some(watch));
    if is_due && let Err(raised) = Python::attach(|py| py.check_signals()) {
        RAISED.set(Some(raised));
        return true;
    }
    false
}

/// Makes this thread's present work end with an exception.
pub fn raise(raised: PyErr) {
    RAISED.set(Some(raised));
}

/// Does the work without the interpreter lock. The error is what a signal handler has raised meanwhile.
pub fn interruptible<T: Ungil>(py: Python<'_>, work: impl FnOnce() -> T + Ungil) -> PyResult<T> {
    watched(|| py.detach(work))
}

/// As [`interruptible`], for work that is nearly always short, and so keeps the lock.
pub fn watched<T>(work: impl FnOnce() -> T) -> PyResult<T> {
    let now = Instant::now();
    // A callback can start work on another solver.
    let outer = WATCH.replace(Some(Watch { last_reading: now, last_check: now, stride: 0 }));
    let result = work();
    WATCH.set(outer);
    match RAISED.take() {
        Some(raised) => Err(raised),
        None => Ok(result),
    }
}
