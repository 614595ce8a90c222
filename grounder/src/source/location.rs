//! A position in a source file, as it is shown to the user.

use std::fmt;

/// A stretch of source text. Lines and columns start at 1; columns count bytes; the end is exclusive.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// The file's name as it was given, or `-` for standard input.
    pub file: String,
    /// The first line.
    pub line: usize,
    /// The first column.
    pub column: usize,
    /// The last line.
    pub end_line: usize,
    /// The column after the last.
    pub end_column: usize,
}

impl Location {
    /// A place of which only the line is known.
    pub fn whole_line(file: &str, line: usize) -> Self {
        Self { file: file.to_owned(), line, column: 1, end_line: line, end_column: 2 }
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}-", self.file, self.line, self.column)?;
        if self.end_line != self.line {
            write!(f, "{}:", self.end_line)?;
        }
        write!(f, "{}", self.end_column)
    }
}
