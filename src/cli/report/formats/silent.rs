//! `--outf=3`: no output. Only the exit code tells the result.

use std::io::{self, Write};

use crate::cli::report::output_format::{Answer, AnswerParts, OutputFormat};
use crate::cli::report::style::{Print, Quiet};

/// The format that prints nothing.
pub struct Silent;

impl OutputFormat for Silent {
    /// Asking for no models saves the time to collect their atoms.
    fn quiet(&self, _asked: Option<Quiet>) -> Quiet {
        Quiet { models: Print::None, costs: Print::None, calls: Print::None }
    }

    fn answer(&mut self, _out: &mut dyn Write, _answer: &Answer, _parts: AnswerParts) -> io::Result<()> {
        Ok(())
    }
}
