//! Prints the errors and warnings about the input program, up to a limit.

use super::Console;
use crate::{Diagnostic, DiagnosticKind};

/// The most errors, and the most warnings, that a run prints. Some clients read standard error only when
/// the run has ended, so the messages must not fill a pipe.
const MESSAGE_LIMIT: usize = 20;

/// Prints and counts the diagnostics of one run.
pub struct Diagnostics<'a> {
    console: &'a Console,
    /// The kinds that `--warn` has turned off.
    silenced: &'a [DiagnosticKind],
    warnings: usize,
    errors: usize,
}

impl<'a> Diagnostics<'a> {
    pub fn new(console: &'a Console, silenced: &'a [DiagnosticKind]) -> Self {
        Self { console, silenced, warnings: 0, errors: 0 }
    }

    /// Prints those that are neither silenced nor over the limit.
    pub fn show(&mut self, diagnostics: &[Diagnostic]) {
        for diagnostic in diagnostics {
            let count = match diagnostic.kind() {
                kind if self.silenced.contains(&kind) => continue,
                DiagnosticKind::Error => &mut self.errors,
                _ => &mut self.warnings,
            };
            *count += 1;
            if *count <= MESSAGE_LIMIT {
                self.console.print(&format!("{diagnostic}\n\n"));
            }
        }
    }

    /// Whether a further error would not be printed.
    pub fn has_too_many_errors(&self) -> bool {
        self.errors >= MESSAGE_LIMIT
    }
}
