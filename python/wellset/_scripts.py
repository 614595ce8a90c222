"""The languages in which a `#script` may be written. As in clingo, all controls of a process share them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Callable

if TYPE_CHECKING:
    from .ast import Location
    from .script import Script

# A file's name, the first line and column, and the last line and column.
Place = tuple[str, int, int, int, int]

registered: dict[str, Script] = {}


def languages() -> Iterable[str]:
    return registered


def _location(place: Place) -> Location:
    from .ast import Location, Position

    file, line, column, end_line, end_column = place
    return Location(Position(file, line, column), Position(file, end_line, end_column))


def execute(language: str, code: str, place: Place) -> None:
    registered[language].execute(_location(place), code)


def provider_of(name: str) -> Script | None:
    """The first language that has a function of this name."""
    return next((script for script in registered.values() if script.callable(name)), None)


def find_function(name: str, place: Place) -> Callable[..., Any] | None:
    """What the `@name` at this place calls."""
    script = provider_of(name)
    if script is None:
        return None
    location = _location(place)
    return lambda *arguments: script.call(location, name, arguments)
