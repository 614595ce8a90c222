//! General-purpose types that the grounder and the solver both need. They know nothing of logic programs.

mod graph;
mod interrupt;
mod lists;
mod texts;

pub use graph::{Components, Graph};
pub use interrupt::{Interrupt, Interrupted};
pub use lists::Lists;
pub use texts::Texts;
