"""Adds ground statements to a program, and watches those that are added."""

from collections.abc import Sequence

from ._native import Backend, Symbol
from .core import OrderedEnum, TruthValue

__all__ = ["Backend", "HeuristicType", "Observer", "TheorySequenceType"]


def _add_external(self: Backend, atom: int, value: TruthValue = TruthValue.False_) -> None:
    """Declares an atom as external, with its first value."""
    self._add_external(atom, value)


Backend.add_external = _add_external  # type: ignore[method-assign]


class TheorySequenceType(OrderedEnum):
    """The brackets around a sequence of theory terms."""

    Tuple = 0
    List = 2
    Set = 1


class HeuristicType(OrderedEnum):
    """What a `#heuristic` statement changes."""

    Factor = 2
    False_ = 5
    Init = 3
    Level = 0
    Sign = 1
    True_ = 4


class Observer:
    """Is told the ground program. See `Control.register_observer`.

    An observer needs only the methods that it uses, and need not derive from this class. It hears the
    statements of a grounding when that has ended, and those of the backend at once.
    """

    def init_program(self, incremental: bool) -> None:
        """Comes once, before the first step."""

    def begin_step(self) -> None:
        """Comes before the statements of each step."""

    def rule(self, choice: bool, head: Sequence[int], body: Sequence[int]) -> None:
        """`head :- body.` The head is a choice or a disjunction. A fact has an empty body."""

    def weight_rule(
        self, choice: bool, head: Sequence[int], lower_bound: int, body: Sequence[tuple[int, int]]
    ) -> None:
        """A rule whose body holds if the weights of its true literals reach `lower_bound`."""

    def minimize(self, priority: int, literals: Sequence[tuple[int, int]]) -> None:
        """Pairs of a literal and its cost."""

    def project(self, atoms: Sequence[int]) -> None:
        """`#project` on these atoms."""

    def output_atom(self, symbol: Symbol, atom: int) -> None:
        """An atom that is shown. For a fact, `atom` is 0."""

    def output_term(self, symbol: Symbol, condition: Sequence[int]) -> None:
        """`#show symbol : condition.`"""

    def external(self, atom: int, value: TruthValue) -> None:
        """`#external`, or a new value for an external."""

    def assume(self, literals: Sequence[int]) -> None:
        """Assumptions for the next search."""

    def heuristic(
        self, atom: int, type_: HeuristicType, bias: int, priority: int, condition: Sequence[int]
    ) -> None:
        """`#heuristic atom : condition. [bias@priority, type_]`"""

    def acyc_edge(self, node_u: int, node_v: int, condition: Sequence[int]) -> None:
        """`#edge (node_u, node_v) : condition.`"""

    def theory_term_number(self, term_id: int, number: int) -> None:
        """A theory term that is a number."""

    def theory_term_string(self, term_id: int, name: str) -> None:
        """A theory term that is a name, an operator or a quoted string."""

    def theory_term_compound(self, term_id: int, name_id_or_type: int, arguments: Sequence[int]) -> None:
        """A function with the id of its name, or with -1 a tuple, with -2 a set and with -3 a list."""

    def theory_element(self, element_id: int, terms: Sequence[int], condition: Sequence[int]) -> None:
        """A tuple of theory terms under a condition."""

    def theory_atom(self, atom_id_or_zero: int, term_id: int, elements: Sequence[int]) -> None:
        """A theory atom with its program atom, which for a directive is 0."""

    def theory_atom_with_guard(
        self,
        atom_id_or_zero: int,
        term_id: int,
        elements: Sequence[int],
        operator_id: int,
        right_hand_side_id: int,
    ) -> None:
        """A theory atom that has an operator and a term after its braces."""

    def end_step(self) -> None:
        """Comes when a search starts."""
