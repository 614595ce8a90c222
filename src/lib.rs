//! An answer-set and well-founded solver for clingo's language.
//!
//! ```
//! use wellset::{Options, Solver};
//!
//! let mut solver = Solver::new(Options::default());
//! solver.add("1 { colour(red; green) } 1.")?;
//! solver.ground()?;
//! let mut colours = Vec::new();
//! for model in solver.solve()? {
//!     colours.extend(model?.symbols().map(|atom| atom.arguments()[0].to_string()));
//! }
//! colours.sort();
//! assert_eq!(colours, ["green", "red"]);
//! # Ok::<(), wellset::Error>(())
//! ```
//!
//! A [`Solver`] takes a program, grounds it, and starts searches. [`Models`] iterates over the [`Model`]s
//! of one search, and their atoms are [`Symbol`]s. [`Options`] and [`SolveOptions`] hold the settings.
//! [`Solver::count`] and [`Solver::probabilities`] sum over the models without listing them.
//! [`Updates`] keeps the model of a stratified program current while its facts change.
//!
//! The library prints nothing, never exits and keeps no global state. The exception is the module `cli`,
//! which is the `wellset` command as a function.

#![warn(missing_docs)]

mod analysis;
pub mod ast;
#[cfg(feature = "cli")]
pub mod cli;
pub mod compare;
mod error;
mod explanation;
mod functions;
pub mod ground;
mod ground_input;
mod ground_output;
mod integers;
mod label_symbols;
mod model;
mod models;
mod monitor;
mod options;
pub mod propagator;
mod shown;
mod solver;
mod statistics;
mod tables;
pub mod theory;
mod updates;

pub use analysis::Analysis;
pub use error::{CallbackError, Error};
pub use explanation::Explanation;
pub use functions::{Call, Functions};
pub use ground_output::{GroundFormat, GroundWriter};
pub use model::Model;
pub use models::{Count, Models, Probability, Progress, Search, Selection};
pub use monitor::{Monitor, Phase};
pub use num_bigint::BigUint;
pub use options::{
    Aggregates, DomainDefaults, Enumeration, Optimization, Options, Projection, Sign, SolveOptions, Strategy,
};
pub use solver::{Canceller, External, Solver, evaluate_term};
pub use statistics::Statistics;
pub use tables::write_table;
pub use updates::{Batch, Updates};
pub use wellset_grounder::{
    Changes, Cost, Dependency, DependencyKind, Diagnostic, DiagnosticKind, Header, Lazy, Location,
    Membership, Profile, Script, Semantics, Source, Step, StepKind, TableOptions,
};
pub use wellset_program::integers::IntegerTheory;
pub use wellset_program::{Symbol, SymbolView};
