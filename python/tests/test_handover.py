"""The command that cargo builds hands a run with a script to this package."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

COMMAND = Path(__file__).parents[2] / "target" / "debug" / "wellset"
SCRIPT = """
#script (python)
import clingo, colorsys
def double(x): return clingo.Number(2 * x.number)
#end.
q(@double(X)) :- p(X).
#show q/1.
"""

pytestmark = pytest.mark.skipif(not COMMAND.exists(), reason="needs `cargo build`")


@pytest.mark.parametrize(
    ("files", "stdin"),
    [([], SCRIPT + "p(2)."), (["-", "script.lp"], "p(2)."), (["includes.lp", "script.lp"], "p(2).")],
)
def test_standard_input_arrives_and_nothing_is_imported_from_the_working_folder(tmp_path, files, stdin):
    (tmp_path / "script.lp").write_text(SCRIPT)
    (tmp_path / "includes.lp").write_text('#include "/dev/stdin".')
    for module in ("wellset", "clingo", "colorsys"):
        (tmp_path / f"{module}.py").write_text("raise SystemExit('imported')")
    run = subprocess.run(
        [COMMAND, "-V0", *files],
        input=stdin,
        capture_output=True,
        text=True,
        cwd=tmp_path,
        env={**os.environ, "WELLSET_PYTHON": sys.executable},
        timeout=120,
    )
    assert (run.returncode, run.stdout) == (30, "q(4)\nSATISFIABLE\n"), run.stderr
