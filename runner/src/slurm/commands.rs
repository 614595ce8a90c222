//! Calls Slurm's commands, guarded against misleading environment variables and a silent controller.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use nix::sys::memfd::{MFdFlags, memfd_create};
use nix::sys::signal::{Signal, killpg};
use nix::unistd::Pid;

use crate::stop::{POLL, Stop};

/// Variables that start like this would filter what a command sees, or send it to another cluster.
const MISLEADING_VARIABLES: [&str; 4] = ["SQUEUE_", "SCANCEL_", "SCONTROL_", "SLURM_CLUSTERS"];

/// When a command that has not ended is killed.
#[derive(Clone, Copy)]
struct Timeouts {
    after_start: Duration,
    after_interrupt: Duration,
}

const ASK_TIMEOUTS: Timeouts =
    Timeouts { after_start: Duration::from_secs(30), after_interrupt: Duration::ZERO };

/// `sbatch` may wait a long time for room in a full queue. After an interrupt it gets a little longer,
/// since without its reply the job could not be cancelled.
const SBATCH_TIMEOUTS: Timeouts =
    Timeouts { after_start: Duration::MAX, after_interrupt: Duration::from_secs(5) };

/// Why a command did not succeed.
#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error("cannot run {program}: it is not installed")]
    NotInstalled { program: &'static str },
    #[error("{program} failed: {reason}")]
    Failed { program: &'static str, reason: String },
}

impl Failure {
    /// Whether the message contains the text.
    pub fn mentions(&self, text: &str) -> bool {
        self.to_string().contains(text)
    }
}

/// How a command ended, and what it printed. The texts are trimmed, and are kept even if it failed.
pub struct Reply {
    pub output: String,
    pub errors: String,
    pub status: Result<(), Failure>,
}

/// Runs `squeue`, `scancel` or `scontrol` on a cluster, or for `None` on the local one.
pub fn ask(program: &'static str, cluster: Option<&str>, arguments: &[&str], stop: &Stop) -> Reply {
    let mut command = Command::new(program);
    if let Some(cluster) = cluster {
        command.arg(format!("--clusters={cluster}"));
    }
    command.args(arguments);
    for (name, _) in std::env::vars_os() {
        if MISLEADING_VARIABLES.iter().any(|start| name.to_string_lossy().starts_with(start)) {
            command.env_remove(name);
        }
    }
    call(program, command, ASK_TIMEOUTS, stop)
}

/// Runs `sbatch`. It keeps the environment, which may hold the user's account, partition and the like.
pub fn sbatch(arguments: &[String], stop: &Stop) -> Reply {
    let mut command = Command::new("sbatch");
    // With this variable, `sbatch` would not return before the job has ended.
    command.args(arguments).env_remove("SBATCH_WAIT");
    call("sbatch", command, SBATCH_TIMEOUTS, stop)
}

fn call(program: &'static str, command: Command, timeouts: Timeouts, stop: &Stop) -> Reply {
    let mut output = String::new();
    let mut errors = String::new();
    let ended = Running::start(command).and_then(|mut running| {
        let status = running.wait(timeouts, stop);
        output = contents(running.stdout)?;
        errors = contents(running.stderr)?;
        status
    });
    let status = match ended {
        Ok(status) if status.success() => Ok(()),
        Ok(status) if errors.is_empty() => Err(Failure::Failed { program, reason: status.to_string() }),
        Ok(_) => Err(Failure::Failed { program, reason: errors.clone() }),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Err(Failure::NotInstalled { program }),
        Err(error) => Err(Failure::Failed { program, reason: error.to_string() }),
    };
    Reply { output, errors, status }
}

/// A started command. It prints into files in memory, which unlike pipes never block.
struct Running {
    child: Child,
    stdout: File,
    stderr: File,
}

impl Running {
    fn start(mut command: Command) -> io::Result<Self> {
        let stdout = File::from(memfd_create("stdout", MFdFlags::MFD_CLOEXEC)?);
        let stderr = File::from(memfd_create("stderr", MFdFlags::MFD_CLOEXEC)?);
        command.stdin(Stdio::null()).stdout(stdout.try_clone()?).stderr(stderr.try_clone()?);
        // In a process group of its own, the command does not get the terminal's Ctrl-C.
        let child = command.process_group(0).spawn()?;
        Ok(Self { child, stdout, stderr })
    }

    /// Waits for the command to end. At a timeout, kills its process group and fails.
    fn wait(&mut self, timeouts: Timeouts, stop: &Stop) -> io::Result<ExitStatus> {
        let started = Instant::now();
        let mut interrupted: Option<Instant> = None;
        loop {
            if let Some(status) = self.child.try_wait()? {
                return Ok(status);
            }
            if interrupted.is_none() && stop.is_raised() {
                interrupted = Some(Instant::now());
            }
            let is_cut_short = interrupted.is_some_and(|since| since.elapsed() >= timeouts.after_interrupt);
            if is_cut_short || started.elapsed() > timeouts.after_start {
                _ = killpg(Pid::from_raw(self.child.id().cast_signed()), Signal::SIGKILL);
                self.child.wait()?;
                return Err(io::Error::other(format!("no answer after {} s", started.elapsed().as_secs())));
            }
            std::thread::sleep(POLL);
        }
    }
}

/// The trimmed text of a file, from its start.
fn contents(mut file: File) -> io::Result<String> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).trim().to_owned())
}
