//! Where a node stands in the source.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use crate::source::diagnostic;

/// A place between two bytes of a file.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Position {
    /// The file's name as it was given.
    pub file: Arc<str>,
    /// Counted from 1.
    pub line: u32,
    /// Counted from 1, in bytes.
    pub column: u32,
}

/// Where a node stands. Messages about the node give this location, whatever it is.
///
/// Any two locations are equal, so that `==` and `Hash` of nodes ignore them. To tell two apart, compare
/// their positions. The default is the start of a file named `<tree>`.
#[derive(Clone)]
pub struct Location {
    /// Before the node's first byte.
    pub begin: Position,
    /// After its last byte.
    pub end: Position,
}

impl Location {
    /// The empty stretch at the start of a file.
    pub(crate) fn start_of(file: Arc<str>) -> Self {
        let begin = Position { file, line: 1, column: 1 };
        Self { end: begin.clone(), begin }
    }
}

impl Default for Location {
    fn default() -> Self {
        Self::start_of("<tree>".into())
    }
}

impl PartialEq for Location {
    fn eq(&self, _other: &Self) -> bool {
        true
    }
}

impl Eq for Location {}

impl Hash for Location {
    fn hash<H: Hasher>(&self, _state: &mut H) {}
}

/// The location as a message has it, in the file of its beginning.
impl From<&Location> for diagnostic::Location {
    fn from(Location { begin, end }: &Location) -> Self {
        Self {
            file: begin.file.to_string(),
            line: begin.line as usize,
            column: begin.column as usize,
            end_line: end.line as usize,
            end_column: end.column as usize,
        }
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        diagnostic::Location::from(self).fmt(f)
    }
}

impl fmt::Debug for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
