//! Splits text into records, by RFC 4180 and the liberties that people take with it.
//!
//! The `csv` crate does not tell whether a cell was quoted, keeps a quote after a space as text, and lets an
//! unclosed quote swallow the rest of the file. Each of those would misread a table silently.

use std::borrow::Cow;

const QUOTE: u8 = b'"';
/// Joined files have one at the start of each.
const BYTE_ORDER_MARK: char = '\u{FEFF}';

/// One row of a file.
#[derive(Clone, Default)]
pub(super) struct Record<'t> {
    /// The line on which it starts.
    pub line: usize,
    /// Without their quotes, and without the spaces outside those.
    pub cells: Vec<Cow<'t, str>>,
}

impl Record<'_> {
    /// The cells that are not empty.
    pub fn filled(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(AsRef::as_ref).filter(|cell: &&str| !cell.is_empty())
    }

    pub fn is_blank(&self) -> bool {
        self.filled().next().is_none()
    }
}

/// A quote that opens on this line, and is not properly closed.
pub(super) struct UnclosedQuote {
    pub line: usize,
}

#[derive(Clone)]
pub(super) struct Records<'t> {
    rest: &'t str,
    separator: u8,
    line: usize,
}

impl<'t> Records<'t> {
    /// `line` is the number of the text's first line.
    pub fn new(text: &'t str, separator: u8, line: usize) -> Self {
        Self { rest: text, separator, line }
    }

    /// Puts the next row into `record`, and returns whether there is one.
    pub fn read(&mut self, record: &mut Record<'t>) -> Result<bool, UnclosedQuote> {
        if self.rest.is_empty() {
            return Ok(false);
        }
        record.line = self.line;
        record.cells.clear();
        loop {
            record.cells.push(self.cell()?);
            if self.rest.as_bytes().first() != Some(&self.separator) {
                break;
            }
            self.rest = &self.rest[1..];
        }
        // The line breaks in cells have been converted along with those of the rows.
        if self.rest.starts_with('\r') {
            for cell in record.cells.iter_mut().filter(|cell| cell.contains('\r')) {
                *cell = cell.replace("\r\n", "\n").replace('\r', "\n").into();
            }
        }
        self.rest = self.rest.strip_prefix('\r').unwrap_or(self.rest);
        self.rest = self.rest.strip_prefix('\n').unwrap_or(self.rest);
        self.line += 1;
        Ok(true)
    }

    /// The length of the text up to the next separator or line end.
    fn plain_length(&self, text: &str) -> usize {
        let ends_cell = |byte: u8| byte == self.separator || byte == b'\n' || byte == b'\r';
        text.bytes().position(ends_cell).unwrap_or(text.len())
    }

    fn cell(&mut self) -> Result<Cow<'t, str>, UnclosedQuote> {
        let (plain, after_plain) = self.rest.split_at(self.plain_length(self.rest));
        let trimmed = plain.trim_matches(is_padding);
        if trimmed.as_bytes().first() == Some(&QUOTE) {
            let unclosed = UnclosedQuote { line: self.line };
            let inside = &self.rest.trim_start_matches(is_padding)[1..];
            let Some(length) = quoted_length(inside) else { return Err(unclosed) };
            let (contents, after_quote) = (&inside[..length], &inside[length + 1..]);
            let (trailer, rest) = after_quote.split_at(self.plain_length(after_quote));
            if trailer.chars().all(is_padding) {
                self.rest = rest;
                self.line += line_breaks(contents);
                return Ok(if contents.contains('"') {
                    contents.replace("\"\"", "\"").into()
                } else {
                    contents.into()
                });
            }
            // Text such as `"Yes," she said` has its quotes for a reason of its own.
            if rest.len() != after_plain.len() {
                return Err(unclosed);
            }
        }
        self.rest = after_plain;
        Ok(trimmed.into())
    }
}

/// Whether a character counts for nothing at the edge of a cell without quotes.
pub(super) fn is_padding(letter: char) -> bool {
    letter.is_whitespace() || letter == BYTE_ORDER_MARK
}

/// The length of the text before the first quote that is not doubled.
fn quoted_length(text: &str) -> Option<usize> {
    let mut start = 0;
    loop {
        let quote = start + memchr::memchr(QUOTE, &text.as_bytes()[start..])?;
        if text.as_bytes().get(quote + 1) != Some(&QUOTE) {
            return Some(quote);
        }
        start = quote + 2;
    }
}

fn line_breaks(text: &str) -> usize {
    let bytes = text.as_bytes();
    let is_counted = |&place: &usize| bytes[place] == b'\n' || bytes.get(place + 1) != Some(&b'\n');
    memchr::memchr2_iter(b'\n', b'\r', bytes).filter(is_counted).count()
}
