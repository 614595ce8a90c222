//! Writes ground rules, directives and names to the sink. Nothing here runs a join.

mod collections;
mod directives;
mod disjunction;
mod emitter;
mod end_of_step;
mod inputs;
mod linear_costs;
mod outputs;
mod statements;
mod theory;

pub(crate) use collections::CollectionLiteral;
pub(crate) use directives::GroundDirective;
pub(crate) use disjunction::Disjunct;
pub(crate) use emitter::{Emitter, Position};
pub(crate) use linear_costs::LinearSum;
pub(crate) use outputs::{Outputs, ShownSignatures};
pub(crate) use statements::NO_STATEMENT;
