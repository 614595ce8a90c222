//! What the readers of numeric formats share: fields, atom numbers and weight bodies.

use hashbrown::HashMap;

use crate::{Atom, HeadKind, ProgramLit, Sink, Weight, at_least};

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: {message}")]
pub struct ReadError {
    pub line: usize,
    /// The byte at which reading stopped.
    pub offset: usize,
    pub message: String,
}

pub(super) type Read<T> = Result<T, ReadError>;

#[derive(Default)]
pub(super) struct Fields {
    input: Vec<u8>,
    at: usize,
    /// The file's small atom numbers; atom 0 marks an unused one.
    dense: Vec<Atom>,
    /// Numbers beyond the size of the file, for which a table would be out of proportion.
    sparse: HashMap<u64, Atom>,
}

impl Fields {
    pub fn new(mut input: Vec<u8>) -> Self {
        if !input.contains(&b'\n') {
            input.iter_mut().filter(|byte| **byte == b'\r').for_each(|byte| *byte = b'\n');
        }
        Self { input, ..Self::default() }
    }

    /// The line at which reading stands. It takes linear time.
    pub fn line(&self) -> usize {
        1 + self.input[..self.at].iter().filter(|&&byte| byte == b'\n').count()
    }

    pub fn fail<T>(&self, message: impl Into<String>) -> Read<T> {
        Err(ReadError { line: self.line(), offset: self.at, message: message.into() })
    }

    fn skip_space(&mut self) {
        while self.input.get(self.at).is_some_and(u8::is_ascii_whitespace) {
            self.at += 1;
        }
    }

    pub fn at_end(&mut self) -> bool {
        self.skip_space();
        self.at == self.input.len()
    }

    pub fn eat(&mut self, word: &str) -> bool {
        self.skip_space();
        let found = self.input[self.at..].starts_with(word.as_bytes());
        self.at += if found { word.len() } else { 0 };
        found
    }

    pub fn integer(&mut self) -> Read<i64> {
        self.skip_space();
        let negative = self.input.get(self.at) == Some(&b'-');
        self.at += usize::from(negative);
        let start = self.at;
        let mut value: i128 = 0;
        while let Some(digit @ b'0'..=b'9') = self.input.get(self.at) {
            value = (value * 10 + i128::from(digit - b'0')).min(1 << 64);
            self.at += 1;
        }
        if self.at == start {
            return self.fail(if start == self.input.len() {
                "the program ends too early"
            } else {
                "a number was expected"
            });
        }
        i64::try_from(if negative { -value } else { value })
            .or_else(|_| self.fail("the number does not fit 64 bits"))
    }

    /// Looks at the next field without taking it.
    pub fn next_integer_is(&mut self, expected: i64) -> bool {
        let start = self.at;
        let is_expected = self.integer() == Ok(expected);
        self.at = start;
        is_expected
    }

    /// A length, which the rest of the input must be able to fill.
    pub fn count(&mut self) -> Read<usize> {
        match usize::try_from(self.integer()?) {
            Ok(count) if count <= self.input.len() - self.at => Ok(count),
            _ => self.fail("the count is negative or exceeds the input"),
        }
    }

    pub fn one_of<T: Copy>(&mut self, what: &str, options: &[T]) -> Read<T> {
        let number = self.integer()?;
        match usize::try_from(number).ok().and_then(|index| options.get(index)) {
            Some(&option) => Ok(option),
            None => self.fail(format!("{number} is not a known {what}")),
        }
    }

    pub fn atom_numbered(&mut self, sink: &mut dyn Sink, number: i64) -> Read<Atom> {
        if number <= 0 {
            return self.fail("an atom must be a positive number");
        }
        let slot = match usize::try_from(number) {
            Ok(index) if index <= self.input.len() => {
                if index >= self.dense.len() {
                    self.dense.resize(index + 1, Atom::default());
                }
                &mut self.dense[index]
            }
            _ => self.sparse.entry(number.unsigned_abs()).or_default(),
        };
        if *slot == Atom::default() {
            *slot = sink.new_atom();
        }
        Ok(*slot)
    }

    /// The file's number for an atom. It takes linear time.
    pub fn number_of(&self, atom: Atom) -> Option<u64> {
        let dense = (0..).zip(&self.dense);
        let sparse = self.sparse.iter().map(|(&number, known)| (number, known));
        dense.chain(sparse).find(|&(_, &known)| known == atom).map(|(number, _)| number)
    }

    pub fn atom(&mut self, sink: &mut dyn Sink) -> Read<Atom> {
        let number = self.integer()?;
        self.atom_numbered(sink, number)
    }

    pub fn lit(&mut self, sink: &mut dyn Sink) -> Read<ProgramLit> {
        let number = self.integer()?;
        let atom = self.atom_numbered(sink, number.saturating_abs())?;
        Ok(if number < 0 { atom.negative() } else { atom.positive() })
    }

    pub fn atoms(&mut self, sink: &mut dyn Sink) -> Read<Vec<Atom>> {
        (0..self.count()?).map(|_| self.atom(sink)).collect()
    }

    /// One space, then `length` bytes.
    pub fn text(&mut self, length: usize) -> Read<String> {
        let Some(bytes) = self.input.get(self.at + 1..self.at + 1 + length) else {
            return self.fail("the program ends inside a name");
        };
        let Ok(text) = String::from_utf8(bytes.to_vec()) else { return self.fail("the name is not UTF-8") };
        self.at += 1 + length;
        Ok(text)
    }

    pub fn skip_line(&mut self) {
        self.at += self.input[self.at..].iter().take_while(|&&byte| byte != b'\n').count();
    }

    pub fn rest_of_line(&mut self) -> Read<String> {
        let start = self.at;
        self.skip_line();
        match str::from_utf8(&self.input[start..self.at]) {
            Ok(text) => Ok(text.trim().to_owned()),
            Err(_) => self.fail("the line is not UTF-8"),
        }
    }

    pub fn weight_rule(
        &self,
        sink: &mut dyn Sink,
        kind: HeadKind,
        head: &[Atom],
        bound: Weight,
        terms: &[(ProgramLit, Weight)],
    ) -> Read<()> {
        if terms.iter().any(|&(_, weight)| weight < 0) {
            return self.fail("a weight in a rule body must not be negative");
        }
        if terms.iter().try_fold(0, |total: Weight, &(_, weight)| total.checked_add(weight)).is_none() {
            return self.fail("the weights together do not fit 64 bits");
        }
        match (kind, head) {
            (HeadKind::Disjunction, &[atom]) if bound > 0 && terms.iter().all(|term| term.1 > 0) => {
                sink.weight_rule(atom, bound, terms);
            }
            _ => match at_least(sink, bound.into(), terms) {
                ProgramLit::FALSE => {}
                ProgramLit::TRUE => sink.rule(kind, head, &[]),
                lit => sink.rule(kind, head, &[lit]),
            },
        }
        Ok(())
    }
}
