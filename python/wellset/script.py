"""Lets programs have `#script` statements. Until a language is enabled, such a statement is an error."""

from __future__ import annotations

import sys
from abc import ABCMeta, abstractmethod
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from . import _alias, _scripts
from ._native import Symbol
from .control import Control

if TYPE_CHECKING:
    from .ast import Location

__all__ = ["Script", "enable_python", "register_script"]


class Script(metaclass=ABCMeta):
    """Runs the scripts of one language. See `register_script`."""

    @abstractmethod
    def execute(self, location: Location, code: str) -> None:
        """Runs the code of a `#script` statement, when that is added."""

    @abstractmethod
    def call(self, location: Location, name: str, arguments: Iterable[Symbol]) -> Iterable[Symbol] | Symbol:
        """The value or the values of `@name(arguments)`."""

    @abstractmethod
    def callable(self, name: str) -> bool:
        """Whether there is a function of this name. For `main`, whether `Script.main` is to be called."""

    def main(self, control: Control) -> None:  # noqa: B027
        """Does the work of the command, in place of grounding and solving once."""


class _Python(Script):
    """Runs the code in the module `__main__`, whose functions are those that a program can call."""

    @staticmethod
    def _namespace() -> dict[str, Any]:
        return vars(sys.modules["__main__"])

    def execute(self, location: Location, code: str) -> None:
        # With this padding, a traceback has the lines of the file.
        padded = "\n" * (location.begin.line - 1) + code
        compiled = compile(padded, location.begin.filename, "exec", dont_inherit=True)
        with _alias.for_now():
            exec(compiled, self._namespace())

    def call(self, location: Location, name: str, arguments: Iterable[Symbol]) -> Iterable[Symbol] | Symbol:
        result: Iterable[Symbol] | Symbol = self._namespace()[name](*arguments)
        return result

    def callable(self, name: str) -> bool:
        return callable(self._namespace().get(name))

    def main(self, control: Control) -> None:
        self._namespace()["main"](control)


def register_script(name: str, script: Script, version: str = "1.0.0") -> None:
    """Lets `script` run each `#script (name)` that any control is given from now on."""
    _scripts.registered[name] = script


def enable_python() -> None:
    """Lets programs have `#script (python)`, and call the functions of the module `__main__`.

    While a script's code runs, `import clingo` gives this package.
    """
    if "python" not in _scripts.registered:
        register_script("python", _Python())
