//! The results of a folder, locked for appending, and the progress of the runs.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};
use indicatif::{ProgressBar, ProgressStyle};

use crate::results::{self, FILE, Key, Record, SCRATCH, word};

pub struct Log {
    pub folder: PathBuf,
    records: Vec<Record>,
    /// The runs that need not be made again.
    done: HashSet<Key>,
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
        let (records, length) = results::parse(&path)?;
        file.set_len(length as u64)?;
        if fs::read(&path)?.last().is_some_and(|&last| last != b'\n') {
            file.write_all(b"\n")?;
        }
        let started = records.iter().filter(|record| !record.never_started());
        let done = started.map(|record| record.key.clone()).collect();
        Ok(Self { folder, records, done, file, progress: ProgressBar::hidden() })
    }

    pub fn records(&self) -> &[Record] {
        &self.records
    }

    pub fn has_result(&self, key: &Key) -> bool {
        self.done.contains(key)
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
        let length = self.file.metadata()?.len();
        if let Err(error) = self.file.write_all(line.as_bytes()).and_then(|()| self.file.sync_data()) {
            // Half a line would spoil the next one, and with it the file.
            _ = self.file.set_len(length);
            return Err(error).with_context(|| format!("cannot write {}", self.folder.join(FILE).display()));
        }
        self.progress.set_message(format!("{}: {}", record.key, word(record.status)));
        self.progress.inc(1);
        self.done.insert(record.key.clone());
        self.records.push(record);
        Ok(())
    }

    /// Reports a run that the runner could not make.
    pub fn fail(&self, reason: &str) {
        self.say(&format!("error: {reason}"));
        self.progress.inc(1);
    }

    /// Prints a line above the progress bar. A terminal that has hung up must not stop the clean-up.
    pub fn say(&self, line: &str) {
        _ = self.progress.suspend(|| writeln!(std::io::stderr(), "{line}"));
    }

    pub fn finish(self) -> Vec<Record> {
        self.progress.finish_and_clear();
        _ = fs::remove_dir(self.folder.join(SCRATCH));
        results::one_for_each_run(self.records)
    }
}

/// A count with its noun, for a message.
pub fn runs(count: usize) -> String {
    if count == 1 { "1 run".to_owned() } else { format!("{count} runs") }
}
