//! Turns source text into statements.
//!
//! The [`Loader`] reads files and follows their `#include`s. For each statement, the parser first tries the
//! reader in `facts`, which puts a plain fact straight into an array. Every other statement becomes an
//! [`ast::Statement`]. Both end up in the [`Unit`].

pub(crate) mod ast;
mod facts;
mod lexer;
mod loader;
mod parser;
pub(crate) mod theory;
mod tokens;
mod unit;

pub(crate) use loader::Loader;
pub(crate) use unit::{Definition, Facts, Script, ShownSignature, Unit};
