//! Renders the larger results of the library, a file for each, in the forms that output formats share:
//! lines of text, JSON values and Graphviz graphs. Nothing here writes to a stream.

pub mod analysis;
pub mod comparison;
pub mod explanation;
pub mod statistics;
pub mod why;
