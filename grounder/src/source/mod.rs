//! Source text: its encodings, positions in it, and diagnostics about it.

pub(crate) mod decode;
pub(crate) mod diagnostic;
mod files;
pub(crate) mod spelling;

pub(crate) use files::{SourceFiles, Span};
