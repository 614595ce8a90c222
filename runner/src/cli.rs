//! The runner's command line.

use std::num::{NonZeroU32, NonZeroU64, NonZeroUsize};
use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};

/// Runs answer-set solvers over problem sets, and reports on them.
#[derive(Parser)]
#[command(name = "wellset-bench", version)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Run each solver on each instance; the same command resumes
    Run(Box<RunArgs>),
    /// Print a table, and write results.csv and report.html
    Report {
        /// Folders that `run` has written
        #[arg(required = true)]
        folders: Vec<PathBuf>,
        /// Where to write [default: the first folder]
        #[arg(long)]
        out: Option<PathBuf>,
    },
    /// Print a completion script
    Completions { shell: clap_complete::Shell },
    /// Print the man page
    Man,
    #[command(hide = true)]
    Supervise { order: String },
    #[command(hide = true)]
    Task { folder: PathBuf },
}

#[derive(Args)]
pub struct RunArgs {
    /// A problem's folder, or a folder of problems
    #[arg(required = true, value_name = "DIR")]
    pub folders: Vec<PathBuf>,
    /// The folder for the results
    #[arg(long)]
    pub out: PathBuf,
    /// A clingo-compatible command, to which the files are appended; repeatable [default: wellset]
    #[arg(long = "solver", value_name = "NAME=COMMAND")]
    pub solvers: Vec<String>,
    /// The encoding's file name; several are read together [default: encoding.lp or encoding.asp]
    #[arg(long = "encoding", value_name = "NAME")]
    pub encodings: Vec<String>,
    /// Wall time for one run
    #[arg(long, value_name = "SECONDS", default_value = "600", value_parser = seconds)]
    pub time_limit: f64,
    /// Resident memory for one run, over all its processes
    #[arg(long, value_name = "MIB")]
    pub memory_limit: Option<NonZeroU64>,
    /// How many runs go on at once [default: 1, or with --slurm as many as it allows]
    #[arg(long, value_name = "N")]
    pub jobs: Option<NonZeroUsize>,
    /// How often to make each run
    #[arg(long, value_name = "N", default_value = "1")]
    pub repeat: NonZeroU32,
    /// Only the instances whose PROBLEM/INSTANCE contains this text; repeatable
    #[arg(long, value_name = "TEXT", visible_alias = "only")]
    pub filter: Vec<String>,
    /// A reference solver that confirms each answer
    #[arg(long, value_name = "COMMAND")]
    pub check: Option<String>,
    /// Only every Nth instance, starting with the Ith (from 1)
    #[arg(long, value_name = "I/N", value_parser = shard)]
    pub shard: Option<(usize, usize)>,
    /// Submit the runs as a Slurm job array, and wait
    #[arg(long)]
    pub slurm: bool,
    /// Further options for sbatch
    #[arg(last = true, value_name = "SBATCH_OPTION", requires = "slurm")]
    pub sbatch: Vec<String>,
}

fn seconds(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|seconds| (0.001..1e9).contains(seconds))
        .ok_or("expected a positive number of seconds")
}

fn shard(text: &str) -> Result<(usize, usize), &'static str> {
    let numbers = text.split_once('/').and_then(|(index, count)| index.parse().ok().zip(count.parse().ok()));
    numbers.filter(|&(index, count)| (1..=count).contains(&index)).ok_or("expected I/N with I from 1 to N")
}
