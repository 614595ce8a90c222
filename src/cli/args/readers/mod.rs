//! A function for each option that has a value. It stores the value in the settings, or returns `None` to
//! reject it. `table.rs` says which option has which reader.

pub mod data;
pub mod general;
pub mod integers;
pub mod output;
pub mod search;
pub mod solver;
mod syntax;
