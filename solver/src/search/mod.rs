//! One search over a translated program: it optimises if asked, and then enumerates models or
//! consequences, one for each call.
//!
//! [`Search`] is started and finished in `handle.rs`, driven in `advance.rs`, and read in `results.rs`.

mod added_clauses;
mod advance;
mod bisection;
mod consequences;
mod cores;
mod crew;
mod enumerator;
mod guiding_paths;
mod handle;
mod helpers;
mod lower_bound;
mod neighborhoods;
mod optimize;
mod portfolio;
mod request;
mod results;
mod shared_model;
mod snapshot;
mod turns;
mod upper_bound;

pub use consequences::Estimate;
pub use handle::{NotExtensible, Search};
pub use helpers::HelperThreads;
pub use request::{Enumeration, Event, Found, Optimization, Request, Strategy};
pub use results::ValueFault;
pub use snapshot::Snapshot;
