//! Finds the models of a ground program. It knows nothing of syntax or of the grounder.
//!
//! A [`GroundSolver`] takes a program one step at a time. It computes the well-founded model
//! (`well_founded/`), and translates what that leaves open (`translate/`) into clauses (`cdcl/`) and
//! propagators (`propagators/`, `minimality/`, `integers/`). A [`Search`] then takes the solver over, and optimises
//! or enumerates (`search/`). The user's own propagators join in through [`user`].
//! A [`Counter`] counts and weighs the models without listing them (`sum_product/`).
//!
//! Internal to `wellset`: nothing here is a stable interface.

mod assignment;
mod blame;
mod cdcl;
mod config;
mod conquer;
mod counting;
mod cycles;
mod dives;
mod error;
mod ground_solver;
mod heuristics;
mod integers;
mod local_search;
mod minimality;
mod objective;
mod partial_stable;
mod pool;
mod propagators;
mod pseudo_boolean;
mod search;
mod statistics;
mod steps;
mod subprogram;
mod sum_product;
mod supports;
mod symmetry;
mod sync;
mod translate;
pub mod user;
mod verify;
mod well_founded;

pub use blame::{Blame, Blamer, LoopLink};
pub use config::{Config, DefaultSign, DomainDefaults, Tuning};
pub use cycles::{Shape, shape};
pub use error::Error;
pub use ground_solver::{GroundSolver, Registration, refuting_instances};
pub use integers::Cramped;
pub use partial_stable::Doubled;
pub use propagators::UsedInstance;
pub use search::{
    Enumeration, Estimate, Event, Found, HelperThreads, NotExtensible, Optimization, Request, Search,
    Snapshot, Strategy, ValueFault,
};
pub use statistics::{Gauges, ProblemCounts, SearchCounts};
pub use steps::Reopened;
pub use sum_product::{Counter, Halt, Pace, Total};
pub use verify::{Rejection, Verifier};
pub use well_founded::{Interpretation, ModelKind, ThreeValued, three_valued};
