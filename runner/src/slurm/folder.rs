//! The shared folder through which the submitting runner and the tasks communicate.
//!
//! Appending to one file is not safe across machines, so only the submitting runner writes the results.
//! A task *delivers* run N as the file `N.record` or `N.error`. The runner *gathers* that file into the
//! results, and then moves it to `done/N`. So from the end of the run on, one of those three files exists,
//! and a task that Slurm requeues does not repeat the run.
//!
//! A later release must be able to resume from this folder, so its files are a stored format.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};

use crate::job::Job;
use crate::results::{Log, Record};

/// The most tasks in an array, so as not to burden Slurm's controller. With more runs, a task makes several.
pub const MAX_TASKS: usize = 1000;
/// How often the runner looks for deliveries.
pub const GATHER_INTERVAL: Duration = Duration::from_millis(250);

/// The list of runs. A run's number is its index in this list.
const JOBS: &str = "jobs.json";
const SUBMISSION: &str = "submission.json";
/// The number that Slurm gave the job array, and its cluster.
const ID: &str = "id";
const DONE: &str = "done";
/// The extension of a delivered record.
const RECORD: &str = "record";
/// The extension of the message about a run that the runner could not make.
const ERROR: &str = "error";

/// How the runs were submitted. A folder of release 0.1.0 does not have this.
#[derive(PartialEq, Serialize, Deserialize)]
pub struct Submission {
    /// The size of the array. Task T makes the runs T, T + `tasks`, T + 2 * `tasks`, and so on.
    pub tasks: usize,
    pub job_name: String,
    /// The cluster's name. `sbatch` does not print it for the local one, and a runner that resumes may
    /// be on another.
    pub cluster: Option<String>,
    /// Tells this submission from a later one in the same folder.
    since_epoch: Duration,
}

impl Submission {
    pub fn new(tasks: usize, job_name: String, cluster: Option<String>) -> Self {
        let since_epoch = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        Self { tasks, job_name, cluster, since_epoch }
    }
}

/// What a task has left of one run.
struct Delivery {
    index: usize,
    /// The record, or why the runner could not make the run.
    record: Result<Record, String>,
    file: PathBuf,
}

impl Delivery {
    /// Returns `None` if the file's name is not that of a delivery.
    fn read(file: PathBuf) -> Result<Option<Self>> {
        let name = file.file_name().unwrap_or_default().to_string_lossy();
        let Some((index, extension @ (RECORD | ERROR))) = name.split_once('.') else {
            return Ok(None);
        };
        let Ok(index) = index.parse() else {
            return Ok(None);
        };
        let bytes = fs::read(&file).with_context(|| format!("cannot read {}", file.display()))?;
        let record = if extension == RECORD {
            serde_json::from_slice(&bytes).map_err(|error| format!("{} is damaged: {error}", file.display()))
        } else {
            Err(String::from_utf8_lossy(&bytes).into_owned())
        };
        Ok(Some(Self { index, record, file }))
    }
}

/// The path of the shared folder, which need not exist.
pub struct Folder(PathBuf);

impl Folder {
    pub fn at(path: &Path) -> Self {
        Self(path.to_owned())
    }

    /// The shared folder within a results' folder.
    pub fn among_results(results_folder: &Path) -> Self {
        Self(results_folder.join("slurm"))
    }

    pub fn path(&self) -> &Path {
        &self.0
    }

    /// The inverse of [`Self::among_results`].
    pub fn results_folder(&self) -> &Path {
        self.0.parent().unwrap_or(&self.0)
    }

    /// Whether a submission has left its files here.
    pub fn exists(&self) -> bool {
        self.0.join(JOBS).exists()
    }

    /// Writes a file atomically: a reader sees all of it or none, even if the node fails.
    fn write(&self, name: &str, contents: &[u8]) -> Result<()> {
        let path = self.0.join(name);
        let draft = self.0.join(format!("{name}.draft"));
        let write = || -> io::Result<()> {
            let mut file = File::create(&draft)?;
            file.write_all(contents)?;
            file.sync_data()?;
            fs::rename(&draft, &path)
        };
        write().with_context(|| format!("cannot write {}", path.display()))
    }

    /// Writes what the tasks need. The list of runs comes last, since [`Self::exists`] looks for it.
    pub fn create(&self, jobs: &[Job], submission: &Submission) -> Result<()> {
        fs::create_dir_all(&self.0).with_context(|| format!("cannot make {}", self.0.display()))?;
        self.write(SUBMISSION, &serde_json::to_vec(submission)?)?;
        self.write(JOBS, &serde_json::to_vec(jobs)?)
    }

    pub fn jobs(&self) -> Result<Vec<Job>> {
        read_json(&self.0.join(JOBS))
    }

    /// `None` for a folder of release 0.1.0.
    pub fn submission(&self) -> Result<Option<Submission>> {
        let path = self.0.join(SUBMISSION);
        if path.try_exists()? { read_json(&path).map(Some) } else { Ok(None) }
    }

    pub fn id_file(&self) -> PathBuf {
        self.0.join(ID)
    }

    pub fn write_id(&self, id: &str) -> Result<()> {
        self.write(ID, id.as_bytes())
    }

    /// The text of [`Self::write_id`], or `None` if there is no such file.
    pub fn read_id(&self) -> Result<Option<String>> {
        match fs::read_to_string(self.id_file()) {
            Ok(id) => Ok(Some(id)),
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
            Err(error) => Err(error).context(format!("cannot read {}", self.id_file().display())),
        }
    }

    /// Leaves the result of the run with this number for the submitting runner.
    pub fn deliver(&self, index: usize, record: &Result<Record>) -> Result<()> {
        match record {
            Ok(record) => self.write(&format!("{index}.{RECORD}"), &serde_json::to_vec(record)?),
            Err(error) => self.write(&format!("{index}.{ERROR}"), format!("{error:#}").as_bytes()),
        }
    }

    /// Whether the run has been delivered. `done/` is tried last, so as not to miss a file that is moved.
    pub fn is_delivered(&self, index: usize) -> bool {
        let names = [format!("{index}.{RECORD}"), format!("{index}.{ERROR}"), format!("{DONE}/{index}")];
        names.iter().any(|name| self.0.join(name).exists())
    }

    /// Moves the new deliveries into the results, and returns the numbers of their runs.
    pub fn gather(&self, log: &mut Log) -> Result<Vec<usize>> {
        let mut arrived = Vec::new();
        for delivery in self.deliveries()? {
            match &delivery.record {
                // An earlier runner may have been killed between storing a record and moving its file.
                Ok(record) if log.has_result(&record.key) => {}
                Ok(record) if record.never_started() => {}
                Ok(record) => log.append(record.clone())?,
                Err(reason) => log.report_failure(reason),
            }
            self.move_to_done(&delivery)?;
            arrived.push(delivery.index);
        }
        Ok(arrived)
    }

    /// The deliveries that have not been gathered, in the order of the runs.
    fn deliveries(&self) -> Result<Vec<Delivery>> {
        let mut deliveries = Vec::new();
        for entry in fs::read_dir(&self.0).with_context(|| format!("cannot read {}", self.0.display()))? {
            if let Some(delivery) = Delivery::read(entry?.path())? {
                deliveries.push(delivery);
            }
        }
        deliveries.sort_by_key(|delivery| delivery.index);
        Ok(deliveries)
    }

    fn move_to_done(&self, delivery: &Delivery) -> Result<()> {
        let done = self.0.join(DONE);
        fs::create_dir_all(&done)
            .and_then(|()| fs::rename(&delivery.file, done.join(delivery.index.to_string())))
            .with_context(|| format!("cannot move {}", delivery.file.display()))
    }

    /// Removes the folder. The list of runs goes last, so the next runner finishes an interrupted removal.
    pub fn remove(&self) -> Result<()> {
        let remove = || -> io::Result<()> {
            for entry in fs::read_dir(&self.0)? {
                let entry = entry?;
                if entry.file_type()?.is_dir() {
                    fs::remove_dir_all(entry.path())?;
                } else if entry.file_name() != JOBS {
                    fs::remove_file(entry.path())?;
                }
            }
            fs::remove_dir_all(&self.0)
        };
        remove().with_context(|| format!("cannot remove {}", self.0.display()))
    }
}

fn read_json<T: serde::de::DeserializeOwned>(path: &Path) -> Result<T> {
    let cannot_read = || format!("cannot read {}", path.display());
    serde_json::from_slice(&fs::read(path).with_context(cannot_read)?).with_context(cannot_read)
}
