//! The constraints that are not clauses.

mod acyclicity;
mod head_cycles;
mod ladders;
mod linear;
mod minimality;
mod sources;
mod unfounded;

pub(crate) use acyclicity::Acyclicity;
pub(crate) use head_cycles::HeadCycles;
pub(crate) use ladders::Ladders;
pub(crate) use linear::Linears;
pub(crate) use minimality::{ComponentRule, Minimality};
pub(crate) use sources::{Node, Sources, Term};
pub(crate) use unfounded::Unfounded;
