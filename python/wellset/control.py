"""Adds programs, grounds them and solves them."""

from __future__ import annotations

import itertools
import os
import sys
import weakref
from collections.abc import Iterable, Iterator, Sequence
from datetime import timedelta
from enum import IntEnum
from typing import TYPE_CHECKING, Any, Callable, Literal, TypeVar, Union, overload

from . import _native, _scripts, _stop_signals
from ._call import BackgroundCall, Call, Callbacks
from ._hooks import propagator_methods
from ._ledger import Ledger
from ._messages import Log
from ._native import Backend, Model, Symbol, SymbolicAtoms, TheoryAtom
from .analysis import Analysis, Comparison, _analysis, _comparison
from .backend import Observer
from .configuration import Configuration, _Store
from .core import Logger, TruthValue
from .counting import Stopped, _Sum
from .explanation import Explanation, Profile, _explanation, _profile
from .propagator import Propagator
from .semantics import Aggregates, Semantics
from .solving import SolveHandle, SolveResult
from .statistics import StatisticsMap

if TYPE_CHECKING:
    from ._command import Reporter

__all__ = ["Control", "BackendType"]

# The name of an observer's method, and its arguments.
_Event = tuple[str, tuple[Any, ...]]
_Assumptions = Iterable[Union[tuple[Symbol, bool], int]]
_Parts = Sequence[tuple[str, Sequence[Symbol]]]
_Rows = Iterable[Iterable[Union[Symbol, int, str]]]
_Result = TypeVar("_Result")


class BackendType(IntEnum):
    """The formats in which `Control.register_backend` writes the ground program."""

    Aspif = 4
    Smodels = 5
    Reify = 0


class Control:
    """A logic program on its way from text to models, in any number of steps.

    `arguments` are options of the command line, such as `["0", "-c", "n=3"]`. `logger` gets the messages
    about the program, up to `message_limit` of them; without it they go to standard error.

    The other arguments are wellset's own. `semantics` and `aggregates` say what the program means. `explain`
    allows `Control.explain` and `Model.why`, and `profile` fills `Control.profile`. `verify` checks each
    model against the definition of the semantics.
    """

    def __init__(
        self,
        arguments: Sequence[str] = [],
        logger: Logger | None = None,
        message_limit: int = 20,
        *,
        semantics: Semantics | str | None = None,
        aggregates: Aggregates | str | None = None,
        explain: bool = False,
        profile: bool = False,
        verify: bool = False,
    ) -> None:
        arguments = list(arguments)
        if semantics is not None:
            arguments.append(f"--semantics={Semantics(semantics).value}")
        if aggregates is not None:
            arguments.append(f"--aggregates={Aggregates(aggregates).value}")
        flags = {"--explain": explain, "--profile": profile, "--verify": verify}
        arguments.extend(flag for flag, is_set in flags.items() if is_set)
        log = Log(logger, message_limit)
        try:
            core = _native.Core(_native.Options(arguments))
        except _native.InputError as error:
            log.fail(error, "parsing failed")
        self._set_up(core, log, None)

    def _set_up(self, core: _native.Core, log: Log, reporter: Reporter | None) -> None:
        # The names are mangled, since subclasses have their own `_log`, `_observers` and the like.
        self.__core = core
        self.__log = log
        # The core must not keep the logger alive, which may refer to this control.
        core.listen(weakref.WeakMethod(log.write))
        self.__reporter = reporter
        self.__store = _Store(core.options)
        self.__ledger = Ledger()
        self.__observers: list[Observer] = []
        self.__untold_events: Iterator[tuple[_Event, Observer]] = iter(())
        self.__propagators: list[_native.PropagatorMethods] = []
        self.__call: Call | None = None
        # It is set before the call is, since a callback can interrupt from then on.
        self.__search: _native.Search | None = None
        self.__sum: _Sum | None = None
        self.__has_faulty_text = False
        self.__enables_cleanup = True
        self.__forgets_added_clauses = True
        self.__is_interrupt_pending = False
        self.__has_aspif = False
        self.__has_unsolved_step = False
        self.__has_solved_new_step = False

    # The program.

    def _checked(self, conclusion: str, work: Callable[..., _Result], *arguments: Any) -> _Result:
        """Does native work, and passes on its messages and what it has added to the ground program."""
        try:
            result = work(*arguments)
        except _native.InputError as error:
            self.__log.write(self.__core.take_warnings())
            self.__log.fail(error, conclusion)
        except _native.Cancelled as stop:
            _stop_signals.note_raised(stop)
            raise
        self.__log.write(self.__core.take_warnings())
        self._tell_observers()
        return result

    def _add_with(self, add: Callable[..., object], *arguments: Any) -> None:
        """Calls `add(core, *arguments)`, which adds to the program, and then runs any new scripts."""
        self._enable_scripts()

        def add_and_note_faults() -> None:
            try:
                add(self.__core, *arguments)
            except _native.InputError as error:
                # An error without a place, such as a missing file, has added nothing.
                self.__has_faulty_text |= any(not text.startswith("<cmd>") for _, text, _ in error.args[0])
                raise

        self._checked("parsing failed", add_and_note_faults)
        self._run_scripts()

    def _enable_scripts(self) -> None:
        for language in _scripts.languages():
            self.__core.enable_scripts(language)

    def _run_scripts(self) -> None:
        for language, code, place in self.__core.take_scripts():
            _scripts.execute(language, code, place)

    def _add_bytes(self, name: str, text: bytes, part: str = "base", parameters: Iterable[str] = ()) -> None:
        is_aspif = text.startswith(b"asp ") and text[4:5].isdigit()
        if is_aspif:
            self._prepare_step()
            if self.__has_aspif and b"incremental" in text.partition(b"\n")[0]:
                raise RuntimeError("an incremental aspif program cannot follow another aspif program")
            self.__has_aspif = True
        self._add_with(_native.Core.add, name, text, part, list(parameters))
        if is_aspif and self.__core.has_ground_steps_left():
            raise RuntimeError("a control takes aspif one step at a time, but this has several")

    def _add_statement(self, statement: _native.AST) -> None:
        self._enable_scripts()
        try:
            self.__core.add_statement(statement)
        except _native.InputError as error:
            # As in clingo, the exception itself has the text.
            raise RuntimeError("".join(text + "\n" for _, text, _ in error.args[0])) from None
        self._run_scripts()

    def _add_foreign(self, statement: _native.Foreign) -> None:
        if statement.kind == "aspif":
            self._prepare_step()
        self._add_with(_native.Core.add_statement, statement)

    @overload
    def add(self, program: str) -> None: ...

    @overload
    def add(self, name: str, parameters: Sequence[str], program: str) -> None: ...

    def add(self, *args: Any, **kwargs: Any) -> None:
        """`add(program)` adds source text or aspif. `add(name, parameters, program)` adds text to that part.

        A syntax error raises a `RuntimeError`, and the logger is told the details. Since a part of the
        program is missing then, `ground` raises too.
        """
        if len(args) + len(kwargs) == 1:
            self._add_to_part("base", (), *args, **kwargs)
        elif len(args) + len(kwargs) == 3:
            self._add_to_part(*args, **kwargs)
        else:
            raise TypeError("add() takes a program, or the name of a part, its parameters and a program")

    def _add_to_part(self, name: str, parameters: Sequence[str], program: str) -> None:
        self._add_bytes("<block>", program.encode(), name, parameters)

    def load(self, path: str | os.PathLike[str]) -> None:
        """Adds a file of source text or aspif. `"-"` is standard input."""
        if path == "-":
            self._add_bytes("-", sys.stdin.buffer.read())
        else:
            self._add_with(_native.Core.load, path)

    def add_rows(self, predicate: str, rows: _Rows) -> None:
        """Adds a fact of `predicate`, such as `"edge"`, to the part `base` for each row.

        An `int` in a row becomes a number, and a `str` a string. After an exception, no row has been added.
        """
        self._checked("the rows differ in length", self.__core.add_rows, predicate, rows)

    def add_table(
        self,
        predicate: str,
        path: str | os.PathLike[str],
        header: bool | None = None,
        encoding: str | None = None,
    ) -> None:
        """Adds a fact for each row of a CSV or TSV file, as `--facts` does.

        `header` says whether the first row is one, and `encoding` is that of a file that is not in Unicode.
        By default both are guessed. The logger is told of a fault in the file, and of what was assumed.
        """
        self._checked("the table could not be read", self.__core.add_table, predicate, path, header, encoding)

    def _for_updates(self) -> tuple[_native.Core, Log]:
        if self.__has_faulty_text:
            raise RuntimeError("parsing failed")
        return self.__core, self.__log

    def load_aspif(self, files: Sequence[str]) -> None:
        """Adds files of aspif as one program. Only the first has the header."""
        texts = []
        for file in files:
            try:
                with open(file, "rb") as stream:
                    texts.append(stream.read().strip())
            except OSError as error:
                raise RuntimeError(f"file could not be opened: {file}") from error
        if not texts:
            return
        if not texts[0].startswith(b"asp "):
            raise RuntimeError(f"{files[0]} is not in the aspif format")
        # Each file may end its step, but together they are one.
        statements = [text.removesuffix(b"\n0") for text in texts[:-1]]
        self._add_bytes(os.fspath(files[0]), b"\n".join([*statements, texts[-1], b""]))

    def query(self, atom: str | Symbol) -> None:
        """Asks for the instances of an atom, which may have variables, from the next grounding on.

        A solve call then has one model at most: the instances that hold in every stable model, or with
        `enum_mode` brave in some. With `--single-shot`, only what they depend on is grounded.
        """
        self._checked("parsing failed", self.__core.query, str(atom))

    def get_const(self, name: str) -> Symbol | None:
        """The value of a constant, or `None` if it has none."""
        return self.__core.constant(name)

    # The ground program.

    def _end_call(self) -> None:
        """Closes the last solve call, if its handle has not."""
        call = self.__call
        if call is not None and not call.is_closed:
            if call.is_busy:
                raise RuntimeError("the control cannot be changed while it is solving")
            call.supersede()
            call.raise_failure()

    def _end_application(self, writes_last_step: bool) -> None:
        """Ends what an application's `main` has left open. The control prints nothing from then on."""
        try:
            if writes_last_step and self.__has_unsolved_step:
                self.solve()
        finally:
            if self.__call is not None:
                self.__call.close()
            self.__reporter = None

    def _uses_incmode(self) -> bool:
        return self.__core.uses_incmode()

    def _prepare_step(self) -> None:
        self._end_call()
        if self.__enables_cleanup:
            self.__core.simplify()
        self.__has_unsolved_step = True
        self.__has_solved_new_step = False

    def _prepare_search(self) -> None:
        """Cleans up after the first search of a step. After a repeated one, that would find little."""
        self._end_call()
        if self.__has_solved_new_step and self.__enables_cleanup:
            self.__core.simplify()
        self.__has_solved_new_step = False

    def ground(self, parts: _Parts = (("base", ()),), context: Any = None) -> None:
        """Grounds parts, each given by its name after `#program` and the values of its parameters.

        `@f(X)` calls `context.f`, or without a context the function of a script. That returns a symbol, or
        any iterable of them.
        """
        self._check_parts(parts)
        self._prepare_step()
        find = _scripts.find_function
        self._checked("grounding stopped because of errors", self.__core.ground, parts, context, find)

    def _check_parts(self, parts: _Parts) -> None:
        if isinstance(parts, str):
            raise TypeError(f"parts is a list of names with their arguments, such as [({parts!r}, [])]")
        if self.__has_faulty_text:
            raise RuntimeError("grounding stopped because of errors")

    def analyze(self, parts: _Parts = (("base", ()),)) -> Analysis:
        """The classes that the parts are in. Call it before `ground`; it leaves the control as it is."""
        self._check_parts(parts)
        return _analysis(self._checked("the analysis stopped because of errors", self.__core.analyze, parts))

    def compare(
        self,
        parts: _Parts = (("base", ()),),
        context: Any = None,
        *,
        models: int = 1000,
        time_limit: float | None = None,
    ) -> Comparison:
        """Solves the parts under every semantics and reduct. Call it before `ground`, as `analyze`.

        Each run lists at most `models` models, or with 0 all. The runs share `time_limit`, in
        seconds, where 0 is no limit. By default, a run is cut if it takes far longer than the others.
        """
        self._check_parts(parts)
        if models < 0 or (time_limit is not None and time_limit < 0):
            raise ValueError("a limit must not be negative")
        # A timedelta cannot be infinite.
        duration = None if time_limit is None else timedelta(seconds=min(time_limit, 1e9))
        arguments = (parts, context, _scripts.find_function, models or None, duration)
        return _comparison(self._checked("no semantics accepts the program", self.__core.compare, *arguments))

    def backend(self) -> Backend:
        """A context manager through which ground statements are added."""
        return Backend(self.__core, self)

    def _open_backend(self) -> bool:
        self._prepare_step()
        return bool(self.__observers)

    def _close_backend(self) -> None:
        self._checked("grounding stopped because of errors", self.__core.finish_backend)

    def cleanup(self) -> None:
        """Makes facts of the atoms that the last search has proved true, and forgets those proved false.

        Unless `enable_cleanup` is off, that is done before the next step or solve call.
        """
        self._end_call()
        self.__core.simplify()

    def assign_external(self, external: Symbol | int, truth: bool | None) -> None:
        """Makes an external true, false or with `None` free. Anything that is not an external is ignored."""
        if truth is None:
            self._set_external(external, TruthValue.Free)
        else:
            self._set_external(external, TruthValue.True_ if truth else TruthValue.False_)

    def release_external(self, external: Symbol | int) -> None:
        """Makes an external false for good."""
        self._set_external(external, TruthValue.Release)

    def _set_external(self, external: Symbol | int, value: TruthValue) -> None:
        self._prepare_search()
        self.__core.set_external(external, value)
        self.__has_unsolved_step |= value == TruthValue.Release
        self._tell_observers()

    def remove_minimize(self) -> None:
        """Removes all `#minimize` statements and weak constraints so far."""
        self._end_call()
        self.__core.remove_objective()

    def add_project(self, atoms: Sequence[Symbol | int]) -> None:
        """Adds `#project` for these symbols and program atoms, through the backend."""
        with self.backend() as backend:
            known = self.symbolic_atoms
            found = [atom if isinstance(atom, int) else known[atom] for atom in atoms]
            backend.add_project([atom if isinstance(atom, int) else atom.literal for atom in found if atom])

    def replace_project(self, atoms: Sequence[Symbol | int]) -> None:
        """Replaces all `#project` statements so far by one for these atoms."""
        self.remove_project()
        self.add_project(atoms)

    def remove_project(self) -> None:
        """Removes all `#project` statements so far."""
        self._end_call()
        self.__core.remove_projection()

    def register_observer(self, observer: Observer, replace: bool = False) -> None:
        """Tells an observer the ground program from now on. With `replace`, nothing is solved any more."""
        if not self.__observers:
            self.__core.record()
        self.__observers.append(observer)
        if replace:
            self.__core.skip_searches()

    def _tell_observers(self) -> None:
        while self.__observers:
            # After an exception of an observer, the next call goes on with the rest of these.
            for (name, arguments), observer in self.__untold_events:
                method = getattr(observer, name, None)
                if method is not None:
                    method(*arguments)
            events = self.__core.take_events()
            if not events:
                return
            self.__untold_events = itertools.product(events, self.__observers)

    def register_backend(
        self,
        type: BackendType,
        file: str,
        replace: bool = False,
        reify_sccs: bool = False,
        reify_steps: bool = False,
    ) -> None:
        """Writes each step to a file when its solve call starts. With `replace`, nothing is solved."""
        self.__core.add_writer(BackendType(type).name, file, bool(reify_sccs), bool(reify_steps))
        if replace:
            self.__core.skip_searches()

    # The search.

    def register_propagator(self, propagator: Propagator) -> None:
        """Lets a propagator take part in all solve calls from now on."""
        self._end_call()
        methods = propagator_methods(propagator)
        self.__core.add_propagator(methods)
        self.__propagators.append(methods)

    @overload
    def solve(
        self,
        assumptions: _Assumptions = ...,
        on_model: Callable[[Model], bool | None] | None = ...,
        on_unsat: Callable[[Sequence[int]], None] | None = ...,
        on_statistics: Callable[[StatisticsMap, StatisticsMap], None] | None = ...,
        on_finish: Callable[[SolveResult], None] | None = ...,
        on_core: Callable[[Sequence[int]], None] | None = ...,
        on_last: Callable[[Model], None] | None = ...,
        yield_: Literal[False] = ...,
        async_: Literal[False] = ...,
    ) -> SolveResult: ...

    @overload
    def solve(
        self,
        assumptions: _Assumptions = ...,
        on_model: Callable[[Model], bool | None] | None = ...,
        on_unsat: Callable[[Sequence[int]], None] | None = ...,
        on_statistics: Callable[[StatisticsMap, StatisticsMap], None] | None = ...,
        on_finish: Callable[[SolveResult], None] | None = ...,
        on_core: Callable[[Sequence[int]], None] | None = ...,
        on_last: Callable[[Model], None] | None = ...,
        *,
        yield_: Literal[True],
        async_: bool = ...,
    ) -> SolveHandle: ...

    @overload
    def solve(
        self,
        assumptions: _Assumptions = ...,
        on_model: Callable[[Model], bool | None] | None = ...,
        on_unsat: Callable[[Sequence[int]], None] | None = ...,
        on_statistics: Callable[[StatisticsMap, StatisticsMap], None] | None = ...,
        on_finish: Callable[[SolveResult], None] | None = ...,
        on_core: Callable[[Sequence[int]], None] | None = ...,
        on_last: Callable[[Model], None] | None = ...,
        yield_: bool = ...,
        *,
        async_: Literal[True],
    ) -> SolveHandle: ...

    @overload
    def solve(
        self,
        assumptions: _Assumptions = ...,
        on_model: Callable[[Model], bool | None] | None = ...,
        on_unsat: Callable[[Sequence[int]], None] | None = ...,
        on_statistics: Callable[[StatisticsMap, StatisticsMap], None] | None = ...,
        on_finish: Callable[[SolveResult], None] | None = ...,
        on_core: Callable[[Sequence[int]], None] | None = ...,
        on_last: Callable[[Model], None] | None = ...,
        yield_: bool = ...,
        async_: bool = ...,
    ) -> SolveHandle | SolveResult: ...

    def solve(
        self,
        assumptions: _Assumptions = (),
        on_model: Callable[[Model], bool | None] | None = None,
        on_unsat: Callable[[Sequence[int]], None] | None = None,
        on_statistics: Callable[[StatisticsMap, StatisticsMap], None] | None = None,
        on_finish: Callable[[SolveResult], None] | None = None,
        on_core: Callable[[Sequence[int]], None] | None = None,
        on_last: Callable[[Model], None] | None = None,
        yield_: bool = False,
        async_: bool = False,
    ) -> SolveHandle | SolveResult:
        """Searches for models, and returns the result. With `yield_` or `async_` it returns a handle instead.

        Each assumption is a program literal, or a symbol and its truth value. `on_model` gets each model, and
        stops the search by returning `False`. `on_unsat` gets each greater lower bound of an optimisation.
        At the end, `on_statistics` can add to the statistics of the step and to those of all steps, and
        `on_finish` gets the result. Without a handle, `on_core` then gets the assumptions that are to blame
        if there is no model, and `on_last` gets the last model if there is one.
        """
        has_handle = bool(yield_ or async_)
        is_read = has_handle or on_model is not None or on_last is not None or self.__reporter is not None
        callbacks = Callbacks(
            on_model, on_unsat, on_statistics, on_finish, self.__reporter, self.__propagators
        )
        search = self._start_search(assumptions, is_read)
        call = (BackgroundCall if async_ else Call)(search, self.__ledger, callbacks, bool(yield_))
        self.__call = call
        call.start()
        if has_handle:
            return SolveHandle(call)
        try:
            result = SolveResult(call.result())
            if on_core is not None and result.unsatisfiable:
                on_core(call.core())
            if on_last is not None and (last := call.last()) is not None:
                on_last(last)
        finally:
            call.close()
        return result

    def _take_step(self) -> None:
        """Notes that a search is about to solve what has been grounded."""
        self._prepare_search()
        self.__has_solved_new_step = self.__has_unsolved_step
        self.__has_unsolved_step = False

    def _start_search(self, assumptions: _Assumptions, is_read: bool) -> _native.Search:
        self._take_step()
        keeps_clauses = not self.__forgets_added_clauses
        try:
            search = _native.Search(self.__core, assumptions, is_read, keeps_clauses)
        except _native.Cancelled as stop:
            _stop_signals.note_raised(stop)
            raise
        self.__search = search
        if self.__is_interrupt_pending:
            self.__is_interrupt_pending = False
            search.interrupt()
        try:
            self.__log.write(self.__core.take_warnings())
            self._tell_observers()
            if self.__reporter is not None:
                self.__reporter.start_call(self.__core, search)
        except BaseException:
            # No call owns the search yet, so nothing else would give the solver back.
            search.close()
            raise
        return search

    def count(
        self, assumptions: _Assumptions = (), *, time_limit: float | None = None, memory: int | None = None
    ) -> int:
        """The number of models, or with an objective that of the optimal ones. They need not be listed.

        It follows the configuration, except for the number of models. `memory` bounds its tables, in MiB.
        After `time_limit` seconds or an `interrupt`, it raises `wellset.counting.Stopped`.
        """
        models, is_exact = self._sum(time_limit, memory, _native.count, assumptions)
        if not is_exact:
            raise Stopped(models)
        return models

    def probabilities(
        self,
        *atoms: str | Symbol,
        assumptions: _Assumptions = (),
        log10: bool = False,
        time_limit: float | None = None,
        memory: int | None = None,
    ) -> dict[Symbol, float] | None:
        """The probability of each instance of the atoms, such as `"at(X)"`, given coins such as `0.3::a.`

        Constraints and assumptions are the evidence, and if that is impossible, the result is `None`. With
        `log10`, the values are logarithms, which do not underflow. The limits are as in `count`.
        """
        if not all(isinstance(atom, (str, Symbol)) for atom in atoms):
            raise TypeError("each atom is an argument of its own, and is a string or a symbol")
        found = self._sum(time_limit, memory, _native.probabilities, assumptions, list(map(str, atoms)))
        if found is None:
            return None
        return {atom: logarithm if log10 else value for atom, value, logarithm in found}

    @property
    def counted_models(self) -> int:
        """A lower bound on the result of the running `count`, or of the last. Any thread can read it."""
        return self.__core.counted_models()

    def _sum(
        self,
        time_limit: float | None,
        memory: int | None,
        work: Callable[..., _Result],
        assumptions: _Assumptions,
        *arguments: Any,
    ) -> _Result:
        if (time_limit or 0) < 0 or (memory or 0) < 0:
            raise ValueError("a limit must not be negative")
        self._take_step()
        # The last solve call cannot be explained any more.
        self.__call = None
        running = self.__sum = _Sum(self.__core)
        if self.__is_interrupt_pending:
            self.__is_interrupt_pending = False
            running.interrupt()
        arguments = (self.__core, assumptions, min(memory << 20, sys.maxsize) if memory else None, *arguments)
        return running.run(
            time_limit, lambda: self._checked("solving stopped because of errors", work, *arguments)
        )

    def interrupt(self) -> None:
        """Stops the running solve call or count soon, or else the next one. Any thread can call it."""
        if self.__call is not None and self.__call.is_finishing:
            return
        # In this order, a search that starts on another thread meanwhile cannot miss it.
        self.__is_interrupt_pending = True
        if any(work is not None and work.interrupt() for work in (self.__search, self.__sum)):
            self.__is_interrupt_pending = False

    def explain(self) -> Explanation:
        """Why the last solve call has found no model. The control must have been made with `explain=True`."""
        self._end_call()
        if self.__call is None or not self.__ledger.has_proved_unsatisfiable():
            raise RuntimeError("only a solve call that has proved that there is no model can be explained")
        return _explanation(self._checked("explaining failed", self.__call.search.explain))

    # The properties.

    @property
    def configuration(self) -> Configuration:
        """The options of the solve calls to come."""
        return Configuration(self.__store)

    @property
    def enable_cleanup(self) -> bool:
        """Whether `cleanup` is called by itself."""
        return self.__enables_cleanup

    @enable_cleanup.setter
    def enable_cleanup(self, value: bool) -> None:
        self.__enables_cleanup = bool(value)

    @property
    def enable_enumeration_assumption(self) -> bool:
        """Whether the clauses that `SolveControl` adds end with their solve call. Otherwise they stay."""
        return self.__forgets_added_clauses

    @enable_enumeration_assumption.setter
    def enable_enumeration_assumption(self, value: bool) -> None:
        self.__forgets_added_clauses = bool(value)

    @property
    def is_conflicting(self) -> bool:
        """Whether the program is known to have no model, whatever is added or assumed."""
        return self.__core.is_conflicting()

    @property
    def profile(self) -> Profile:
        """The size of the ground program so far. `profile=True` adds each statement's cost and conflicts."""
        return _profile(self.__core.profile())

    @property
    def statistics(self) -> dict[str, Any]:
        """The figures of the last solve call that has ended, as nested dictionaries of floats."""
        return self.__ledger.statistics(self.__core)

    @property
    def symbolic_atoms(self) -> SymbolicAtoms:
        """The ground atoms."""
        return SymbolicAtoms(self.__core)

    @property
    def theory_atoms(self) -> Iterator[TheoryAtom]:
        """The theory atoms that have been grounded since the last solve call ended."""
        return self.__core.theory_atoms()
