//! The ground program: its atoms, a way to add rules to it, and a way to watch it grow.
//!
//! | To | Use |
//! |---|---|
//! | List the ground atoms, and get their literals | [`SymbolicAtoms`] |
//! | Add ground rules directly | [`Backend`] |
//! | See each ground statement | [`Observer`] |
//! | Read the theory atoms | The module [`theory`](crate::theory) |

mod atoms;
mod backend;
mod backend_theory;
mod event;
mod literal;
mod observers;

pub use atoms::{AtomKind, Signature, SymbolicAtoms, Symbols};
pub use backend::Backend;
pub(crate) use backend::Session as BackendSession;
pub use event::{Event, Head, Heuristic, Modifier, Observer};
pub use literal::{Atom, Literal};
pub(crate) use observers::Observers;
