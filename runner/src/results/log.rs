//! Appends to the results while the runs go on, and shows their progress.

use std::collections::HashSet;
use std::fmt;
use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, bail};
use indicatif::{ProgressBar, ProgressStyle};

use super::file::{self, Contents, results_file, scratch_folder};
use super::record::{Key, Record, one_for_each_run, stored_name};

/// How often the progress bar is drawn.
const REDRAW_INTERVAL: Duration = Duration::from_millis(500);

/// The results file of a folder, locked against other runners. It only ever grows by whole lines.
pub struct Log {
    /// Canonical.
    folder: PathBuf,
    file: File,
    records: Vec<Record>,
    /// The runs that need not be made again.
    done: HashSet<Key>,
    progress: ProgressBar,
}

impl Log {
    /// Makes the folder and the file if they are missing, and removes a last line that a kill has cut off.
    pub fn open(folder: &Path) -> Result<Self> {
        let folder = fs::create_dir_all(folder)
            .and_then(|()| folder.canonicalize())
            .with_context(|| format!("cannot make {}", folder.display()))?;
        let path = results_file(&folder);
        let mut file = File::options()
            .create(true)
            .append(true)
            .open(&path)
            .with_context(|| format!("cannot write {}", path.display()))?;
        if let Err(error) = file.try_lock() {
            bail!("cannot lock {}, so another run may be writing it: {error}", path.display());
        }
        let Contents { records, intact_bytes } = file::parse(&path)?;
        file.set_len(intact_bytes as u64)?;
        // The last record may be whole and lack only its line end.
        if fs::read(&path)?.last().is_some_and(|&last| last != b'\n') {
            file.write_all(b"\n")?;
        }
        let started = records.iter().filter(|record| !record.never_started());
        let done = started.map(|record| record.key.clone()).collect();
        Ok(Self { folder, file, records, done, progress: ProgressBar::hidden() })
    }

    /// The canonical path of the results' folder.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    pub fn records(&self) -> &[Record] {
        &self.records
    }

    pub fn has_result(&self, key: &Key) -> bool {
        self.done.contains(key)
    }

    /// Counts those of the runs that have no result.
    pub fn missing<'a>(&self, runs: impl Iterator<Item = &'a Key>) -> MissingRuns {
        MissingRuns { count: runs.filter(|key| !self.has_result(key)).count() }
    }

    /// Shows a progress bar for this many runs, if standard error is a terminal.
    pub fn show_progress(&mut self, runs: usize) {
        let style = ProgressStyle::with_template("{bar:30} {pos}/{len} {elapsed} {wide_msg}")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        self.progress = ProgressBar::new(runs as u64).with_style(style);
        self.progress.enable_steady_tick(REDRAW_INTERVAL);
    }

    /// Stores a record. It is on the disk when this returns.
    pub fn append(&mut self, record: Record) -> Result<()> {
        let line = serde_json::to_string(&record)? + "\n";
        let old_length = self.file.metadata()?.len();
        if let Err(error) = self.file.write_all(line.as_bytes()).and_then(|()| self.file.sync_data()) {
            // Half a line would run into the next one, and make the whole file unreadable.
            _ = self.file.set_len(old_length);
            return Err(error).context(format!("cannot write {}", results_file(&self.folder).display()));
        }
        self.progress.set_message(format!("{}: {}", record.key, stored_name(record.status)));
        self.progress.inc(1);
        self.done.insert(record.key.clone());
        self.records.push(record);
        Ok(())
    }

    /// Tells the user of a run that the runner could not make. Nothing is stored, so it can be tried again.
    pub fn report_failure(&self, reason: &str) {
        self.say(&format!("error: {reason}"));
        self.progress.inc(1);
    }

    /// Prints a line above the progress bar.
    pub fn say(&self, line: &str) {
        // `eprintln!` would panic after a hang-up of the terminal, and so prevent the clean-up.
        _ = self.progress.suspend(|| writeln!(std::io::stderr(), "{line}"));
    }

    /// Unlocks the file, and returns one record for each run in it.
    pub fn finish(self) -> Vec<Record> {
        self.progress.finish_and_clear();
        _ = fs::remove_dir(scratch_folder(&self.folder));
        one_for_each_run(self.records)
    }
}

/// How many runs have no result. It is displayed as the start of an error message.
pub struct MissingRuns {
    pub count: usize,
}

impl fmt::Display for MissingRuns {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let noun = if self.count == 1 { "run" } else { "runs" };
        write!(out, "{} {noun} left no result", self.count)
    }
}
