//! One search over a translated program: it optimises if asked, and then enumerates models or
//! consequences, one for each call.

mod consequences;
mod cores;
mod guiding_paths;
mod handle;
mod helpers;
mod optimize;
mod portfolio;
mod request;

pub use consequences::Estimate;
pub use handle::Search;
pub use helpers::HelperThreads;
pub use request::{Enumeration, Found, Optimization, Request, Strategy};
