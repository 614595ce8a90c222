//! Runs jobs on this machine.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use anyhow::{Result, anyhow};

use crate::job::Job;
use crate::log::Log;

pub fn run(jobs: &[Job], workers: usize, log: &mut Log, stop: &AtomicBool) -> Result<()> {
    let folder = log.folder.clone();
    let (next, log) = (AtomicUsize::new(0), Mutex::new(log));
    let work = || -> Result<()> {
        while let Some(job) =
            jobs.get(next.fetch_add(1, Ordering::Relaxed)).filter(|_| !stop.load(Ordering::Relaxed))
        {
            let result = job.run(&folder, stop);
            let mut log = log.lock().map_err(|_| anyhow!("another worker failed"))?;
            match result {
                Ok(Some(record)) => log.append(record)?,
                Ok(None) => {}
                Err(error) => log.fail(&format!("{error:#}")),
            }
        }
        Ok(())
    };
    std::thread::scope(|scope| {
        let spawn = |_| scope.spawn(|| work().inspect_err(|_| stop.store(true, Ordering::Relaxed)));
        let workers: Vec<_> = (0..workers.min(jobs.len())).map(spawn).collect();
        workers.into_iter().try_for_each(|worker| worker.join().map_err(|_| anyhow!("a worker failed"))?)
    })
}
