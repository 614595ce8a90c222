//! A submitted job: cancelling it, and learning when it is over.

use std::fmt;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use anyhow::{Result, bail};

use super::commands::{self, Failure};

/// What Slurm says of a job that it has forgotten.
const UNKNOWN_JOB: &str = "Invalid job id";
/// A controller that is restarting can miss a job, so it takes this many replies to call it over.
const ABSENCES: u32 = 3;
/// So many failures of `squeue` in a row end the wait. The pause between them doubles.
const FAILURES: u32 = 5;
const FIRST_PAUSE: Duration = Duration::from_secs(1);

pub struct Submitted {
    pub number: u64,
    /// `None` for the local cluster.
    pub cluster: Option<String>,
    /// If it is set, a job with this number and another name is a stranger's.
    pub name: Option<String>,
}

impl fmt::Display for Submitted {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "Slurm job {}", self.number)?;
        match &self.cluster {
            Some(cluster) => write!(out, " on {cluster}"),
            None => Ok(()),
        }
    }
}

impl Submitted {
    /// Reads `NUMBER` or `NUMBER;CLUSTER`, which a site's wrapper may surround with other lines.
    pub fn parse(reply: &str) -> Option<Self> {
        reply.lines().rev().find_map(|line| {
            let (number, cluster) = line.trim().split_once(';').unwrap_or((line.trim(), ""));
            let cluster = (!cluster.is_empty()).then(|| cluster.to_owned());
            Some(Self { number: number.parse().ok()?, cluster, name: None })
        })
    }

    /// The line that [`Self::parse`] reads.
    pub fn id(&self) -> String {
        match &self.cluster {
            Some(cluster) => format!("{};{cluster}", self.number),
            None => self.number.to_string(),
        }
    }

    fn name_filter(&self) -> Vec<String> {
        self.name.iter().map(|name| format!("--name={name}")).collect()
    }

    /// Succeeds too if the job has ended.
    pub fn cancel(&self, stop: &AtomicBool) -> Result<(), Failure> {
        let mut arguments = self.name_filter();
        arguments.push(self.number.to_string());
        let reply = commands::ask("scancel", self.cluster.as_deref(), &arguments, stop);
        if reply.errors.contains(UNKNOWN_JOB) || reply.errors.contains("already completing or completed") {
            return Ok(());
        }
        reply.status?;
        // It can exit with 0 after an error.
        if reply.errors.contains("error:") { Err(Failure::Failed("scancel", reply.errors)) } else { Ok(()) }
    }

    /// A line for each task, or range of tasks, that waits or runs: its number and its reason to wait.
    pub fn tasks(&self, stop: &AtomicBool) -> Result<Vec<String>, Failure> {
        let mut arguments = self.name_filter();
        arguments.extend(["--noheader", "--format=%i %r"].map(str::to_owned));
        arguments.push(format!("--jobs={}", self.number));
        let reply = commands::ask("squeue", self.cluster.as_deref(), &arguments, stop);
        match reply.status {
            Err(failure) if failure.mentions(UNKNOWN_JOB) => return Ok(Vec::new()),
            status => status?,
        }
        // With `--clusters`, a heading may come in spite of `--noheader`.
        let is_task = |line: &&str| !line.is_empty() && !line.starts_with("CLUSTER:");
        Ok(reply.text.lines().map(str::trim).filter(is_task).map(str::to_owned).collect())
    }
}

pub enum State {
    /// With the lines of [`Submitted::tasks`].
    Queued(Vec<String>),
    Over,
    /// It was too early to ask again, or the reply settles nothing.
    Unknown,
}

/// Asks after a job, no more often than the controller, which everyone shares, should be asked.
pub struct Watch<'a> {
    job: &'a Submitted,
    interval: Duration,
    next_question: Instant,
    absences: u32,
    failures: u32,
}

impl<'a> Watch<'a> {
    pub fn new(job: &'a Submitted, interval: Duration) -> Self {
        Self { job, interval, next_question: Instant::now(), absences: 0, failures: 0 }
    }

    /// Starts the counts again, since the job has shown that it is alive.
    pub fn reset(&mut self) {
        self.absences = 0;
        self.failures = 0;
    }

    /// Fails once `squeue` has failed too often.
    pub fn state(&mut self, stop: &AtomicBool) -> Result<State> {
        if Instant::now() < self.next_question {
            return Ok(State::Unknown);
        }
        match self.job.tasks(stop) {
            Ok(tasks) if tasks.is_empty() => {
                self.failures = 0;
                self.absences += 1;
                self.next_question = Instant::now() + FIRST_PAUSE;
                Ok(if self.absences < ABSENCES { State::Unknown } else { State::Over })
            }
            Ok(tasks) => {
                self.reset();
                self.next_question = Instant::now() + self.interval;
                Ok(State::Queued(tasks))
            }
            Err(_) if stop.load(Ordering::Relaxed) => Ok(State::Unknown),
            Err(failure) => {
                self.next_question = Instant::now() + FIRST_PAUSE * 2u32.pow(self.failures);
                self.failures += 1;
                if self.failures == FAILURES {
                    bail!("{} may still be running, but after {FAILURES} tries {failure}", self.job);
                }
                Ok(State::Unknown)
            }
        }
    }
}
