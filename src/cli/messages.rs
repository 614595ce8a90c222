//! Everything that goes to standard error. A failure to write there is not worth ending a run for.

use crate::{Diagnostic, DiagnosticKind};

/// Some clients read standard error only at the end, so it must not fill a pipe.
const MOST: usize = 20;

pub fn print(text: &str) {
    crate::cli::terminal::write_error(text);
}

pub fn error(text: &str) {
    print(&format!("*** ERROR: (wellset): {text}\n"));
}

pub fn warning(text: &str) {
    print(&format!("*** Warn : (wellset): {text}\n"));
}

pub fn info(text: &str) {
    print(&format!("*** Info : (wellset): {text}\n"));
}

pub struct Diagnostics {
    silenced: Vec<DiagnosticKind>,
    warnings: usize,
    errors: usize,
}

impl Diagnostics {
    pub fn new(silenced: Vec<DiagnosticKind>) -> Self {
        Self { silenced, warnings: 0, errors: 0 }
    }

    pub fn show(&mut self, diagnostics: Vec<Diagnostic>) {
        for diagnostic in diagnostics.iter().filter(|diagnostic| !self.silenced.contains(&diagnostic.kind()))
        {
            let count = if diagnostic.kind() == DiagnosticKind::Error {
                &mut self.errors
            } else {
                &mut self.warnings
            };
            *count += 1;
            if *count <= MOST {
                print(&format!("{diagnostic}\n\n"));
            }
        }
    }

    pub fn has_too_many_errors(&self) -> bool {
        self.errors >= MOST
    }
}
