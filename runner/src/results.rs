//! `results.jsonl`: one whole line for each finished run.
//!
//! Released results must open in every later release. So a field may be added, with a default, but
//! none may go or change its meaning without a new `FORMAT` and a migration in [`read`].

use std::collections::{HashMap, HashSet};
use std::fmt;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

pub const FORMAT: u64 = 1;
pub const FILE: &str = "results.jsonl";
/// The folder, among the results, for unpacked instances and ground programs.
pub const SCRATCH: &str = "scratch";

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Key {
    pub problem: String,
    pub instance: String,
    pub solver: String,
    pub repeat: u32,
}

impl fmt::Display for Key {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} on {}/{}", self.solver, self.problem, self.instance)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Settings {
    pub command: String,
    pub version: String,
    pub input: String,
    pub time_limit: f64,
    pub memory_limit_mib: Option<u64>,
    pub check_command: Option<String>,
}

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

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Check {
    Unchecked,
    Confirmed,
    Wrong,
}

/// The word that the file has for a status or a check.
pub fn word(value: impl Serialize) -> String {
    serde_json::to_value(value).ok().and_then(|value| value.as_str().map(str::to_owned)).unwrap_or_default()
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Machine {
    pub host: String,
    pub system: String,
    pub cpu: String,
    pub cores: usize,
    pub memory_mib: u64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Record {
    pub format: u64,
    #[serde(flatten)]
    pub key: Key,
    pub status: Status,
    pub cost: Option<Vec<i64>>,
    pub wall_seconds: f64,
    pub cpu_seconds: f64,
    pub peak_memory_mib: f64,
    pub exit_code: Option<i32>,
    pub check: Check,
    pub note: String,
    #[serde(flatten)]
    pub settings: Settings,
    pub machine: Machine,
}

impl Record {
    /// Whether release 0.1.0 wrote this as a crash although it never started the solver.
    /// The note of a real crash begins with its exit code or signal, so no solver can cause a match.
    pub fn never_started(&self) -> bool {
        let causes = ["no process. cannot unpack the instance:", "no process. cannot start it:"];
        self.status == Status::Crash && causes.iter().any(|cause| self.note.starts_with(cause))
    }
}

/// One record for each run: the first in which the solver started, or else the first.
pub fn one_for_each_run(mut records: Vec<Record>) -> Vec<Record> {
    records.sort_by_key(Record::never_started);
    let mut seen = HashSet::new();
    records.retain(|record| seen.insert(record.key.clone()));
    records
}

/// The settings that all runs must agree on, each with its description.
fn shared_settings(key: &Key, settings: &Settings, has_started: bool) -> Vec<(String, String)> {
    let or_none = |value: Option<String>| value.unwrap_or_else(|| "none".to_owned());
    let mut shared = vec![
        ("the time limit".to_owned(), settings.time_limit.to_string()),
        ("the memory limit".to_owned(), or_none(settings.memory_limit_mib.map(|limit| limit.to_string()))),
        ("the check".to_owned(), or_none(settings.check_command.clone())),
        (format!("the command of {}", key.solver), settings.command.clone()),
    ];
    // Repairing the instance or the solver that kept a run from starting changes these.
    if has_started {
        shared.push((format!("the version of {}", key.solver), settings.version.clone()));
        let input = format!("the checksum of {}/{} and its encoding", key.problem, key.instance);
        shared.push((input, settings.input.clone()));
    }
    shared
}

/// Describes the first setting that differs between runs, recorded or planned, that must share it.
pub fn first_change(records: &[Record], planned: &[(&Key, &Settings)]) -> Option<String> {
    let recorded = records
        .iter()
        .flat_map(|record| shared_settings(&record.key, &record.settings, !record.never_started()));
    let planned = planned.iter().flat_map(|(key, settings)| shared_settings(key, settings, true));
    let mut seen: HashMap<String, String> = HashMap::new();
    for (what, value) in recorded.chain(planned) {
        let first = seen.entry(what.clone()).or_insert_with(|| value.clone());
        if *first != value {
            return Some(format!("{what} was `{first}` and is now `{value}`"));
        }
    }
    None
}

/// The records, and the length of the whole lines. A last line without its end was cut off by a kill.
pub fn parse(path: &Path) -> Result<(Vec<Record>, usize)> {
    let bytes = fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
    let (mut records, mut length) = (Vec::new(), 0);
    for (number, line) in (1..).zip(bytes.split_inclusive(|&byte| byte == b'\n')) {
        let place = || format!("{}:{number}", path.display());
        match serde_json::from_slice::<serde_json::Value>(line) {
            Err(_) if !line.ends_with(b"\n") => break,
            Err(_) if line.trim_ascii().is_empty() => {}
            value => {
                let value = value.with_context(place)?;
                ensure!(
                    value["format"] == FORMAT,
                    "{}: format {} is not known to this release, which reads {FORMAT}",
                    place(),
                    value["format"]
                );
                records.push(serde_json::from_value(value).with_context(place)?);
            }
        }
        length += line.len();
    }
    Ok((records, length))
}

pub fn read(folder: &Path) -> Result<Vec<Record>> {
    Ok(parse(&folder.join(FILE))?.0)
}
