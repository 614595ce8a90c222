"""What the tests share."""

import os
import subprocess
import sys
import textwrap

from wellset import Control

# No solver ends this within a test: it asks for Schur's fifth number.
ENDLESS = """
    1 { in(N,1..5) } :- N = 1..161.
    :- in(A,C), in(B,C), in(A+B,C), A <= B.
"""


class Mine(Exception):
    """An exception that only a test raises."""


def grounded(program, *arguments, context=None, **options):
    control = Control(["0", *arguments], **options)
    control.add(program)
    control.ground(context=context)
    return control


def text_of(symbols):
    return " ".join(sorted(map(str, symbols)))


def models(control, **options):
    """The shown symbols of each model, in a fixed order."""
    with control.solve(yield_=True, **options) as handle:
        return sorted(text_of(model.symbols(shown=True)) for model in handle)


def python(*arguments, stdin="", cwd=None, **variables):
    """Runs another interpreter."""
    return subprocess.run(
        [sys.executable, *map(str, arguments)],
        input=stdin,
        capture_output=True,
        text=True,
        cwd=cwd,
        env={**os.environ, **{name: str(value) for name, value in variables.items()}},
        timeout=120,
    )


def output_of(code, **options):
    """What the code prints in another interpreter, which must end well."""
    run = python("-c", textwrap.dedent(code), **options)
    assert run.returncode == 0, run.stderr
    return run.stdout
