//! Ground aggregates, and their translation to rules.
//!
//! All meanings agree on an aggregate outside any recursion, and [`Plain`] translates it. For a recursive
//! [`Aggregate`], [`lower()`] writes rules that have the chosen [`Meaning`] built in. So neither the search
//! nor another solver that reads the ground program needs to know the meaning.
//!
//! # Adding a meaning
//!
//! 1. Add a variant to [`Meaning`], and its translation as a file in `lower/` with an arm in [`lower()`].
//! 2. Write out its definition for `--verify`, in the solver's `verify/reduct.rs`.
//! 3. Look at each use of `Meaning` in the grounder, whose simplifications must be sound for it.
//! 4. Offer it in the library's `Aggregates`, and as a value of `--aggregates`.

mod accepted;
mod ground;
mod lower;
mod meaning;
mod shared;

pub use accepted::Accepted;
pub use ground::{Aggregate, Condition, ConditionLit, Fold, Sign, Tuple};
pub use lower::{Plain, TooLarge, lower};
pub use meaning::Meaning;
pub use shared::Shared;
