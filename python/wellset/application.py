"""Programs that extend the command line: with options, a main function, or their own way to print models."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from typing import Callable

from . import _native, _stop_signals
from ._command import Driver, Option
from ._hooks import hook
from ._native import Model
from .control import Control
from .core import MessageCode

__all__ = ["Application", "ApplicationOptions", "Flag", "clingo_main"]


class Flag:
    """Holds the value of an option that has no argument. See `ApplicationOptions.add_flag`."""

    def __init__(self, value: bool = False) -> None:
        self._value = bool(value)

    def __bool__(self) -> bool:
        return self._value

    @property
    def flag(self) -> bool:
        """The value."""
        return self._value

    @flag.setter
    def flag(self, value: bool) -> None:
        self._value = bool(value)


class ApplicationOptions:
    """Takes the options of an application.

    An option is given as `name`, or as `name,n` if it has a one-letter name too. `--help` lists it under its
    `group`, with its `description`.
    """

    def __init__(self) -> None:
        self._options: list[Option] = []

    def add(
        self,
        group: str,
        option: str,
        description: str,
        parser: Callable[[str], bool],
        multi: bool = False,
        argument: str | None = None,
    ) -> None:
        """Adds an option with a value, which `parser` is given, and accepts by returning true.

        With `multi` it may be given several times. `argument` stands for the value in the help.
        """
        self._add(group, option, description, argument or "<arg>", bool(multi), parser)

    def add_flag(self, group: str, option: str, description: str, target: Flag) -> None:
        """Adds an option without a value, which sets `target`. `--no-` before its name clears that."""

        def parse(value: str) -> bool:
            target.flag = value.lower() in ("1", "yes", "on", "true")
            return target.flag or value.lower() in ("0", "no", "off", "false")

        self._add(group, option, description, None, False, parse)

    def _add(
        self,
        group: str,
        option: str,
        description: str,
        placeholder: str | None,
        is_repeatable: bool,
        parser: Callable[[str], bool],
    ) -> None:
        name, *others = option.split(",")
        # `@1` is a level of the help, of which there is only one here.
        letters = [other for other in others if not other.startswith("@")]
        if not name or len("".join(letters)) > 1:
            raise RuntimeError(f"invalid option name: '{option}'")
        if any(known.name == name for known in self._options):
            raise RuntimeError(f"duplicate option: '{name}'")
        letter = "".join(letters) or None
        self._options.append(Option(name, letter, group, description, placeholder, is_repeatable, parser))


class Application:
    """What `clingo_main` runs. It needs only the methods that it uses, and need not derive from this class.

    The attributes `program_name` and `version` make the heading, and `message_limit` limits the messages.
    """

    program_name: str
    version: str
    message_limit: int

    def main(self, control: Control, files: Sequence[str]) -> None:
        """Does the work, in place of loading the files, grounding and solving. Each solve call is printed."""

    def register_options(self, options: ApplicationOptions) -> None:
        """Adds the application's options."""

    def validate_options(self) -> bool:
        """Whether the options that have been given are valid together."""
        return True

    def print_model(self, model: Model, printer: Callable[[], None]) -> None:
        """Prints a model in the text format. `printer` prints its atoms as the command would."""

    def logger(self, code: MessageCode, message: str) -> None:
        """Takes the messages about the program, in place of standard error."""


def clingo_main(application: Application, arguments: Sequence[str] | None = None) -> int:
    """Runs the command with an application, and returns the exit code.

    The arguments are by default those of this process. An exception in the application is printed, and gives
    exit code 65.
    """
    hooks = {}
    for name in ("main", "register_options", "validate_options", "print_model", "logger"):
        if (method := hook(application, Application, name)) is not None:
            hooks[name] = method
    options = ApplicationOptions()
    if "register_options" in hooks:
        hooks["register_options"](options)
    driver = Driver(application, hooks, options._options)
    given = sys.argv[1:] if arguments is None else arguments
    with _stop_signals.as_interrupts():
        code = _native.run_command(driver, [driver.identity[0], *given], False)
    if driver.exit is not None:
        raise driver.exit
    return code
