//! Collects diagnostics, without repeats and up to a limit.

use std::fmt;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use super::message::{Diagnostic, DiagnosticKind};
use crate::source::{SourceFiles, Span};

/// The most errors that are kept, and the most warnings of each kind that are admitted.
const MESSAGE_LIMIT: usize = 20;

/// The diagnostics that the caller has not fetched yet.
#[derive(Clone, Debug, Default)]
pub(crate) struct Report {
    pub errors: Vec<Diagnostic>,
    pub warnings: Vec<Diagnostic>,
    /// The places that have had a warning, with its kind.
    warned: HashSet<(DiagnosticKind, Span)>,
    warning_counts: HashMap<DiagnosticKind, usize>,
    /// The statements that have been reported as large.
    pub large_statements: HashSet<Span>,
    pub listener: Option<Listener>,
}

/// Takes the warnings that are of use only while grounding goes on.
#[derive(Clone)]
pub(crate) struct Listener(pub Arc<dyn Fn(&Diagnostic) + Send + Sync + RefUnwindSafe>);

impl fmt::Debug for Listener {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Listener")
    }
}

impl Report {
    /// Whether further errors would be dropped, so that there is no point in looking for more.
    pub fn is_full(&self) -> bool {
        self.errors.len() >= MESSAGE_LIMIT
    }

    /// Keeps an error unless it is a repeat or one too many. A warning is always kept: ask
    /// [`Self::admits`] first if it could come up often.
    pub fn add(&mut self, diagnostic: Diagnostic) {
        if diagnostic.kind() != DiagnosticKind::Error {
            self.warnings.push(diagnostic);
        } else if !self.is_full() && !self.errors.contains(&diagnostic) {
            self.errors.push(diagnostic);
        }
    }

    /// Gives a warning to the listener, or keeps it if there is none.
    pub fn add_urgent(&mut self, warning: Diagnostic) {
        match &self.listener {
            Some(Listener(listen)) => listen(&warning),
            None => self.warnings.push(warning),
        }
    }

    /// Whether a warning of this kind should be given at `span`. If so, it counts as given, and the same
    /// question is answered with false from then on.
    pub fn admits(&mut self, kind: DiagnosticKind, span: Span) -> bool {
        let count = self.warning_counts.entry(kind).or_default();
        if *count >= MESSAGE_LIMIT || !self.warned.insert((kind, span)) {
            return false;
        }
        *count += 1;
        true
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
            let warning = Diagnostic::new(kind, sources, Some(span), message);
            self.add(warning.subject(sources.quote(span)).hint(hint()));
        }
    }
}
