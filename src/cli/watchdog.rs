//! A thread that stops the run on a signal or at a limit. Until then it flushes the report and shows
//! progress at regular ticks.
//!
//! To stop the run, it cancels the solver. The working thread may be blocked (reading a pipe, say) or slow
//! to notice. So if the run owns the process, the watchdog soon finishes the report itself and exits.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use super::args::Args;
use super::console::progress;
use super::exit_code;
use super::report::{Cause, Summary};
use super::resources::{self, Clock};
use super::session::{Session, Stop};
use crate::{Canceller, Phase};

/// The time between two checks.
const TICK: Duration = Duration::from_millis(10);
/// A run that is shorter than this shows no progress.
const PROGRESS_DELAY: Duration = Duration::from_secs(1);
/// The progress line is drawn anew after this many ticks.
const TICKS_PER_FRAME: u64 = 10;
/// The time that the working thread has to notice a cancellation.
const GRACE_PERIOD: Duration = Duration::from_millis(250);

/// Watches one run.
pub struct Watchdog<'a> {
    session: &'a Session,
    canceller: Canceller,
    args: &'a Args,
    clock: Clock,
}

/// The work has ended, so the watchdog must end too.
struct WorkEnded;

/// Lets the watchdog sleep, and wakes it when the work ends. Nothing is ever sent on the channel: it
/// disconnects when the working thread drops the sender, also in a panic.
struct Sleeper(Receiver<()>);

impl Sleeper {
    fn sleep(&self, duration: Duration) -> Result<(), WorkEnded> {
        match self.0.recv_timeout(duration) {
            Err(RecvTimeoutError::Timeout) => Ok(()),
            _ => Err(WorkEnded),
        }
    }
}

impl<'a> Watchdog<'a> {
    pub fn new(session: &'a Session, canceller: Canceller, args: &'a Args, clock: Clock) -> Self {
        Self { session, canceller, args, clock }
    }

    /// Runs `work` on this thread, and watches it from another, which has ended when this returns.
    /// It fails, without starting the work, if the system refuses the thread or a signal handler.
    pub fn watch_during<T>(&self, work: impl FnOnce() -> T) -> io::Result<T> {
        let is_signalled = self.session.host.catch_signals()?;
        thread::scope(|scope| {
            let (while_working, receiver) = mpsc::channel();
            let watch = || self.watch(&Sleeper(receiver), &is_signalled);
            let watching = thread::Builder::new().name("watchdog".to_owned()).spawn_scoped(scope, watch)?;
            let result = work();
            drop(while_working);
            if let Err(panic) = watching.join() {
                std::panic::resume_unwind(panic);
            }
            Ok(result)
        })
    }

    /// The life of the watchdog's thread.
    fn watch(&self, sleeper: &Sleeper, is_signalled: &AtomicBool) -> Result<(), WorkEnded> {
        let stop = self.tick_until_stop(sleeper, is_signalled)?;
        let host = &self.session.host;
        if !host.is_whole_process() {
            self.cancel(stop);
            return Ok(());
        }
        match stop {
            Stop::WriteFailed(error) => _ = host.end_after_failed_write(&error),
            Stop::Interrupted(cause) => {
                self.cancel(stop);
                self.force_exit(cause, sleeper, is_signalled)?;
            }
        }
        Ok(())
    }

    /// Asks the working thread to finish the run.
    fn cancel(&self, stop: Stop) {
        self.session.set_stop(stop);
        self.canceller.cancel();
    }

    fn tick_until_stop(&self, sleeper: &Sleeper, is_signalled: &AtomicBool) -> Result<Stop, WorkEnded> {
        let mut ticks: u64 = 0;
        loop {
            sleeper.sleep(TICK)?;
            ticks += 1;
            if is_signalled.load(Ordering::Relaxed) {
                return Ok(Stop::Interrupted(Cause::Signal));
            }
            if let Some(cause) = self.check_limits() {
                return Ok(Stop::Interrupted(cause));
            }
            let Some(mut report) = self.session.try_report() else { continue };
            if let Err(error) = report.flush() {
                return Ok(Stop::WriteFailed(error));
            }
            if ticks.is_multiple_of(TICKS_PER_FRAME) {
                self.show_progress(report.summary());
            }
        }
    }

    /// The limit that has been reached, if any. The memory limit is reported at once, while the
    /// monitor still names the rule to blame.
    fn check_limits(&self) -> Option<Cause> {
        if self.args.time_limit.is_some_and(|limit| self.clock.elapsed() >= limit) {
            return Some(Cause::TimeLimit);
        }
        if let Some(limit) = self.args.memory_limit
            && resources::resident_mebibytes() >= limit
        {
            let activity = progress::activity(&self.session.monitor);
            self.session.host.console.error(&format!("memory limit of {limit} MiB reached while {activity}"));
            return Some(Cause::MemoryLimit);
        }
        None
    }

    fn show_progress(&self, summary: &Summary) {
        let console = &self.session.host.console;
        let monitor = &self.session.monitor;
        let elapsed = self.clock.elapsed();
        let user_may_be_typing = self.args.reads_stdin() && monitor.phase() == Phase::Reading;
        if console.can_show_progress() && elapsed >= PROGRESS_DELAY && !user_may_be_typing {
            console.show_progress(&progress::line(monitor, summary.listed, &summary.costs, elapsed));
        }
    }

    /// Ends the process, unless the working thread does so within the grace period. While that thread
    /// holds the report, only a further signal cuts its output short.
    fn force_exit(
        &self,
        cause: Cause,
        sleeper: &Sleeper,
        is_signalled: &AtomicBool,
    ) -> Result<(), WorkEnded> {
        is_signalled.store(false, Ordering::Relaxed);
        sleeper.sleep(GRACE_PERIOD)?;
        while !is_signalled.load(Ordering::Relaxed) {
            if let Some(mut report) = self.session.try_report() {
                self.session.finish(&mut report, Some(cause));
                return Ok(());
            }
            sleeper.sleep(TICK)?;
        }
        self.session.host.end(exit_code::INTERRUPTED);
        Ok(())
    }
}
