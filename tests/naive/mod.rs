//! The reference: each semantics as its definition reads, by brute force over sets of atoms.
//! It shares no code with the product.

mod assumptions;
mod classes;
mod stable;
mod syntax;
mod three_valued;

pub use assumptions::Declarations;
pub use classes::{is_locally_stratified, is_weakly_stratified};
pub use stable::{costs, ground_stable_models, inflationary, satisfies, stable_models, supported_models};
pub use syntax::{
    Aggregate, Atom, Element, Function, Head, Item, Literal, Program, Rule, Set, Term, describe, name,
};
pub use three_valued::{fitting, partial_stable, well_founded, well_founded_by_unfounded_sets};
