//! The text of the source files, and ranges of bytes in them.

use std::sync::{Arc, OnceLock};

use super::location::Location;

/// The most characters that a quotation has.
const QUOTE_LENGTH: usize = 200;
/// The most characters that an excerpt shows of a line.
const EXCERPT_LENGTH: usize = 140;
/// The most characters of an excerpt that come before the span.
const EXCERPT_LEAD: usize = 70;

/// A range of bytes in one file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Span {
    /// The file's number in [`SourceFiles`].
    pub file: u32,
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Self) -> Self {
        Self { end: last.end, ..self }
    }
}

/// One source file, or one piece of text from the command line.
#[derive(Clone, Debug)]
struct File {
    name: String,
    text: Arc<String>,
    /// The offset of each line. It is computed only when a message needs it.
    line_starts: OnceLock<Vec<u32>>,
}

/// A line of a file.
struct Line {
    /// Counted from 1.
    number: usize,
    /// The offset of its first byte.
    start: usize,
}

impl File {
    /// The line that holds the byte at `offset`.
    fn line_at(&self, offset: u32) -> Line {
        let starts = self.line_starts.get_or_init(|| {
            let mut starts = vec![0];
            starts.extend(self.text.match_indices('\n').map(|(line_feed, _)| line_feed as u32 + 1));
            starts
        });
        let number = starts.partition_point(|&start| start <= offset);
        Line { number, start: starts[number - 1] as usize }
    }
}

/// All text that has been read, numbered in the order of reading.
#[derive(Clone, Debug, Default)]
pub(crate) struct SourceFiles {
    files: Vec<File>,
}

impl SourceFiles {
    /// Adds a file, and returns its number.
    pub fn add(&mut self, name: &str, text: String) -> u32 {
        self.files.push(File { name: name.to_owned(), text: Arc::new(text), line_starts: OnceLock::new() });
        self.files.len() as u32 - 1
    }

    pub fn name(&self, file: u32) -> &str {
        &self.files[file as usize].name
    }

    /// A file's whole text, shared so that it can be held while more files are added.
    pub fn whole(&self, file: u32) -> Arc<String> {
        Arc::clone(&self.files[file as usize].text)
    }

    /// Frees a file's text. No span may refer to it.
    pub fn forget(&mut self, file: u32) {
        self.files[file as usize].text = Arc::default();
    }

    pub fn text(&self, span: Span) -> &str {
        &self.files[span.file as usize].text[span.start as usize..span.end as usize]
    }

    /// The span's text on one line, shortened if it is long.
    pub fn quote(&self, span: Span) -> String {
        let lines = self.text(span).lines().map(str::trim);
        let mut letters = lines.flat_map(|line| line.chars().chain([' ']));
        let quoted: String = letters.by_ref().take(QUOTE_LENGTH).collect();
        let is_shortened = letters.next().is_some();
        if is_shortened { quoted + "..." } else { quoted.trim_end().to_owned() }
    }

    /// The span in lines and columns.
    pub fn locate(&self, span: Span) -> Location {
        let file = &self.files[span.file as usize];
        let first = file.line_at(span.start);
        let last = file.line_at(span.end);
        Location {
            file: file.name.clone(),
            line: first.number,
            column: span.start as usize - first.start + 1,
            end_line: last.number,
            end_column: span.end as usize - last.start + 1,
        }
    }

    /// The span's first line (or the part of it near the span), and a line that underlines the span.
    pub fn excerpt(&self, span: Span) -> [String; 2] {
        let file = &self.files[span.file as usize];
        let line = file.line_at(span.start);
        let printable = |letter: char| if letter.is_control() { ' ' } else { letter };

        let before = &file.text[line.start..span.start as usize];
        let mut lead: Vec<char> = before.chars().rev().take(EXCERPT_LEAD).map(printable).collect();
        lead.reverse();
        let rest = file.text[span.start as usize..].chars().take_while(|&letter| letter != '\n');
        let rest: String = rest.take(EXCERPT_LENGTH - lead.len()).map(printable).collect();

        let visible_length = self.text(span).chars().take(rest.chars().count()).count();
        let gutter = " ".repeat(line.number.to_string().len());
        [
            format!("{} | {}{}", line.number, String::from_iter(&lead), rest.trim_end()),
            format!("{gutter} | {}{}", " ".repeat(lead.len()), "^".repeat(visible_length.max(1))),
        ]
    }
}
