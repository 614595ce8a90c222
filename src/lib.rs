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
//!
//! The library prints nothing, never exits and keeps no global state. The exception is the module `cli`,
//! which is the `wellset` command as a function.

#![warn(missing_docs)]

mod analysis;
#[cfg(feature = "cli")]
pub mod cli;
mod error;
mod explanation;
mod ground_input;
mod ground_output;
mod model;
mod models;
mod monitor;
mod options;
mod shown;
mod solver;
mod statistics;
mod symbol;

pub use analysis::Analysis;
pub use error::Error;
pub use explanation::Explanation;
pub use ground_output::{GroundFormat, GroundWriter};
pub use model::Model;
pub use models::Models;
pub use monitor::{Monitor, Phase};
pub use options::{
    Aggregates, DomainDefaults, Enumeration, Optimization, Options, Projection, Sign, SolveOptions, Strategy,
};
pub use solver::{Canceller, External, Solver};
pub use statistics::Statistics;
pub use symbol::Symbol;
pub use wellset_grounder::{
    Cost, Dependency, DependencyKind, Diagnostic, DiagnosticKind, Location, Profile, Semantics, Source, Step,
    StepKind,
};
