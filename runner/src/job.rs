//! One run of one solver on one instance, from its files to its record.

use std::fs::{self, File};
use std::path::Path;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};

use crate::check::Checker;
use crate::problems::Instance;
use crate::results::{Check, FORMAT, Key, Record, SCRATCH, Settings, Status};
use crate::supervisor::{self, Order};
use crate::{status, stop, unpack};

/// Slurm or a shutdown signals every process, and may reach the solver this much before the runner.
const SIGNAL_LAG: Duration = Duration::from_millis(100);

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Job {
    pub key: Key,
    pub settings: Settings,
    pub instance: Instance,
    pub words: Vec<String>,
    pub checker: Option<Vec<String>>,
}

impl Job {
    /// `None` if `stop` was raised first. `out` is the results' folder.
    ///
    /// An error is the runner's and says nothing of the solver, so the run must stay unrecorded.
    pub fn run(&self, out: &Path, stop: &AtomicBool) -> Result<Option<Record>> {
        match self.attempt(out, stop) {
            Err(_) if stop::comes_within(SIGNAL_LAG, stop) => Ok(None),
            result => result.with_context(|| self.key.to_string()),
        }
    }

    /// The encodings and the plain instance, as the solver's arguments.
    fn files(&self, scratch: &Path, stop: &AtomicBool) -> Result<Vec<String>> {
        let instance = unpack::plain_file(&self.instance.file, scratch, stop)?;
        let mut files = Vec::new();
        for path in self.instance.encodings.iter().chain([&instance]) {
            // The file may have gone since the runs were planned, or be out of this node's sight.
            File::open(path).with_context(|| format!("cannot read {}", path.display()))?;
            let name = path.to_str().with_context(|| format!("the path {} is not UTF-8", path.display()))?;
            files.push(name.to_owned());
        }
        Ok(files)
    }

    fn attempt(&self, out: &Path, stop: &AtomicBool) -> Result<Option<Record>> {
        let scratch = fs::create_dir_all(out.join(SCRATCH))
            .and_then(|()| tempfile::tempdir_in(out.join(SCRATCH)))
            .with_context(|| format!("cannot write in {}", out.join(SCRATCH).display()))?;
        let order = |words: Vec<String>| Order {
            words,
            seconds: self.settings.time_limit,
            memory_mib: self.settings.memory_limit_mib,
            output: None,
            mark: out.to_owned(),
        };
        let files = self.files(scratch.path(), stop)?;
        let Some(outcome) = supervisor::run(&order([self.words.as_slice(), &files].concat()), stop)? else {
            return Ok(None);
        };
        outcome.ensure_started(&self.words[0])?;
        if outcome.may_have_been_signalled() && stop::comes_within(SIGNAL_LAG, stop) {
            return Ok(None);
        }
        let (status, mut note) = status::judge(&outcome);
        let mut check = Check::Unchecked;
        if let Some(words) = self.checker.as_ref().filter(|_| status != Status::Crash) {
            let checker =
                Checker { order: order(words.clone()), files: &files, scratch: scratch.path(), stop };
            let verdict = checker.check(status, &outcome.answer).context("cannot check the answer")?;
            let Some((verdict, reason)) = verdict else { return Ok(None) };
            check = verdict;
            if !reason.is_empty() {
                note = reason;
            }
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
