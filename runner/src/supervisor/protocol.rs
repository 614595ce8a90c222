//! What the runner asks of a supervisor, and what it gets back. Both are passed as JSON.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Result, bail};
use serde::{Deserialize, Serialize};

use super::answer::Answer;
use crate::system::memory::KIB_PER_MIB;

/// After the time limit, how long a solver may take to print its best model.
pub const GRACE: Duration = Duration::from_secs(1);

/// If a signal ends a shell's command, the shell exits with this plus the signal's number.
pub const SIGNAL_EXIT_BASE: i32 = 128;

/// A command with its limits.
#[derive(Debug, Serialize, Deserialize)]
pub struct Invocation {
    /// The program and its arguments.
    pub words: Vec<String>,
    /// In seconds of wall time.
    pub time_limit: f64,
    pub memory_limit_mib: Option<u64>,
    /// Where standard output goes. Without a file, it is read as an [`Answer`].
    pub output_file: Option<PathBuf>,
    /// The command's processes are marked with this, so that a later runner can find any that survive.
    pub results_folder: PathBuf,
}

impl Invocation {
    pub fn reaches_memory_limit(&self, kibibytes: u64) -> bool {
        self.memory_limit_mib.is_some_and(|limit| kibibytes / KIB_PER_MIB >= limit)
    }
}

/// One of the two limits of an [`Invocation`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Limit {
    Time,
    Memory,
}

/// How a command ended, what it used, and what it printed.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Outcome {
    /// Why the command did not start. If this is set, no other field is.
    pub start_error: Option<String>,
    /// The limit that it reached first.
    pub exceeded: Option<Limit>,
    /// `None` if a signal ended it.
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
    /// Fails if the command never started. That is the runner's error, and says nothing of the solver.
    pub fn ensure_started(&self, program: &str) -> Result<()> {
        if let Some(error) = &self.start_error {
            bail!("cannot start {program}: {error}");
        }
        Ok(())
    }

    /// Whether a signal that did not come from the supervisor could have ended the command.
    pub fn may_have_been_signalled(&self) -> bool {
        if self.exceeded.is_some() {
            return false;
        }
        // A solver that catches a signal sets the lowest bit of its exit code, as clingo does.
        self.exit_code.is_none_or(|code| code % 2 == 1 || code > SIGNAL_EXIT_BASE)
    }
}
