//! Finds the models of a ground program. Knows nothing of syntax or of the grounder.
//!
//! Internal to `wellset`: nothing here is a stable interface.

mod cdcl;
mod config;
mod cycles;
mod partial_stable;
mod propagators;
mod search;
mod solver;
mod statistics;
mod translate;
mod verify;
mod well_founded;

pub use config::{Config, DefaultSign, DomainDefaults, Tuning};
pub use cycles::{Shape, shape};
pub use partial_stable::Doubled;
pub use search::{Enumeration, Found, Optimization, Request, Search, Strategy};
pub use solver::{Error, Solver};
pub use statistics::{ProblemCounts, SearchCounts};
pub use verify::{Rejection, Verifier};
pub use well_founded::{Interpretation, three_valued};
