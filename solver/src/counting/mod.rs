//! Counting arguments, for which clause learning alone needs exponentially many conflicts.
//!
//! | File | Job |
//! |---|---|
//! | `survey.rs` | Reads the constraints as a `relaxation.rs`, with the at-most-one constraints of `cliques.rs` |
//! | `matching/` | Finds pigeonhole problems in it, and propagates them |
//! | `refutation.rs`, `cutting_planes/` | Tries to refute it by a second search, which learns inequalities |
//! | `decomposition.rs`, `totalizer.rs` | Gives partial sums variables that clauses can be learned over |
//!
//! All that they add follows from the constraints or defines a new variable, so the models stay the same.

mod cliques;
mod cutting_planes;
mod decomposition;
mod matching;
mod refutation;
mod relaxation;
mod survey;
mod totalizer;

pub(crate) use cliques::cover_by_cliques;
pub(crate) use decomposition::Decomposition;
pub(crate) use relaxation::Relaxation;
pub(crate) use survey::Survey;
