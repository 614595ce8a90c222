//! One run of one solver on one instance, from its files to its record.

use std::path::Path;
use std::sync::atomic::AtomicBool;

use anyhow::Result;
use serde::{Deserialize, Serialize};

use crate::check::Checker;
use crate::problems::{self, Instance};
use crate::results::{Check, FORMAT, Key, Record, Settings, Status};
use crate::supervisor::{self, Limit, Order, Outcome};

/// The folder, among the results, for unpacked instances and ground programs.
pub const SCRATCH: &str = "scratch";
const CLINGO_OUT_OF_MEMORY: i32 = 33;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Job {
    pub key: Key,
    pub settings: Settings,
    pub instance: Instance,
    pub words: Vec<String>,
    pub checker: Option<Vec<String>>,
}

/// The status, and for a crash what happened.
fn judge(outcome: &Outcome) -> (Status, String) {
    let crash = |what: String| (Status::Crash, format!("{what}. {}", outcome.errors).trim().to_owned());
    match (outcome.exceeded, outcome.exit_code, outcome.answer.claim) {
        (Some(Limit::Memory), ..) | (None, Some(CLINGO_OUT_OF_MEMORY), _) => {
            (Status::OutOfMemory, String::new())
        }
        (Some(Limit::Time), ..) => (Status::Timeout, String::new()),
        (_, Some(0 | 20), Some(claim @ Status::Unsatisfiable)) => (claim, String::new()),
        (_, Some(0 | 10 | 11 | 30), Some(claim @ (Status::Satisfiable | Status::Optimum))) => {
            (claim, String::new())
        }
        (_, Some(code), Some(claim)) => {
            crash(format!("exit code {code} does not fit its answer, {}", crate::results::word(claim)))
        }
        (_, Some(code), None) => crash(format!("exit code {code} without an answer")),
        (_, None, _) => crash(
            outcome.signal.map_or("no process".to_owned(), |signal| format!("killed by signal {signal}")),
        ),
    }
}

impl Job {
    /// `None` if `stop` was raised first. `out` is the results' folder.
    pub fn run(&self, out: &Path, stop: &AtomicBool) -> Result<Option<Record>> {
        std::fs::create_dir_all(out.join(SCRATCH))?;
        let scratch = tempfile::tempdir_in(out.join(SCRATCH))?;
        let order = |words: Vec<String>| Order {
            words,
            seconds: self.settings.time_limit,
            memory_mib: self.settings.memory_limit_mib,
            output: None,
            mark: out.to_owned(),
        };
        let mut files = Vec::new();
        let outcome = match problems::unpacked(&self.instance.file, scratch.path()) {
            Ok(file) => {
                files.extend(
                    self.instance
                        .encodings
                        .iter()
                        .chain([&file])
                        .map(|path| path.to_string_lossy().into_owned()),
                );
                supervisor::run(&order([self.words.as_slice(), &files].concat()), stop)?
            }
            Err(error) => {
                Some(Outcome { errors: format!("cannot unpack the instance: {error}"), ..Outcome::default() })
            }
        };
        let Some(outcome) = outcome else { return Ok(None) };
        let (status, mut note) = judge(&outcome);
        let mut check = Check::Unchecked;
        if let Some(words) = self.checker.as_ref().filter(|_| status != Status::Crash) {
            let checker =
                Checker { order: order(words.clone()), files: &files, scratch: scratch.path(), stop };
            let Some(verdict) = checker.check(status, &outcome.answer)? else { return Ok(None) };
            (check, note) = verdict;
        }
        let rounded = |value: f64| (value * 1000.0).round() / 1000.0;
        Ok(Some(Record {
            format: FORMAT,
            key: self.key.clone(),
            status,
            cost: outcome.answer.cost.filter(|_| status != Status::Crash),
            wall_seconds: rounded(outcome.wall_seconds),
            cpu_seconds: rounded(outcome.cpu_seconds),
            peak_memory_mib: rounded(outcome.peak_kibibytes as f64 / 1024.0),
            exit_code: outcome.exit_code,
            check,
            note,
            settings: self.settings.clone(),
            machine: crate::processes::machine(),
        }))
    }
}
