//! Integer variables and their constraints, by lazy clause generation (Ohrimenko, Stuckey and Codish 2009).
//!
//! `translate/` brings each step's constraints into the few forms that the plugin in `propagator/` has.
//! `least.rs` picks the assignment that difference logic reports for a model.

mod least;
mod propagator;
mod translate;
mod view;

pub(crate) use propagator::{IntegerPropagator, solution};
pub use translate::Cramped;
pub(crate) use translate::{Translation, Translator, require_at_most};
pub(crate) use view::{Int, Sum, View};
