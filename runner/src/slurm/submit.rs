//! Sizes the job array, and hands it to `sbatch`.

use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Context, Result, bail, ensure};

use super::folder::{Folder, MOST_TASKS, Submission};
use super::options::UserOptions;
use super::queue::Submitted;
use super::{cluster, commands};
use crate::check;
use crate::cli::RunArgs;
use crate::job::Job;
use crate::log::Log;
use crate::supervisor::GRACE;

/// For each run, the time to unpack the instance and write the record.
const SPARE_SECONDS: f64 = 60.0;
/// For the runner's own processes, and for what a solver takes between two samples.
const SPARE_MIB: u64 = 256;
/// A year. Slurm calls a longer time invalid.
const MOST_MINUTES: u64 = 365 * 24 * 60;
const ARRAY_TOO_LARGE: &str = "Invalid job array specification";

/// The time for a task's runs if each takes as long as it can.
fn minutes_needed(runs: usize, args: &RunArgs) -> u64 {
    let checking = if args.check.is_some() { check::most_seconds(args.time_limit) } else { 0.0 };
    let seconds = args.time_limit + GRACE.as_secs_f64() + checking + SPARE_SECONDS;
    ((runs as f64 * seconds / 60.0).ceil() as u64).min(MOST_MINUTES)
}

/// `--time` and `--mem`, unless the user has chosen them.
fn resources(runs_per_task: usize, args: &RunArgs, log: &Log, stop: &AtomicBool) -> Vec<String> {
    let user = UserOptions(&args.sbatch);
    let mut options = Vec::new();
    if !user.sets_time() {
        let mut minutes = minutes_needed(runs_per_task, args);
        // A job that asks for more than its partition allows would wait for ever.
        let allowed = cluster::most_minutes(user.cluster().as_deref(), user.partitions().as_deref(), stop);
        if let Some(allowed) = allowed.filter(|&allowed| allowed < minutes) {
            log.say(&format!(
                "warning: a task may need {minutes} minutes, but the partition allows {allowed}"
            ));
            minutes = allowed;
        }
        options.push(format!("--time={minutes}"));
    }
    if let Some(limit) = args.memory_limit.filter(|_| !user.sets_memory()) {
        options.push(format!("--mem={}M", limit.get().saturating_add(SPARE_MIB)));
    }
    options
}

fn array_options(tasks: usize, args: &RunArgs, folder: &Folder) -> Result<Vec<String>> {
    let runner = std::env::current_exe()?;
    let path = folder.path().to_string_lossy();
    let throttle = args.jobs.map_or(String::new(), |jobs| format!("%{jobs}"));
    Ok(vec![
        "--parsable".to_owned(),
        format!("--job-name={}", UserOptions(&args.sbatch).job_name()),
        format!("--array=0-{}{throttle}", tasks - 1),
        format!("--output={}/%a.log", path.replace('%', "%%")),
        "--open-mode=append".to_owned(),
        format!("--wrap=exec {}", shlex::try_join([&*runner.to_string_lossy(), "task", &path])?),
    ])
}

/// `None` if `stop` was raised first.
pub fn submit(
    jobs: &[Job],
    args: &RunArgs,
    folder: &Folder,
    log: &Log,
    stop: &AtomicBool,
) -> Result<Option<Submitted>> {
    let user = UserOptions(&args.sbatch);
    let config = cluster::config(user.cluster().as_deref(), stop);
    let mut tasks = jobs.len().min(MOST_TASKS).min(config.most_tasks.unwrap_or(usize::MAX));
    ensure!(tasks > 0, "this cluster allows no job arrays: its MaxArraySize is 0");
    loop {
        folder.create(jobs, &Submission::new(tasks, user.job_name(), config.name.clone()))?;
        let resources = resources(jobs.len().div_ceil(tasks), args, log, stop);
        let arguments = [array_options(tasks, args, folder)?, resources.clone(), user.passed_on()].concat();
        if stop.load(Ordering::Relaxed) {
            return Ok(None);
        }
        let reply = commands::sbatch(&arguments, stop);
        // A job with a number exists, however `sbatch` has ended.
        if let Some(job) = Submitted::parse(&reply.text) {
            return Ok(Some(job));
        }
        match reply.status {
            Ok(()) => bail!("sbatch printed no job number, but `{}`", reply.text),
            Err(failure) if stop.load(Ordering::Relaxed) => {
                log.say(&format!(
                    "warning: a job named {} may be queued although {failure}",
                    user.job_name()
                ));
                return Ok(None);
            }
            // `scontrol` did not tell the limit, or told that of another cluster.
            Err(failure) if failure.mentions(ARRAY_TOO_LARGE) && tasks > 1 => tasks /= 2,
            Err(failure) if resources.is_empty() => return Err(failure.into()),
            Err(failure) => {
                let asked = resources.join(" ");
                return Err(failure).context(format!("cannot submit with {asked} (set others after `--`)"));
            }
        }
    }
}
