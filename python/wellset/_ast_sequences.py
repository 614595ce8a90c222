"""The attributes of a node that are lists. They are views, through which the node can be changed."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, MutableSequence
from operator import index as as_index
from typing import Any, TypeVar

from ._native import AST
from .util import Slice, SlicedMutableSequence

_Item = TypeVar("_Item")


class _View(MutableSequence[_Item]):
    __slots__ = ("_node", "_position")

    def __init__(self, node: AST, position: int) -> None:
        self._node = node
        self._position = position

    def _items(self) -> list[_Item]:
        items: list[_Item] = self._node._value(self._position)
        return items

    def _checked(self, index: int) -> int:
        index, length = as_index(index), len(self)
        if not -length <= index < length:
            raise IndexError("invalid index")
        return index % length

    def __len__(self) -> int:
        return self._node._length(self._position)

    def __iter__(self) -> Iterator[_Item]:
        return iter(self._items())

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return SlicedMutableSequence(self, Slice(index))
        return self._node._item(self._position, self._checked(index))

    def __setitem__(self, index: Any, value: Any) -> None:
        if isinstance(index, slice):
            items = self._items()
            items[index] = value
            self._node._splice(self._position, 0, len(self), items)
        else:
            start = self._checked(index)
            self._node._splice(self._position, start, start + 1, (value,))

    def __delitem__(self, index: Any) -> None:
        if isinstance(index, slice):
            items = self._items()
            del items[index]
            self._node._splice(self._position, 0, len(self), items)
        else:
            start = self._checked(index)
            self._node._splice(self._position, start, start + 1, ())

    def insert(self, index: int, value: _Item) -> None:
        start, _, _ = slice(index, None).indices(len(self))
        self._node._splice(self._position, start, start, (value,))

    def clear(self) -> None:
        self._node._splice(self._position, 0, len(self), ())

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Iterable):
            return NotImplemented
        return self._items() == list(other)

    def __lt__(self, other: Iterable[_Item]) -> bool:
        return self._items() < list(other)

    def __gt__(self, other: Iterable[_Item]) -> bool:
        return self._items() > list(other)

    def __hash__(self) -> int:
        return hash(tuple(self))

    def __str__(self) -> str:
        return str(self._items())

    def __repr__(self) -> str:
        return repr(self._items())


class ASTSequence(_View[AST]):
    """The children in an attribute of a node. It equals a list of the same nodes."""

    __slots__ = ()


class StrSequence(_View[str]):
    """The operators in an attribute of a node."""

    __slots__ = ()
