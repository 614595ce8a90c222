"""Keeps the model of a stratified program current while its facts change, and writes tables.

>>> from wellset import Control
>>> from wellset.updates import Updates
>>> control = Control()
>>> control.add("reach(1). reach(Y) :- reach(X), edge(X,Y). #show reach/1.")
>>> control.add_rows("edge", [(1, 2), (2, 3)])
>>> updates = Updates(control)
>>> changes = updates.apply(remove={"edge": [(2, 3)]}, add={"edge": [(1, 4)]})
>>> [str(atom) for atom in changes.removed], [str(atom) for atom in changes.added]
(['reach(3)'], ['reach(4)'])
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import Any, Callable, NamedTuple, TypeVar, Union

from . import _native
from ._native import NoModel, Symbol
from .control import Control, _Rows

__all__ = ["Changes", "NoModel", "Updates", "write_table"]

# Atoms, or the rows of each of some predicates.
_Facts = Union[Iterable[Symbol], Mapping[str, _Rows]]
_Result = TypeVar("_Result")


class Changes(NamedTuple):
    """How a batch has changed what is shown. Both lists are sorted."""

    added: list[Symbol]
    removed: list[Symbol]


class Updates:
    """The one model of a stratified program. All facts of the program are inputs, which can be removed.

    It takes over the part `base` of a control that has grounded nothing. The control cannot be used
    afterwards, even if the program is refused, but its logger goes on getting the messages.

    A program that is not stratified raises a `RuntimeError`, and the logger is told the rule. Facts that
    violate a constraint raise `NoModel`.
    """

    def __init__(self, control: Control) -> None:
        core, self.__log = control._for_updates()
        try:
            self.__model = _native.Maintained(core)
        except _native.InputError as error:
            self.__log.fail(error, "the program cannot be updated")
        self.__log.write(self.__model.take_warnings())

    def __checked(self, work: Callable[..., _Result], *arguments: Any) -> _Result:
        try:
            return work(*arguments)
        except _native.InputError as error:
            raise RuntimeError("\n".join(text for _, text, _ in error.args[0])) from None
        finally:
            self.__log.write(self.__model.take_warnings())

    def apply(self, add: _Facts = (), remove: _Facts = ()) -> Changes:
        """Removes and adds input facts in one batch. A fact that is in both is added.

        Each argument has atoms, or maps predicates to rows as `Control.add_rows` takes them. Removing what is
        no input fact does nothing. After an exception, such as `NoModel`, nothing has changed.
        """
        items: list[tuple[bool, str | None, object]] = []
        for is_added, facts in ((False, remove), (True, add)):
            if isinstance(facts, Mapping):
                items.extend((is_added, predicate, rows) for predicate, rows in facts.items())
            else:
                items.append((is_added, None, facts))
        return Changes(*self.__checked(self.__model.apply, items))

    def shown(self) -> list[Symbol]:
        """The shown atoms and terms of the model, in no particular order."""
        return self.__checked(self.__model.shown)

    def contains(self, atom: Symbol) -> bool:
        """Whether the model has an atom, shown or not."""
        return self.__checked(self.__model.contains, atom)

    def rows(self, predicate: str) -> list[list[Symbol]]:
        """The arguments of the true atoms of a predicate such as `"path/2"`, shown or not, in their order."""
        return self.__checked(self.__model.rows, predicate)


def write_table(path: str | os.PathLike[str], rows: _Rows) -> None:
    """Writes rows as `--write` does. If that raises an `OSError`, an existing file is as it was."""
    _native.write_table(path, rows)
