//! The folder through which the submitting process and the tasks talk.
//!
//! Appending to one file is not safe across machines, so run N leaves `N.record` or `N.error`, and
//! only the submitting process writes the results. It then moves the file to `done/N`. So one of the
//! three exists from the end of the run on, and a requeued task does not repeat it.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};

use crate::job::Job;
use crate::results::Record;

/// The most tasks in an array, to spare the controller. Past it, a task makes several runs.
pub const MOST_TASKS: usize = 1000;
const JOBS: &str = "jobs.json";
const SUBMISSION: &str = "submission.json";
const ID: &str = "id";
const DONE: &str = "done";
const RECORD: &str = "record";
const ERROR: &str = "error";

/// Release 0.1.0 wrote none.
#[derive(PartialEq, Serialize, Deserialize)]
pub struct Submission {
    /// Task T makes run T, and every run that is a multiple of this number further on.
    pub tasks: usize,
    pub job_name: String,
    /// `sbatch` does not name the local cluster, but the next runner may be on another.
    pub cluster: Option<String>,
    /// Tells this submission from a later one in the same folder.
    since_epoch: Duration,
}

impl Submission {
    pub fn new(tasks: usize, job_name: String, cluster: Option<String>) -> Self {
        Self { tasks, job_name, cluster, since_epoch: SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default() }
    }
}

/// What a task has left of one run.
pub struct Delivery {
    pub index: usize,
    /// Or the runner's error.
    pub record: Result<Record, String>,
    file: PathBuf,
}

pub struct Folder(PathBuf);

impl Folder {
    pub fn at(path: &Path) -> Self {
        Self(path.to_owned())
    }

    pub fn among_results(out: &Path) -> Self {
        Self(out.join("slurm"))
    }

    pub fn path(&self) -> &Path {
        &self.0
    }

    pub fn exists(&self) -> bool {
        self.0.join(JOBS).exists()
    }

    /// A reader sees the whole file or none, even if the node fails.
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

    pub fn create(&self, jobs: &[Job], submission: &Submission) -> Result<()> {
        fs::create_dir_all(&self.0).with_context(|| format!("cannot make {}", self.0.display()))?;
        self.write(SUBMISSION, &serde_json::to_vec(submission)?)?;
        self.write(JOBS, &serde_json::to_vec(jobs)?)
    }

    pub fn jobs(&self) -> Result<Vec<Job>> {
        read(&self.0.join(JOBS))
    }

    pub fn submission(&self) -> Result<Option<Submission>> {
        let path = self.0.join(SUBMISSION);
        if path.try_exists()? { read(&path).map(Some) } else { Ok(None) }
    }

    pub fn id_file(&self) -> PathBuf {
        self.0.join(ID)
    }

    pub fn write_id(&self, id: &str) -> Result<()> {
        self.write(ID, id.as_bytes())
    }

    pub fn deliver(&self, index: usize, record: &Result<Record>) -> Result<()> {
        match record {
            Ok(record) => self.write(&format!("{index}.{RECORD}"), &serde_json::to_vec(record)?),
            Err(error) => self.write(&format!("{index}.{ERROR}"), format!("{error:#}").as_bytes()),
        }
    }

    /// Looks in `done/` last, so that it cannot miss a file that is being moved there.
    pub fn is_delivered(&self, index: usize) -> bool {
        let names = [format!("{index}.{RECORD}"), format!("{index}.{ERROR}"), format!("{DONE}/{index}")];
        names.iter().any(|name| self.0.join(name).exists())
    }

    /// Those that have not been acknowledged, in the order of the runs.
    pub fn deliveries(&self) -> Result<Vec<Delivery>> {
        let mut deliveries = Vec::new();
        for entry in fs::read_dir(&self.0).with_context(|| format!("cannot read {}", self.0.display()))? {
            let file = entry?.path();
            let name = file.file_name().unwrap_or_default().to_string_lossy();
            let Some((index, kind @ (RECORD | ERROR))) = name.split_once('.') else { continue };
            let Ok(index) = index.parse() else { continue };
            let bytes = fs::read(&file).with_context(|| format!("cannot read {}", file.display()))?;
            let record = if kind == RECORD {
                serde_json::from_slice(&bytes)
                    .map_err(|error| format!("{} is damaged: {error}", file.display()))
            } else {
                Err(String::from_utf8_lossy(&bytes).into_owned())
            };
            deliveries.push(Delivery { index, record, file });
        }
        deliveries.sort_by_key(|delivery| delivery.index);
        Ok(deliveries)
    }

    pub fn acknowledge(&self, delivery: &Delivery) -> Result<()> {
        let done = self.0.join(DONE);
        fs::create_dir_all(&done)
            .and_then(|()| fs::rename(&delivery.file, done.join(delivery.index.to_string())))
            .with_context(|| format!("cannot move {}", delivery.file.display()))
    }

    /// The list of jobs goes last, so that a removal that is cut short is finished next time.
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

fn read<T: serde::de::DeserializeOwned>(path: &Path) -> Result<T> {
    let cannot_read = || format!("cannot read {}", path.display());
    serde_json::from_slice(&fs::read(path).with_context(cannot_read)?).with_context(cannot_read)
}
