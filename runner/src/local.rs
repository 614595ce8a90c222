//! Runs jobs on threads of this machine.

use std::path::PathBuf;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use anyhow::{Result, anyhow};

use crate::job::Job;
use crate::results::Log;
use crate::stop::Stop;

/// Runs the jobs in order, at most `workers` at a time, until all are done or `stop` is raised.
pub fn run(jobs: &[Job], workers: usize, log: &mut Log, stop: &Stop) -> Result<()> {
    let results_folder = log.folder().to_owned();
    let queue = Queue { jobs, next: AtomicUsize::new(0), results_folder, log: Mutex::new(log) };
    std::thread::scope(|scope| {
        let mut threads = Vec::new();
        for _ in 0..workers.min(jobs.len()) {
            // A worker that cannot write the results stops the others too.
            threads.push(scope.spawn(|| queue.work(stop).inspect_err(|_| stop.raise())));
        }
        for thread in threads {
            thread.join().map_err(|_| anyhow!("a worker failed"))??;
        }
        Ok(())
    })
}

/// What the workers share.
struct Queue<'a> {
    jobs: &'a [Job],
    /// The index of the first job that no worker has taken.
    next: AtomicUsize,
    results_folder: PathBuf,
    log: Mutex<&'a mut Log>,
}

impl Queue<'_> {
    /// Takes jobs and runs them until none is left.
    fn work(&self, stop: &Stop) -> Result<()> {
        while !stop.is_raised() {
            let Some(job) = self.jobs.get(self.next.fetch_add(1, Ordering::Relaxed)) else {
                break;
            };
            let result = job.run(&self.results_folder, stop);
            let mut log = self.log.lock().map_err(|_| anyhow!("another worker failed"))?;
            match result {
                Ok(Some(record)) => log.append(record)?,
                Ok(None) => {}
                Err(error) => log.report_failure(&format!("{error:#}")),
            }
        }
        Ok(())
    }
}
