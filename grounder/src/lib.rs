//! Turns source text into a ground program. Owns every source position and diagnostic, and knows
//! nothing of search.
//!
//! Internal to `wellset`: nothing here is a stable interface.

mod analysis;
mod eval;
mod explain;
mod grounder;
mod magic;
mod options;
mod order;
mod plan;
mod rewrite;
mod rule;
mod source;
mod store;
mod syntax;
mod term;

pub use analysis::Structure;
pub use analysis::{Dependency, DependencyKind};
pub use eval::profile::{Cost, Profile, SharedProfile};
pub use explain::explanation::{Source, Step, StepKind};
pub use grounder::{Error, Grounder};
pub use options::{Options, Semantics};
pub use source::decode::transcode;
pub use source::diagnostic::{Diagnostic, DiagnosticKind, Location};
