//! `wellset-bench`: runs solvers over problem sets as a competition does, and reports on them.
//!
//! A *run* is one solver on one instance. `wellset-bench run` goes through the modules in this order:
//!
//! 1. `instances` finds the problems, and `plan` makes a `Job` for each run that has no result yet.
//! 2. `local` or `slurm` spreads the jobs over threads or over a cluster.
//! 3. `job` makes one run. A `supervisor` process keeps the solver within its limits, which it watches
//!    through `system`. Then the job decides the status, and has a reference solver check the answer.
//! 4. `results` appends the run's record to `results.jsonl`.
//! 5. `report` scores the records, and writes the table, the spreadsheet and the page.

mod cli;
mod instances;
mod job;
mod local;
mod plan;
mod report;
mod results;
mod run;
mod slurm;
mod stop;
mod supervisor;
mod system;

use std::process::ExitCode;

use anyhow::Result;
use clap::Parser;

use cli::{Cli, Command, Exit};

/// Runs `wellset-bench` on the arguments of this process.
pub fn main() -> ExitCode {
    let exit = execute(Cli::parse().command).unwrap_or_else(|error| {
        eprintln!("error: {error:#}");
        Exit::Failed
    });
    ExitCode::from(exit as u8)
}

fn execute(command: Command) -> Result<Exit> {
    match command {
        Command::Run(args) => return run::run(&args),
        Command::Report { folders, out } => {
            return report::write(&folders, out.as_ref().unwrap_or(&folders[0]));
        }
        Command::Completions { shell } => cli::print_completions(shell)?,
        Command::Man => cli::print_man_page()?,
        Command::Supervise { order } => supervisor::serve(&order)?,
        Command::Task { folder } => slurm::task(&folder)?,
    }
    Ok(Exit::Success)
}
