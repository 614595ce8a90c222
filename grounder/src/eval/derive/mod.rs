//! Derives heads: turns each solution of a body into an atom, a ground rule or a tuple of an aggregate.
//!
//! A [`Task`] pairs a body with what to derive. The other files have one kind of head each.

mod accumulate;
mod atoms;
mod choice;
mod coin;
mod directive;
mod disjunction;
mod rule;
mod task;
mod theory;

pub(crate) use accumulate::{Contribution, publish};
pub(crate) use atoms::check_size;
pub(crate) use task::Task;
