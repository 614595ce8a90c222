//! The text of the source files, and ranges of bytes in them.

use std::sync::{Arc, OnceLock};

use super::location::Location;
use crate::tree;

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

/// One source file, or one piece of text from the command line.
#[derive(Clone, Debug)]
struct File {
    name: String,
    text: Arc<String>,
    /// The offset of each line. It is computed only when a message needs it.
    line_starts: OnceLock<Vec<u32>>,
    /// If the text is a printed syntax tree, the locations of its nodes. The first is the whole statement's.
    claims: Vec<Claim>,
}

/// The location that a node of a syntax tree gives for its bytes in the printed tree.
#[derive(Clone, Debug)]
pub(crate) struct Claim {
    pub start: u32,
    pub end: u32,
    pub location: tree::Location,
}

/// A line of a file.
struct Line {
    /// Counted from 1.
    number: usize,
    /// The offset of its first byte.
    start: usize,
}

impl File {
    fn line_starts(&self) -> &[u32] {
        self.line_starts.get_or_init(|| {
            let mut starts = vec![0];
            starts.extend(self.text.match_indices('\n').map(|(line_feed, _)| line_feed as u32 + 1));
            starts
        })
    }

    /// The line that holds the byte at `offset`.
    fn line_at(&self, offset: u32) -> Line {
        let starts = self.line_starts();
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
        let text = Arc::new(text);
        self.files.push(File {
            name: name.to_owned(),
            text,
            line_starts: OnceLock::new(),
            claims: Vec::new(),
        });
        self.files.len() as u32 - 1
    }

    /// The number that the next file gets.
    pub fn next_file(&self) -> u32 {
        self.files.len() as u32
    }

    /// Adds the printed text of a syntax tree.
    pub fn add_printed(&mut self, text: String, claims: Vec<Claim>) {
        let file = self.add("", text);
        self.files[file as usize].claims = claims;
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

    /// The span of a theory atom with its `&`. As in clingo, the atom's own location starts after that.
    pub fn with_ampersand(&self, span: Span) -> Span {
        let before = self.text(Span { start: 0, end: span.start, ..span }).trim_end();
        before.strip_suffix('&').map_or(span, |rest| Span { start: rest.len() as u32, ..span })
    }

    /// The span's text on one line, shortened if it is long.
    pub fn quote(&self, span: Span) -> String {
        let lines = self.text(span).lines().map(str::trim);
        let mut letters = lines.flat_map(|line| line.chars().chain([' ']));
        let quoted: String = letters.by_ref().take(QUOTE_LENGTH).collect();
        let is_shortened = letters.next().is_some();
        if is_shortened { quoted + "..." } else { quoted.trim_end().to_owned() }
    }

    /// The line and the column of a byte, both counted from 1.
    pub fn line_and_column(&self, file: u32, offset: u32) -> (usize, usize) {
        let line = self.files[file as usize].line_at(offset);
        (line.number, offset as usize - line.start + 1)
    }

    /// The inverse of [`Self::line_and_column`].
    pub fn offset(&self, file: u32, line: u32, column: u32) -> u32 {
        self.files[file as usize].line_starts()[line as usize - 1] + column - 1
    }

    /// The span in lines and columns. In a printed tree, it is the location of the smallest node around it.
    pub fn locate(&self, span: Span) -> Location {
        let file = &self.files[span.file as usize];
        let around = file.claims.iter().filter(|claim| claim.start <= span.start && span.end <= claim.end);
        if let Some(claim) = around.min_by_key(|claim| claim.end - claim.start) {
            return (&claim.location).into();
        }
        let (line, column) = self.line_and_column(span.file, span.start);
        let (end_line, end_column) = self.line_and_column(span.file, span.end);
        Location { file: file.name.clone(), line, column, end_line, end_column }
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
        let number = self.locate(span).line;
        let gutter = " ".repeat(number.to_string().len());
        [
            format!("{number} | {}{}", String::from_iter(&lead), rest.trim_end()),
            format!("{gutter} | {}{}", " ".repeat(lead.len()), "^".repeat(visible_length.max(1))),
        ]
    }
}
