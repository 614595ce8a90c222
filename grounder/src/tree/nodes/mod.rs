//! The types of the tree. They are plain data, and each of them is public.

mod literal;
mod location;
mod statement;
mod term;
mod theory;

pub use literal::*;
pub use location::*;
pub use statement::*;
pub use term::*;
pub use theory::*;
