"""Views of a part of a sequence."""

from __future__ import annotations

from collections.abc import Iterator, MutableSequence, Sequence
from typing import Any


class Slice:
    """A slice, perhaps of what another `Slice` has selected."""

    def __init__(self, slc: slice, rec: Slice | None = None) -> None:
        self._slice = slc
        self._outer = rec

    def rng(self, size: int) -> range:
        """The indexes that it selects from a sequence of this size."""
        indexes = range(size) if self._outer is None else self._outer.rng(size)
        return indexes[self._slice]


class SlicedSequence(Sequence[Any]):
    """The items of a sequence that a `Slice` selects. It follows the sequence's changes."""

    def __init__(self, seq: Sequence[Any], slc: Slice) -> None:
        self._items = seq
        self._slice = slc

    def _indexes(self) -> range:
        return self._slice.rng(len(self._items))

    def __len__(self) -> int:
        return len(self._indexes())

    def __iter__(self) -> Iterator[Any]:
        return (self._items[index] for index in self._indexes())

    def __getitem__(self, slc: Any) -> Any:
        if isinstance(slc, slice):
            return type(self)(self._items, Slice(slc, self._slice))
        return self._items[self._indexes()[slc]]

    def __str__(self) -> str:
        return str(list(self))

    def __repr__(self) -> str:
        return repr(list(self))


class SlicedMutableSequence(SlicedSequence, MutableSequence[Any]):
    """A `SlicedSequence` through which the sequence can be changed."""

    _items: MutableSequence[Any]

    def __init__(self, seq: MutableSequence[Any], slc: Slice) -> None:
        super().__init__(seq, slc)

    def __setitem__(self, index: Any, ast: Any) -> None:
        self._items[self._indexes()[index]] = ast

    def __delitem__(self, index: Any) -> None:
        del self._items[self._indexes()[index]]

    def insert(self, index: int, value: Any) -> None:
        indexes = self._indexes()
        self._items.insert(indexes[index] if index < len(indexes) else indexes.stop, value)


class _SymbolSequence(tuple[Any, ...]):
    """The symbols of a model. It prints as a list does, and equals a list of the same symbols."""

    __slots__ = ()
    __hash__ = tuple.__hash__

    def __eq__(self, other: object) -> bool:
        return tuple.__eq__(self, tuple(other) if isinstance(other, list) else other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __str__(self) -> str:
        return "[" + ", ".join(map(str, self)) + "]"

    def __repr__(self) -> str:
        return repr(list(self))
