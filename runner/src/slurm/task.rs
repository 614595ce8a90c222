//! One task of the job array, on a node.

use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::folder::{Folder, MAX_TASKS};
use crate::stop::Stop;

/// The main function of a task: makes its share of the runs that are listed in the shared folder.
pub fn task(path: &Path) -> Result<()> {
    let stop = Stop::on_signals()?;
    let folder = Folder::at(path);
    let submission = folder.submission()?;
    let jobs = folder.jobs()?;
    let array_size = match &submission {
        Some(submission) => submission.tasks.max(1),
        // Release 0.1.0 always spread the runs over this many tasks.
        None => MAX_TASKS,
    };
    let task_id = std::env::var("SLURM_ARRAY_TASK_ID").context("this is not a task of a job array")?;
    for (index, job) in jobs.iter().enumerate().skip(task_id.parse()?).step_by(array_size) {
        if stop.is_raised() {
            break;
        }
        if folder.is_delivered(index) {
            continue;
        }
        let result = match job.run(folder.results_folder(), &stop) {
            Ok(Some(record)) => Ok(record),
            Ok(None) => break,
            Err(error) => Err(error),
        };
        // A later runner that could not cancel this array may have killed the solver or removed its files.
        ensure!(folder.submission()? == submission, "another run has taken over {}", path.display());
        folder.deliver(index, &result)?;
    }
    Ok(())
}
