//! Source text to statements. Facts skip the syntax tree.

pub(crate) mod ast;
mod directives;
mod errors;
mod facts;
mod lexer;
mod loader;
mod parser;
mod rules;
mod terms;

pub(crate) use loader::{Definition, Loader, Part, Unit};
