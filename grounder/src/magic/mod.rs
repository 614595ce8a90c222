//! Magic sets (Bancilhon, Maier, Sagiv and Ullman 1986; Ross 1994): grounds only what a query can depend on.
//!
//! An auxiliary *magic predicate* holds the arguments for which a predicate is asked for. Each body gets
//! a *magic atom* in front, and *magic rules* pass the demand on to its atoms. For the query `reach(a,Y)?`:
//!
//! ```text
//! reach(X,Z) :- edge(X,Y), reach(Y,Z).    becomes    magic(a).
//!                                                    magic(Y) :- magic(X), edge(X,Y).
//!                                                    reach(X,Z) :- magic(X), edge(X,Y), reach(Y,Z).
//! ```
//!
//! A magic atom is made a fact as soon as it is possible, so it never stands in a ground rule. The ground
//! program is therefore a subset of the full one that is closed under dependency, and no atom changes its
//! value.
//!
//! - `whole` finds the predicates that must be grounded in full. The others are *restricted*.
//! - `rewriting` writes the guarded rules and the magic rules for the restricted ones.
//! - `strategies` offers the evaluator the plain rules and one or two rewritings to choose from.

mod adornment;
mod rewriting;
mod strategies;
mod whole;

pub(crate) use strategies::{Ordered, Restricted};
pub(crate) use whole::Coherence;
