//! Propagators of the user: constraints that are enforced by code, in step with the search.
//!
//! The contract is that of clingo (Gebser et al. 2016). Before each search, an [`Init`] maps the program's
//! literals to the solver's, sets watches and adds constraints. During the search, a [`UserPropagator`] is
//! told which of its watched literals become true, and answers with clauses through a [`PropagateControl`].
//!
//! All of them together are one plugin of the search (`plugin.rs`), which keeps a record of what each has
//! been told (`registered.rs`). The threads of a search share a `session.rs`.

mod assignment;
mod control;
mod error;
mod init;
mod literal;
mod plugin;
mod propagator;
mod registered;
mod session;

pub use assignment::Assignment;
pub use control::{ClauseOptions, PropagateControl};
pub use error::{BoxError, InvalidArgument};
pub use init::{Comparison, Implication, Init};
pub use literal::Literal;
pub(crate) use plugin::UserPlugin;
pub use propagator::{CheckMode, UndoMode, UserPropagator};
pub(crate) use session::Session;
