//! Messages about a program, in the layout that clingo's clients parse.

use std::fmt;

use hashbrown::HashSet;

use crate::source::{SourceFiles, Span};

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
    location: Option<Location>,
    message: String,
    details: Vec<String>,
}

impl Diagnostic {
    /// What the message is about.
    pub fn kind(&self) -> DiagnosticKind {
        self.kind
    }

    /// Where in the source it applies, unless it is about a whole file or the whole program.
    pub fn location(&self) -> Option<&Location> {
        self.location.as_ref()
    }

    /// The first line's text, without location or level.
    pub fn message(&self) -> &str {
        &self.message
    }

    #[doc(hidden)]
    pub fn error_at(location: Option<Location>, message: impl Into<String>) -> Self {
        Self { kind: DiagnosticKind::Error, location, message: message.into(), details: Vec::new() }
    }

    #[doc(hidden)]
    pub fn unreadable(file: &str, cause: &std::io::Error) -> Self {
        let hint = match cause.kind() {
            std::io::ErrorKind::IsADirectory => {
                format!("it is a directory; name the files in it, as in {}/*.lp", file.trim_end_matches('/'))
            }
            _ => cause.to_string(),
        };
        Self::error_at(None, "file could not be opened:").subject(file).hint(hint)
    }

    pub(crate) fn new(
        kind: DiagnosticKind,
        sources: &SourceFiles,
        span: Option<Span>,
        message: impl Into<String>,
    ) -> Self {
        let details = span.map(|span| sources.excerpt(span).to_vec()).unwrap_or_default();
        Self { kind, location: span.map(|span| sources.locate(span)), message: message.into(), details }
    }

    pub(crate) fn error(sources: &SourceFiles, span: Span, message: impl Into<String>) -> Self {
        Self::new(DiagnosticKind::Error, sources, Some(span), message)
    }

    pub(crate) fn at(self, location: Location) -> Self {
        Self { location: Some(location), ..self }
    }

    /// The thing that a header ending in a colon announces; clients read it from the second line.
    pub(crate) fn subject(mut self, subject: impl Into<String>) -> Self {
        self.details.insert(0, subject.into());
        self
    }

    pub(crate) fn detail(mut self, line: impl Into<String>) -> Self {
        self.details.push(line.into());
        self
    }

    pub(crate) fn marking(mut self, sources: &SourceFiles, span: Span) -> Self {
        self.details.extend(sources.excerpt(span));
        self
    }

    pub(crate) fn hint(self, hint: impl fmt::Display) -> Self {
        self.detail(format!("hint: {hint}"))
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let level = match self.kind {
            DiagnosticKind::Error => "error",
            DiagnosticKind::FileIncluded => "warning",
            _ => "info",
        };
        match &self.location {
            Some(location) => write!(f, "{location}: {level}: {}", self.message)?,
            None => write!(f, "<cmd>: {level}: {}", self.message)?,
        }
        self.details.iter().try_for_each(|line| write!(f, "\n  {line}"))
    }
}

/// Collects messages: each place once, and a bounded number of each kind.
#[derive(Clone, Debug, Default)]
pub(crate) struct Report {
    pub errors: Vec<Diagnostic>,
    pub warnings: Vec<Diagnostic>,
    seen: HashSet<(DiagnosticKind, Span)>,
    given: hashbrown::HashMap<DiagnosticKind, usize>,
}

impl Report {
    pub const MOST: usize = 20;

    pub fn is_full(&self) -> bool {
        self.errors.len() >= Self::MOST
    }

    pub fn add(&mut self, diagnostic: Diagnostic) {
        if diagnostic.kind != DiagnosticKind::Error {
            self.warnings.push(diagnostic);
        } else if !self.is_full() && !self.errors.contains(&diagnostic) {
            self.errors.push(diagnostic);
        }
    }

    /// Whether a warning of this kind is still due here. Asking uses the place up.
    pub fn admits(&mut self, kind: DiagnosticKind, span: Span) -> bool {
        let given = self.given.entry(kind).or_default();
        let admitted = *given < Self::MOST && self.seen.insert((kind, span));
        *given += usize::from(admitted);
        admitted
    }

    /// Warns once for `span`, with its text as the subject.
    pub fn warn(
        &mut self,
        kind: DiagnosticKind,
        sources: &SourceFiles,
        span: Span,
        message: &str,
        hint: impl FnOnce() -> String,
    ) {
        if self.admits(kind, span) {
            self.add(
                Diagnostic::new(kind, sources, Some(span), message).subject(sources.quote(span)).hint(hint()),
            );
        }
    }
}
