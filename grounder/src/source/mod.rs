//! Source text: its encodings, positions in it, and diagnostics about it.

pub(crate) mod decode;
pub(crate) mod diagnostic;
mod files;
mod location;
mod repair;
pub(crate) mod spelling;

pub(crate) use files::{Claim, SourceFiles, Span};
