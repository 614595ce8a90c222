//! Calls Slurm's commands so that neither the environment nor a silent controller can mislead or hang us.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use nix::sys::memfd::{MFdFlags, memfd_create};
use nix::sys::signal::{Signal, killpg};
use nix::unistd::Pid;

use crate::stop::POLL;

const ANSWER_LIMIT: Duration = Duration::from_secs(30);
/// How long `sbatch` may go on after an interrupt. Without its reply, the job could not be cancelled.
const SUBMISSION_GRACE: Duration = Duration::from_secs(5);
/// These would filter what a command sees, or send it to another cluster.
const MISLEADING_VARIABLES: [&str; 4] = ["SQUEUE_", "SCANCEL_", "SCONTROL_", "SLURM_CLUSTERS"];

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error("cannot run {0}: it is not installed")]
    Missing(&'static str),
    #[error("{0} failed: {1}")]
    Failed(&'static str, String),
}

impl Failure {
    pub fn mentions(&self, text: &str) -> bool {
        self.to_string().contains(text)
    }
}

pub struct Reply {
    /// Standard output, even of a command that failed.
    pub text: String,
    pub errors: String,
    pub status: Result<(), Failure>,
}

/// Runs `squeue`, `scancel` or `scontrol` on a cluster, by default the local one.
pub fn ask(program: &'static str, cluster: Option<&str>, arguments: &[String], stop: &AtomicBool) -> Reply {
    let mut command = Command::new(program);
    command.args(cluster.map(|name| format!("--clusters={name}"))).args(arguments);
    for (name, _) in std::env::vars_os() {
        if MISLEADING_VARIABLES.iter().any(|start| name.to_string_lossy().starts_with(start)) {
            command.env_remove(name);
        }
    }
    call(program, command, ANSWER_LIMIT, Duration::ZERO, stop)
}

/// It has no time limit, since it waits for room in a full queue. The user's account, partition and
/// the like reach it through the environment.
pub fn sbatch(arguments: &[String], stop: &AtomicBool) -> Reply {
    let mut command = Command::new("sbatch");
    command.args(arguments).env_remove("SBATCH_WAIT");
    call("sbatch", command, Duration::MAX, SUBMISSION_GRACE, stop)
}

fn call(
    program: &'static str,
    command: Command,
    limit: Duration,
    grace: Duration,
    stop: &AtomicBool,
) -> Reply {
    let mut text = String::new();
    let mut errors = String::new();
    let ended = start(command).and_then(|(mut child, stdout, stderr)| {
        let status = wait(&mut child, limit, grace, stop);
        text = contents(stdout)?;
        errors = contents(stderr)?;
        status
    });
    let status = match ended {
        Ok(status) if status.success() => Ok(()),
        Ok(status) if errors.is_empty() => Err(Failure::Failed(program, status.to_string())),
        Ok(_) => Err(Failure::Failed(program, errors.clone())),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Err(Failure::Missing(program)),
        Err(error) => Err(Failure::Failed(program, error.to_string())),
    };
    Reply { text, errors, status }
}

/// The process, and the files of its standard output and error. Unlike a pipe, a file never blocks.
fn start(mut command: Command) -> io::Result<(Child, File, File)> {
    let stdout = File::from(memfd_create("stdout", MFdFlags::MFD_CLOEXEC)?);
    let stderr = File::from(memfd_create("stderr", MFdFlags::MFD_CLOEXEC)?);
    command.stdin(Stdio::null()).stdout(stdout.try_clone()?).stderr(stderr.try_clone()?);
    // In a group of its own, it does not get the terminal's Ctrl-C.
    Ok((command.process_group(0).spawn()?, stdout, stderr))
}

/// Kills the process after `limit`, or once `stop` has been raised for `grace`.
fn wait(child: &mut Child, limit: Duration, grace: Duration, stop: &AtomicBool) -> io::Result<ExitStatus> {
    let started = Instant::now();
    let mut stopped = None;
    loop {
        if let Some(status) = child.try_wait()? {
            return Ok(status);
        }
        let is_cut_short =
            stop.load(Ordering::Relaxed) && stopped.get_or_insert_with(Instant::now).elapsed() >= grace;
        if is_cut_short || started.elapsed() > limit {
            _ = killpg(Pid::from_raw(child.id().cast_signed()), Signal::SIGKILL);
            child.wait()?;
            return Err(io::Error::other(format!("no answer after {} s", started.elapsed().as_secs())));
        }
        std::thread::sleep(POLL);
    }
}

fn contents(mut file: File) -> io::Result<String> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).trim().to_owned())
}
