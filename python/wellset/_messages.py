"""Delivers the messages about a program to a logger, or to standard error."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from typing import NoReturn

from ._native import InputError
from .core import Logger, MessageCode


class WrongType(TypeError, AttributeError):
    """An argument has the wrong type. Some clients catch the `AttributeError` that clingo raises."""


class Log:
    """Passes on messages, up to a limit."""

    def __init__(self, logger: Logger | None, limit: int) -> None:
        self._logger = logger
        self._room = limit

    def write(self, messages: Iterable[tuple[int, str, str]]) -> None:
        """Takes messages as the native module gives them."""
        for number, text, brief in messages:
            if self._room <= 0:
                return
            self._room -= 1
            if self._logger is None:
                print(text, end="\n\n", file=sys.stderr, flush=True)
            else:
                # Loggers compare and parse these.
                self._logger(MessageCode(number), brief + "\n")

    def fail(self, error: InputError, conclusion: str) -> NoReturn:
        """Logs the errors, and raises the short `RuntimeError` that clingo raises after them."""
        # As in clingo, the limit never hides the first error.
        self._room = max(self._room, 1)
        self.write(error.args[0])
        failure = RuntimeError(conclusion)
        if self._logger is not None or self._room <= 0:
            # A traceback shows notes, but `str` does not.
            failure.__dict__["__notes__"] = [text for _, text, _ in error.args[0]]
        raise failure from None
