//! The class `AST`, and its conversion from and to the library's syntax tree.
//!
//! The library's tree has a type for each place. A node of Python is a kind with a list of attributes, is
//! shared and mutable, and may stand anywhere. So it is printed and compared here, and checked only when it
//! is added.

mod attribute;
mod compare;
mod field;
mod from_tree;
mod node;
mod print;
mod reader;
mod schema;
mod to_tree;

use pyo3::exceptions::PyRecursionError;
use pyo3::prelude::*;
pub use reader::Foreign;
pub use to_tree::statement_of;

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<node::Node>()?;
    module.add_class::<reader::Reader>()?;
    module.add_class::<Foreign>()?;
    module.add_function(wrap_pyfunction!(node::make_node, module)?)?;
    attribute::install(module.py())
}

/// How far a recursion over nodes has gone. A program can make a tree of any depth, and even a cycle.
#[derive(Clone, Copy, Default)]
struct Depth(u32);

impl Depth {
    /// The parser's trees are less deep, and so are those that the grounder takes.
    const LIMIT: u32 = 1200;

    fn next(self) -> PyResult<Self> {
        if self.0 >= Self::LIMIT {
            let message =
                format!("a syntax tree is more than {} levels deep, or contains itself", Self::LIMIT);
            return Err(PyRecursionError::new_err(message));
        }
        Ok(Self(self.0 + 1))
    }
}
