//! Ground programs as input.

use std::ops::Range;

use wellset_program::format::{AspifReader, ReadError, SmodelsReader, SpecialNames, is_aspif};
use wellset_program::{Atom, Directive, Label, Program};

use crate::{Diagnostic, Error, Location, Solver};

enum Reader {
    Aspif(AspifReader),
    Smodels(SmodelsReader),
}

/// A ground program that is being read, step by step.
pub(crate) struct GroundFile {
    name: String,
    reader: Reader,
}

/// What the solver remembers of the ground programs that it was given.
#[derive(Default)]
pub(crate) struct GroundInput {
    /// The file that has several steps, if there is one. It knows its own numbers for the atoms.
    incremental: Option<GroundFile>,
    pub has_steps_left: bool,
    /// The atoms of each step read so far.
    atoms: Vec<Range<usize>>,
    /// The shown symbols that the grounder has not been told of, by their place among all.
    pub unimported: Vec<usize>,
}

fn located(name: &str, error: &ReadError) -> Error {
    Error::Input(vec![Diagnostic::error_at(
        Some(Location::whole_line(name, error.line)),
        error.message.as_str(),
    )])
}

impl GroundFile {
    pub fn open(name: &str, bytes: Vec<u8>, special: SpecialNames) -> Result<Self, Error> {
        let start = bytes.trim_ascii_start();
        let reader = if is_aspif(&bytes) {
            Reader::Aspif(AspifReader::new(bytes).map_err(|error| located(name, &error))?)
        } else if start.first().is_some_and(u8::is_ascii_digit) {
            Reader::Smodels(SmodelsReader::new(bytes, special))
        } else {
            let hint = match start {
                [b'p' | b'c' | b'*', next, ..] if next.is_ascii_whitespace() => {
                    "DIMACS and OPB are not supported"
                }
                _ => "source text must be grounded first",
            };
            return Err(Error::Misuse(format!("'{name}' is neither aspif nor in smodels format; {hint}")));
        };
        Ok(Self { name: name.to_owned(), reader })
    }

    /// Returns whether another step follows.
    fn read_step(&mut self, program: &mut Program) -> Result<bool, Error> {
        let outcome = match &mut self.reader {
            Reader::Aspif(reader) => reader.step(program),
            Reader::Smodels(reader) => reader.step(program),
        };
        outcome.map_err(|error| located(&self.name, &error))
    }
}

impl GroundInput {
    pub fn is_empty(&self) -> bool {
        self.atoms.is_empty()
    }

    pub fn is_incremental(&self) -> bool {
        self.incremental.is_some()
    }

    pub fn has_atom(&self, atom: Atom) -> bool {
        let step = self.atoms.partition_point(|atoms| atoms.end <= atom.index());
        self.atoms.get(step).is_some_and(|atoms| atoms.contains(&atom.index()))
    }

    /// The number that the incremental file has for an atom.
    fn number_of(&self, atom: Atom) -> Option<u64> {
        match &self.incremental.as_ref()?.reader {
            Reader::Aspif(reader) => reader.number_of(atom),
            Reader::Smodels(reader) => reader.number_of(atom),
        }
    }
}

impl Solver {
    /// Reads a file's next step, and keeps the file if it has or had more.
    pub(crate) fn read_ground_file(
        &mut self,
        mut file: GroundFile,
        is_first_step: bool,
    ) -> Result<(), Error> {
        self.update_shown();
        let first_atom = self.program.atom_bound();
        let first_directive = self.program.directives.len();
        let has_more = file.read_step(&mut self.program).inspect_err(|_| self.is_broken = true)?;
        for directive in &self.program.directives[first_directive..] {
            if let &Directive::External(atom, _) = directive {
                self.grounder.externals().insert(atom);
            }
        }
        if let Reader::Smodels(reader) = &mut file.reader
            && let Some(line) = reader.take_first_edge()
        {
            self.grounder.inform(
                Location::whole_line(&file.name, line),
                "atoms like this one are read as #edge statements",
                "give --no-parse-ext if they are ordinary atoms",
            );
        }
        let new_symbols = self.shown.update(&mut self.program, true);
        self.ground_input.unimported.extend(new_symbols);
        self.ground_input.atoms.push(first_atom..self.program.atom_bound());
        self.ground_input.has_steps_left = has_more;
        if has_more || !is_first_step {
            self.ground_input.incremental = Some(file);
        }
        Ok(())
    }

    pub(crate) fn read_next_ground_step(&mut self) -> Result<(), Error> {
        let has_steps_left = self.ground_input.has_steps_left;
        match self.ground_input.incremental.take_if(|_| has_steps_left) {
            Some(file) => self.read_ground_file(file, false),
            None => Ok(()),
        }
    }

    /// Lets rules, assumptions and `set_external` refer to the shown symbols of ground input.
    pub(crate) fn import_symbols(&mut self) {
        let texts = self.program.texts.clone();
        for place in std::mem::take(&mut self.ground_input.unimported) {
            let (text, lit) = self.shown.entries()[place];
            self.grounder.import(texts.get(text as usize), lit, &mut self.program);
        }
    }

    /// What a message calls an atom: its symbol, or else its number in the input.
    pub(crate) fn name_of(&self, atom: Atom) -> String {
        let is_its_name =
            |&(label, _, lit): &(Label, &str, _)| label != Label::HiddenAtom && lit == atom.positive();
        let from_source = self.grounder.texts_of(&[atom]).remove(0);
        let from_label = || self.program.labelled().find(is_its_name).map(|(_, text, _)| text.to_owned());
        from_source.or_else(from_label).unwrap_or_else(|| {
            format!("number {}", self.ground_input.number_of(atom).unwrap_or(atom.index() as u64))
        })
    }
}
