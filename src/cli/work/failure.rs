//! The ways in which the work of a run can fail.

use std::io;

use crate::Error;
use crate::cli::args::TableFile;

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
    /// A table could not be written, which the message says.
    Table(String),
}

impl Failure {
    pub fn table(table: &TableFile, cause: io::Error) -> Self {
        Self::Table(format!("cannot write '{}': {cause}", table.file.display()))
    }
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
