//! Sizes the job array, and hands it to `sbatch`.

use anyhow::{Context, Result, bail, ensure};

use super::folder::{Folder, MAX_TASKS, Submission};
use super::options::UserOptions;
use super::queue::ArrayJob;
use super::{cluster, commands};
use crate::cli::RunArgs;
use crate::job::{Job, max_checking_seconds};
use crate::results::Log;
use crate::stop::Stop;
use crate::supervisor::GRACE;

/// For each run, the time to unpack the instance and to write the record.
const SPARE_SECONDS: f64 = 60.0;
/// The memory for the runner's own processes, and for what a solver takes between two samples.
const SPARE_MIB: u64 = 256;
/// A year. Slurm rejects a longer time as invalid.
const MAX_MINUTES: u64 = 365 * 24 * 60;
/// What `sbatch` says of an array that is too large.
const ARRAY_TOO_LARGE: &str = "Invalid job array specification";

/// What is needed to submit a job array.
pub struct Submitter<'a> {
    pub args: &'a RunArgs,
    pub folder: &'a Folder,
    pub log: &'a Log,
    pub stop: &'a Stop,
}

impl Submitter<'_> {
    /// Writes the jobs into the shared folder, and submits them. Returns `None` if interrupted first.
    pub fn submit(&self, jobs: &[Job]) -> Result<Option<ArrayJob>> {
        let user = self.user_options();
        let job_name = user.job_name();
        let config = cluster::config(user.cluster().as_deref(), self.stop);
        let mut tasks = jobs.len().min(MAX_TASKS).min(config.max_tasks.unwrap_or(usize::MAX));
        ensure!(tasks > 0, "this cluster allows no job arrays: its MaxArraySize is 0");
        loop {
            self.folder.create(jobs, &Submission::new(tasks, job_name.clone(), config.name.clone()))?;
            let resources = self.resource_options(jobs.len().div_ceil(tasks));
            let arguments = [self.array_options(tasks)?, resources.clone(), user.passed_on()].concat();
            if self.stop.is_raised() {
                return Ok(None);
            }
            let reply = commands::sbatch(&arguments, self.stop);
            // If a number was printed the array exists, however `sbatch` has ended.
            if let Some(array) = ArrayJob::parse(&reply.output) {
                return Ok(Some(array));
            }
            let Err(failure) = reply.status else {
                bail!("sbatch printed no job number, but `{}`", reply.output);
            };
            if self.stop.is_raised() {
                self.log.say(&format!("warning: a job named {job_name} may be queued although {failure}"));
                return Ok(None);
            }
            if failure.mentions(ARRAY_TOO_LARGE) && tasks > 1 {
                // `scontrol` did not tell the limit, or told that of another cluster.
                tasks /= 2;
                continue;
            }
            if resources.is_empty() {
                return Err(failure.into());
            }
            let asked = resources.join(" ");
            return Err(failure).context(format!("cannot submit with {asked} (set others after `--`)"));
        }
    }

    fn user_options(&self) -> UserOptions<'_> {
        UserOptions(&self.args.sbatch)
    }

    /// The options that make an array of this size, whose tasks start this program again.
    fn array_options(&self, tasks: usize) -> Result<Vec<String>> {
        let runner = std::env::current_exe()?;
        let folder = self.folder.path().to_string_lossy();
        let task_command = shlex::try_join([&*runner.to_string_lossy(), "task", &folder])?;
        let throttle = self.args.jobs.map_or(String::new(), |jobs| format!("%{jobs}"));
        Ok(vec![
            "--parsable".to_owned(),
            format!("--job-name={}", self.user_options().job_name()),
            format!("--array=0-{}{throttle}", tasks - 1),
            // Slurm replaces `%a` by the task's number, and `%%` by `%`.
            format!("--output={}/%a.log", folder.replace('%', "%%")),
            "--open-mode=append".to_owned(),
            format!("--wrap=exec {task_command}"),
        ])
    }

    /// `--time` and `--mem`, unless the user has chosen them.
    fn resource_options(&self, runs_per_task: usize) -> Vec<String> {
        let mut options = Vec::new();
        if !self.user_options().sets_time() {
            options.push(format!("--time={}", self.minutes_to_request(runs_per_task)));
        }
        if !self.user_options().sets_memory()
            && let Some(limit) = self.args.memory_limit
        {
            options.push(format!("--mem={}M", limit.get().saturating_add(SPARE_MIB)));
        }
        options
    }

    /// The time that a task needs, cut to what its partition allows. A job that asks for more never starts.
    fn minutes_to_request(&self, runs_per_task: usize) -> u64 {
        let needed = self.minutes_needed(runs_per_task);
        let user = self.user_options();
        match cluster::max_minutes(user.cluster().as_deref(), user.partitions().as_deref(), self.stop) {
            Some(allowed) if allowed < needed => {
                let warning =
                    format!("warning: a task may need {needed} minutes, but the partition allows {allowed}");
                self.log.say(&warning);
                allowed
            }
            _ => needed,
        }
    }

    /// The time for this many runs if each takes as long as it can.
    fn minutes_needed(&self, runs: usize) -> u64 {
        let time_limit = self.args.time_limit;
        let checking = if self.args.check.is_some() { max_checking_seconds(time_limit) } else { 0.0 };
        let seconds_per_run = time_limit + GRACE.as_secs_f64() + checking + SPARE_SECONDS;
        let minutes = (runs as f64 * seconds_per_run / 60.0).ceil();
        (minutes as u64).min(MAX_MINUTES)
    }
}
