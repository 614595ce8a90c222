"""What `Control.count` and `Control.probabilities` raise if they are stopped. clingo has no such module."""

from __future__ import annotations

import threading
from typing import Callable, TypeVar

from . import _native

__all__ = ["Stopped"]

_Result = TypeVar("_Result")


class Stopped(RuntimeError):
    """A limit or `Control.interrupt` has ended a count, or a computation of probabilities."""

    lower_bound: int
    """There are at least so many models. It is 0 for probabilities."""

    def __init__(self, lower_bound: int) -> None:
        super().__init__("stopped before the result was known")
        self.lower_bound = lower_bound


class _Sum:
    """One count or computation of probabilities, which any thread can interrupt."""

    def __init__(self, core: _native.Core) -> None:
        self._core = core
        # A signal handler may interrupt while its own thread has the lock.
        self._lock = threading.RLock()
        self._has_ended = False
        self._is_interrupted = False

    def interrupt(self) -> bool:
        """Returns whether it came in time."""
        with self._lock:
            if not self._has_ended:
                self._is_interrupted = True
                self._core.cancel()
            return not self._has_ended

    def run(self, time_limit: float | None, work: Callable[[], _Result]) -> _Result:
        timer = threading.Timer(min(time_limit or 0, threading.TIMEOUT_MAX), self.interrupt)
        try:
            if time_limit:
                timer.start()
            return work()
        except _native.Cancelled:
            if self._is_interrupted:
                raise Stopped(self._core.counted_models()) from None
            raise
        finally:
            timer.cancel()
            with self._lock:
                self._has_ended = True
                if self._is_interrupted:
                    self._core.resume()
