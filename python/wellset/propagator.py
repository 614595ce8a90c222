"""Constraints that are enforced by code, in step with the search.

A propagator works with *solver literals*: non-zero integers whose sign negates. They differ from program
literals, and `PropagateInit.solver_literal` translates.
"""

from collections.abc import Sequence

from ._native import Assignment, PropagateControl, PropagateInit, Trail
from .core import OrderedEnum

__all__ = [
    "Assignment",
    "PropagateControl",
    "PropagateInit",
    "Propagator",
    "PropagatorCheckMode",
    "PropagatorUndoMode",
    "Trail",
]

Sequence.register(Assignment)
Sequence.register(Trail)


class PropagatorCheckMode(OrderedEnum):
    """When `Propagator.check` is called: on total assignments, whenever propagation has ended, or both."""

    Both = 3
    Fixpoint = 2
    Off = 0
    Total = 1


class PropagatorUndoMode(OrderedEnum):
    """With `Always`, `Propagator.undo` is also called for the levels that had only a `check`."""

    Default = 0
    Always = 1


class Propagator:
    """Takes part in the search. See `Control.register_propagator`.

    A propagator needs only the methods that it uses, and need not derive from this class. One object serves
    all threads of the search, so it must keep the state that follows the assignment for each `thread_id`.
    """

    def init(self, init: PropagateInit) -> None:
        """Comes before each solve call. It watches literals, and may add literals and constraints."""

    def propagate(self, control: PropagateControl, changes: Sequence[int]) -> None:
        """Takes the watched literals that have become true, and adds the clauses that follow from them."""

    def undo(self, thread_id: int, assignment: Assignment, changes: Sequence[int]) -> None:
        """Takes back the literals that `propagate` was given at one decision level."""

    def check(self, control: PropagateControl) -> None:
        """Judges the assignment, by default when it is total. A clause that is false rejects it."""

    def decide(self, thread_id: int, assignment: Assignment, fallback: int) -> int:
        """The literal to make true. `fallback` is the solver's choice, and 0 asks the next propagator."""
        return fallback
