//! Multi-shot solving: what a step can do to the atoms of earlier steps. It can give them new rules
//! (`redefinition.rs`), and close positive loops through them (`spanning.rs`). It pays only for those
//! that it mentions (`local.rs`).

mod local;
mod redefinition;
mod spanning;

pub(crate) use local::LocalStep;
pub(crate) use redefinition::Redefinitions;
pub(crate) use spanning::History;
pub use spanning::Reopened;
