//! Runs jobs as a Slurm job array, through a folder that the nodes share.
//!
//! Appending to one file is not safe across machines, so each run leaves its record in a file of
//! its own, and only the submitting process writes the results.

use std::ffi::OsStr;
use std::fs;
use std::path::Path;
use std::process::Command;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use anyhow::{Context, Result, ensure};

use crate::cli::RunArgs;
use crate::job::Job;
use crate::log::Log;
use crate::results::Record;

const FOLDER: &str = "slurm";
/// Slurm's default limit on an array. Past it, a task makes several runs.
const MOST_TASKS: usize = 1000;

fn call(program: &str, arguments: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Result<String> {
    let output =
        Command::new(program).args(arguments).output().with_context(|| format!("cannot run {program}"))?;
    ensure!(output.status.success(), "{program} failed: {}", String::from_utf8_lossy(&output.stderr).trim());
    Ok(String::from_utf8_lossy(&output.stdout).trim().to_owned())
}

/// A controller that does not answer has not said that the job is over.
fn is_queued(id: &str) -> bool {
    call("squeue", ["--noheader", "--format=%i", "--jobs", id])
        .map_or_else(|error| !error.to_string().contains("Invalid job id"), |tasks| !tasks.is_empty())
}

/// Moves finished records into the results.
fn gather(log: &mut Log) -> Result<()> {
    for path in fs::read_dir(log.folder.join(FOLDER))?
        .flatten()
        .map(|entry| entry.path())
        .filter(|path| path.extension() == Some(OsStr::new("record")))
    {
        let record: Record = serde_json::from_slice(&fs::read(&path)?)
            .with_context(|| format!("cannot read {}", path.display()))?;
        if !log.has_result(&record.key) {
            log.append(record)?;
        }
        fs::remove_file(path)?;
    }
    Ok(())
}

/// Cancels what an earlier submission still has running, and keeps what it finished.
pub fn recover(log: &mut Log) -> Result<()> {
    let folder = log.folder.join(FOLDER);
    if !folder.join("jobs.json").exists() {
        return Ok(());
    }
    if let Ok(id) = fs::read_to_string(folder.join("id"))
        && call("scancel", [&id]).is_ok()
    {
        while is_queued(&id) {
            std::thread::sleep(Duration::from_millis(500));
        }
    }
    gather(log)?;
    Ok(fs::remove_dir_all(folder)?)
}

pub fn run(jobs: &[Job], args: &RunArgs, log: &mut Log, stop: &AtomicBool) -> Result<()> {
    if jobs.is_empty() {
        return Ok(());
    }
    let (folder, expected) = (log.folder.join(FOLDER), log.records().len() + jobs.len());
    fs::create_dir_all(&folder)?;
    fs::write(folder.join("jobs.json"), serde_json::to_vec(jobs)?)?;
    let runner = std::env::current_exe()?;
    let words = [&*runner.to_string_lossy(), "task", &folder.to_string_lossy()].map(str::to_owned);
    let throttle = args.jobs.map_or(String::new(), |jobs| format!("%{jobs}"));
    let own = [
        "--parsable".to_owned(),
        "--job-name=wellset-bench".to_owned(),
        format!("--array=0-{}{throttle}", jobs.len().min(MOST_TASKS) - 1),
        format!("--output={}/%a.log", folder.to_string_lossy().replace('%', "%%")),
        format!("--wrap=exec {}", shlex::try_join(words.iter().map(String::as_str))?),
    ];
    let submitted = call("sbatch", own.iter().chain(&args.sbatch))?;
    let id = submitted.split(';').next().unwrap_or_default();
    fs::write(folder.join("id"), id)?;
    let mut waited = 0u32;
    // Files are looked at often, and the controller, which everyone shares, seldom.
    while log.records().len() < expected
        && !stop.load(Ordering::Relaxed)
        && (!waited.is_multiple_of(20) || is_queued(id))
    {
        std::thread::sleep(Duration::from_millis(250));
        waited += 1;
        gather(log)?;
    }
    gather(log)?;
    let missing = expected - log.records().len();
    ensure!(
        missing == 0 || stop.load(Ordering::Relaxed),
        "{missing} runs left no result; see the logs in {}; the same command tries them again",
        folder.display()
    );
    recover(log)
}

/// One task of the array.
pub fn task(folder: &Path) -> Result<()> {
    let stop = std::sync::Arc::new(AtomicBool::new(false));
    signal_hook::flag::register(signal_hook::consts::SIGTERM, stop.clone())?;
    let jobs: Vec<Job> = serde_json::from_slice(&fs::read(folder.join("jobs.json"))?)?;
    let first: usize =
        std::env::var("SLURM_ARRAY_TASK_ID").context("this is not a task of a job array")?.parse()?;
    for (index, job) in jobs.iter().enumerate().skip(first).step_by(MOST_TASKS) {
        // A cancelled job's solver is signalled too, and must not be recorded as having crashed.
        let Some(record) =
            job.run(folder.parent().unwrap_or(folder), &stop)?.filter(|_| !stop.load(Ordering::Relaxed))
        else {
            break;
        };
        let draft = folder.join(format!("{index}.draft"));
        fs::write(&draft, serde_json::to_vec(&record)?)?;
        fs::rename(&draft, draft.with_extension("record"))?;
    }
    Ok(())
}
