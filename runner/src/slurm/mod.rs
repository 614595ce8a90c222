//! Runs jobs as a Slurm job array, through a folder that the nodes share.

mod cluster;
mod commands;
mod folder;
mod options;
mod queue;
mod submit;
mod task;

use std::collections::HashSet;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};
use std::{fs, io};

use anyhow::{Context, Result, bail, ensure};

use crate::cli::RunArgs;
use crate::job::Job;
use crate::log::{Log, runs};
use crate::stop;
use commands::Failure;
use folder::Folder;
use options::UserOptions;
use queue::{State, Submitted, Watch};
pub use task::task;

/// Files are looked at often, and the controller seldom.
const FILE_INTERVAL: Duration = Duration::from_millis(250);
const QUEUE_INTERVAL: Duration = Duration::from_secs(5);
const CANCELLED_INTERVAL: Duration = Duration::from_secs(1);
/// How long a cancelled job may take to end: before resuming, and before the runner exits.
const RESUMING_PATIENCE: Duration = Duration::from_secs(300);
const EXITING_PATIENCE: Duration = Duration::from_secs(4);
/// Reasons that keep a job waiting until someone lowers its time.
const TOO_LONG: [&str; 2] = ["PartitionTimeLimit", "MaxWallDuration"];

pub fn run(jobs: &[Job], args: &RunArgs, log: &mut Log, stop: &AtomicBool) -> Result<()> {
    if jobs.is_empty() {
        return Ok(());
    }
    let folder = Folder::among_results(&log.folder);
    let Some(job) = submit::submit(jobs, args, &folder, log, stop)? else { return Ok(()) };
    if let Err(error) = folder.write_id(&job.id()) {
        cancel_before_exit(&job, log);
        return Err(error);
    }
    let mut outstanding: HashSet<usize> = (0..jobs.len()).collect();
    follow(&job, &folder, &mut outstanding, log, stop)?;
    ensure!(
        outstanding.is_empty() || stop.load(Ordering::Relaxed),
        "{} left no result; see the logs in {}; the same command tries again",
        runs(jobs.iter().filter(|job| !log.has_result(&job.key)).count()),
        folder.path().display()
    );
    cancel_before_exit(&job, log);
    gather(&folder, log)?;
    // Otherwise the folder stays, so that the next run makes sure that the job is over.
    if outstanding.is_empty()
        && let Err(error) = folder.remove()
    {
        log.say(&format!("warning: {error:#}"));
    }
    Ok(())
}

/// Gathers the runs until none is outstanding, the job is over, or `stop` is raised.
fn follow(
    job: &Submitted,
    folder: &Folder,
    outstanding: &mut HashSet<usize>,
    log: &mut Log,
    stop: &AtomicBool,
) -> Result<()> {
    let mut watch = Watch::new(job, QUEUE_INTERVAL);
    let mut has_warned = false;
    while !outstanding.is_empty() && !stop::comes_within(FILE_INTERVAL, stop) {
        let state = watch.state(stop);
        let arrived = gather(folder, log)?;
        for index in &arrived {
            outstanding.remove(index);
        }
        if !arrived.is_empty() {
            watch.reset();
            continue;
        }
        match state.context("cannot follow the job; the same command keeps its results and resumes")? {
            State::Over => break,
            State::Queued(tasks) if !has_warned => {
                if let Some(task) = tasks.iter().find(|task| TOO_LONG.iter().any(|why| task.contains(why))) {
                    log.say(&format!("warning: {job} asks for too long ({task}); set --time after `--`"));
                    has_warned = true;
                }
            }
            _ => {}
        }
    }
    Ok(())
}

/// Moves what the tasks have delivered into the results, and returns the numbers of those runs.
fn gather(folder: &Folder, log: &mut Log) -> Result<Vec<usize>> {
    let mut arrived = Vec::new();
    for delivery in folder.deliveries()? {
        match &delivery.record {
            Ok(record) if log.has_result(&record.key) || record.never_started() => {}
            Ok(record) => log.append(record.clone())?,
            Err(reason) => log.fail(reason),
        }
        folder.acknowledge(&delivery)?;
        arrived.push(delivery.index);
    }
    Ok(arrived)
}

/// Works after an interrupt too, and so takes only a short time.
fn cancel_before_exit(job: &Submitted, log: &Log) {
    let deadline = stop::after(EXITING_PATIENCE);
    if let Err(failure) = job.cancel(&deadline) {
        log.say(&format!("warning: cannot cancel {job}: {failure}"));
        return;
    }
    while job.tasks(&deadline).is_ok_and(|tasks| !tasks.is_empty()) {
        if stop::comes_within(CANCELLED_INTERVAL, &deadline) {
            log.say(&format!("warning: {job} is cancelled, but has not left the queue yet"));
            break;
        }
    }
}

/// Ends what an earlier submission still has running, and keeps what it finished.
pub fn recover(args: &RunArgs, log: &mut Log, stop: &AtomicBool) -> Result<()> {
    let folder = Folder::among_results(&log.folder);
    if !folder.exists() {
        return Ok(());
    }
    let ended = match earlier_job(&folder, UserOptions(&args.sbatch), stop)? {
        Some(job) => cancel_and_wait(&job, log, stop),
        None => {
            log.say("warning: an earlier submission left no job number; if its job is queued, cancel it");
            Ok(())
        }
    };
    gather(&folder, log)?;
    ended.with_context(|| {
        format!("cannot resume (if you know that the job is over, remove {})", folder.id_file().display())
    })?;
    folder.remove()
}

/// `None` if `sbatch` never gave a number.
fn earlier_job(folder: &Folder, user: UserOptions<'_>, stop: &AtomicBool) -> Result<Option<Submitted>> {
    let id = match fs::read_to_string(folder.id_file()) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
        id => id.with_context(|| format!("cannot read {}", folder.id_file().display()))?,
    };
    let Some(mut job) = Submitted::parse(&id) else { return Ok(None) };
    if let Some(submission) = folder.submission()? {
        job.name = Some(submission.job_name);
        if job.cluster.is_none() && submission.cluster.is_some() {
            let here = cluster::config(None, stop).name;
            job.cluster = submission.cluster.filter(|there| here.is_some_and(|here| here != *there));
        }
    } else {
        // Release 0.1.0 kept only the number, but it is the same command that resumes.
        job.name = Some(user.job_name());
        job.cluster = job.cluster.or_else(|| user.cluster());
    }
    Ok(Some(job))
}

/// Succeeds when the job is over, or if this machine has no Slurm to ask.
fn cancel_and_wait(job: &Submitted, log: &Log, stop: &AtomicBool) -> Result<()> {
    let cancelled = job.cancel(stop);
    match &cancelled {
        Ok(()) => log.say(&format!("making sure that {job} is over")),
        Err(failure) => log.say(&format!("warning: cannot cancel {job}: {failure}")),
    }
    if matches!(cancelled, Err(Failure::Missing(_))) {
        return Ok(());
    }
    let started = Instant::now();
    let mut watch = Watch::new(job, CANCELLED_INTERVAL);
    loop {
        match watch.state(stop)? {
            State::Over => return Ok(()),
            State::Queued(_) if cancelled.is_err() || started.elapsed() > RESUMING_PATIENCE => {
                bail!("{job} is still in the queue")
            }
            _ => ensure!(!stop::comes_within(FILE_INTERVAL, stop), "interrupted"),
        }
    }
}
