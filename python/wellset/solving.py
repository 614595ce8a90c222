"""The results of a solve call, and the handle that controls one."""

from __future__ import annotations

from collections.abc import Iterator
from types import GenericAlias, TracebackType
from typing import TYPE_CHECKING, Any

from ._native import Model, SolveControl
from .core import OrderedEnum

if TYPE_CHECKING:
    from ._call import Call

__all__ = ["Model", "ModelType", "SolveControl", "SolveHandle", "SolveResult"]

_SATISFIABLE = 1
_UNSATISFIABLE = 2
_EXHAUSTED = 4
_INTERRUPTED = 8


class ModelType(OrderedEnum):
    """What a `Model` stands for."""

    BraveConsequences = 1
    CautiousConsequences = 2
    StableModel = 0


class SolveResult:
    """How a solve call has ended."""

    def __init__(self, rep: int) -> None:
        self._bits = rep

    @property
    def exhausted(self) -> bool:
        """Whether it is known that there is no further model."""
        return bool(self._bits & _EXHAUSTED)

    @property
    def interrupted(self) -> bool:
        """Whether it was interrupted or cancelled."""
        return bool(self._bits & _INTERRUPTED)

    @property
    def satisfiable(self) -> bool | None:
        """Whether there is a model, or `None` if that is not known."""
        return None if self.unknown else bool(self._bits & _SATISFIABLE)

    @property
    def unsatisfiable(self) -> bool | None:
        """Whether there is no model, or `None` if that is not known."""
        return None if self.unknown else bool(self._bits & _UNSATISFIABLE)

    @property
    def unknown(self) -> bool:
        """Whether it has ended with neither a model nor a proof that there is none."""
        return not self._bits & (_SATISFIABLE | _UNSATISFIABLE)

    def __str__(self) -> str:
        if self.unknown:
            return "UNKNOWN"
        return "SAT" if self.satisfiable else "UNSAT"

    def __repr__(self) -> str:
        return f"SolveResult({self._bits})"


class SolveHandle:
    """Controls a solve call that yields its models, or runs in the background.

    Use it in a `with` block, whose end stops the search. After that, the handle raises a `RuntimeError`.
    """

    def __init__(self, call: Call) -> None:
        self._call = call

    def __class_getitem__(cls, item: Any) -> GenericAlias:
        return GenericAlias(cls, item)

    def __iter__(self) -> Iterator[Model]:
        """The further models, if the call yields them."""
        while True:
            self._call.resume()
            model = self._call.model()
            if model is None:
                return
            yield model

    def __enter__(self) -> SolveHandle:
        return self

    def __exit__(
        self,
        exc_type: type[BaseException] | None,
        exc_val: BaseException | None,
        exc_tb: TracebackType | None,
    ) -> None:
        self._call.close()
        if exc_val is None:
            self._call.raise_failure()

    def __del__(self) -> None:
        if "_call" in self.__dict__:
            self._call.abandon()

    def cancel(self) -> None:
        """Stops the search, and waits until it has stopped."""
        self._call.cancel()

    def core(self) -> list[int]:
        """If there is no model, those of the assumptions that cannot hold together, as program literals."""
        return self._call.core() if self.get().unsatisfiable else []

    def get(self) -> SolveResult:
        """Waits for the end of the search, or if it yields for its next model, and returns the result."""
        return SolveResult(self._call.result())

    def last(self) -> Model | None:
        """The last model, if the search has ended and has found one."""
        return self._call.last()

    def model(self) -> Model | None:
        """Waits for the next model, and returns it until `resume` is called. `None` at the end."""
        return self._call.model()

    def resume(self) -> None:
        """Lets the search go on from the model at which it waits."""
        self._call.resume()

    def wait(self, timeout: float | None = None) -> bool:
        """Waits for a model or the end, for at most `timeout` seconds. Returns whether one has come."""
        return self._call.wait(timeout)
