//! Ground programs as input: aspif and the smodels format.

use std::ops::Range;

use wellset_program::format::{AspifReader, ReadError, SmodelsReader, SpecialNames, is_aspif};
use wellset_program::{Atom, Program};

use crate::{Diagnostic, Error, Location};

enum Reader {
    Aspif(AspifReader),
    Smodels(SmodelsReader),
}

/// A ground program that is being read, step by step.
pub(crate) struct GroundFile {
    name: String,
    reader: Reader,
}

/// A reader's error, with the name of its file.
fn located(name: &str, error: &ReadError) -> Error {
    let location = Location::whole_line(name, error.line);
    Error::Input(vec![Diagnostic::error_at(Some(location), error.message.as_str())])
}

impl GroundFile {
    /// Tells the format by the first bytes.
    pub fn open(name: &str, bytes: Vec<u8>, special: SpecialNames) -> Result<Self, Error> {
        let start = bytes.trim_ascii_start();
        let reader = if is_aspif(&bytes) {
            Reader::Aspif(AspifReader::new(bytes).map_err(|error| located(name, &error))?)
        } else if start.first().is_some_and(u8::is_ascii_digit) {
            Reader::Smodels(SmodelsReader::new(bytes, special))
        } else {
            let is_dimacs_or_opb =
                matches!(start, [b'p' | b'c' | b'*', next, ..] if next.is_ascii_whitespace());
            let hint = if is_dimacs_or_opb {
                "DIMACS and OPB are not supported"
            } else {
                "source text must be grounded first"
            };
            return Err(Error::Misuse(format!("'{name}' is neither aspif nor in smodels format; {hint}")));
        };
        Ok(Self { name: name.to_owned(), reader })
    }

    /// Adds the next step to `program`, and returns whether another follows.
    pub fn read_step(&mut self, program: &mut Program) -> Result<bool, Error> {
        let outcome = match &mut self.reader {
            Reader::Aspif(reader) => reader.step(program),
            Reader::Smodels(reader) => reader.step(program),
        };
        outcome.map_err(|error| located(&self.name, &error))
    }

    /// Where the name of an smodels atom was first read as an `#edge`. It is given out once.
    pub fn take_first_edge(&mut self) -> Option<Location> {
        match &mut self.reader {
            Reader::Aspif(_) => None,
            Reader::Smodels(reader) => Some(Location::whole_line(&self.name, reader.take_first_edge()?)),
        }
    }
}

/// What the solver remembers of the ground programs that it was given.
#[derive(Default)]
pub(crate) struct GroundInput {
    /// The file that has several steps, if there is one. It knows its own numbers for the atoms.
    pub incremental: Option<GroundFile>,
    pub has_steps_left: bool,
    /// The indexes of its shown symbols, and how many of them the grounder has been told of.
    pub symbols: Vec<usize>,
    pub imported: usize,
    /// The atoms of each step read so far.
    atoms: Vec<Range<usize>>,
}

impl GroundInput {
    pub fn is_empty(&self) -> bool {
        self.atoms.is_empty()
    }

    pub fn is_incremental(&self) -> bool {
        self.incremental.is_some()
    }

    /// Records the atoms of a step that has just been read.
    pub fn note_atoms(&mut self, atoms: Range<usize>) {
        self.atoms.push(atoms);
    }

    /// Whether an atom comes from ground input.
    pub fn has_atom(&self, atom: Atom) -> bool {
        let step = self.atoms.partition_point(|atoms| atoms.end <= atom.index());
        self.atoms.get(step).is_some_and(|atoms| atoms.contains(&atom.index()))
    }

    /// The number that the incremental file has for an atom.
    pub fn number_of(&self, atom: Atom) -> Option<u64> {
        match &self.incremental.as_ref()?.reader {
            Reader::Aspif(reader) => reader.number_of(atom),
            Reader::Smodels(reader) => reader.number_of(atom),
        }
    }
}
