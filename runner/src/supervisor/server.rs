//! The supervisor's side: starts the command, enforces its limits, and cleans up after it.

use std::fs::File;
use std::io::{self, Read};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::Result;
use nix::sys::resource::{UsageWho, getrusage};
use nix::sys::signal::Signal;
use nix::sys::time::TimeValLike;
use nix::sys::wait::{WaitPidFlag, WaitStatus, waitpid};

use super::answer::Answer;
use super::protocol::{GRACE, Invocation, Limit, Outcome};
use crate::stop::{POLL, Stop};
use crate::system::memory::Meter;
use crate::system::processes;

/// How much of standard error goes into the outcome.
const KEPT_ERROR_BYTES: u64 = 400;
/// How long killed processes get to end before they are listed again.
const REAP_PAUSE: Duration = Duration::from_millis(1);
const MICROSECONDS_PER_SECOND: f64 = 1e6;

/// The main function of a supervisor. It prints the outcome, or nothing if it was told to stop.
pub fn serve(invocation_json: &str) -> Result<()> {
    let invocation: Invocation = serde_json::from_str(invocation_json)?;
    let stop = Stop::on_signals()?;
    // Orphans of the command now become children of this process, and not of init.
    nix::sys::prctl::set_child_subreaper(true)?;
    let mut command = command_for(&invocation)?;
    let started = Instant::now();
    let outcome = match command.spawn() {
        Ok(child) => supervise(child, &invocation, started, &stop)?,
        Err(error) => Some(Outcome { start_error: Some(error.to_string()), ..Outcome::default() }),
    };
    if let Some(outcome) = outcome {
        serde_json::to_writer(io::BufWriter::new(io::stdout()), &outcome)?;
    }
    Ok(())
}

fn command_for(invocation: &Invocation) -> io::Result<Command> {
    let stdout = match &invocation.output_file {
        Some(path) => Stdio::from(File::create(path)?),
        None => Stdio::piped(),
    };
    let mut command = Command::new(&invocation.words[0]);
    command.args(&invocation.words[1..]);
    command.env(processes::MARK, &invocation.results_folder).process_group(0);
    command.stdin(Stdio::null()).stdout(stdout).stderr(Stdio::piped());
    Ok(command)
}

/// How and when the command's first process ended.
struct End {
    status: io::Result<ExitStatus>,
    at: Instant,
}

/// Follows a started command to its end, and kills all that is left of it.
/// Returns `None` if `stop` was raised first.
fn supervise(
    mut child: Child,
    invocation: &Invocation,
    started: Instant,
    stop: &Stop,
) -> Result<Option<Outcome>> {
    let stdout = child.stdout.take();
    let stderr = child.stderr.take();
    let answer = thread::spawn(move || stdout.map(Answer::read).unwrap_or_default());
    let errors = thread::spawn(move || stderr.map(start_of_stream).unwrap_or_default());
    let (sender, end) = mpsc::channel();
    thread::spawn(move || sender.send(End { status: child.wait(), at: Instant::now() }));
    stop_when_runner_is_gone(stop.clone());

    let outcome = enforce_limits(invocation, started, &end, stop);
    kill_and_reap_all();
    let Some(mut outcome) = outcome? else {
        return Ok(None);
    };
    // Every process of the tree has been reaped, so the kernel's totals now cover them all.
    let usage = getrusage(UsageWho::RUSAGE_CHILDREN)?;
    let cpu_time = usage.user_time() + usage.system_time();
    outcome.cpu_seconds = cpu_time.num_microseconds() as f64 / MICROSECONDS_PER_SECOND;
    outcome.peak_kibibytes = outcome.peak_kibibytes.max(usage.max_rss() as u64);
    if invocation.reaches_memory_limit(outcome.peak_kibibytes) {
        outcome.exceeded.get_or_insert(Limit::Memory);
    }
    outcome.answer = answer.join().unwrap_or_default();
    outcome.errors = errors.join().unwrap_or_default();
    Ok(Some(outcome))
}

/// Raises `stop` when the runner's pipe, which is standard input, closes.
fn stop_when_runner_is_gone(stop: Stop) {
    thread::spawn(move || {
        _ = io::copy(&mut io::stdin(), &mut io::sink());
        stop.raise();
    });
}

/// Samples the process tree until the command ends, and signals the tree when it passes a limit.
/// Returns `None` if `stop` was raised first.
fn enforce_limits(
    invocation: &Invocation,
    started: Instant,
    end: &mpsc::Receiver<End>,
    stop: &Stop,
) -> Result<Option<Outcome>> {
    let mut outcome = Outcome::default();
    let time_limit = Duration::from_secs_f64(invocation.time_limit);
    let mut meter = Meter::new(Path::new("/proc"));
    let mut sigterm_sent: Option<Instant> = None;
    loop {
        let received = end.recv_timeout(POLL);
        if stop.is_raised() {
            return Ok(None);
        }
        if let Ok(End { status, at }) = received {
            let status = status?;
            let wall_time = at - started;
            if wall_time > time_limit {
                outcome.exceeded.get_or_insert(Limit::Time);
            }
            outcome.exit_code = status.code();
            outcome.signal = status.signal();
            outcome.wall_seconds = wall_time.as_secs_f64();
            return Ok(Some(outcome));
        }
        let tree = processes::descendants();
        outcome.peak_kibibytes = meter.sample(&tree);
        if invocation.reaches_memory_limit(outcome.peak_kibibytes) {
            outcome.exceeded.get_or_insert(Limit::Memory);
            processes::signal(&tree, Signal::SIGKILL);
        } else if let Some(sent) = sigterm_sent {
            if sent.elapsed() > GRACE {
                processes::signal(&tree, Signal::SIGKILL);
            }
        } else if started.elapsed() > time_limit {
            outcome.exceeded = Some(Limit::Time);
            sigterm_sent = Some(Instant::now());
            processes::signal(&tree, Signal::SIGTERM);
            // A stopped process does not see the SIGTERM until it continues.
            processes::signal(&tree, Signal::SIGCONT);
        }
    }
}

/// Returns when this process has no child left. It loops, since a process may fork just before it is killed.
fn kill_and_reap_all() {
    while let Ok(status) = waitpid(None, Some(WaitPidFlag::WNOHANG)) {
        if status == WaitStatus::StillAlive {
            processes::signal(&processes::descendants(), Signal::SIGKILL);
            thread::sleep(REAP_PAUSE);
        }
    }
}

/// Returns the start of a stream. The rest is read and dropped, so that the command never blocks on it.
fn start_of_stream(mut stream: impl Read) -> String {
    let mut start = Vec::new();
    _ = stream.by_ref().take(KEPT_ERROR_BYTES).read_to_end(&mut start);
    _ = io::copy(&mut stream, &mut io::sink());
    String::from_utf8_lossy(&start).trim().to_owned()
}
