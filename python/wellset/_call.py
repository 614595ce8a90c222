"""The course of one solve call: on the caller's thread, or in the background."""

from __future__ import annotations

import atexit
import threading
import weakref
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Callable, NamedTuple

from . import _native, _stop_signals
from ._ledger import Ledger
from ._native import Model
from .solving import SolveResult
from .statistics import StatisticsMap

if TYPE_CHECKING:
    from ._command import Reporter

_HAS_MODEL = 1


class Callbacks(NamedTuple):
    """Those who are told of the events of a solve call."""

    on_model: Callable[[Model], bool | None] | None
    on_unsat: Callable[[Sequence[int]], None] | None
    on_statistics: Callable[[StatisticsMap, StatisticsMap], None] | None
    on_finish: Callable[[SolveResult], None] | None
    reporter: Reporter | None
    # The solver refers to them only weakly, and the call may outlive its control.
    propagators: Sequence[_native.PropagatorMethods]


_NO_CALLBACKS = Callbacks(None, None, None, None, None, ())


def _as_runtime_error(failure: BaseException) -> BaseException:
    """The failure, of a class that is also `RuntimeError`, which clingo raises for another thread."""
    if isinstance(failure, RuntimeError) or not isinstance(failure, Exception):
        return failure
    own = type(failure)
    try:
        both: Any = type(own.__name__, (own, RuntimeError), {"__module__": own.__module__, "__slots__": ()})
    except TypeError:
        return failure
    try:
        failure.__class__ = both
        return failure
    except TypeError:
        pass
    # An instance of a built-in class cannot change its class, so it is copied.
    arguments: Any = failure.__reduce__()[1]
    try:
        copy: Exception = both(*arguments)
    except Exception:
        return failure
    vars(copy).update(vars(failure))
    copy.__cause__ = failure.__cause__
    return copy.with_traceback(failure.__traceback__)


class Call:
    """A solve call that searches on the thread that asks for a result."""

    def __init__(self, search: _native.Search, ledger: Ledger, callbacks: Callbacks, yields: bool) -> None:
        self.search = search
        self.is_closed = False
        self._ledger = ledger
        self._callbacks = callbacks
        self._yields = yields
        # It is held while the search or a callback runs.
        self._turn = threading.RLock()
        self._is_in_turn = False
        # The model at which the search waits.
        self._current: Model | None = None
        self._wants_more = True
        # The core of a search that had ended when the control moved on.
        self._kept_core: list[int] | None = None
        # The bits of the final result, once the search has ended.
        self._result: int | None = None

    @property
    def is_busy(self) -> bool:
        """Whether the search or one of its callbacks is running."""
        return self._is_in_turn and self._result is None

    @property
    def is_finishing(self) -> bool:
        """Whether the search has ended, and its last callbacks are running."""
        return self._is_in_turn and self._result is not None

    def start(self) -> None:
        """The control knows of the call now, so its callbacks may run."""

    def _check_open(self) -> None:
        if self.is_closed:
            raise RuntimeError(
                "this solve handle has been closed, by its `with` block or by a use of its control"
            )

    def _take_turn(self, work: Callable[[], None]) -> None:
        """Does the work, unless the search has ended. After an exception, the search has ended too."""
        with self._turn:
            if self._result is not None:
                return
            if self._is_in_turn:
                raise RuntimeError("a callback cannot wait for its own solve call")
            self._is_in_turn = True
            try:
                work()
            except BaseException:
                self.search.interrupt()
                self._finish()
                raise
            finally:
                self._is_in_turn = False

    def _search_on(self) -> None:
        """Searches up to a model that is to be yielded, or to the end."""
        on_model, on_unsat, _, _, reporter, _ = self._callbacks
        search = self.search
        if not (self._yields or on_model or on_unsat or reporter):
            search.exhaust()
            self._wants_more = False
        while self._wants_more:
            found = search.advance(on_unsat is not None)
            if found is None:
                break
            if isinstance(found, list):
                if on_unsat is not None:
                    on_unsat(found)
                continue
            if on_model is not None:
                verdict = on_model(found)
                self._wants_more = verdict is None or bool(verdict)
            if reporter is not None:
                reporter.model(search)
            if self._yields:
                self._current = found
                return
            found._expire()
        self._finish()

    def _finish(self) -> None:
        if self._result is not None:
            return
        self._current = None
        outcome = self.search.stop()
        self._result = outcome.result
        self._ledger.add(self.search, outcome)
        # Whatever the callbacks refer to is not kept alive by a call that has ended.
        _, _, on_statistics, on_finish, reporter, _ = self._callbacks
        self._callbacks = _NO_CALLBACKS
        if on_statistics is not None:
            on_statistics(StatisticsMap(self._ledger.user_step), StatisticsMap(self._ledger.user_accu))
        if on_finish is not None:
            on_finish(SolveResult(outcome.result))
        if reporter is not None:
            reporter.end_call(self.search)

    def wait(self, timeout: float | None) -> bool:
        self._check_open()
        if self._current is None:
            self._take_turn(self._search_on)
        return True

    def resume(self) -> None:
        self._check_open()
        self._current = None

    def cancel(self) -> None:
        self._check_open()
        if self._result is not None:
            return
        self.search.interrupt()
        with self._turn:
            # Inside a callback, the search ends when that returns.
            if not self._is_in_turn:
                self._take_turn(self._finish)

    def model(self) -> Model | None:
        self.wait(None)
        self.raise_failure()
        return self._current

    def result(self) -> int:
        if self._kept_core is None:
            self.model()
        return self.search.result() if self._result is None else self._result

    def core(self) -> list[int]:
        return self.search.core() if self._kept_core is None else self._kept_core

    def last(self) -> Model | None:
        self._check_open()
        has_model = self._result is not None and self._result & _HAS_MODEL
        return self.search.model() if has_model else None

    def raise_failure(self) -> None:
        """Raises what has ended the search, unless that has been raised already."""

    def close(self) -> None:
        """Ends the call, if it is open. Its models are no longer valid."""
        self._kept_core = None
        if self.is_closed:
            return
        try:
            self.cancel()
        finally:
            if not self.is_busy:
                self.is_closed = True
                self.search.close()

    def supersede(self) -> None:
        """Closes the call for its control. If the search had ended, the handle still has its result."""
        core = None if self._result is None else self.search.core()
        self.close()
        self._kept_core = core

    def abandon(self) -> None:
        """Its handle is gone. The control closes it when it next needs the solver."""


class BackgroundCall(Call):
    """A solve call that searches on a thread of its own."""

    def __init__(self, search: _native.Search, ledger: Ledger, callbacks: Callbacks, yields: bool) -> None:
        super().__init__(search, ledger, callbacks, yields)
        # Guards the next four, and tells of their changes.
        self._changed = threading.Condition()
        self._is_waiting = False
        # Whether the caller has been told of the model at which the search waits.
        self._is_model_seen = False
        self._is_cancelled = False
        self._has_ended = False
        self._failure: BaseException | None = None
        self._thread = threading.Thread(target=self._run, name="wellset-solve", daemon=True)

    def start(self) -> None:
        _background_calls.add(self)
        self._thread.start()

    @property
    def is_busy(self) -> bool:
        return self._result is None and not self._has_ended

    def _run(self) -> None:
        try:
            while self._result is None:
                self._take_turn(self._search_on)
                if self._current is not None:
                    self._wait_at_model()
        except BaseException as failure:
            self._failure = failure
        finally:
            with self._changed:
                self._has_ended = True
                self._changed.notify_all()

    def _wait_at_model(self) -> None:
        with self._changed:
            self._is_waiting = True
            self._is_model_seen = False
            self._changed.notify_all()
            self._changed.wait_for(lambda: self._is_cancelled or not self._is_waiting)
            self._is_waiting = False
            self._current = None

    def _is_own_thread(self) -> bool:
        return threading.current_thread() is self._thread

    def wait(self, timeout: float | None) -> bool:
        self._check_open()
        if self._is_own_thread():
            if self._result is None:
                raise RuntimeError("a callback cannot wait for its own solve call")
            return True
        with self._changed:
            seconds = None if timeout is None or timeout < 0 else min(timeout, threading.TIMEOUT_MAX)
            is_ready = self._changed.wait_for(lambda: self._is_waiting or self._has_ended, seconds)
            self._is_model_seen = self._is_waiting
            return is_ready

    def resume(self) -> None:
        self._check_open()
        with self._changed:
            # The search starts by itself, so a first `resume` must not skip a model that came early.
            if self._is_waiting and self._is_model_seen:
                self._is_waiting = False
                self._changed.notify_all()

    def cancel(self) -> None:
        self._check_open()
        self._ask_to_stop()
        if not self._is_own_thread():
            self._thread.join()

    def _ask_to_stop(self) -> None:
        self.search.interrupt()
        with self._changed:
            self._is_cancelled = True
            self._changed.notify_all()

    def raise_failure(self) -> None:
        failure, self._failure = self._failure, None
        if failure is not None:
            _stop_signals.note_raised(failure)
            raise _as_runtime_error(failure)

    def abandon(self) -> None:
        # Only a handle can let a yielding search go on. Any other runs to its end.
        if self._yields:
            self._ask_to_stop()


_background_calls: weakref.WeakSet[BackgroundCall] = weakref.WeakSet()


@atexit.register
def _stop_background_calls() -> None:
    """No thread may be inside the solver or a callback when the interpreter ends."""
    for call in list(_background_calls):
        if not call.is_closed:
            call.cancel()
