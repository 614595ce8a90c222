//! What can be said of a program from the dependencies between its predicates: `--analyze`, the check that
//! a program is stratified, and the check for loops that span steps.

mod cross_step_loops;
mod dependency;
mod modular;
mod names;
mod predicate_graph;
pub(crate) mod stages;
mod structure;

pub(crate) use cross_step_loops::{CrossStepLoops, GroundLoops, is_fragile};
pub use dependency::{Dependency, DependencyKind};
pub(crate) use names::{Names, texts_of};
pub(crate) use predicate_graph::{Edge, MAX_LISTED_EDGES, PredicateGraph};
pub use structure::Structure;
