//! Turns source text into a ground program. Owns every source position and diagnostic, and knows
//! nothing of search.
//!
//! Internal to `wellset`: nothing here is a stable interface.

mod analysis;
mod crossings;
mod decode;
mod diagnostic;
mod eval;
mod explain;
mod explanation;
mod grounder;
mod inspect;
mod magic;
mod options;
mod order;
mod plan;
mod profile;
mod refusals;
mod rewrite;
mod rule;
mod source;
mod spelling;
mod step;
mod store;
mod syntax;
mod term;
mod trace;

pub use analysis::{Dependency, DependencyKind};
pub use decode::transcode;
pub use diagnostic::{Diagnostic, DiagnosticKind, Location};
pub use explanation::{Source, Step, StepKind};
pub use grounder::{Error, Grounder};
pub use inspect::Structure;
pub use options::{Options, Semantics};
pub use profile::{Cost, Profile, SharedProfile};
