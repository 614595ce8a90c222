"""Connects the native command with an application and with the scripts of its input."""

from __future__ import annotations

import atexit
import gc
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any, Callable, ClassVar, NamedTuple

from . import _native, _scripts, _stop_signals
from ._messages import Log
from ._native import Model, Symbol
from .control import Control

_PrintModel = Callable[[Model, Callable[[], None]], None]


class Option(NamedTuple):
    """An option that an application has added. A flag has no placeholder."""

    name: str
    letter: str | None
    group: str
    description: str
    placeholder: str | None
    is_repeatable: bool
    parser: Callable[[str], bool]


def _flush() -> None:
    """Python buffers its output, which must come before what the command prints next."""
    for stream in (sys.stdout, sys.stderr):
        with suppress(AttributeError, OSError, ValueError):
            stream.flush()


def prepare_exit(code: int) -> int:
    """Does what the interpreter would do at its end, since the command ends the process itself.

    It returns the exit code: the command's, unless a script has called `sys.exit`.
    """
    for thread in threading.enumerate():
        if not thread.daemon and thread is not threading.current_thread():
            thread.join()
    atexit._run_exitfuncs()
    # This closes the files that a script has left open.
    vars(sys.modules["__main__"]).clear()
    gc.collect()
    request = Driver.exit_of_script
    if request is not None:
        code = request.code if isinstance(request.code, int) else int(request.code is not None)
        if isinstance(request.code, str):
            print(request.code, file=sys.stderr)
    _flush()
    return code % 256


class Reporter:
    """Prints the solve calls of a control as the command does."""

    def __init__(self, run: _native.Run, print_model: _PrintModel | None) -> None:
        self._run = run
        self._print_model = print_model
        if print_model is not None:
            run.leave_atoms_to_application()

    def start_call(self, core: _native.Core, search: _native.Search) -> None:
        _flush()
        self._run.start_call(core)
        # The cancellation has been used up by the work that it has stopped.
        if self._run.is_stopped:
            search.interrupt()

    def model(self, search: _native.Search) -> None:
        _flush()
        self._run.model(search)
        self._print_pending_answer(search, is_last=False)

    def end_call(self, search: _native.Search) -> None:
        _flush()
        self._print_pending_answer(search, is_last=True)
        self._run.end_call(search)
        if self._run.is_stopped:
            stop = _native.Cancelled("solving stopped by signal")
            _stop_signals.note_raised(stop)
            raise stop

    def _print_pending_answer(self, search: _native.Search, is_last: bool) -> None:
        if self._print_model is None or (answer := self._run.pending_answer(is_last)) is None:
            return
        atoms, rest = answer
        model = search.model()
        try:
            self._print_model(model, lambda: self._print(atoms))
        finally:
            model._expire()
            self._print(rest)

    def _print(self, text: str) -> None:
        _flush()
        self._run.print(text)


class Driver:
    """Answers the native command's questions. `hooks` has the methods that the application defines."""

    # The `SystemExit` that has ended a run without an application, which owns the process.
    exit_of_script: ClassVar[SystemExit | None] = None

    def __init__(
        self,
        application: object,
        hooks: dict[str, Callable[..., Any]] | None = None,
        options: Sequence[Option] = (),
    ) -> None:
        self._application = application
        self._hooks = hooks or {}
        self._options = options
        self._message_limit: int = getattr(application, "message_limit", 20)
        self._has_run_script = False
        self._has_read_input = False
        # The `SystemExit` that has ended the application, for the caller to raise again.
        self.exit: SystemExit | None = None

        name = str(getattr(application, "program_name", "wellset"))
        version = str(getattr(application, "version", _native.RELEASE))
        self.script_languages = list(_scripts.languages())
        python = sys.version.split()[0] if "python" in self.script_languages else None
        self.identity = (name, version, python)
        self.options = [option[:-1] for option in options]

    @contextmanager
    def _running_user_code(self) -> Iterator[None]:
        """Prints the traceback of an exception, of which the command then prints only the text."""
        try:
            yield
        except SystemExit as request:
            self.exit = request
            if self._application is None:
                Driver.exit_of_script = request
            raise
        except _native.Cancelled:
            raise
        except Exception:
            import traceback

            _flush()
            traceback.print_exc()
            raise
        finally:
            _flush()

    def read_option(self, index: int, value: str) -> bool:
        with self._running_user_code():
            return bool(self._options[index].parser(value))

    def validate_options(self) -> bool:
        with self._running_user_code():
            return "validate_options" not in self._hooks or bool(self._hooks["validate_options"]())

    def run_script(self, language: str, code: str, place: _scripts.Place) -> None:
        self._has_run_script = True
        with self._running_user_code():
            _scripts.execute(language, code, place)

    def find_function(self, name: str, place: _scripts.Place) -> Callable[..., Any] | None:
        function = _scripts.find_function(name, place)
        if function is None:
            return None

        def call(*arguments: Symbol) -> Any:
            with self._running_user_code():
                return function(*arguments)

        return call

    def takes_over(self, has_read_input: bool) -> bool:
        self._has_read_input = has_read_input
        if has_read_input:
            return self._has_run_script and _scripts.provider_of("main") is not None
        return any(name in self._hooks for name in ("main", "print_model", "logger"))

    def main(self, core: _native.Core, run: _native.Run) -> None:
        control = Control.__new__(Control)
        log = Log(self._hooks.get("logger"), self._message_limit)
        control._set_up(core, log, Reporter(run, self._hooks.get("print_model")))
        with suppress(SystemExit), self._running_user_code():
            has_returned = False
            try:
                with _stop_signals.enforcing_limits(core.options, run):
                    self._hooks.get("main", self._default_main)(control, run.files)
                has_returned = True
            finally:
                control._end_application(writes_last_step=has_returned and run.only_writes)

    def _default_main(self, control: Control, files: Sequence[str]) -> None:
        if not self._has_read_input:
            for file in files or ["-"]:
                control.load(file)
        script = _scripts.provider_of("main")
        if script is not None:
            script.main(control)
        elif control._uses_incmode():
            raise RuntimeError("an application that has a logger or prints models needs a main for <incmode>")
        else:
            control.ground()
            control.solve()
