//! The arguments. clap prints the doc comments of its items as the help, so remarks on those use `//`.

use std::num::{NonZeroU32, NonZeroU64, NonZeroUsize};
use std::ops::Range;
use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};

/// The time limits that are accepted, in seconds.
const TIME_LIMITS: Range<f64> = 0.001..1e9;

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
    // The runner starts itself with this, once for each command that it runs. The argument is JSON.
    #[command(hide = true)]
    Supervise { order: String },
    // Slurm starts the runner with this, once for each task of the job array.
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
    #[arg(long, value_name = "SECONDS", default_value = "600", value_parser = parse_seconds)]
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
    #[arg(long, value_name = "I/N", value_parser = parse_shard)]
    pub shard: Option<Shard>,
    /// Submit the runs as a Slurm job array, and wait
    #[arg(long)]
    pub slurm: bool,
    /// Further options for sbatch
    #[arg(last = true, value_name = "SBATCH_OPTION", requires = "slurm")]
    pub sbatch: Vec<String>,
}

/// Every `count`th instance, starting with the one at `number`, which counts from 1.
#[derive(Clone, Copy)]
pub struct Shard {
    pub number: usize,
    pub count: usize,
}

fn parse_seconds(text: &str) -> Result<f64, &'static str> {
    match text.parse() {
        Ok(seconds) if TIME_LIMITS.contains(&seconds) => Ok(seconds),
        _ => Err("expected a positive number of seconds"),
    }
}

fn parse_shard(text: &str) -> Result<Shard, &'static str> {
    if let Some((number, count)) = text.split_once('/')
        && let Ok(number) = number.parse()
        && let Ok(count) = count.parse()
        && (1..=count).contains(&number)
    {
        return Ok(Shard { number, count });
    }
    Err("expected I/N with I from 1 to N")
}
