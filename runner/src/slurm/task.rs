//! One task of the array, on a node.

use std::path::Path;
use std::sync::atomic::Ordering;

use anyhow::{Context, Result, ensure};

use super::folder::{Folder, MOST_TASKS};
use crate::stop;

pub fn task(path: &Path) -> Result<()> {
    let stop = stop::on_signals()?;
    let folder = Folder::at(path);
    let submission = folder.submission()?;
    let jobs = folder.jobs()?;
    let tasks = submission.as_ref().map_or(MOST_TASKS, |submission| submission.tasks.max(1));
    let first: usize =
        std::env::var("SLURM_ARRAY_TASK_ID").context("this is not a task of a job array")?.parse()?;
    for (index, job) in jobs.iter().enumerate().skip(first).step_by(tasks) {
        if stop.load(Ordering::Relaxed) {
            break;
        }
        if folder.is_delivered(index) {
            continue;
        }
        let Some(record) = job.run(path.parent().unwrap_or(path), &stop).transpose() else { break };
        // A runner that could not cancel this job may have killed its solver or removed its files.
        ensure!(folder.submission()? == submission, "another run has taken over {}", path.display());
        folder.deliver(index, &record)?;
    }
    Ok(())
}
