//! Makes one run of one solver on one instance, from its files to its record.

mod check;
mod queries;
mod status;

use std::fs;
use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};
use tempfile::TempDir;

use crate::instances::Instance;
use crate::results::{self, Check, FORMAT, Key, Record, Settings, Status};
use crate::stop::Stop;
use crate::supervisor::{self, Invocation, Outcome};
use crate::system::{self, memory::KIB_PER_MIB};
use check::Checker;
pub use check::max_checking_seconds;

/// Slurm or a shutdown signals every process, and may reach the solver this much earlier than the runner.
const SIGNAL_LAG: Duration = Duration::from_millis(100);

/// All that is needed to make a run. A Slurm folder stores it, so its fields are a file format.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Job {
    pub key: Key,
    pub settings: Settings,
    pub instance: Instance,
    /// The solver's program and its arguments, to which the files are appended.
    pub words: Vec<String>,
    /// The same for the reference solver, if answers are checked.
    pub checker: Option<Vec<String>>,
}

impl Job {
    /// Makes the run. Returns `None` if `stop` was raised first.
    ///
    /// An error is the runner's own and says nothing of the solver, so the run must stay unrecorded.
    pub fn run(&self, results_folder: &Path, stop: &Stop) -> Result<Option<Record>> {
        match self.attempt(results_folder, stop) {
            // The interrupt is the likely cause of the error.
            Err(_) if stop.is_raised_within(SIGNAL_LAG) => Ok(None),
            result => result.with_context(|| self.key.to_string()),
        }
    }

    fn attempt(&self, results_folder: &Path, stop: &Stop) -> Result<Option<Record>> {
        let scratch = new_scratch_folder(results_folder)?;
        let files = self.instance.solver_arguments(scratch.path(), stop)?;
        let invocation = Invocation {
            words: [self.words.as_slice(), &files].concat(),
            time_limit: self.settings.time_limit,
            memory_limit_mib: self.settings.memory_limit_mib,
            output_file: None,
            results_folder: results_folder.to_owned(),
        };
        let Some(outcome) = supervisor::run(&invocation, stop)? else {
            return Ok(None);
        };
        outcome.ensure_started(&self.words[0])?;
        if outcome.may_have_been_signalled() && stop.is_raised_within(SIGNAL_LAG) {
            return Ok(None);
        }
        let mut record = self.unchecked_record(&outcome);
        if let Some(reference) = &self.checker
            && record.status != Status::Crash
        {
            let time_limit = self.settings.time_limit;
            let checker = Checker {
                reference,
                files: &files,
                time_limit,
                results_folder,
                scratch: scratch.path(),
                stop,
            };
            let finding = checker.check(record.status, &outcome.answer).context("cannot check the answer")?;
            if stop.is_raised() {
                return Ok(None);
            }
            record.check = finding.check;
            if let Some(note) = finding.note {
                record.note = note.to_owned();
            }
        }
        Ok(Some(record))
    }

    fn unchecked_record(&self, outcome: &Outcome) -> Record {
        let status::Ending { status, note } = status::judge(outcome);
        Record {
            format: FORMAT,
            key: self.key.clone(),
            status,
            cost: if status == Status::Crash { None } else { outcome.answer.cost.clone() },
            wall_seconds: to_three_decimals(outcome.wall_seconds),
            cpu_seconds: to_three_decimals(outcome.cpu_seconds),
            peak_memory_mib: to_three_decimals(outcome.peak_kibibytes as f64 / KIB_PER_MIB as f64),
            exit_code: outcome.exit_code,
            check: Check::Unchecked,
            note,
            settings: self.settings.clone(),
            machine: system::this_machine(),
        }
    }
}

/// A folder for one run's temporary files. It is removed when the value is dropped.
fn new_scratch_folder(results_folder: &Path) -> Result<TempDir> {
    let parent = results::scratch_folder(results_folder);
    fs::create_dir_all(&parent)
        .and_then(|()| tempfile::tempdir_in(&parent))
        .with_context(|| format!("cannot write in {}", parent.display()))
}

fn to_three_decimals(value: f64) -> f64 {
    (value * 1000.0).round() / 1000.0
}
