//! Takes the rules of one component to their fixpoint.
//!
//! [`fixpoint`] is the semi-naive loop. [`tentative`] and [`universe`] make its tasks for the rules that
//! cannot be written until the component is complete. [`staged`] and [`ordered`] are shortcuts that derive only
//! facts: for a recursion with a stage argument, and for recursive aggregates.

mod fixpoint;
mod goals;
mod ordered;
mod staged;
mod tentative;
mod triggers;
mod universe;

pub(crate) use fixpoint::{Fixpoint, Workload};
pub(crate) use goals::is_recursive;
pub(crate) use ordered::ground_in_order;
pub(crate) use staged::ground_by_stages;
pub(crate) use tentative::add_tentative_tasks;
pub(crate) use universe::{Universe, is_listed_fact};
