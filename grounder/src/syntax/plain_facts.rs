//! Reads facts in their most common spelling straight from the bytes.
//!
//! It knows decimal integers, names, strings without escapes, and function terms of those. At anything else,
//! a comment included, it stops before the statement and leaves that to the lexer.

use super::lexer::SAFE_DIGITS;
use crate::term::{Functor, Interner, Value};

/// Stands for a term that the interner could not take.
const MISSING: Value = Value::INFIMUM;

/// A function term whose closing parenthesis is still to come.
struct OpenTerm<'a> {
    name: &'a str,
    /// Where its arguments start in [`PlainFacts::values`].
    first_argument: usize,
}

/// An argument that the interner could not take. It must be read again with one that can.
#[derive(Clone, Copy)]
pub(super) struct MissingTerm {
    /// Its place in [`PlainFacts::values`].
    pub place: usize,
    /// Where its text starts.
    pub offset: usize,
}

/// The name and the number of arguments of a fact.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Signature<'a> {
    pub name: &'a str,
    pub arity: usize,
}

pub(super) struct PlainFacts<'a> {
    text: &'a str,
    /// Just after the last fact that was taken.
    pub end: usize,
    /// The arguments of the facts that were taken, end to end.
    pub values: Vec<Value>,
    pub missing: Vec<MissingTerm>,
    /// Innermost last.
    open: Vec<OpenTerm<'a>>,
    /// The next byte to read.
    offset: usize,
}

impl<'a> PlainFacts<'a> {
    pub fn new(text: &'a str, offset: usize) -> Self {
        Self { text, end: offset, values: Vec::new(), missing: Vec::new(), open: Vec::new(), offset }
    }

    /// Takes the next statement if it is a plain fact.
    #[inline]
    pub fn fact(&mut self, terms: &mut impl Interner) -> Option<Signature<'a>> {
        let first_value = self.values.len();
        let first_missing = self.missing.len();
        self.offset = self.end;
        let Some(name) = self.name_and_arguments(terms) else {
            self.values.truncate(first_value);
            self.missing.truncate(first_missing);
            return None;
        };
        self.end = self.offset;
        Some(Signature { name, arity: self.values.len() - first_value })
    }

    /// Reads a missing term again.
    pub fn fill_in(&mut self, missing: MissingTerm, terms: &mut impl Interner) {
        self.offset = missing.offset;
        if self.push_term(terms).is_some() {
            // This moves the term that has just been pushed to the place.
            self.values.swap_remove(missing.place);
        }
    }

    #[inline]
    fn name_and_arguments(&mut self, terms: &mut impl Interner) -> Option<&'a str> {
        self.skip_spaces();
        let name = self.name()?;
        if self.eat(b'(') {
            loop {
                let offset = self.offset;
                self.push_term(terms)?;
                if self.values.last() == Some(&MISSING) {
                    self.missing.push(MissingTerm { place: self.values.len() - 1, offset });
                }
                if !self.eat(b',') {
                    break;
                }
            }
            self.eat(b')').then_some(())?;
        }
        (self.eat(b'.') && self.peek() != b'.').then_some(name)
    }

    /// Takes a term and pushes it on `values`.
    #[inline(always)]
    fn push_term(&mut self, terms: &mut impl Interner) -> Option<()> {
        self.open.clear();
        loop {
            self.skip_spaces();
            let value = match self.peek() {
                b'0'..=b'9' => terms.try_number(self.digits()?),
                b'-' => {
                    self.offset += 1;
                    terms.try_number(-self.digits()?)
                }
                b'"' => terms.try_string(self.string()?),
                _ => {
                    let name = self.name()?;
                    if self.eat(b'(') {
                        self.open.push(OpenTerm { name, first_argument: self.values.len() });
                        continue;
                    }
                    terms.try_constant(name)
                }
            };
            self.values.push(value.unwrap_or(MISSING));
            // Close open terms until one of them goes on with another argument.
            while !self.open.is_empty() && self.eat(b')') {
                self.close_term(terms);
            }
            if self.open.is_empty() {
                return Some(());
            }
            self.eat(b',').then_some(())?;
        }
    }

    fn close_term(&mut self, terms: &mut impl Interner) {
        let Some(OpenTerm { name, first_argument }) = self.open.pop() else { return };
        let arguments = &self.values[first_argument..];
        let name = terms.try_name(name).filter(|_| !arguments.contains(&MISSING));
        let value = name.and_then(|name| terms.try_function(Functor::new(name, arguments.len()), arguments));
        self.values.truncate(first_argument);
        self.values.push(value.unwrap_or(MISSING));
    }

    /// The next byte, or 0 at the end.
    #[inline(always)]
    fn peek(&self) -> u8 {
        self.text.as_bytes().get(self.offset).copied().unwrap_or(0)
    }

    #[inline(always)]
    fn skip_spaces(&mut self) {
        while matches!(self.peek(), b' ' | b'\n' | b'\r' | b'\t') {
            self.offset += 1;
        }
    }

    #[inline(always)]
    fn eat(&mut self, byte: u8) -> bool {
        if self.peek() != byte {
            self.skip_spaces();
        }
        let is_there = self.peek() == byte;
        self.offset += usize::from(is_there);
        is_there
    }

    #[inline(always)]
    fn name(&mut self) -> Option<&'a str> {
        let rest = &self.text.as_bytes()[self.offset..];
        rest.first().filter(|first| first.is_ascii_lowercase())?;
        let length = rest.iter().take_while(|&&byte| byte.is_ascii_alphanumeric() || byte == b'_').count();
        let name = &self.text[self.offset..self.offset + length];
        self.offset += length;
        (name != "not").then_some(name)
    }

    #[inline(always)]
    fn digits(&mut self) -> Option<i64> {
        let start = self.offset;
        let has_leading_zero = self.peek() == b'0';
        let mut number: i64 = 0;
        while let digit @ b'0'..=b'9' = self.peek() {
            number = number.wrapping_mul(10).wrapping_add(i64::from(digit - b'0'));
            self.offset += 1;
        }
        let most_digits = if has_leading_zero { 1 } else { SAFE_DIGITS };
        (1..=most_digits).contains(&(self.offset - start)).then_some(number)
    }

    /// The contents of the string that starts at the next byte.
    #[inline]
    fn string(&mut self) -> Option<&'a str> {
        let start = self.offset + 1;
        let end = start + memchr::memchr3(b'"', b'\\', b'\n', &self.text.as_bytes()[start..])?;
        self.offset = end + 1;
        (self.text.as_bytes()[end] == b'"').then(|| &self.text[start..end])
    }
}
