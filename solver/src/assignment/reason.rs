//! What the trail records about why a literal is true.

use super::literal::Lit;

/// The position of a clause in the clause arena.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct ClauseRef(pub u32);

/// Identifies the propagator to ask for a lazy reason.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct PropagatorId(pub u16);

/// Why a literal is true. Each reason stands for a list of false literals that force it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reason {
    /// A decision, or a literal that conflict analysis never needs to explain.
    None,
    /// The other, false literal of a binary clause.
    Binary(Lit),
    /// A longer clause, whose first literal is the true one.
    Clause(ClauseRef),
    /// A propagator builds the list on demand. Only it knows what `constraint` refers to.
    Lazy { propagator: PropagatorId, constraint: u32 },
    /// A list that the trail itself stores, at this position.
    Stored(u32),
}
