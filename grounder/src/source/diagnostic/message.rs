//! One message about a program, in the layout that clingo's clients parse.
//!
//! ```text
//! a.lp:1:6-7: info: atom does not occur in any rule head:     <- location, level and message
//!   q                                                         <- subject
//!   1 | p :- q.                                               <- excerpt
//!     |      ^
//!   hint: if it may be empty, say so with `#defined q/0.`     <- hint
//! ```

use std::{fmt, io};

use crate::source::location::Location;
use crate::source::{SourceFiles, Span};

/// What a message is about. All kinds but the first leave the program usable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DiagnosticKind {
    /// The program cannot be used.
    Error,
    /// No rule derives an atom.
    AtomUndefined,
    /// An instance or a tuple was dropped, as for `1/0`.
    OperationUndefined,
    /// A file was given twice.
    FileIncluded,
    /// An aggregate's tuple has a global variable.
    GlobalVariable,
    /// Anything else.
    Other,
}

/// One message. Its `Display` form has the header line, the marked source line and the hints.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    kind: DiagnosticKind,
    /// Boxed, so that a `Result` with a diagnostic stays small.
    location: Option<Box<Location>>,
    message: String,
    /// The indented lines below the header.
    details: Vec<String>,
    /// What clingo would add as notes. The details say the same at more length.
    notes: Vec<(Location, String)>,
}

impl Diagnostic {
    /// What the message is about.
    pub fn kind(&self) -> DiagnosticKind {
        self.kind
    }

    /// Where in the source it applies, unless it is about a whole file or the whole program.
    pub fn location(&self) -> Option<&Location> {
        self.location.as_deref()
    }

    /// The first line's text, without location or level.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The message as clingo lays it out, for programs that parse it: without excerpts and hints.
    pub fn brief(&self) -> String {
        let mut text = self.header();
        // clingo names what it expects only if that is one of a few tokens.
        if let Some((found, expected)) = text.rsplit_once(", expecting ")
            && (expected == "." || expected.starts_with("a ") || expected.starts_with("an "))
        {
            text.truncate(found.len());
        }
        if let Some(subject) = self.details.first().filter(|_| self.message.ends_with(':')) {
            let is_infix = self.kind == DiagnosticKind::OperationUndefined
                && !["function '", "(", "|"].iter().any(|start| subject.starts_with(start));
            let subject = if is_infix { format!("({})", subject.replace(' ', "")) } else { subject.clone() };
            text += &format!("\n  {subject}");
        }
        for (location, note) in &self.notes {
            text += &format!("\n{location}: note: {note}");
        }
        text
    }

    fn header(&self) -> String {
        let level = match self.kind {
            DiagnosticKind::Error => "error",
            DiagnosticKind::FileIncluded => "warning",
            _ => "info",
        };
        match &self.location {
            Some(location) => format!("{location}: {level}: {}", self.message),
            None => format!("<cmd>: {level}: {}", self.message),
        }
    }

    /// An error without an excerpt of the source.
    #[doc(hidden)]
    pub fn error_at(location: Option<Location>, message: impl Into<String>) -> Self {
        Self {
            kind: DiagnosticKind::Error,
            location: location.map(Box::new),
            message: message.into(),
            details: Vec::new(),
            notes: Vec::new(),
        }
    }

    /// The error for a file that cannot be read.
    #[doc(hidden)]
    pub fn unreadable(file: &str, cause: &io::Error) -> Self {
        let hint = match cause.kind() {
            io::ErrorKind::IsADirectory => {
                let directory = file.trim_end_matches('/');
                format!("it is a directory; name the files in it, as in {directory}/*.lp")
            }
            _ => cause.to_string(),
        };
        Self::error_at(None, "file could not be opened:").subject(file).hint(hint)
    }

    /// A message with the location and an excerpt of `span`, if there is one.
    pub(crate) fn new(
        kind: DiagnosticKind,
        sources: &SourceFiles,
        span: Option<Span>,
        message: impl Into<String>,
    ) -> Self {
        let diagnostic =
            Self { kind, location: None, message: message.into(), details: Vec::new(), notes: Vec::new() };
        match span {
            Some(span) => diagnostic.at(sources.locate(span)).marking(sources, span),
            None => diagnostic,
        }
    }

    /// An error with the location and an excerpt of `span`.
    pub(crate) fn error(sources: &SourceFiles, span: Span, message: impl Into<String>) -> Self {
        Self::new(DiagnosticKind::Error, sources, Some(span), message)
    }

    pub(crate) fn of_kind(self, kind: DiagnosticKind) -> Self {
        Self { kind, ..self }
    }

    /// Sets the location, without adding an excerpt.
    pub(crate) fn at(self, location: Location) -> Self {
        Self { location: Some(Box::new(location)), ..self }
    }

    /// Names what a message that ends in a colon is about. Clients expect it on the second line.
    pub(crate) fn subject(mut self, subject: impl Into<String>) -> Self {
        self.details.insert(0, subject.into());
        self
    }

    /// Appends a line of free text.
    pub(crate) fn detail(mut self, line: impl Into<String>) -> Self {
        self.details.push(line.into());
        self
    }

    /// Appends an excerpt of the source, with `span` underlined.
    pub(crate) fn marking(mut self, sources: &SourceFiles, span: Span) -> Self {
        self.details.extend(sources.excerpt(span));
        self
    }

    /// Appends a note to the [brief](Self::brief) form.
    pub(crate) fn note(mut self, location: Location, note: String) -> Self {
        self.notes.push((location, note));
        self
    }

    /// Appends advice on what to do.
    pub(crate) fn hint(self, hint: impl fmt::Display) -> Self {
        self.detail(format!("hint: {hint}"))
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.header())?;
        for line in &self.details {
            write!(f, "\n  {line}")?;
        }
        Ok(())
    }
}
