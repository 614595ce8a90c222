//! Ground programs: how they are handed over, stored, read and written, and what their aggregates mean.
//! Knows nothing of source syntax or of search.
//!
//! The grounder, or a reader of a ground file, hands statements to a [`Sink`]. The sink is either a
//! [`Program`], which stores them for the solver, or a writer that streams them out.
//!
//! [`mod@format`] says how to add a file format, and [`aggregate`] how to add a meaning of aggregates.
//!
//! Internal to `wellset`: nothing here is a stable interface.

pub mod aggregate;
mod chance;
pub mod format;
mod gates;
mod general_rules;
pub mod implicit;
pub mod integers;
mod literal;
mod program;
mod sink;
mod statement;
mod support;
mod symbol;
pub mod theory;

pub use chance::{Chance, ChanceError, Coin, Fraction, Real};
pub use gates::{all_of, any_of, any_of_lits, at_least, in_model};
pub use general_rules::{WeightError, add_rule, add_weight_rule};
pub use literal::{Atom, ProgramLit, Weight};
pub use program::{Definition, Grounding, Program, Rule, StoredLabel, WeightSum};
pub use sink::Sink;
pub use statement::{Directive, External, HeadKind, Heuristic, LabelKind, Modifier};
pub use support::{Components, Graph, Interrupt, Interrupted, Lists, Texts};
pub use symbol::{Symbol, SymbolView, is_identifier, symbol_of_text};
