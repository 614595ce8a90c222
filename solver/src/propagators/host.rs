//! What a plugin can do while it has control of the search.

use wellset_program::Interrupt;

use crate::assignment::{Lit, Trail};

/// The search, at a fixpoint of propagation. It stays at its level for as long as the plugin has control.
pub(crate) trait Host {
    fn trail(&self) -> &Trail;

    fn interrupt(&self) -> &Interrupt;

    fn is_eliminated(&self, lit: Lit) -> bool;

    /// Whether [`Self::add_clause`] or [`Self::propagate`] has returned false. Once the plugin returns, the
    /// present level is undone, or the search ends.
    fn must_backtrack(&self) -> bool;

    /// Whether it must backtrack because a clause is false.
    fn has_conflict(&self) -> bool;

    /// The positive literal of a new, frozen variable.
    fn new_lit(&mut self) -> Lit;

    /// Adds a clause, and assigns its last literal if it is unit at the present level.
    /// Returns false if the search must backtrack. The clause is then added afterwards.
    fn add_clause(&mut self, lits: &[Lit], lifetime: Lifetime) -> bool;

    /// Runs the clauses and the other propagators. Returns false if the search must backtrack.
    fn propagate(&mut self) -> bool;
}

/// Whether the search may delete a propagator's clause like a learned one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Lifetime {
    Permanent,
    Deletable,
}

/// How a plugin that has control makes the search return to its caller.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Halt {
    Pause,
    Interrupt,
}
