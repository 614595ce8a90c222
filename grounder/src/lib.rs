//! Turns source text into a ground program. Owns every source position and diagnostic, and knows
//! nothing of search.
//!
//! `grounder` is the entry point, and `options` its settings. It takes a program through these stages:
//!
//! | Stage | Job |
//! |---|---|
//! | 1. `source` | Decodes files, and keeps positions and diagnostics |
//! | 2. `syntax` | Parses text into statements |
//! | 3. `rewrite` | Turns statements into rules, whose bodies are goals over registers |
//! | 4. `magic` | Restricts the rules to a query, if there is one |
//! | 5. `order` | Sorts the rules into components |
//! | 6. `plan` | Compiles a body into the instructions of a join, when `eval` is about to run it |
//! | 7. `eval` | Runs the plans, and writes ground rules to a sink |
//!
//! The other folders are not stages:
//!
//! | Folder | Job |
//! |---|---|
//! | `term` | Interns and compares ground terms |
//! | `store` | Holds the atoms derived so far, and their indexes |
//! | `rule` | Defines the rules that `rewrite` makes and the later stages read |
//! | `table` | Reads and writes CSV and TSV |
//! | `tree` | Is the public syntax tree, which a caller can parse, print, change and add |
//! | `atoms`, `functions` | Let the caller read and add atoms, and answer the calls of external functions |
//! | `analysis` | Checks and describes the dependencies between predicates |
//! | `assumptions` | Applies `#open`, `#complete`, `#closed` and `#certain` to the rules, before they are ordered |
//! | `explain` | Says why an atom has its value in a model |
//! | `updates` | Keeps the model of a stratified program current as facts come and go |
//! | `workers` | Shares work among threads |
//!
//! Internal to `wellset`: nothing here is a stable interface.

mod analysis;
mod assumptions;
mod atoms;
mod eval;
mod explain;
mod functions;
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
mod table;
mod term;
pub mod tree;
mod updates;
mod workers;

pub use analysis::{Dependency, DependencyKind, Membership, Reduced, Structure};
pub use atoms::{Atoms, Domain, Place};
pub use eval::{Cost, Derived, Profile, Replica, SharedProfile};
pub use explain::explanation::{Source, Step, StepKind};
pub use functions::{Call, Functions, Reply};
pub use grounder::{Error, Grounder, Need, RowsOf, Script};
pub use options::{Lazy, Options, Semantics};
pub use source::decode::transcode;
pub use source::diagnostic::{Diagnostic, DiagnosticKind, Location};
pub use table::{Header, TableOptions, is_encoding, table_text};
pub use updates::{Changes, Maintained, Rejection};
