//! Sees a job array through, from its submission until its results are gathered and its folder is gone.

use std::collections::HashSet;
use std::time::Duration;

use anyhow::{Context, Result, bail};

use super::folder::{Folder, GATHER_INTERVAL};
use super::queue::{ArrayJob, CANCELLED_INTERVAL, Poller, RUNNING_INTERVAL, State};
use super::submit::Submitter;
use crate::cli::RunArgs;
use crate::job::Job;
use crate::results::Log;
use crate::stop::Stop;

/// How long the runner waits for a cancelled job to end before it exits.
const EXIT_TIMEOUT: Duration = Duration::from_secs(4);
/// The reasons with which a job waits until someone lowers its time.
const TOO_LONG_REASONS: [&str; 2] = ["PartitionTimeLimit", "MaxWallDuration"];

/// Submits the jobs, and waits until all have a result, the array is over, or `stop` is raised.
pub fn run(jobs: &[Job], args: &RunArgs, log: &mut Log, stop: &Stop) -> Result<()> {
    if jobs.is_empty() {
        return Ok(());
    }
    let folder = Folder::among_results(log.folder());
    let submitter = Submitter { args, folder: &folder, log, stop };
    let Some(array) = submitter.submit(jobs)? else {
        return Ok(());
    };
    if let Err(error) = folder.write_id(&array.id()) {
        // Without the number, no later runner could cancel it.
        cancel_before_exit(&array, log);
        return Err(error);
    }
    let outstanding = follow(&array, &folder, jobs.len(), log, stop)?;
    if !outstanding.is_empty() && !stop.is_raised() {
        let missing = log.missing(jobs.iter().map(|job| &job.key));
        bail!("{missing}; see the logs in {}; the same command tries again", folder.path().display());
    }
    cancel_before_exit(&array, log);
    folder.gather(log)?;
    // After an interrupt the folder stays, so that the next runner makes sure that the array is over.
    if outstanding.is_empty()
        && let Err(error) = folder.remove()
    {
        log.say(&format!("warning: {error:#}"));
    }
    Ok(())
}

/// Gathers runs until all have arrived, the array is over, or `stop` is raised.
/// Returns the numbers of those that have not arrived.
fn follow(
    array: &ArrayJob,
    folder: &Folder,
    runs: usize,
    log: &mut Log,
    stop: &Stop,
) -> Result<HashSet<usize>> {
    let mut outstanding: HashSet<usize> = (0..runs).collect();
    let mut poller = Poller::new(array, RUNNING_INTERVAL);
    let mut has_warned = false;
    while !outstanding.is_empty() && !stop.is_raised_within(GATHER_INTERVAL) {
        // The queue is asked first, so that whatever an ended array has delivered is gathered below.
        let state = poller.state(stop);
        let arrived = folder.gather(log)?;
        for index in &arrived {
            outstanding.remove(index);
        }
        if !arrived.is_empty() {
            poller.reset();
            continue;
        }
        match state.context("cannot follow the job; the same command keeps its results and resumes")? {
            State::Over => break,
            State::Queued(tasks) => {
                if !has_warned && let Some(task) = tasks.iter().find(|task| asks_for_too_long(task)) {
                    log.say(&format!("warning: {array} asks for too long ({task}); set --time after `--`"));
                    has_warned = true;
                }
            }
            State::Unknown => {}
        }
    }
    Ok(outstanding)
}

/// `task` is a line of [`ArrayJob::queued_tasks`].
fn asks_for_too_long(task: &str) -> bool {
    TOO_LONG_REASONS.iter().any(|reason| task.contains(reason))
}

/// Cancels the array, and waits briefly for its end.
///
/// This must work after an interrupt too, so it obeys a deadline in place of the usual stop flag.
fn cancel_before_exit(array: &ArrayJob, log: &Log) {
    let deadline = Stop::after(EXIT_TIMEOUT);
    if let Err(failure) = array.cancel(&deadline) {
        log.say(&format!("warning: cannot cancel {array}: {failure}"));
        return;
    }
    while array.queued_tasks(&deadline).is_ok_and(|tasks| !tasks.is_empty()) {
        if deadline.is_raised_within(CANCELLED_INTERVAL) {
            log.say(&format!("warning: {array} is cancelled, but has not left the queue yet"));
            break;
        }
    }
}
