//! Integer variables: reads the built-in theory atoms of each step (`step.rs`), and the values of each
//! model (`values.rs`).

mod step;
mod values;

pub(crate) use step::IntegerState;
pub(crate) use values::{Assignment, IntegerValues};
