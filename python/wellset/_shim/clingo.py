"""Stands in for clingo wherever this folder is on the module path, which `wellset.as_clingo` arranges."""

import importlib
import importlib.util
import os
import sys


def _import_wellset() -> None:
    """Imports the package around this file, even if this interpreter has not got it installed."""
    folder = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))
    spec = importlib.util.spec_from_file_location("wellset", os.path.join(folder, "__init__.py"))
    if spec is None or spec.loader is None:
        raise ImportError(f"there is no package in {folder}")
    sys.modules["wellset"] = importlib.util.module_from_spec(spec)
    try:
        spec.loader.exec_module(sys.modules["wellset"])
    except BaseException:
        del sys.modules["wellset"]
        raise


if "wellset" not in sys.modules:
    _import_wellset()
importlib.import_module("wellset._alias").install()

if __name__ == "__main__":
    importlib.import_module("wellset.__main__").main()
