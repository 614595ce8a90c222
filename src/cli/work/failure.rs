//! The ways in which the work of a run can fail.

use std::io;

use crate::Error;

/// Why the work ended early.
pub enum Failure {
    /// The input has errors, and they have been printed.
    Input {
        /// The message that follows them.
        conclusion: &'static str,
    },
    /// The solver failed or was cancelled.
    Library(Error),
    /// Standard output could not be written.
    Output(io::Error),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Library(error)
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Output(error)
    }
}
