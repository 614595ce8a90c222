"""Makes `clingo` and its submodules names for this package and its submodules, in this interpreter."""

from __future__ import annotations

import importlib
import importlib.util
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_ALIAS = "clingo"


def _is_alias(name: str) -> bool:
    return name.partition(".")[0] == _ALIAS


def _own_name(alias: str) -> str:
    return "wellset" + alias.removeprefix(_ALIAS)


class _Finder:
    """Finds and loads the aliases. Each is the very module that it stands for, so classes exist once."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: Any = None) -> ModuleSpec | None:
        if not _is_alias(name) or name.count(".") > 1:
            return None
        own = importlib.util.find_spec(_own_name(name))
        if own is None:
            return None
        loader: Any = self
        return ModuleSpec(name, loader, origin=own.origin, is_package=name == _ALIAS)

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        # The import system returns whatever it finds here afterwards.
        sys.modules[module.__name__] = importlib.import_module(_own_name(module.__name__))

    def get_code(self, name: str) -> Any:
        """For `runpy`, which runs `clingo.__main__`."""
        return compile(f"from {_own_name(name)} import main; main()", name, "exec")

    def find_distributions(self, context: Any = None) -> Iterator[Any]:
        """Answers `importlib.metadata.version("clingo")`."""
        from importlib.metadata import Distribution

        class Clingo(Distribution):
            def read_text(self, filename: str) -> str | None:
                return (
                    "Metadata-Version: 2.1\nName: clingo\nVersion: 5.8.0\n"
                    if filename == "METADATA"
                    else None
                )

            def locate_file(self, path: Any) -> Any:
                return path

        if getattr(context, "name", None) == _ALIAS:
            yield Clingo()


_FINDER: Any = _Finder()


def install() -> None:
    """From now on, `import clingo` gives this package."""
    if _FINDER not in sys.meta_path:
        sys.meta_path.insert(0, _FINDER)
    sys.modules[_ALIAS] = sys.modules["wellset"]


def _take_aliases() -> dict[str, ModuleType]:
    return {name: sys.modules.pop(name) for name in list(sys.modules) if _is_alias(name)}


@contextmanager
def for_now() -> Iterator[None]:
    """As `install`, until the block ends. A real clingo that has been imported is put back then."""
    if _FINDER in sys.meta_path:
        yield
        return
    real = _take_aliases()
    install()
    try:
        yield
    finally:
        sys.meta_path.remove(_FINDER)
        _take_aliases()
        sys.modules.update(real)
