//! Ground programs as files, with a file or a folder for each format.
//!
//! A reader hands the statements of each step to a [`Sink`](crate::Sink). There are two kinds of writer:
//!
//! - [`AspifWriter`] is itself a sink. It writes while the grounder runs, and stores no rule.
//! - [`TextWriter`], [`SmodelsWriter`] and [`Reifier`] need to see a whole step. Each has a method
//!   `step(program, out)`, which takes a [`Program`](crate::Program) that holds the rules and directives
//!   of that step and the labels of all steps so far.
//!
//! # Adding an output format
//!
//! 1. Add a file here with a writer that has such a `step` method; `text.rs` is an example.
//! 2. In the `wellset` crate's `ground_output.rs`, add a variant to `GroundFormat` and to `StepWriter`,
//!    and an arm to each `match` that the compiler then points out.
//! 3. Give it a name among the values of `--output`, in that crate's `cli/args/readers/output.rs`,
//!    and list it in that option's help in `cli/args/table.rs`.

mod arguments;
mod aspif;
mod atom_numbers;
mod fields;
mod objective;
mod reify;
mod smodels;
mod text;

pub use aspif::{AspifReader, AspifWriter, is_aspif};
pub use fields::ReadError;
pub use reify::{Reifier, ReifyOptions};
pub use smodels::{SmodelsReader, SmodelsWriter, SpecialNames};
pub use text::TextWriter;
