//! The settings that a caller chooses: [`Options`] for a solver, and [`SolveOptions`] for one search.

mod domain_defaults;
mod search;
mod solver;

pub use domain_defaults::DomainDefaults;
pub use search::{Enumeration, Optimization, Projection, SolveOptions, Strategy};
pub(crate) use solver::{AGGREGATES, SEMANTICS};
pub use solver::{Aggregates, Options, Sign};
