//! Source files, and positions in them.

use std::sync::{Arc, OnceLock};

use crate::source::diagnostic::Location;

/// A range of bytes in one file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Span {
    pub file: u32,
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn to(self, last: Self) -> Self {
        Self { end: last.end, ..self }
    }
}

#[derive(Clone, Debug)]
struct File {
    name: String,
    text: Arc<String>,
    line_starts: OnceLock<Vec<u32>>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct SourceFiles {
    files: Vec<File>,
}

impl SourceFiles {
    pub fn add(&mut self, name: &str, text: String) -> u32 {
        self.files.push(File { name: name.to_owned(), text: Arc::new(text), line_starts: OnceLock::new() });
        self.files.len() as u32 - 1
    }

    pub fn name(&self, file: u32) -> &str {
        &self.files[file as usize].name
    }

    pub fn whole(&self, file: u32) -> Arc<String> {
        Arc::clone(&self.files[file as usize].text)
    }

    /// Frees a file to which no span refers.
    pub fn forget(&mut self, file: u32) {
        self.files[file as usize].text = Arc::default();
    }

    pub fn text(&self, span: Span) -> &str {
        &self.files[span.file as usize].text[span.start as usize..span.end as usize]
    }

    /// The span's text on one line, shortened if it is long.
    pub fn quote(&self, span: Span) -> String {
        const LONGEST: usize = 200;
        let lines = self.text(span).lines().map(str::trim);
        let mut letters = lines.flat_map(|line| line.chars().chain([' ']));
        let quoted: String = letters.by_ref().take(LONGEST).collect();
        if letters.next().is_some() { quoted + "..." } else { quoted.trim_end().to_owned() }
    }

    /// The line (from 1) of a byte, and the byte at which that line starts.
    fn line_of(&self, file: u32, offset: u32) -> (usize, usize) {
        let file = &self.files[file as usize];
        let starts = file.line_starts.get_or_init(|| {
            [0].into_iter().chain(file.text.match_indices('\n').map(|(at, _)| at as u32 + 1)).collect()
        });
        let line = starts.partition_point(|&start| start <= offset);
        (line, starts[line - 1] as usize)
    }

    pub fn locate(&self, span: Span) -> Location {
        let ((line, start), (end_line, end_start)) =
            (self.line_of(span.file, span.start), self.line_of(span.file, span.end));
        Location {
            file: self.name(span.file).to_owned(),
            line,
            column: span.start as usize - start + 1,
            end_line,
            end_column: span.end as usize - end_start + 1,
        }
    }

    /// The span's first line (or the part of it near the span), and a line that marks the span.
    pub fn excerpt(&self, span: Span) -> [String; 2] {
        const CONTEXT: usize = 70;
        let text = &self.files[span.file as usize].text;
        let (line, line_start) = self.line_of(span.file, span.start);
        let printable = |letter: char| if letter.is_control() { ' ' } else { letter };
        let mut before: Vec<char> =
            text[line_start..span.start as usize].chars().rev().take(CONTEXT).map(printable).collect();
        before.reverse();
        let rest = text[span.start as usize..].chars().take_while(|&letter| letter != '\n');
        let rest: String = rest.take(2 * CONTEXT - before.len()).map(printable).collect();
        let marked = self.text(span).chars().take(rest.chars().count()).count().max(1);
        let gutter = " ".repeat(line.to_string().len());
        [
            format!("{line} | {}{}", String::from_iter(&before), rest.trim_end()),
            format!("{gutter} | {}{}", " ".repeat(before.len()), "^".repeat(marked)),
        ]
    }
}
