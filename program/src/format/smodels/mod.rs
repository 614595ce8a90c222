//! The numeric format of lparse and smodels (Syrjänen, Lparse 1.0 User's Manual), with clasp's extensions.
//!
//! A step has three sections, each ended by `0`: the rules, the symbol table, and the compute statement,
//! whose lists `B+` and `B-` hold the atoms that must be true and false. The number of models comes last.
//!
//! A body is written as the number of its literals, the number of negative ones, the negative atoms, the
//! positive atoms, and then any weights. So `a :- b, not c.` may be `1 2 2 1 4 3`.

mod codes;
mod names;
mod reader;
mod writer;

pub use reader::{SmodelsReader, SpecialNames};
pub use writer::SmodelsWriter;
