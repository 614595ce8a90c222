//! Rewrites a large body so that not all combinations of its variables get a ground rule.
//!
//! In `:- task(A,D), task(B,_), A != B, start(A,T), start(B,U), T <= U, U < T+D.` only `A`, `B` and `D` are
//! enumerated: they are *outer*. `T` and `U` are *inner*, and what the body says of them is written once for each
//! outer solution. Without comparisons this is a tree decomposition of the body (Bichler, Morak and Woltran 2016).
//!
//! | File | Job |
//! |---|---|
//! | `body.rs`, `split.rs` | Sort the goals into the outer join, blocks and residual comparisons |
//! | `costs.rs`, `search.rs` | Predict the size of a split, and look for the smallest |
//! | `instances.rs` | Runs the joins |
//! | `forms.rs`, `cases.rs` | Turn the residual comparisons into bounds on linear forms |
//! | `regions.rs` | Writes those, through `families.rs` and `cliques.rs` |
//! | `gates.rs` | Makes the auxiliary atoms |
//!
//! Each auxiliary atom is a function of the program's own atoms, so the models stay the same.

mod body;
mod cases;
mod cliques;
mod costs;
mod families;
mod forms;
mod gates;
mod instances;
mod regions;
mod search;
mod split;

pub(super) use gates::Gates;
pub(super) use instances::{Instance, Writer};
pub(super) use regions::{Ladders, Techniques};
pub(super) use search::{Factoring, Searcher};
pub(super) use split::Draft;
