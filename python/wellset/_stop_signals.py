"""Lets signals and limits stop an application in good order, and keeps its handlers from its children."""

from __future__ import annotations

import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from . import _native

# Those at which the command prints what it has found. Python itself turns SIGINT into an exception.
_SIGNALS = [
    getattr(signal, "SIG" + name) for name in ("TERM", "HUP", "QUIT", "ALRM", "USR1", "USR2", "XCPU", "XFSZ")
]
# The seconds that an application has to notice that its solver has been cancelled.
_GRACE_PERIOD = 0.25
# How often the main thread has been told, by `Cancelled`, that the current run has been stopped.
_times_told = 0


def note_raised(failure: BaseException) -> None:
    """To be called with a failure that is on its way to the application."""
    global _times_told
    if isinstance(failure, _native.Cancelled) and threading.current_thread() is threading.main_thread():
        _times_told += 1


def _stop(number: int, frame: object) -> None:
    raise KeyboardInterrupt


def _release_own() -> None:
    for number in _SIGNALS:
        if signal.getsignal(number) is _stop:
            signal.signal(number, signal.SIG_DFL)


os.register_at_fork(after_in_child=_release_own)


def release_in_children() -> None:
    """For the command, whose native handlers only tell a thread that a forked child does not have."""

    def release() -> None:
        for number in (signal.SIGINT, *_SIGNALS):
            # Python does not know of a native handler, but does know of one that a script has set.
            known = signal.getsignal(number)
            signal.signal(number, signal.SIG_DFL if known is None else known)

    os.register_at_fork(after_in_child=release)


@contextmanager
def as_interrupts() -> Iterator[None]:
    """Makes the signals that would kill the process act as Ctrl-C does. Only the main thread can."""
    is_main = threading.current_thread() is threading.main_thread()
    taken = [number for number in _SIGNALS if is_main and signal.getsignal(number) == signal.SIG_DFL]
    for number in taken:
        signal.signal(number, _stop)
    try:
        yield
    finally:
        for number in taken:
            if signal.getsignal(number) is _stop:
                signal.signal(number, signal.SIG_DFL)


@contextmanager
def enforcing_limits(options: _native.Options, run: _native.Run) -> Iterator[None]:
    """A limit cancels only the run's own solver. This also interrupts whatever else the application does."""
    global _times_told
    has_limit = options.get("time-limit") is not None or options.get("memory-limit") is not None
    if not has_limit or threading.current_thread() is not threading.main_thread():
        yield
        return
    _times_told = 0
    has_ended = threading.Event()
    main = threading.get_ident()

    def watch() -> None:
        was_stopped = False
        while not has_ended.wait(_GRACE_PERIOD / 2):
            own = [number for number in _SIGNALS if signal.getsignal(number) is _stop]
            # One that has been told once may be saving its results. One that is told again ignores the limit.
            if was_stopped and own and _times_told != 1:
                signal.pthread_kill(main, own[0])
                return
            was_stopped = run.is_stopped

    watcher = threading.Thread(target=watch, name="wellset-limits", daemon=True)
    watcher.start()
    try:
        yield
    finally:
        has_ended.set()
        watcher.join()
