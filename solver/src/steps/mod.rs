//! What a step can do to the atoms of earlier ones: derive them again, and close loops through them.

mod redefinition;
mod spanning;

pub(crate) use spanning::History;
pub use spanning::Reopened;
