//! aspif, the format in which gringo hands a ground program to clasp
//! (Kaminski, Romero, Schaub and Wanko 2023, in the appendix).
//!
//! After the header `asp 1 0 0`, each line is a statement made of numbers, the first of which gives its
//! kind. A list is its length followed by its members. So `a :- not b.` may be `1 0 1 1 0 1 -2`.

mod decimal;
mod kind;
mod reader;
mod theory_reader;
mod theory_writer;
mod writer;

pub use reader::{AspifReader, is_aspif};
pub use writer::AspifWriter;
