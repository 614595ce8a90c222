//! What can be said of a program from the dependencies between its predicates: `--analyze`, the check that
//! a program is stratified, the stages of a recursion, and the check for loops that span steps.
//!
//! [`structure`] has the classes that the rules alone decide, and [`in_model`] those that need the facts.

mod cross_step_loops;
mod dependency;
mod in_model;
mod local;
mod membership;
mod modular;
mod names;
mod predicate_graph;
mod reduction;
pub(crate) mod stages;
mod structure;
mod weak;
mod xy;

pub(crate) use cross_step_loops::{CrossStepLoops, GroundLoops, is_fragile};
pub use dependency::{Dependency, DependencyKind};
pub use in_model::Reduced;
pub use membership::Membership;
pub(crate) use names::{Names, texts_of};
pub(crate) use predicate_graph::{Edge, MAX_LISTED_EDGES, PredicateGraph};
pub use structure::Structure;
pub(crate) use structure::recursive_aggregates;
