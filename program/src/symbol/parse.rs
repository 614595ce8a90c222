//! Reads a term back from its printed text.
//!
//! This is the exact inverse of `print.rs`, and stricter than the grounder's parser: `f(a, b)`, `f()`
//! and `007` are rejected, because no term prints that way.

use super::Symbol;
use super::print::closing;
use super::term::{Function, Term};

/// The term that prints as `text`, if there is one.
pub(super) fn term(text: &str) -> Option<Term> {
    let mut reader = Reader { rest: text };
    // The functions whose closing parenthesis is still to come, outermost first.
    let mut open: Vec<OpenFunction<'_>> = Vec::new();
    'next_term: loop {
        let mut complete = match reader.start_of_term()? {
            Start::Complete(term) => term,
            Start::Open(function) => {
                open.push(function);
                continue;
            }
        };
        while let Some(mut parent) = open.pop() {
            parent.arguments.push(Symbol(complete));
            if reader.skip(closing(parent.name, parent.arguments.len())) {
                complete = parent.close();
            } else if reader.skip(",") {
                open.push(parent);
                continue 'next_term;
            } else {
                return None;
            }
        }
        return reader.rest.is_empty().then_some(complete);
    }
}

/// Whether `name` can name a constant or function.
pub fn is_identifier(name: &str) -> bool {
    let stem = name.trim_start_matches(['_', '\'']);
    stem.starts_with(|first: char| first.is_ascii_lowercase())
        && stem.chars().all(is_word_letter)
        && name != "not"
}

fn is_word_letter(letter: char) -> bool {
    letter.is_ascii_alphanumeric() || letter == '_' || letter == '\''
}

/// The beginning of a term.
enum Start<'a> {
    /// A term without arguments.
    Complete(Term),
    /// A function up to its opening parenthesis.
    Open(OpenFunction<'a>),
}

/// A function with the arguments read so far.
struct OpenFunction<'a> {
    name: &'a str,
    is_negated: bool,
    arguments: Vec<Symbol>,
}

impl OpenFunction<'_> {
    fn close(self) -> Term {
        Function::new(self.name, self.is_negated, self.arguments).into()
    }
}

/// A position in the text.
struct Reader<'a> {
    rest: &'a str,
}

impl<'a> Reader<'a> {
    /// Moves past `expected` if it comes next, and returns whether it did.
    fn skip(&mut self, expected: &str) -> bool {
        let Some(rest) = self.rest.strip_prefix(expected) else { return false };
        self.rest = rest;
        true
    }

    fn start_of_term(&mut self) -> Option<Start<'a>> {
        if self.skip("#inf") {
            return Some(Start::Complete(Term::Infimum));
        }
        if self.skip("#sup") {
            return Some(Start::Complete(Term::Supremum));
        }
        if self.skip("\"") {
            return self.rest_of_string().map(Start::Complete);
        }

        let start = self.rest;
        let is_negated = self.skip("-");
        let word_length = self.rest.find(|letter| !is_word_letter(letter)).unwrap_or(self.rest.len());
        let (word, rest) = self.rest.split_at(word_length);
        self.rest = rest;
        if word.starts_with(|first: char| first.is_ascii_digit()) {
            let signed_word = &start[..start.len() - rest.len()];
            return number(signed_word).map(Start::Complete);
        }

        let function = OpenFunction { name: word, is_negated, arguments: Vec::new() };
        let is_tuple = word.is_empty() && self.rest.starts_with('(');
        if !is_tuple && !is_identifier(word) {
            return None;
        }
        let is_empty_tuple = is_tuple && self.skip("()");
        if !is_empty_tuple && self.skip("(") {
            Some(Start::Open(function))
        } else {
            Some(Start::Complete(function.close()))
        }
    }

    /// Reads a string whose opening quote has been skipped.
    fn rest_of_string(&mut self) -> Option<Term> {
        let mut contents = String::new();
        let mut letters = self.rest.chars();
        loop {
            match letters.next()? {
                '"' => break,
                '\n' => return None,
                '\\' => match letters.next()? {
                    'n' => contents.push('\n'),
                    escaped @ ('"' | '\\') => contents.push(escaped),
                    _ => return None,
                },
                plain => contents.push(plain),
            }
        }
        self.rest = letters.as_str();
        Some(Term::String(contents.into()))
    }
}

/// The number that prints as `text`, which excludes `007` and `-0`.
fn number(text: &str) -> Option<Term> {
    let number: i64 = text.parse().ok()?;
    (itoa::Buffer::new().format(number) == text).then_some(Term::Number(number))
}
