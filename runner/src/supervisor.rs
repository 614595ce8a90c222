//! Runs one command under limits, from a process of its own.
//!
//! The supervisor adopts whatever the command leaves behind, so the limits and the counts cover the
//! whole tree. Its standard input is a pipe from the runner: however the runner ends, the pipe
//! closes, and the supervisor kills the tree. A signal to the supervisor does the same.

use std::fs::File;
use std::io::{self, Read};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use nix::sys::resource::{UsageWho, getrusage};
use nix::sys::signal::Signal;
use nix::sys::time::TimeValLike;
use nix::sys::wait::{WaitPidFlag, WaitStatus, waitpid};
use serde::{Deserialize, Serialize};

use crate::answer::Answer;
use crate::memory::Meter;
use crate::processes;
use crate::stop::{self, POLL};

/// After the time limit, how long a solver may take to print its best model.
pub const GRACE: Duration = Duration::from_secs(1);
const KEPT_ERROR_BYTES: u64 = 400;

#[derive(Debug, Serialize, Deserialize)]
pub struct Order {
    pub words: Vec<String>,
    pub seconds: f64,
    pub memory_mib: Option<u64>,
    /// Where standard output goes, if it is not to be read as an answer.
    pub output: Option<PathBuf>,
    pub mark: PathBuf,
}

impl Order {
    fn is_over_memory(&self, kibibytes: u64) -> bool {
        self.memory_mib.is_some_and(|limit| kibibytes / 1024 >= limit)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Limit {
    Time,
    Memory,
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Outcome {
    /// Why the command did not start. If it is set, no other field is.
    pub start_error: Option<String>,
    /// The limit that it reached first.
    pub exceeded: Option<Limit>,
    pub exit_code: Option<i32>,
    pub signal: Option<i32>,
    pub wall_seconds: f64,
    pub cpu_seconds: f64,
    pub peak_kibibytes: u64,
    pub answer: Answer,
    /// The start of standard error.
    pub errors: String,
}

impl Outcome {
    /// A command that never started is the runner's error, and says nothing of the solver.
    pub fn ensure_started(&self, program: &str) -> Result<()> {
        match &self.start_error {
            Some(error) => anyhow::bail!("cannot start {program}: {error}"),
            None => Ok(()),
        }
    }

    /// Whether a signal from outside could have ended it. A solver that catches one exits with
    /// an odd code, and a shell whose child dies of one exits with a code above 128.
    pub fn may_have_been_signalled(&self) -> bool {
        self.exceeded.is_none() && self.exit_code.is_none_or(|code| code % 2 == 1 || code > 128)
    }
}

/// Starts a supervisor and waits for it; `None` if `stop` was raised first.
pub fn run(order: &Order, stop: &AtomicBool) -> Result<Option<Outcome>> {
    let mut command = Command::new(std::env::current_exe()?);
    command
        .arg("supervise")
        .arg(serde_json::to_string(order)?)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .process_group(0);
    let mut child = command.spawn().context("cannot start a supervisor")?;
    let mut lifeline = child.stdin.take();
    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || sender.send(child.wait_with_output()));
    loop {
        if stop.load(Ordering::Relaxed) {
            drop(lifeline.take());
        }
        match receiver.recv_timeout(POLL) {
            Ok(_) if lifeline.is_none() => return Ok(None),
            Ok(output) => {
                return serde_json::from_slice(&output?.stdout)
                    .map(Some)
                    .context("a supervisor ended without a result");
            }
            Err(_) => {}
        }
    }
}

/// How and when the command ended.
struct End {
    status: io::Result<ExitStatus>,
    at: Instant,
}

/// The supervisor's own main function.
pub fn serve(order: &str) -> Result<()> {
    let order: Order = serde_json::from_str(order)?;
    let stop = stop::on_signals()?;
    nix::sys::prctl::set_child_subreaper(true)?;
    let output = order.output.as_ref().map(File::create).transpose()?;
    let mut command = Command::new(&order.words[0]);
    command.args(&order.words[1..]).env(processes::MARK, &order.mark).process_group(0);
    command.stdin(Stdio::null()).stdout(output.map_or_else(Stdio::piped, Stdio::from)).stderr(Stdio::piped());
    let started = Instant::now();
    let mut child = match command.spawn() {
        Ok(child) => child,
        Err(error) => {
            return Ok(serde_json::to_writer(
                io::stdout(),
                &Outcome { start_error: Some(error.to_string()), ..Outcome::default() },
            )?);
        }
    };
    let (stdout, stderr) = (child.stdout.take(), child.stderr.take());
    let answer = thread::spawn(move || stdout.map(Answer::read).unwrap_or_default());
    let errors = thread::spawn(move || stderr.map(start_of).unwrap_or_default());
    let (sender, end) = mpsc::channel();
    thread::spawn(move || sender.send(End { status: child.wait(), at: Instant::now() }));
    let abandoned = Arc::clone(&stop);
    thread::spawn(move || {
        _ = io::copy(&mut io::stdin(), &mut io::sink());
        abandoned.store(true, Ordering::Relaxed);
    });

    let outcome = watch(&order, started, &end, &stop);
    kill_and_reap_all();
    let Some(mut outcome) = outcome? else { return Ok(()) };
    let usage = getrusage(UsageWho::RUSAGE_CHILDREN)?;
    outcome.cpu_seconds = (usage.user_time() + usage.system_time()).num_microseconds() as f64 / 1e6;
    outcome.peak_kibibytes = outcome.peak_kibibytes.max(usage.max_rss() as u64);
    if order.is_over_memory(outcome.peak_kibibytes) {
        outcome.exceeded.get_or_insert(Limit::Memory);
    }
    (outcome.answer, outcome.errors) = (answer.join().unwrap_or_default(), errors.join().unwrap_or_default());
    Ok(serde_json::to_writer(io::BufWriter::new(io::stdout()), &outcome)?)
}

/// `None` if `stop` was raised first.
fn watch(
    order: &Order,
    started: Instant,
    end: &mpsc::Receiver<End>,
    stop: &AtomicBool,
) -> Result<Option<Outcome>> {
    let mut outcome = Outcome::default();
    let limit = Duration::from_secs_f64(order.seconds);
    let mut meter = Meter::new(Path::new("/proc"));
    let mut asked_to_end: Option<Instant> = None;
    loop {
        let end = end.recv_timeout(POLL);
        if stop.load(Ordering::Relaxed) {
            return Ok(None);
        }
        if let Ok(End { status, at }) = end {
            let status = status?;
            return Ok(Some(Outcome {
                exceeded: outcome.exceeded.or((at - started > limit).then_some(Limit::Time)),
                exit_code: status.code(),
                signal: status.signal(),
                wall_seconds: (at - started).as_secs_f64(),
                ..outcome
            }));
        }
        let tree = processes::descendants();
        outcome.peak_kibibytes = meter.sample(&tree);
        if order.is_over_memory(outcome.peak_kibibytes) {
            outcome.exceeded.get_or_insert(Limit::Memory);
            processes::signal(&tree, Signal::SIGKILL);
        } else if let Some(asked) = asked_to_end {
            if asked.elapsed() > GRACE {
                processes::signal(&tree, Signal::SIGKILL);
            }
        } else if started.elapsed() > limit {
            outcome.exceeded = Some(Limit::Time);
            asked_to_end = Some(Instant::now());
            processes::signal(&tree, Signal::SIGTERM);
            // A stopped process sees no SIGTERM until it goes on.
            processes::signal(&tree, Signal::SIGCONT);
        }
    }
}

/// Repeats, since a process may fork between being listed and being killed.
fn kill_and_reap_all() {
    loop {
        match waitpid(None, Some(WaitPidFlag::WNOHANG)) {
            Err(_) => return,
            Ok(WaitStatus::StillAlive) => {
                processes::signal(&processes::descendants(), Signal::SIGKILL);
                thread::sleep(Duration::from_millis(1));
            }
            Ok(_) => {}
        }
    }
}

fn start_of(mut stream: impl Read) -> String {
    let mut start = Vec::new();
    _ = stream.by_ref().take(KEPT_ERROR_BYTES).read_to_end(&mut start);
    _ = io::copy(&mut stream, &mut io::sink());
    String::from_utf8_lossy(&start).trim().to_owned()
}
