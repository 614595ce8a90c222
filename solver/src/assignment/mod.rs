//! Variables, literals and the trail: what the CDCL search and its propagators have in common.

mod literal;
mod reason;
mod trail;

pub(crate) use literal::{Lit, Var, WeightedLit};
pub(crate) use reason::{ClauseRef, PropagatorId, Reason};
pub(crate) use trail::Trail;
