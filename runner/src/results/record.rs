//! What is stored of one run. The names and the order of these fields are the file format.

use std::collections::HashSet;
use std::fmt;

use serde::{Deserialize, Serialize};

/// The version of the file format, which every line states.
pub const FORMAT: u64 = 1;

/// One line of `results.jsonl`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Record {
    pub format: u64,
    #[serde(flatten)]
    pub key: Key,
    pub status: Status,
    /// The best costs that the solver printed, the highest priority first.
    pub cost: Option<Vec<i64>>,
    pub wall_seconds: f64,
    /// This and the memory cover the solver's whole process tree.
    pub cpu_seconds: f64,
    pub peak_memory_mib: f64,
    /// `None` if a signal ended the solver.
    pub exit_code: Option<i32>,
    pub check: Check,
    /// The reason for the check's result, or how the solver ended. Empty if there is nothing to say.
    pub note: String,
    #[serde(flatten)]
    pub settings: Settings,
    pub machine: Machine,
}

/// Identifies a run.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Key {
    pub problem: String,
    pub instance: String,
    pub solver: String,
    /// Counted from 1.
    pub repeat: u32,
}

impl fmt::Display for Key {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} on {}/{}", self.solver, self.problem, self.instance)
    }
}

/// The conditions under which a run is made.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Settings {
    /// The solver's command, as the user gave it.
    pub command: String,
    /// The first line of the solver's `--version`.
    pub version: String,
    /// A checksum of the encoding and the instance.
    pub input: String,
    /// In seconds of wall time.
    pub time_limit: f64,
    pub memory_limit_mib: Option<u64>,
    /// The reference solver's command, as the user gave it.
    pub check_command: Option<String>,
}

/// How a run ended. The first three are the solver's own claims, which may be wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Status {
    Satisfiable,
    Unsatisfiable,
    Optimum,
    Timeout,
    OutOfMemory,
    Crash,
}

impl Status {
    /// Whether the solver claims to have found a model.
    pub fn claims_model(self) -> bool {
        matches!(self, Self::Satisfiable | Self::Optimum)
    }
}

/// What the reference solver says of a run's answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Check {
    Unchecked,
    Confirmed,
    Wrong,
}

/// The word that the file has for a [`Status`] or a [`Check`].
pub fn stored_name(value: impl Serialize) -> String {
    match serde_json::to_value(value) {
        Ok(serde_json::Value::String(name)) => name,
        _ => String::new(),
    }
}

/// The computer on which a run was made.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Machine {
    pub host: String,
    /// The kernel, its release and the architecture.
    pub system: String,
    pub cpu: String,
    pub cores: usize,
    pub memory_mib: u64,
}

/// How release 0.1.0 began the note of a run in which it could not start the solver.
///
/// The note of a real crash begins with an exit code or a signal, so no solver can cause a match.
const NEVER_STARTED: [&str; 2] = ["no process. cannot unpack the instance:", "no process. cannot start it:"];

impl Record {
    /// Whether release 0.1.0 wrote this as a crash although it never started the solver.
    pub fn never_started(&self) -> bool {
        self.status == Status::Crash && NEVER_STARTED.iter().any(|start| self.note.starts_with(start))
    }
}

/// Keeps one record for each run: the first in which the solver started, or else the first.
pub fn one_for_each_run(mut records: Vec<Record>) -> Vec<Record> {
    records.sort_by_key(Record::never_started);
    let mut seen = HashSet::new();
    records.retain(|record| seen.insert(record.key.clone()));
    records
}
