"""The version, and the types that all other modules share."""

from enum import Enum
from typing import Callable

from ._native import RELEASE as RELEASE

__all__ = ["Logger", "MessageCode", "OrderedEnum", "TruthValue", "version"]


def version() -> tuple[int, int, int]:
    """The version of clingo whose interface this package has. wellset's own is `RELEASE`."""
    return (5, 8, 0)


class OrderedEnum(Enum):
    """An enumeration whose members are ordered by their values, but do not equal them."""

    def __lt__(self, other: object) -> bool:
        if not isinstance(other, type(self)):
            return NotImplemented
        return bool(self.value < other.value)

    def __le__(self, other: object) -> bool:
        if not isinstance(other, type(self)):
            return NotImplemented
        return bool(self.value <= other.value)

    def __gt__(self, other: object) -> bool:
        if not isinstance(other, type(self)):
            return NotImplemented
        return bool(self.value > other.value)

    def __ge__(self, other: object) -> bool:
        if not isinstance(other, type(self)):
            return NotImplemented
        return bool(self.value >= other.value)


class MessageCode(OrderedEnum):
    """What a message is about. Only `RuntimeError` makes the program unusable."""

    AtomUndefined = 2
    FileIncluded = 3
    GlobalVariable = 5
    OperationUndefined = 0
    Other = 6
    RuntimeError = 1
    VariableUnbounded = 4


Logger = Callable[[MessageCode, str], None]


class TruthValue(OrderedEnum):
    """The value of an external. `Release` makes it false for good."""

    False_ = 2
    Free = 0
    True_ = 1
    Release = 3
