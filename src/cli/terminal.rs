//! One line of progress on a terminal, which all other output clears first.

use std::io::{self, IsTerminal, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};

struct Line {
    is_drawn: bool,
    /// Whether standard output has left the cursor inside a line, which drawing would overwrite.
    is_occupied: bool,
    is_finished: bool,
}

static LINE: Mutex<Line> = Mutex::new(Line { is_drawn: false, is_occupied: false, is_finished: false });

/// Nothing is drawn while the guard lives.
fn cleared() -> MutexGuard<'static, Line> {
    let mut line = LINE.lock().unwrap_or_else(PoisonError::into_inner);
    if std::mem::take(&mut line.is_drawn) {
        _ = io::stderr().write_all(b"\r\x1b[K");
    }
    line
}

pub fn can_draw() -> bool {
    io::stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}

/// Does nothing while other output is under way.
pub fn draw(text: &str) {
    let Ok(mut line) = LINE.try_lock() else { return };
    if !(line.is_finished || line.is_occupied && io::stdout().is_terminal()) {
        let is_plain = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
        let (colour, normal) = if is_plain { ("", "") } else { ("\x1b[36m", "\x1b[0m") };
        // With wrapping off, the line stays one line at any width.
        let text = text.replace(char::is_control, " ");
        _ = io::stderr().write_all(format!("\r\x1b[K\x1b[?7l{colour}{text}{normal}\x1b[?7h").as_bytes());
        line.is_drawn = true;
    }
}

/// Clears the line for good.
pub fn finish() {
    if can_draw() {
        cleared().is_finished = true;
    }
}

pub fn write_error(text: &str) {
    let _line = can_draw().then(cleared);
    _ = io::stderr().write_all(text.as_bytes());
}

pub struct Stdout;

impl Write for Stdout {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut line = cleared();
        line.is_occupied = bytes.last().map_or(line.is_occupied, |&last| last != b'\n');
        io::stdout().write_all(bytes).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush()
    }
}
