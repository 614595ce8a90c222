//! A job array in Slurm's queue: cancelling it, and learning when it is over.

use std::fmt;
use std::time::{Duration, Instant};

use anyhow::{Result, bail};

use super::commands::{self, Failure};
use crate::stop::Stop;

/// How often the queue is asked about a job that is running. The controller serves the whole cluster.
pub const RUNNING_INTERVAL: Duration = Duration::from_secs(5);
/// How often the queue is asked about a job that has been cancelled.
pub const CANCELLED_INTERVAL: Duration = Duration::from_secs(1);

/// What Slurm says of a job that it has forgotten.
const UNKNOWN_JOB: &str = "Invalid job id";
/// What `scancel` says of a job that has just ended.
const ENDED_JOB: &str = "already completing or completed";
/// A controller that is restarting can miss a job. So a job is over only after this many replies without it.
const ABSENCES_NEEDED: u32 = 3;
/// This many failures of `squeue` in a row end the wait.
const MAX_FAILURES: u32 = 5;
/// The pause after a reply that lacks the job, and after a first failure. It doubles with each failure.
const RETRY_PAUSE: Duration = Duration::from_secs(1);

/// A job array that `sbatch` has accepted.
pub struct ArrayJob {
    pub number: u64,
    /// `None` for the local cluster.
    pub cluster: Option<String>,
    /// Slurm reuses numbers. If this is set, a job with the same number and another name is left alone.
    pub name: Option<String>,
}

impl fmt::Display for ArrayJob {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "Slurm job {}", self.number)?;
        if let Some(cluster) = &self.cluster {
            write!(out, " on {cluster}")?;
        }
        Ok(())
    }
}

impl ArrayJob {
    /// Finds the last line of the form `NUMBER` or `NUMBER;CLUSTER` in the output of `sbatch --parsable`.
    /// A site's wrapper around `sbatch` may print other lines too.
    pub fn parse(output: &str) -> Option<Self> {
        output.lines().rev().find_map(|line| Self::parse_id(line.trim()))
    }

    fn parse_id(id: &str) -> Option<Self> {
        let (number, cluster) = id.split_once(';').unwrap_or((id, ""));
        let cluster = if cluster.is_empty() { None } else { Some(cluster.to_owned()) };
        Some(Self { number: number.parse().ok()?, cluster, name: None })
    }

    /// The line that [`Self::parse`] reads.
    pub fn id(&self) -> String {
        match &self.cluster {
            Some(cluster) => format!("{};{cluster}", self.number),
            None => self.number.to_string(),
        }
    }

    /// Runs `squeue` or `scancel` on the job's cluster, restricted to its name.
    fn ask(&self, program: &'static str, arguments: &[&str], stop: &Stop) -> commands::Reply {
        let name_filter = self.name.as_ref().map(|name| format!("--name={name}"));
        let arguments = [name_filter.as_deref().as_slice(), arguments].concat();
        commands::ask(program, self.cluster.as_deref(), &arguments, stop)
    }

    /// Cancels the job. This also succeeds if it has already ended.
    pub fn cancel(&self, stop: &Stop) -> Result<(), Failure> {
        let reply = self.ask("scancel", &[&self.number.to_string()], stop);
        if reply.errors.contains(UNKNOWN_JOB) || reply.errors.contains(ENDED_JOB) {
            return Ok(());
        }
        reply.status?;
        // `scancel` can exit with 0 after an error.
        if reply.errors.contains("error:") {
            return Err(Failure::Failed { program: "scancel", reason: reply.errors });
        }
        Ok(())
    }

    /// A line for each task, or range of tasks, that waits or runs: its number and its reason to wait.
    pub fn queued_tasks(&self, stop: &Stop) -> Result<Vec<String>, Failure> {
        let job = format!("--jobs={}", self.number);
        let reply = self.ask("squeue", &["--noheader", "--format=%i %r", &job], stop);
        if let Err(failure) = reply.status {
            return if failure.mentions(UNKNOWN_JOB) { Ok(Vec::new()) } else { Err(failure) };
        }
        // With `--clusters`, a heading may come in spite of `--noheader`.
        let is_task = |line: &&str| !line.is_empty() && !line.starts_with("CLUSTER:");
        Ok(reply.output.lines().map(str::trim).filter(is_task).map(str::to_owned).collect())
    }
}

/// What is known of a job.
pub enum State {
    /// With the lines of [`ArrayJob::queued_tasks`].
    Queued(Vec<String>),
    Over,
    /// It was too early to ask again, or the reply settles nothing.
    Unknown,
}

/// Asks the queue about a job, at a limited rate, and copes with replies that fail or are wrong.
pub struct Poller<'a> {
    array: &'a ArrayJob,
    /// The pause after a reply that lists the job.
    interval: Duration,
    /// The earliest time for the next call of `squeue`.
    next_call: Instant,
    /// How many replies have lacked the job since it was last seen.
    absences: u32,
    /// How many calls in a row have failed.
    failures: u32,
}

impl<'a> Poller<'a> {
    pub fn new(array: &'a ArrayJob, interval: Duration) -> Self {
        Self { array, interval, next_call: Instant::now(), absences: 0, failures: 0 }
    }

    /// Forgets the absences and failures so far. Call this when the job has shown that it is alive.
    pub fn reset(&mut self) {
        self.absences = 0;
        self.failures = 0;
    }

    /// Asks the queue, unless it is too early for that. Fails once `squeue` has failed too often.
    pub fn state(&mut self, stop: &Stop) -> Result<State> {
        if Instant::now() < self.next_call {
            return Ok(State::Unknown);
        }
        match self.array.queued_tasks(stop) {
            Ok(tasks) if tasks.is_empty() => {
                self.failures = 0;
                self.absences += 1;
                self.next_call = Instant::now() + RETRY_PAUSE;
                Ok(if self.absences < ABSENCES_NEEDED { State::Unknown } else { State::Over })
            }
            Ok(tasks) => {
                self.reset();
                self.next_call = Instant::now() + self.interval;
                Ok(State::Queued(tasks))
            }
            // The interrupt has cut the call short.
            Err(_) if stop.is_raised() => Ok(State::Unknown),
            Err(failure) => {
                self.next_call = Instant::now() + RETRY_PAUSE * 2u32.pow(self.failures);
                self.failures += 1;
                if self.failures == MAX_FAILURES {
                    bail!("{} may still be running, but after {MAX_FAILURES} tries {failure}", self.array);
                }
                Ok(State::Unknown)
            }
        }
    }
}
