//! Ground programs as input.

use wellset_program::Program;
use wellset_program::format::{AspifReader, ReadError, is_aspif, read_smodels};

use crate::{Diagnostic, Error, Location};

/// An aspif file with steps still to read.
pub(crate) struct GroundInput {
    name: String,
    reader: AspifReader,
}

fn located(name: &str, error: &ReadError) -> Error {
    Error::Input(vec![Diagnostic::error_at(
        Some(Location::whole_line(name, error.line)),
        error.message.as_str(),
    )])
}

impl GroundInput {
    /// Reads the first step, and returns the rest if there is more.
    pub fn read(name: &str, bytes: Vec<u8>, program: &mut Program) -> Result<Option<Self>, Error> {
        if is_aspif(&bytes) {
            let reader = AspifReader::new(bytes).map_err(|error| located(name, &error))?;
            return Self { name: name.to_owned(), reader }.read_step(program);
        }
        let hint = match bytes.trim_ascii_start().first() {
            Some(b'0'..=b'9') => {
                return read_smodels(bytes, program).map(|()| None).map_err(|error| located(name, &error));
            }
            Some(b'p' | b'c' | b'*')
                if bytes.trim_ascii_start().get(1).is_some_and(u8::is_ascii_whitespace) =>
            {
                "DIMACS and OPB are not supported"
            }
            _ => "source text must be grounded first",
        };
        Err(Error::Misuse(format!("'{name}' is neither aspif nor in smodels format; {hint}")))
    }

    pub fn read_step(mut self, program: &mut Program) -> Result<Option<Self>, Error> {
        let has_more = self.reader.step(program).map_err(|error| located(&self.name, &error))?;
        Ok(has_more.then_some(self))
    }
}
