//! `results.jsonl`: one whole line for each finished run.
//!
//! Released results must open in every later release. So a field may be added, with a default, but
//! none may go or change its meaning without a new `FORMAT` and a migration in [`read`].

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use indicatif::{ProgressBar, ProgressStyle};
use serde::{Deserialize, Serialize};

pub const FORMAT: u64 = 1;
const FILE: &str = "results.jsonl";

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Key {
    pub problem: String,
    pub instance: String,
    pub solver: String,
    pub repeat: u32,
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

/// Describes the first setting that differs between runs that must share it.
pub fn first_change<'a>(runs: impl Iterator<Item = (&'a Key, &'a Settings)>) -> Option<String> {
    let mut seen: HashMap<String, String> = HashMap::new();
    for (key, settings) in runs {
        let or_none = |value: Option<String>| value.unwrap_or_else(|| "none".to_owned());
        for (what, value) in [
            ("the time limit".to_owned(), settings.time_limit.to_string()),
            (
                "the memory limit".to_owned(),
                or_none(settings.memory_limit_mib.map(|limit| limit.to_string())),
            ),
            ("the check".to_owned(), or_none(settings.check_command.clone())),
            (format!("the command of {}", key.solver), settings.command.clone()),
            (format!("the version of {}", key.solver), settings.version.clone()),
            (
                format!("the checksum of {}/{} and its encoding", key.problem, key.instance),
                settings.input.clone(),
            ),
        ] {
            let first = seen.entry(what.clone()).or_insert_with(|| value.clone());
            if *first != value {
                return Some(format!("{what} was `{first}` and is now `{value}`"));
            }
        }
    }
    None
}

/// The records, and the length of the whole lines. A last line without its end was cut off by a kill.
fn parse(path: &Path) -> Result<(Vec<Record>, usize)> {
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

/// The results of a folder, locked for appending.
pub struct Log {
    pub folder: PathBuf,
    pub records: Vec<Record>,
    file: File,
    progress: ProgressBar,
}

impl Log {
    pub fn open(folder: &Path) -> Result<Self> {
        let folder = fs::create_dir_all(folder)
            .and_then(|()| folder.canonicalize())
            .with_context(|| format!("cannot make {}", folder.display()))?;
        let path = folder.join(FILE);
        let mut file = File::options()
            .create(true)
            .append(true)
            .open(&path)
            .with_context(|| format!("cannot write {}", path.display()))?;
        file.try_lock().map_err(|error| {
            anyhow!("cannot lock {}, so another run may be writing it: {error}", path.display())
        })?;
        let (records, length) = parse(&path)?;
        file.set_len(length as u64)?;
        if fs::read(&path)?.last().is_some_and(|&last| last != b'\n') {
            file.write_all(b"\n")?;
        }
        _ = fs::remove_dir_all(folder.join(crate::job::SCRATCH));
        Ok(Self { folder, records, file, progress: ProgressBar::hidden() })
    }

    /// Shows a progress bar, if standard error is a terminal.
    pub fn expect(&mut self, runs: usize) {
        let style = ProgressStyle::with_template("{bar:30} {pos}/{len} {elapsed} {wide_msg}")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        self.progress = ProgressBar::new(runs as u64).with_style(style);
        self.progress.enable_steady_tick(std::time::Duration::from_millis(500));
    }

    pub fn append(&mut self, record: Record) -> Result<()> {
        let line = serde_json::to_string(&record)? + "\n";
        self.file
            .write_all(line.as_bytes())
            .and_then(|()| self.file.sync_data())
            .context("cannot write the results")?;
        let Key { problem, instance, solver, .. } = &record.key;
        self.progress.set_message(format!("{solver} on {problem}/{instance}: {}", word(record.status)));
        self.progress.inc(1);
        self.records.push(record);
        Ok(())
    }

    pub fn finish(self) -> Vec<Record> {
        self.progress.finish_and_clear();
        _ = fs::remove_dir(self.folder.join(crate::job::SCRATCH));
        self.records
    }
}
