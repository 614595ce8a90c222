//! Errors and warnings about a program: a single [`Diagnostic`], and the [`Report`] that collects them.

mod message;
mod report;

pub use super::location::Location;
pub use message::{Diagnostic, DiagnosticKind};
pub(crate) use report::{Listener, Report};
