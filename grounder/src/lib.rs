//! Turns source text into a ground program. Owns every source position and diagnostic, and knows
//! nothing of search.
//!
//! Internal to `wellset`: nothing here is a stable interface.

mod analysis;
mod decode;
mod diagnostic;
mod eval;
mod grounder;
mod inspect;
mod magic;
mod options;
mod order;
mod plan;
mod refusals;
mod rewrite;
mod rule;
mod source;
mod spelling;
mod step;
mod store;
mod syntax;
mod term;

pub use analysis::{Dependency, DependencyKind};
pub use diagnostic::{Diagnostic, DiagnosticKind, Location};
pub use grounder::{Error, Grounder};
pub use inspect::Structure;
pub use options::{Options, Semantics};
