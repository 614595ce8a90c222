"""Ground terms."""

from __future__ import annotations

from . import _native
from ._native import Function, Infimum, Number, String, Supremum, Symbol, Tuple_
from .core import Logger, OrderedEnum

__all__ = [
    "Function",
    "Infimum",
    "Number",
    "String",
    "Supremum",
    "Symbol",
    "SymbolType",
    "Tuple_",
    "parse_term",
]


class SymbolType(OrderedEnum):
    """The kinds of symbol. Constants and tuples are functions."""

    Function = 5
    Infimum = 0
    Number = 1
    String = 4
    Supremum = 7


def parse_term(string: str, logger: Logger | None = None, message_limit: int = 20) -> Symbol:
    """The value of a term without variables, pools and intervals, such as `f(1+2)`.

    Any other text raises a `RuntimeError` that says what is wrong with it. As in clingo, the logger
    is not told.
    """
    try:
        return _native.evaluate_term(string)
    except _native.InputError as error:
        raise RuntimeError(f"parsing failed: {error.args[0][0][1]}") from None
