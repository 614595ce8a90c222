//! What can be said of a program from the dependencies between its predicates: `--analyze`, and the check
//! that a program is stratified.

mod dependency;
mod modular;
mod names;
mod predicate_graph;
mod structure;

pub use dependency::{Dependency, DependencyKind};
pub(crate) use names::{Names, StoredAtom};
pub(crate) use predicate_graph::PredicateGraph;
pub use structure::Structure;
