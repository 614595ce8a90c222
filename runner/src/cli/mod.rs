//! The runner's command line: its arguments, its manual and its exit codes.

mod args;
mod manual;

pub use args::{Cli, Command, RunArgs};
pub use manual::{print_completions, print_man_page};

/// How the runner ends. The discriminants are the exit codes.
#[derive(Clone, Copy)]
pub enum Exit {
    Success = 0,
    /// An answer is wrong or disputed.
    WrongAnswers = 1,
    /// The runner could not do its work.
    Failed = 2,
    Interrupted = 130,
}
