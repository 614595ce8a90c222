//! The values of aggregates. Nothing here runs a join or writes to the sink.
//!
//! A *collection* is a body item that ranges over local variables: an aggregate, a conditional literal,
//! or `not p(X,_)`. A *group* is one instance of it, for one binding of its global variables. In
//! `total(C,S) :- city(C), S = #sum { P,I : sale(C,I,P) }.` there is one group for each city.
//!
//! A group is evaluated in one of two ways:
//! - Once its atoms are complete, all its [`tuples`] are collected, and [`evaluate()`] gives either its
//!   value or an [`open`] aggregate. [`groups`] caches the result.
//! - While its atoms are still being derived, an [`accumulator`] tracks which values it can reach.
//!
//! # Adding an aggregate function
//!
//! Give it a variant of `syntax::ast::Function`, and map that to an [`Operation`] in [`function`].
//! - If it is a sum with other weights, a new variant of `Summation` in [`sum`] is all that it needs.
//! - Otherwise give it a new `Operation`, and a file beside [`sum`] and [`extremum`]. Every `match` on an
//!   operation is exhaustive, so the compiler lists the places to fill in. If the function is to work
//!   on open tuples, the ground program needs a `wellset_program::aggregate::Fold` for it too.

mod accumulator;
mod evaluate;
mod extremum;
mod function;
mod groups;
mod guards;
mod open;
mod sum;
mod tuples;

pub(crate) use accumulator::{Accumulator, Accumulators, GroupRef, PartialValue, Purpose};
pub(crate) use evaluate::evaluate;
pub(crate) use extremum::Extremum;
pub(crate) use function::Operation;
pub(crate) use groups::{ElementPlans, Group, Groups, Implication, OpenConditional, OpenExistence};
pub(crate) use open::OpenAggregate;
pub(crate) use sum::{PartialSum, SubsetSums, Summation, overflow_error};
