//! Turns source text into statements.
//!
//! The [`Loader`] reads files and follows their `#include`s. For each statement, the parser first tries the
//! readers in `fact_runs` and `facts`, which put facts straight into an array. Every other statement becomes an
//! [`ast::Statement`]. Both end up in the [`Unit`].
//!
//! The parser knows the grammar, and leaves the nodes to a [`builder::Builder`]. That of `unit_builder` makes
//! the tree of this folder, and that of [`crate::tree`] the public one.

pub(crate) mod ast;
pub(crate) mod builder;
mod comments;
mod fact_runs;
mod facts;
mod includes;
mod lexer;
mod loader;
mod parser;
mod plain_facts;
pub(crate) mod theory;
mod tokens;
mod unit;
mod unit_builder;

pub(crate) use comments::comments;
pub(crate) use includes::{Includes, KnownFiles};
pub(crate) use lexer::Token;
pub(crate) use loader::Loader;
pub(crate) use parser::{Parser, second_query};
pub(crate) use tokens::Tokens;
pub(crate) use unit::{Declaration, Definition, Facts, Script, Unit};
pub(crate) use unit_builder::UnitBuilder;
