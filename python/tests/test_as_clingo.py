import os

import pytest
from support import python

WHO = "import clingo.ast, clingo.symbol; print(clingo.Control.__module__, clingo.symbol.Number(1))"
OURS = "wellset.control 1\n"


@pytest.fixture
def run(tmp_path):
    """Runs an interpreter that finds a stand-in for the real clingo."""
    package = tmp_path / "site" / "clingo"
    package.mkdir(parents=True)
    (package / "__init__.py").write_text("IS_REAL = True")
    path = os.pathsep.join([str(package.parent), *filter(None, [os.environ.get("PYTHONPATH")])])
    return lambda *arguments, **options: python(*arguments, cwd=tmp_path, PYTHONPATH=path, **options)


def test_it_takes_what_python_takes(run, tmp_path):
    (tmp_path / "who.py").write_text(f"import sys; print(__name__, sys.argv[1:]); {WHO}; sys.exit(3)")
    for arguments in (["who.py"], ["-m", "who"], ["-u", "-c", (tmp_path / "who.py").read_text()], ["-"]):
        result = run("-m", "wellset.as_clingo", *arguments, "-x", stdin=(tmp_path / "who.py").read_text())
        assert (result.returncode, result.stdout) == (3, "__main__ ['-x']\n" + OURS)


def test_children_get_the_same_clingo(run, tmp_path):
    (tmp_path / "parent.py").write_text(f"""
import multiprocessing, subprocess, sys
def who():
    {WHO}
if __name__ == "__main__":
    subprocess.run([sys.executable, "-c", {WHO!r}])
    child = multiprocessing.get_context("spawn").Process(target=who)
    child.start()
    child.join()
""")
    assert run("-m", "wellset.as_clingo", "parent.py").stdout == 2 * OURS
    installed = "import wellset.as_clingo as a, subprocess, sys; a.install(); "
    child = f"subprocess.run([sys.executable, '-c', {WHO!r}]); "
    assert run("-c", installed + child + WHO).stdout == 2 * OURS


def test_the_command_of_clingo_is_ours(run):
    result = run("-m", "wellset.as_clingo", "-m", "clingo", "-V0", stdin="a.")
    assert result.stdout == "a\nSATISFIABLE\n"


def test_importing_the_package_leaves_clingo_alone(run):
    assert run("-c", "import wellset, wellset.as_clingo, clingo; print(clingo.IS_REAL)").stdout == "True\n"


def test_it_is_too_late_once_the_real_clingo_is_imported(run):
    result = run("-c", "import clingo, wellset.as_clingo as a; a.install()")
    assert "imported already" in result.stderr


def test_c_extensions_are_refused_by_name(run):
    result = run("-m", "wellset.as_clingo", "-c", "import clingo.theory")
    assert "ImportError" in result.stderr
    assert "C extensions" in result.stderr
