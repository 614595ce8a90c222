//! Reads the fields of a numeric format, such as integers, counts and atoms. Both readers build on it.

use super::atom_numbers::AtomNumbers;
use crate::{Atom, HeadKind, ProgramLit, Sink, Weight, add_weight_rule};

/// A fault in a ground file.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: {message}")]
pub struct ReadError {
    /// Counted from 1.
    pub line: usize,
    /// The byte at which reading stopped.
    pub offset: usize,
    pub message: String,
}

pub(super) type ReadResult<T> = Result<T, ReadError>;

/// A magnitude that is too large for an `i64` of either sign. Reading digits saturates at it.
const TOO_LARGE: i128 = 1 << 64;

/// A position in a file whose fields are separated by white space.
pub(super) struct Fields {
    input: Vec<u8>,
    position: usize,
    atom_numbers: AtomNumbers,
}

impl Fields {
    pub fn new(mut input: Vec<u8>) -> Self {
        // A file without a line feed may end its lines with carriage returns.
        if !input.contains(&b'\n') {
            for byte in &mut input {
                if *byte == b'\r' {
                    *byte = b'\n';
                }
            }
        }
        let atom_numbers = AtomNumbers::new(input.len());
        Self { input, position: 0, atom_numbers }
    }

    /// The line of the current position. It takes linear time.
    pub fn line(&self) -> usize {
        1 + self.input[..self.position].iter().filter(|&&byte| byte == b'\n').count()
    }

    /// An error at the current position.
    pub fn fail<T>(&self, message: impl Into<String>) -> ReadResult<T> {
        Err(ReadError { line: self.line(), offset: self.position, message: message.into() })
    }

    /// The file's number for an atom. It takes linear time.
    pub fn number_of(&self, atom: Atom) -> Option<u64> {
        self.atom_numbers.number_of(atom)
    }

    fn skip_space(&mut self) {
        while self.input.get(self.position).is_some_and(u8::is_ascii_whitespace) {
            self.position += 1;
        }
    }

    /// Whether only white space is left.
    pub fn at_end(&mut self) -> bool {
        self.skip_space();
        self.position == self.input.len()
    }

    /// Takes `word` if it comes next, and returns whether it did.
    pub fn eat(&mut self, word: &str) -> bool {
        self.skip_space();
        let is_next = self.input[self.position..].starts_with(word.as_bytes());
        if is_next {
            self.position += word.len();
        }
        is_next
    }

    pub fn integer(&mut self) -> ReadResult<i64> {
        self.skip_space();
        let is_negative = self.input.get(self.position) == Some(&b'-');
        if is_negative {
            self.position += 1;
        }
        let start = self.position;
        let mut magnitude: i128 = 0;
        while let Some(digit @ b'0'..=b'9') = self.input.get(self.position) {
            magnitude = (magnitude * 10 + i128::from(digit - b'0')).min(TOO_LARGE);
            self.position += 1;
        }
        if self.position == start {
            let is_at_end = start == self.input.len();
            return self.fail(if is_at_end { "the program ends too early" } else { "a number was expected" });
        }
        match i64::try_from(if is_negative { -magnitude } else { magnitude }) {
            Ok(value) => Ok(value),
            Err(_) => self.fail("the number does not fit 64 bits"),
        }
    }

    /// Looks at the next field without taking it.
    pub fn next_integer_is(&mut self, expected: i64) -> bool {
        let start = self.position;
        let is_expected = self.integer() == Ok(expected);
        self.position = start;
        is_expected
    }

    /// Reads a length. It must not exceed the rest of the input, so it is safe to allocate for it.
    pub fn count(&mut self) -> ReadResult<usize> {
        match usize::try_from(self.integer()?) {
            Ok(count) if count <= self.input.len() - self.position => Ok(count),
            _ => self.fail("the count is negative or exceeds the input"),
        }
    }

    /// Reads an index into `options`, and returns that option. `what` names the field in an error.
    pub fn one_of<T: Copy>(&mut self, what: &str, options: &[T]) -> ReadResult<T> {
        let number = self.integer()?;
        match usize::try_from(number).ok().and_then(|index| options.get(index)) {
            Some(&option) => Ok(option),
            None => self.fail(format!("{number} is not a known {what}")),
        }
    }

    /// The atom for a number that has just been read.
    pub fn atom_numbered(&mut self, sink: &mut dyn Sink, number: i64) -> ReadResult<Atom> {
        if number <= 0 {
            return self.fail("an atom must be a positive number");
        }
        Ok(self.atom_numbers.atom(sink, number.unsigned_abs()))
    }

    pub fn atom(&mut self, sink: &mut dyn Sink) -> ReadResult<Atom> {
        let number = self.integer()?;
        self.atom_numbered(sink, number)
    }

    /// Reads an atom's number, with a minus sign for `not`.
    pub fn lit(&mut self, sink: &mut dyn Sink) -> ReadResult<ProgramLit> {
        let number = self.integer()?;
        let atom = self.atom_numbered(sink, number.saturating_abs())?;
        Ok(if number < 0 { atom.negative() } else { atom.positive() })
    }

    /// Reads a count, and then that many atoms.
    pub fn atoms(&mut self, sink: &mut dyn Sink) -> ReadResult<Vec<Atom>> {
        let count = self.count()?;
        (0..count).map(|_| self.atom(sink)).collect()
    }

    /// Reads a count, and then that many literals.
    pub fn lits(&mut self, sink: &mut dyn Sink) -> ReadResult<Vec<ProgramLit>> {
        let count = self.count()?;
        (0..count).map(|_| self.lit(sink)).collect()
    }

    /// Skips one space, and reads `length` bytes.
    pub fn text(&mut self, length: usize) -> ReadResult<String> {
        let start = self.position + 1;
        let Some(bytes) = self.input.get(start..start + length) else {
            return self.fail("the program ends inside a name");
        };
        let Ok(text) = String::from_utf8(bytes.to_vec()) else {
            return self.fail("the name is not UTF-8");
        };
        self.position = start + length;
        Ok(text)
    }

    /// Moves to the end of the current line.
    pub fn skip_line(&mut self) {
        self.position += self.input[self.position..].iter().take_while(|&&byte| byte != b'\n').count();
    }

    /// Reads to the end of the current line, and trims white space.
    pub fn rest_of_line(&mut self) -> ReadResult<String> {
        let start = self.position;
        self.skip_line();
        match str::from_utf8(&self.input[start..self.position]) {
            Ok(text) => Ok(text.trim().to_owned()),
            Err(_) => self.fail("the line is not UTF-8"),
        }
    }

    /// Checks the weight rule that has just been read, and hands it to the sink.
    pub fn weight_rule(
        &self,
        sink: &mut dyn Sink,
        kind: HeadKind,
        head: &[Atom],
        bound: Weight,
        terms: &[(ProgramLit, Weight)],
    ) -> ReadResult<()> {
        add_weight_rule(sink, kind, head, bound, terms).or_else(|error| self.fail(error.to_string()))
    }
}
