//! The exit codes of the command. Where clingo has a code for a case, it is the same.

use super::report::{Cause, Summary};

/// A ground program, an analysis, a comparison or a help text was written.
pub const SUCCESS: u8 = 0;
/// An option is unknown or has a bad value.
pub const BAD_OPTION: u8 = 1;
/// The exit code for `--memory-limit`, and for a front end whose allocator has run out of memory.
pub const OUT_OF_MEMORY: u8 = 33;
/// The program has errors.
pub const INPUT_ERROR: u8 = 65;
/// `--verify` rejected a model.
pub const INTERNAL_ERROR: u8 = 70;
/// Standard output or a table could not be written.
pub const WRITE_ERROR: u8 = 74;
/// Options exclude each other, or an input could not be read.
pub const NOT_RUN: u8 = 128;

// The code of a search combines these three by bitwise or: 30 means that all models were found.
/// A signal or the time limit stopped the run.
pub const INTERRUPTED: u8 = 1;
const HAS_MODEL: u8 = 10;
/// On its own, it says that there is no model.
pub const EXHAUSTED: u8 = 20;

/// The exit code of a run that had no error.
pub fn of_result(summary: &Summary) -> u8 {
    let mut code = match summary.cause {
        Some(Cause::MemoryLimit) => return OUT_OF_MEMORY,
        Some(Cause::Signal | Cause::TimeLimit) => INTERRUPTED,
        None => SUCCESS,
    };
    if summary.has_model {
        code |= HAS_MODEL;
    }
    if summary.is_exhausted {
        code |= EXHAUSTED;
    }
    code
}
