//! Finds the models of a ground program. Knows nothing of syntax or of the grounder.
//!
//! Internal to `wellset`: nothing here is a stable interface.

mod blame;
mod cdcl;
mod config;
mod cycles;
mod error;
mod heuristics;
mod partial_stable;
mod propagators;
mod search;
mod solver;
mod statistics;
mod steps;
mod translate;
mod verify;
mod well_founded;

pub use blame::{Blame, Blamer};
pub use config::{Config, DefaultSign, DomainDefaults, Tuning};
pub use cycles::{Shape, shape};
pub use error::Error;
pub use partial_stable::Doubled;
pub use search::{Enumeration, Found, Optimization, Request, Search, Strategy};
pub use solver::Solver;
pub use statistics::{Gauges, ProblemCounts, SearchCounts};
pub use steps::Reopened;
pub use verify::{Rejection, Verifier};
pub use well_founded::{Interpretation, three_valued};
