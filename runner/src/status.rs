//! Decides a run's status from how the solver ended and what it printed.

use signal_hook::consts::{SIGALRM, SIGXCPU};

use crate::results::{Status, word};
use crate::supervisor::{Limit, Outcome};

/// clingo's exit code is a set of bits: 1 interrupted, 10 has a model, 20 exhausted, 33 no memory.
const OUT_OF_MEMORY: [i32; 4] = [33, 33 | 10, 33 | 20, 33 | 30];
/// The exit code of the `timeout` command when its time is up.
const TIMED_OUT: i32 = 124;
/// A shell adds this to the number of the signal that ended its command.
const SIGNALLED: i32 = 128;

/// The status, and a note if there is more to say.
pub fn judge(outcome: &Outcome) -> (Status, String) {
    if outcome.exceeded == Some(Limit::Memory) {
        return (Status::OutOfMemory, String::new());
    }
    if outcome.exceeded == Some(Limit::Time) {
        return (Status::Timeout, String::new());
    }
    if outcome.exit_code.is_some_and(|code| OUT_OF_MEMORY.contains(&code)) {
        return (Status::OutOfMemory, String::new());
    }
    match (outcome.answer.claim, outcome.exit_code) {
        (Some(claim @ Status::Unsatisfiable), Some(0 | 20 | 21)) => (claim, String::new()),
        (Some(claim @ (Status::Satisfiable | Status::Optimum)), Some(0 | 10 | 11 | 30 | 31)) => {
            (claim, String::new())
        }
        _ if stopped_itself(outcome) => (Status::Timeout, "it stopped at a limit of its own".to_owned()),
        _ => (Status::Crash, format!("{}. {}", cause(outcome), outcome.errors).trim().to_owned()),
    }
}

/// Whether a run without a valid answer ended in order, at a limit that the runner did not set.
fn stopped_itself(outcome: &Outcome) -> bool {
    let answer = &outcome.answer;
    // clingo prints UNKNOWN after an error too, and its Python front end then exits with 0.
    let gave_up = answer.says_unknown && !outcome.errors.contains("*** ERROR");
    match outcome.exit_code {
        Some(0 | 1 | 10 | 11) => answer.says_time_limit || gave_up && answer.claim.is_none(),
        Some(code) => code == TIMED_OUT || matches!(code - SIGNALLED, SIGALRM | SIGXCPU),
        None => matches!(outcome.signal, Some(SIGALRM | SIGXCPU)),
    }
}

fn cause(outcome: &Outcome) -> String {
    match (outcome.exit_code, outcome.answer.claim) {
        (Some(code), Some(claim)) => format!("exit code {code} does not fit its answer, {}", word(claim)),
        (Some(code), None) => format!("exit code {code} without an answer"),
        (None, _) => format!("killed by signal {}", outcome.signal.unwrap_or_default()),
    }
}
