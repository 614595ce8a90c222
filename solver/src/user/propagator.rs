//! The trait that the user implements.

use super::assignment::Assignment;
use super::control::PropagateControl;
use super::error::BoxError;
use super::literal::Literal;

/// Enforces constraints that are not part of the program, by adding clauses while the solver searches.
///
/// # Threads
///
/// One object serves all threads of a search, which call it at the same time. Each has its own assignment,
/// watches and number, so state that follows the assignment must be kept for each thread. A clause must hold
/// for all of them, since they share what they learn.
///
/// While the caller looks at a model, the thread that has found it stays at that model, and its last
/// [`Self::check`] was of that model.
///
/// # Order
///
/// Propagators run after all built-in propagation, in the order of their registration. One is called only
/// when those before it have nothing left to do.
///
/// # Errors
///
/// The first error of any method stops all threads, and becomes the error of the search. The threads still
/// call [`Self::undo`], so a new search can follow. A panic is treated alike, and then continues on the
/// caller's thread. If the caller leaves a search without stopping it, the last calls of [`Self::undo`] come
/// when the solver is next used, and their errors are dropped.
pub trait UserPropagator: Send + Sync {
    /// Takes note of watched literals that have become true at the present decision level, and adds the
    /// clauses that are unit or false because of them. `changes` is not empty, and in the trail's order.
    ///
    /// A literal that is true at level 0 is reported to each thread once, and not again in a later search.
    fn propagate(&self, control: &mut PropagateControl<'_>, changes: &[Literal]) -> Result<(), BoxError> {
        let _ = (control, changes);
        Ok(())
    }

    /// Takes back one decision level. `changes` are all that [`Self::propagate`] was given at that level,
    /// whether or not it has read them. The level's literals have lost their values in `assignment`, whose
    /// decision level is still the one being undone.
    ///
    /// When a search ends, all levels but 0 are undone.
    fn undo(&self, thread: usize, assignment: &Assignment<'_>, changes: &[Literal]) -> Result<(), BoxError> {
        let _ = (thread, assignment, changes);
        Ok(())
    }

    /// Judges the assignment, whenever the [`CheckMode`] asks for that. It rejects one by adding a clause
    /// that is false.
    ///
    /// An accepted total assignment need not be reported as a model: another propagator may reject it, it
    /// may not lower the costs, or another thread may be first.
    fn check(&self, control: &mut PropagateControl<'_>) -> Result<(), BoxError> {
        let _ = control;
        Ok(())
    }

    /// Chooses the next decision. `fallback` is the choice of the solver's own heuristic.
    ///
    /// `None` leaves the choice to the later propagators. A literal that has a value means `fallback`.
    fn decide(
        &self,
        thread: usize,
        assignment: &Assignment<'_>,
        fallback: Literal,
    ) -> Result<Option<Literal>, BoxError> {
        let _ = (thread, assignment, fallback);
        Ok(None)
    }

    /// False spares all calls of [`Self::undo`]. It is asked once, at registration.
    fn has_undo(&self) -> bool {
        true
    }

    /// False spares all calls of [`Self::check`]. It is asked once, at registration.
    fn has_check(&self) -> bool {
        true
    }

    /// False spares all calls of [`Self::decide`]. It is asked once, at registration.
    fn has_decide(&self) -> bool {
        true
    }
}

/// When [`UserPropagator::check`] is called.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum CheckMode {
    /// Never.
    Off,
    /// On each total assignment that is a model of the program.
    ///
    /// Only one thread makes such checks at a time, and none does from then until the caller has left the
    /// model. So a check can rely on what the caller has learned from all earlier models.
    #[default]
    Total,
    /// Whenever propagation has ended without a conflict, after it has assigned anything, and at the start.
    Fixpoint,
    /// In both cases, and so twice on a total assignment.
    Both,
}

/// When [`UserPropagator::undo`] is called.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum UndoMode {
    /// For each level at which [`UserPropagator::propagate`] was called.
    #[default]
    Default,
    /// Also for each level with a check at a fixpoint, even if there are no changes.
    Always,
}
