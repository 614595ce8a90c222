//! Tables as CSV or TSV text: read as spreadsheets save them, and written so that spreadsheets leave them alone.
//!
//! | Module | Job |
//! |---|---|
//! | [`decode`] | Turns bytes into text |
//! | [`records`] | Splits text into rows of cells |
//! | [`separator`] | Finds out what separates the cells |
//! | [`cell`] | Tells numbers from text |
//! | [`layout`] | Finds the width, the title and the header |
//! | [`columns`] | Decides which columns hold numbers |
//! | [`read`] | Takes a file through those steps |
//! | [`write`](mod@write) | Makes the text of a table |

mod cell;
mod columns;
mod decode;
mod layout;
mod read;
mod records;
mod separator;
mod write;

pub(crate) use read::{Contents, read};
pub use write::table_text;

use crate::source::diagnostic::{Diagnostic, DiagnosticKind, Location};

/// Whether the first row of a table names its columns.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Header {
    /// It does if it is text over a column of numbers. If the table leaves that open, an info says what
    /// was assumed.
    #[default]
    Auto,
    /// It does, and is skipped.
    Yes,
    /// It is data.
    No,
}

/// How to read a table. Start from `TableOptions::default()`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct TableOptions {
    /// Whether its first row names the columns.
    pub header: Header,
    /// The encoding of a file that is not in Unicode, such as `windows-1250`. Without it, that is guessed.
    pub encoding: Option<String>,
}

/// Whether [`TableOptions::encoding`] can have this name.
pub fn is_encoding(name: &str) -> bool {
    decode::encoding_named(name).is_some()
}

/// The messages about one file.
struct Messages<'m> {
    file: &'m str,
    infos: &'m mut Vec<Diagnostic>,
}

impl Messages<'_> {
    fn error(&self, line: usize, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error_at(Some(Location::whole_line(self.file, line)), message)
    }

    fn inform(&mut self, line: usize, message: impl Into<String>, hint: &str) {
        self.infos.push(self.error(line, message).of_kind(DiagnosticKind::Other).hint(hint));
    }
}

/// A cell as a message shows it.
fn quoted(text: &str) -> String {
    const MOST_CHARACTERS: usize = 40;
    let start: String = text.chars().take(MOST_CHARACTERS).collect();
    if start.len() < text.len() { format!("{start:?}...") } else { format!("{start:?}") }
}
