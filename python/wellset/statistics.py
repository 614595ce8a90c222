"""The statistics that a program adds in `on_statistics`."""

from __future__ import annotations

from collections.abc import (
    ItemsView,
    Iterable,
    Iterator,
    KeysView,
    Mapping,
    MutableMapping,
    MutableSequence,
    ValuesView,
)
from numbers import Real
from typing import Any, Union

__all__ = ["StatisticsArray", "StatisticsMap", "StatisticsValue"]

StatisticsValue = Union["StatisticsArray", "StatisticsMap", float]


def _view(stored: Any) -> StatisticsValue:
    if isinstance(stored, dict):
        return StatisticsMap(stored)
    if isinstance(stored, list):
        return StatisticsArray(stored)
    return float(stored)


def _updated(stored: Any, value: Any) -> Any:
    """What an entry becomes when it is assigned `value`. `stored` is `None` for a new entry."""
    if callable(value):
        value = value(None if stored is None else _view(stored))
    if isinstance(value, str):
        raise TypeError("a statistic is a number, a sequence or a mapping, and not a string")
    if isinstance(value, Mapping):
        stored = _of_kind(stored, dict)
        StatisticsMap(stored).update(value)
        return stored
    if isinstance(value, Iterable) and not isinstance(value, Real):
        stored = _of_kind(stored, list)
        StatisticsArray(stored).update(value)
        return stored
    _of_kind(stored, float)
    return float(value)


def _of_kind(stored: Any, kind: type) -> Any:
    """The stored value, which keeps its kind for good, or a new one."""
    if stored is None:
        return kind()
    if not isinstance(stored, kind):
        raise RuntimeError("a statistic cannot change between a number, a sequence and a mapping")
    return stored


class StatisticsArray(MutableSequence[StatisticsValue]):
    """A list of statistics that can only grow.

    Assigning a sequence or a mapping updates the entry item by item. Assigning a function stores what it
    makes of the old value, which is `None` for a new entry.
    """

    def __init__(self, stored: list[Any]) -> None:
        self._stored = stored

    def __len__(self) -> int:
        return len(self._stored)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return [_view(item) for item in self._stored[index]]
        return _view(self._stored[index])

    def __setitem__(self, index: Any, value: Any) -> None:
        self._stored[index] = _updated(self._stored[index], value)

    def __delitem__(self, index: Any) -> None:
        raise NotImplementedError("statistics cannot be removed")

    def __add__(self, other: Iterable[Any]) -> list[Any]:
        return [*self, *other]

    def __iadd__(self, other: Iterable[Any]) -> StatisticsArray:
        self.extend(other)
        return self

    def insert(self, index: int, value: Any) -> None:
        raise NotImplementedError("statistics can only be appended")

    def append(self, value: Any) -> None:
        """Adds an entry at the end."""
        self._stored.append(_updated(None, value))

    def extend(self, values: Iterable[Any]) -> None:
        """Adds entries at the end."""
        for value in list(values):
            self.append(value)

    def update(self, values: Iterable[Any]) -> None:
        """Assigns the values to the first entries, and appends those that are left."""
        for index, value in enumerate(list(values)):
            if index < len(self):
                self[index] = value
            else:
                self.append(value)


class StatisticsMap(MutableMapping[str, StatisticsValue]):
    """Statistics by name. They are assigned as in a `StatisticsArray`, and cannot be removed."""

    def __init__(self, stored: dict[str, Any]) -> None:
        self._stored = stored

    def __len__(self) -> int:
        return len(self._stored)

    def __getitem__(self, name: str) -> Any:
        return _view(self._stored[name])

    def __setitem__(self, name: str, value: Any) -> None:
        self._stored[name] = _updated(self._stored.get(name), value)

    def __delitem__(self, index: str) -> None:
        raise NotImplementedError("statistics cannot be removed")

    def __contains__(self, name: object) -> bool:
        return name in self._stored

    def __iter__(self) -> Iterator[str]:
        return iter(self._stored)

    def items(self) -> ItemsView[str, StatisticsValue]:
        """The names with their values."""
        return ItemsView(self)

    def keys(self) -> KeysView[str]:
        """The names."""
        return KeysView(self)

    def values(self) -> ValuesView[StatisticsValue]:
        """The values."""
        return ValuesView(self)

    def update(self, values: Mapping[str, Any]) -> None:  # type: ignore[override]
        """Assigns each of the values to its name."""
        for name, value in list(values.items()):
            self[name] = value
