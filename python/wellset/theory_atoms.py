"""Ground theory atoms, such as `&diff { x - y } <= 3`."""

from ._native import TheoryAtom, TheoryElement, TheoryTerm
from .core import OrderedEnum

__all__ = ["TheoryAtom", "TheoryElement", "TheoryTerm", "TheoryTermType"]


class TheoryTermType(OrderedEnum):
    """The kinds of theory term. An operation is a `Function`, and a constant or a string is a `Symbol`."""

    Function = 3
    List = 1
    Number = 4
    Set = 2
    Symbol = 5
    Tuple = 0
