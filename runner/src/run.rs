//! The subcommand `run`, from its arguments to its table.

use anyhow::{Result, ensure};

use crate::cli::{Exit, RunArgs};
use crate::job::Job;
use crate::results::{self, Log};
use crate::stop::Stop;
use crate::system::processes;
use crate::{local, plan, report, slurm};

pub fn run(args: &RunArgs) -> Result<Exit> {
    let stop = Stop::on_signals()?;
    let prepared = prepare(args, &stop);
    // An interrupt makes the preparation fail, and that error would only confuse.
    if stop.is_raised() {
        return Ok(interrupted());
    }
    let (jobs, mut log) = prepared?;
    log.show_progress(jobs.len());
    if args.slurm {
        slurm::run(&jobs, args, &mut log, &stop)?;
    } else {
        local::run(&jobs, args.jobs.map_or(1, usize::from), &mut log, &stop)?;
    }
    let missing = log.missing(jobs.iter().map(|job| &job.key));
    let records = log.finish();
    if stop.is_raised() {
        return Ok(interrupted());
    }
    let exit = report::print(&records)?;
    ensure!(missing.count == 0, "{missing}; the same command tries again");
    Ok(exit)
}

/// Takes over the results' folder from any earlier runner, and returns the jobs that are left.
fn prepare(args: &RunArgs, stop: &Stop) -> Result<(Vec<Job>, Log)> {
    let jobs = plan::all_jobs(args, stop)?;
    let mut log = Log::open(&args.out)?;
    // This comes first. A Slurm task that is still alive would record the loss of its solver or its files
    // as a crash.
    slurm::recover(args, &mut log, stop)?;
    processes::kill_marked(log.folder());
    _ = std::fs::remove_dir_all(results::scratch_folder(log.folder()));
    let total = jobs.len();
    let jobs = plan::remaining(jobs, &log, stop)?;
    eprintln!("{} runs to do, {} done before", jobs.len(), total - jobs.len());
    Ok((jobs, log))
}

fn interrupted() -> Exit {
    eprintln!("interrupted; the same command resumes");
    Exit::Interrupted
}
