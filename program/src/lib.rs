//! Ground programs: their flat representation, the meanings of aggregates, and the file formats.
//! Knows nothing of source syntax or of search.
//!
//! Internal to `wellset`: nothing here is a stable interface.

pub mod aggregate;
pub mod format;
mod gates;
mod graph;
mod idle_heads;
mod interrupt;
mod literal;
mod program;
mod sink;
mod texts;

pub use gates::{all_of, any_of, at_least, in_model};
pub use graph::{Components, Graph, Lists};
pub use interrupt::{Interrupt, Interrupted};
pub use literal::{Atom, ProgramLit, Weight};
pub use program::{Definition, Grounding, Program, Rule};
pub use sink::{Directive, External, HeadKind, Heuristic, Label, Modifier, Sink};
pub use texts::Texts;
