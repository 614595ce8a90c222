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
//! 1. Give it a variant of `syntax::ast::Function`. Add its keyword to `syntax/parser/aggregates.rs`, and
//!    to `KEYWORDS` in `syntax/parser/errors.rs`.
//! 2. Map it to an [`Operation`] in [`function`]. A sum with other weights needs only a new `Summation` in
//!    [`sum`]. Anything else gets a new `Operation`, and a file beside [`sum`] and [`extremum`].
//! 3. Fill in the matches that the compiler then reports. Check two more that are outside this folder: the
//!    value of the empty set in `plan/intervals/systems.rs`, and `needs_integer_weight` in
//!    `rewrite/choice.rs`.
//! 4. To work on open tuples, a new operation also needs a `Scale` in [`open`], and a
//!    `wellset_program::aggregate::Fold` with its translation to rules.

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
