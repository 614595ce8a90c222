//! Decides a run's status from how the solver ended and what it printed.

use signal_hook::consts::{SIGALRM, SIGXCPU};

use crate::results::{Status, stored_name};
use crate::supervisor::{Limit, Outcome, SIGNAL_EXIT_BASE};

// clingo's exit code is the bitwise OR of these.
const INTERRUPTED: i32 = 1;
const HAS_MODEL: i32 = 10;
const EXHAUSTED: i32 = 20;
const NO_MEMORY: i32 = 33;

const OUT_OF_MEMORY_CODES: [i32; 4] =
    [NO_MEMORY, NO_MEMORY | HAS_MODEL, NO_MEMORY | EXHAUSTED, NO_MEMORY | HAS_MODEL | EXHAUSTED];
/// The codes of a solver that ends in good order before it has finished the search.
const UNFINISHED_CODES: [i32; 4] = [0, INTERRUPTED, HAS_MODEL, HAS_MODEL | INTERRUPTED];
/// The exit code of the `timeout` command when its time is up.
const TIMEOUT_COMMAND_CODE: i32 = 124;

/// A run's status, and a note that is empty unless there is more to say.
pub struct Ending {
    pub status: Status,
    pub note: String,
}

pub fn judge(outcome: &Outcome) -> Ending {
    if let Some(status) = limit_status(outcome).or_else(|| valid_claim(outcome)) {
        Ending { status, note: String::new() }
    } else if stopped_at_own_limit(outcome) {
        Ending { status: Status::Timeout, note: "it stopped at a limit of its own".to_owned() }
    } else {
        let note = format!("{}. {}", cause_of_crash(outcome), outcome.errors);
        Ending { status: Status::Crash, note: note.trim().to_owned() }
    }
}

/// The status of a run that reached one of the runner's limits, or says that it ran out of memory.
fn limit_status(outcome: &Outcome) -> Option<Status> {
    match outcome.exceeded {
        Some(Limit::Memory) => Some(Status::OutOfMemory),
        Some(Limit::Time) => Some(Status::Timeout),
        None if OUT_OF_MEMORY_CODES.contains(&outcome.exit_code?) => Some(Status::OutOfMemory),
        None => None,
    }
}

/// The solver's claim, if its exit code is 0 or one that clingo has for that claim.
fn valid_claim(outcome: &Outcome) -> Option<Status> {
    let claim = outcome.answer.claim?;
    let code = outcome.exit_code?;
    let result = code & !INTERRUPTED;
    let fits_claim = if claim.claims_model() {
        result == HAS_MODEL || result == HAS_MODEL | EXHAUSTED
    } else {
        result == EXHAUSTED
    };
    if code == 0 || fits_claim { Some(claim) } else { None }
}

/// Whether a run without a valid claim ended in good order, at a limit that the runner did not set.
fn stopped_at_own_limit(outcome: &Outcome) -> bool {
    let is_timer = |signal: i32| signal == SIGALRM || signal == SIGXCPU;
    let Some(code) = outcome.exit_code else {
        return outcome.signal.is_some_and(is_timer);
    };
    if !UNFINISHED_CODES.contains(&code) {
        return code == TIMEOUT_COMMAND_CODE || is_timer(code - SIGNAL_EXIT_BASE);
    }
    let answer = &outcome.answer;
    // clingo prints UNKNOWN after an error too, and its Python front end then exits with 0.
    let gave_up = answer.says_unknown && answer.claim.is_none() && !outcome.errors.contains("*** ERROR");
    answer.says_time_limit || gave_up
}

fn cause_of_crash(outcome: &Outcome) -> String {
    let Some(code) = outcome.exit_code else {
        return format!("killed by signal {}", outcome.signal.unwrap_or_default());
    };
    match outcome.answer.claim {
        Some(claim) => format!("exit code {code} does not fit its answer, {}", stored_name(claim)),
        None => format!("exit code {code} without an answer"),
    }
}
