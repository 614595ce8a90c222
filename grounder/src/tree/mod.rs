//! The public syntax tree, which the library offers as `wellset::ast`.
//!
//! | Place | Job |
//! |---|---|
//! | `nodes` | The types |
//! | `parse` | Makes them from text, with the parser of `syntax` |
//! | `print` | Writes them as clingo does |
//! | `walk` | Visits the nodes of a statement |
//! | `lower` | Turns a statement into the grounder's own tree |
//! | `equivalents` | Pairs the enumerations of the two trees |
//!
//! A caller can build terms of any depth, so nothing here recurses over one without a limit. `nested` has the
//! means.

#![warn(missing_docs)]

mod equivalents;
mod lower;
mod nested;
mod nodes;
mod parse;
mod print;
mod walk;

pub use nodes::*;
pub use parse::Reader;
pub use walk::{Node, NodeMut, Walk};
