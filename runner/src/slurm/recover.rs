//! Takes over from a runner that was interrupted or killed while its job array was in the queue.

use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};

use super::cluster;
use super::commands::Failure;
use super::folder::{Folder, GATHER_INTERVAL};
use super::options::UserOptions;
use super::queue::{ArrayJob, CANCELLED_INTERVAL, Poller, State};
use crate::cli::RunArgs;
use crate::results::Log;
use crate::stop::Stop;

/// How long a cancelled job may take to end before the runner gives up on resuming.
const CANCEL_TIMEOUT: Duration = Duration::from_secs(300);

/// Ends what an earlier submission still has running, keeps what it has finished, and removes its folder.
pub fn recover(args: &RunArgs, log: &mut Log, stop: &Stop) -> Result<()> {
    let folder = Folder::among_results(log.folder());
    if !folder.exists() {
        return Ok(());
    }
    let ended = match earlier_array(&folder, UserOptions(&args.sbatch), stop)? {
        Some(array) => cancel_and_wait(&array, log, stop),
        None => {
            log.say("warning: an earlier submission left no job number; if its job is queued, cancel it");
            Ok(())
        }
    };
    // The finished runs are kept even if the array could not be ended.
    folder.gather(log)?;
    ended.with_context(|| {
        format!("cannot resume (if you know that the job is over, remove {})", folder.id_file().display())
    })?;
    folder.remove()
}

/// The array that the folder belongs to, or `None` if `sbatch` never gave it a number.
fn earlier_array(folder: &Folder, user: UserOptions<'_>, stop: &Stop) -> Result<Option<ArrayJob>> {
    let Some(mut array) = folder.read_id()?.as_deref().and_then(ArrayJob::parse) else {
        return Ok(None);
    };
    let Some(submission) = folder.submission()? else {
        // Release 0.1.0 stored only the number. The same command resumes, so its options tell the rest.
        array.name = Some(user.job_name());
        array.cluster = array.cluster.or_else(|| user.cluster());
        return Ok(Some(array));
    };
    array.name = Some(submission.job_name);
    // The array went to the earlier runner's local cluster, which need not be this runner's.
    if array.cluster.is_none()
        && let Some(there) = submission.cluster
        && cluster::config(None, stop).name.is_some_and(|here| here != there)
    {
        array.cluster = Some(there);
    }
    Ok(Some(array))
}

/// Succeeds when the array is over, or if this machine has no Slurm to ask.
fn cancel_and_wait(array: &ArrayJob, log: &Log, stop: &Stop) -> Result<()> {
    let cancelled = array.cancel(stop);
    match &cancelled {
        Ok(()) => log.say(&format!("making sure that {array} is over")),
        Err(failure) => log.say(&format!("warning: cannot cancel {array}: {failure}")),
    }
    if let Err(Failure::NotInstalled { .. }) = cancelled {
        return Ok(());
    }
    let started = Instant::now();
    let mut poller = Poller::new(array, CANCELLED_INTERVAL);
    loop {
        match poller.state(stop)? {
            State::Over => return Ok(()),
            State::Queued(_) if cancelled.is_err() || started.elapsed() > CANCEL_TIMEOUT => {
                bail!("{array} is still in the queue");
            }
            State::Queued(_) | State::Unknown => {}
        }
        ensure!(!stop.is_raised_within(GATHER_INTERVAL), "interrupted");
    }
}
