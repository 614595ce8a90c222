//! Standard output and standard error, shared with a line of progress on the terminal.
//!
//! All other output erases the progress line first. A failure to write to standard error is ignored, since
//! it is no reason to end a run. The submodules word what goes to standard error.

pub mod diagnostics;
pub mod phases;
pub mod profile;
pub mod progress;

use std::io::{self, IsTerminal, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

// ANSI escape sequences.
const ERASE_LINE: &str = "\r\x1b[K";
const WRAPPING_OFF: &str = "\x1b[?7l";
const WRAPPING_ON: &str = "\x1b[?7h";
const CYAN: &str = "\x1b[36m";
const DEFAULT_COLOUR: &str = "\x1b[0m";

/// The state of the line on which the terminal's cursor stands.
#[derive(Default)]
struct CursorLine {
    has_progress: bool,
    /// Whether standard output has begun the line and not ended it. Progress would overwrite that text.
    has_output: bool,
    /// Set at the end of the run, after which no progress is shown.
    is_progress_over: bool,
}

/// A handle on the output streams of one run. Its clones share the progress line.
#[derive(Clone)]
pub struct Console {
    line: Arc<Mutex<CursorLine>>,
    can_show_progress: bool,
    /// What the command calls itself.
    pub name: String,
}

impl Console {
    pub fn new() -> Self {
        let is_dumb = std::env::var_os("TERM").is_some_and(|name| name == "dumb");
        let can_show_progress = io::stderr().is_terminal() && !is_dumb;
        Self { line: Arc::default(), can_show_progress, name: super::Identity::default().name }
    }

    /// A writer to standard output.
    pub fn stdout(&self) -> Stdout {
        Stdout { console: self.clone() }
    }

    /// Writes to standard error.
    pub fn print(&self, text: &str) {
        // A blocked write to standard output holds the lock, so it is taken only if there can be progress.
        let _line = if self.can_show_progress { Some(self.erase_progress()) } else { None };
        _ = io::stderr().write_all(text.as_bytes());
    }

    /// Prints an error in clingo's form.
    pub fn error(&self, text: &str) {
        self.print(&format!("*** ERROR: ({}): {text}\n", self.name));
    }

    /// Prints a warning in clingo's form.
    pub fn warning(&self, text: &str) {
        self.print(&format!("*** Warn : ({}): {text}\n", self.name));
    }

    /// Prints a remark in clingo's form.
    pub fn info(&self, text: &str) {
        self.print(&format!("*** Info : ({}): {text}\n", self.name));
    }

    /// Whether standard error is a terminal that can redraw a line.
    pub fn can_show_progress(&self) -> bool {
        self.can_show_progress
    }

    /// Replaces the progress line. It does nothing while other output is under way.
    pub fn show_progress(&self, text: &str) {
        let Ok(mut line) = self.line.try_lock() else { return };
        if line.is_progress_over || (line.has_output && io::stdout().is_terminal()) {
            return;
        }
        let mut text = text.replace(char::is_control, " ");
        if std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty()) {
            text = format!("{CYAN}{text}{DEFAULT_COLOUR}");
        }
        // With wrapping off, the text stays on one line at any width.
        _ = io::stderr().write_all(format!("{ERASE_LINE}{WRAPPING_OFF}{text}{WRAPPING_ON}").as_bytes());
        line.has_progress = true;
    }

    /// Erases the progress line for good.
    pub fn end_progress(&self) {
        if self.can_show_progress {
            self.erase_progress().is_progress_over = true;
        }
    }

    /// Erases the progress line. It is not drawn again while the guard lives.
    fn erase_progress(&self) -> MutexGuard<'_, CursorLine> {
        let mut line = self.line.lock().unwrap_or_else(PoisonError::into_inner);
        if line.has_progress {
            line.has_progress = false;
            _ = io::stderr().write_all(ERASE_LINE.as_bytes());
        }
        line
    }
}

/// Standard output, which erases the progress line before each write.
pub struct Stdout {
    console: Console,
}

impl Write for Stdout {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut line = self.console.erase_progress();
        if let Some(&last) = bytes.last() {
            line.has_output = last != b'\n';
        }
        io::stdout().write_all(bytes)?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush()
    }
}
