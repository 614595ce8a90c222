//! `wellset-bench`: runs solvers over problem sets as a competition does, and reports on them.

mod answer;
mod check;
mod cli;
mod job;
mod local;
mod log;
mod memory;
mod plan;
mod problems;
mod processes;
mod report;
mod results;
mod slurm;
mod status;
mod stop;
mod supervisor;
mod unpack;

use std::io::Write;
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Result, ensure};
use clap::{CommandFactory, Parser};

use cli::{Cli, Command, RunArgs};
use job::Job;
use log::Log;

const WRONG_ANSWERS: u8 = 1;
const FAILED: u8 = 2;
const INTERRUPTED: u8 = 130;

/// Runs `wellset-bench` on the arguments of this process.
pub fn main() -> ExitCode {
    let outcome = match Cli::parse().command {
        Command::Run(args) => run(&args),
        Command::Report { folders, out } => {
            report::write(&folders, out.as_ref().unwrap_or(&folders[0])).map(exit_code)
        }
        Command::Completions { shell } => print_manual(Some(shell)),
        Command::Man => print_manual(None),
        Command::Supervise { order } => supervisor::serve(&order).map(|()| 0),
        Command::Task { folder } => slurm::task(&folder).map(|()| 0),
    };
    ExitCode::from(outcome.unwrap_or_else(|error| {
        eprintln!("error: {error:#}");
        FAILED
    }))
}

/// The completions for a shell, or else the man page.
fn print_manual(shell: Option<clap_complete::Shell>) -> Result<u8> {
    let (mut command, mut text) = (Cli::command(), Vec::new());
    match shell {
        Some(shell) => clap_complete::generate(shell, &mut command, "wellset-bench", &mut text),
        None => {
            clap_mangen::Man::new(command.clone()).render(&mut text)?;
            for inner in command
                .get_subcommands()
                .filter(|inner| !inner.is_hide_set() && inner.get_arguments().count() > 1)
            {
                let mut options = Vec::new();
                clap_mangen::Man::new(inner.clone()).render_options_section(&mut options)?;
                let heading = format!(".SH \"OPTIONS OF {}\"", inner.get_name().to_uppercase());
                text.extend(String::from_utf8(options)?.replace(".SH OPTIONS", &heading).bytes());
            }
        }
    }
    std::io::stdout().write_all(&text)?;
    Ok(0)
}

fn exit_code(is_clean: bool) -> u8 {
    if is_clean { 0 } else { WRONG_ANSWERS }
}

fn run(args: &RunArgs) -> Result<u8> {
    let stop = stop::on_signals()?;
    let prepared = prepare(args, &stop);
    if stop.load(Ordering::Relaxed) {
        return Ok(interrupted());
    }
    let (jobs, mut log) = prepared?;
    log.expect(jobs.len());
    if args.slurm {
        slurm::run(&jobs, args, &mut log, &stop)?
    } else {
        local::run(&jobs, args.jobs.map_or(1, usize::from), &mut log, &stop)?
    }
    let missing = jobs.iter().filter(|job| !log.has_result(&job.key)).count();
    let records = log.finish();
    if stop.load(Ordering::Relaxed) {
        return Ok(interrupted());
    }
    let is_clean = report::print(&records)?;
    ensure!(missing == 0, "{} left no result; the same command tries again", log::runs(missing));
    Ok(exit_code(is_clean))
}

/// Takes over the results' folder from any earlier run, and returns the jobs that are left.
fn prepare(args: &RunArgs, stop: &AtomicBool) -> Result<(Vec<Job>, Log)> {
    let jobs = plan::jobs(args, stop)?;
    let mut log = Log::open(&args.out)?;
    // A Slurm task that is still alive would record the loss of its solver or its files as a crash.
    slurm::recover(args, &mut log, stop)?;
    processes::kill_marked(&log.folder);
    _ = std::fs::remove_dir_all(log.folder.join(results::SCRATCH));
    let total = jobs.len();
    let jobs = plan::remaining(jobs, &log, stop)?;
    eprintln!("{} runs to do, {} done before", jobs.len(), total - jobs.len());
    Ok((jobs, log))
}

fn interrupted() -> u8 {
    eprintln!("interrupted; the same command resumes");
    INTERRUPTED
}
