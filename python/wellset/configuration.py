"""Reads and changes the options of a control."""

from __future__ import annotations

from typing import Any

from . import _native
from ._keys import DESCRIPTIONS, KEYS, REFUSED

__all__ = ["Configuration"]

_Path = tuple[Any, ...]
_OFF = ("0", "no", "off", "false")


class _Store:
    """The values of all keys of one control."""

    def __init__(self, options: _native.Options) -> None:
        self.options = options
        # The values that the solver does not read.
        self._inert: dict[_Path, str] = {}

    def get(self, path: _Path, default: str | None) -> str | None:
        if path in self._inert:
            return self._inert[path]
        if path[0] == "tester":
            return default
        name = path[-1]
        value = self.options.get(name.replace("_", "-"))
        if value is None:
            return default
        if name == "parallel_mode" and "," not in value:
            return value + ",compete"
        if name == "heuristic":
            return value.lower()
        return {"": "1", "true": "1", "false": "0"}.get(value, value)

    def set(self, path: _Path, value: str) -> None:
        name = path[-1]
        if name in REFUSED and value.lower() not in _OFF:
            raise RuntimeError(f"the configuration cannot turn '{name}' on: {REFUSED[name]}")
        # All threads have the settings of the first.
        is_for_other_thread = path[0] == "solver" and path[1] > 0
        if name in DESCRIPTIONS and path[0] != "tester" and not is_for_other_thread:
            self.options.set(name.replace("_", "-"), value)
        else:
            self._inert[path] = value


class Configuration:
    """A group of options, which are its attributes. `solver` is also an array, with an entry for each thread.

    A value is read as a string, and anything is assigned as its `str`. A change holds from the next solve
    call on.

    >>> from wellset import Control
    >>> control = Control()
    >>> control.configuration.solve.models = 0
    >>> control.configuration.solve.models
    '0'
    """

    _store: _Store
    _path: _Path
    _group: dict[str, Any]

    def __init__(self, store: _Store, path: _Path = (), group: dict[str, Any] = KEYS) -> None:
        self.__dict__.update(_store=store, _path=path, _group=group)

    @property
    def is_array(self) -> bool:
        """Whether it has numbered entries."""
        return self._path[-1:] == ("solver",)

    @property
    def keys(self) -> list[str] | None:
        """The names of its options and groups."""
        return list(self._group)

    def description(self, name: str) -> str:
        """What an option or a group is for."""
        if name not in self._group:
            raise RuntimeError(f"unknown option {name}")
        if isinstance(self._group[name], dict):
            return f"The options of the group '{name}'"
        return DESCRIPTIONS.get(name, "Tunes clasp, and changes nothing in wellset")

    def _path_of(self, name: str) -> _Path:
        if name not in self.__dict__.get("_group", ()):
            raise AttributeError(f"no attribute: {name}")
        # An array stands for its first entry too.
        return (*self._path, 0, name) if self.is_array else (*self._path, name)

    def __len__(self) -> int:
        return self._store.options.threads if self._path == ("solver",) else 0

    def __getitem__(self, idx: int) -> Configuration:
        if not self.is_array or not 0 <= idx < max(len(self), 1):
            raise IndexError("invalid index")
        return Configuration(self._store, (*self._path, idx), self._group)

    def __getattr__(self, name: str) -> Any:
        path = self._path_of(name)
        entry = self._group[name]
        if isinstance(entry, dict):
            return Configuration(self._store, path, entry)
        return self._store.get(path, entry)

    def __setattr__(self, name: str, val: Any) -> None:
        path = self._path_of(name)
        if isinstance(self._group[name], dict):
            raise RuntimeError(f"'{name}' is a group of options, and has no value")
        self._store.set(path, str(val))
