//! Turns source text into a ground program. Owns every source position and diagnostic, and knows
//! nothing of search.
//!
//! A program passes through the modules in this order, which `grounder` drives:
//!
//! | Module | Job |
//! |---|---|
//! | `source` | Decodes files, and keeps positions and diagnostics |
//! | `syntax` | Parses text into statements |
//! | `rewrite` | Turns statements into the rules of `rule`: goals over registers |
//! | `magic` | Restricts the rules to a query, if there is one |
//! | `order` | Sorts the rules into components |
//! | `plan` | Compiles a body into the instructions of a join |
//! | `eval` | Runs the plans, and writes ground rules to a sink |
//!
//! `term` and `store` hold the ground terms and atoms that all of them share. `analysis` and `explain`
//! answer questions about a program and its models.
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

pub use analysis::{Dependency, DependencyKind, Structure};
pub use eval::{Cost, Profile, SharedProfile};
pub use explain::explanation::{Source, Step, StepKind};
pub use grounder::{Error, Grounder};
pub use options::{Options, Semantics};
pub use source::decode::transcode;
pub use source::diagnostic::{Diagnostic, DiagnosticKind, Location};
