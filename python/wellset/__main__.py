"""The `wellset` command, with `#script (python)`."""

import signal
import sys
from types import ModuleType

from . import _alias, _native, _stop_signals
from ._command import Driver
from .script import enable_python


def main() -> None:
    """Runs the command with the arguments of this process, and ends the process."""
    # The scripts get a main module of their own, in which nothing is defined yet.
    sys.modules["__main__"] = ModuleType("__main__")
    _alias.install()
    enable_python()
    # The command handles signals itself, and must not see them as exceptions too.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    _stop_signals.release_in_children()
    arguments = list(sys.argv)
    # Scripts see the arguments as the user has given them.
    sys.argv[1:2] = [first for first in arguments[1:2] if not first.startswith("--handed-over=")]
    _native.run_command(Driver(None), arguments, True)


if __name__ == "__main__":
    main()
