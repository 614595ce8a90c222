//! The join machine: finds the solutions of a plan by nested loops with backtracking.
//!
//! The machine reads the store through `&Store` and has no sink. It writes to:
//! - its own registers, cursors and row buffer;
//! - its own [`WorkMeter`];
//! - the symbol table, to which it adds the function terms and large numbers that a plan computes.
//!
//! For anything else it pauses and tells its caller what it needs: see [`Need`]. With a frozen symbol table
//! it writes to nothing but itself, and then threads can share a join: see [`Sharing`].

mod access;
mod bindings;
mod execute;
mod helper;
mod machine;
mod meter;
mod narrowing;
mod need;
mod prefetch;
mod projection;
mod seen;
mod sharing;
mod state;

pub(crate) use bindings::{Bindings, GroundAtom};
pub(crate) use helper::Record;
pub(crate) use machine::{JoinMachine, Progress};
pub(crate) use meter::WorkMeter;
pub(crate) use need::{FailedOperation, Need};
pub(crate) use projection::Projection;
pub(crate) use sharing::{Owner, Piece, Sharing};
pub(crate) use state::{Entry, Join};
