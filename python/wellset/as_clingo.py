"""Makes `import clingo` give wellset, in child interpreters too, even where clingo is installed.

    python -m wellset.as_clingo script.py ARGS
    python -m wellset.as_clingo -m module ARGS
    python -m wellset.as_clingo -c CODE ARGS

From inside a program, call `install()` before anything imports clingo.
"""

import os
import sys

from . import _alias

__all__ = ["install"]

# It has only `clingo.py`.
_SHIM_FOLDER = os.path.join(os.path.dirname(os.path.abspath(__file__)), "_shim")


def _put_shim_first_for_children() -> None:
    others = [entry for entry in os.environ.get("PYTHONPATH", "").split(os.pathsep) if entry]
    os.environ["PYTHONPATH"] = os.pathsep.join(dict.fromkeys([_SHIM_FOLDER, *others]))


def install() -> None:
    """From now on, `import clingo` gives this package, here and in the interpreters that this one starts.

    It raises a `RuntimeError` if the real clingo has been imported, whose objects would not mix with these.
    """
    if sys.modules.get("clingo") not in (None, sys.modules["wellset"]):
        raise RuntimeError("the real clingo has been imported already; call install() before that")
    _alias.install()
    _put_shim_first_for_children()
    # `multiprocessing` gives its children this path in place of their own.
    if _SHIM_FOLDER not in sys.path:
        sys.path.insert(0, _SHIM_FOLDER)


def _ignores_environment(arguments: list[str]) -> bool:
    """Whether the interpreter's own options among the arguments make it ignore `PYTHONPATH`."""
    remaining = iter(arguments)
    for argument in remaining:
        if argument in ("-", "--") or not argument.startswith("-"):
            return False
        letters = "" if argument.startswith("--") else argument[1:]
        for position, letter in enumerate(letters):
            if letter in "EI":
                return True
            if letter in "cm":
                return False
            if letter in "WX":
                if position == len(letters) - 1:
                    next(remaining, None)
                break
    return False


def _main() -> None:
    """Starts the interpreter anew, so that it reads the arguments exactly as it always does."""
    import subprocess

    own_options = subprocess._args_from_interpreter_flags()  # type: ignore[attr-defined]
    if getattr(sys.stdout, "write_through", False):
        own_options.append("-u")
    arguments = [*own_options, *sys.argv[1:]]
    if _ignores_environment(arguments):
        sys.exit("wellset.as_clingo: -E and -I would hide wellset; call wellset.as_clingo.install() instead")
    _put_shim_first_for_children()
    os.execv(sys.executable, [sys.executable, *arguments])


if __name__ == "__main__":
    _main()
