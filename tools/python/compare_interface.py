"""Compares the public names and signatures of wellset's Python package with those of clingo's."""

from __future__ import annotations

import argparse
import collections.abc
import enum
import importlib
import inspect
import json
import re
import subprocess
import sys
from collections.abc import Iterator
from typing import Any

MODULES = (
    "application ast backend configuration control core propagator script solving statistics symbol "
    "symbolic_atoms theory_atoms util"
).split()
# The special methods that a program can tell are missing.
PROTOCOLS = {
    f"__{name}__"
    for name in (
        "add bool call contains delitem enter eq exit ge getitem gt hash iadd iter le len lt repr setitem str"
    ).split()
}
ABSTRACT_CLASSES = ["Collection", "MutableMapping", "MutableSequence", "Sequence"]
# A program makes instances of these. The constructors of all other classes take internal handles.
CONSTRUCTED = {"Control", "Flag", "Location", "Position", "ProgramBuilder", "Slice", "SlicedSequence"}


def signature(function: Any) -> list[str]:
    """The parameters with their defaults. Those that only a keyword can give come last, after a `*`."""
    parameters = []
    for parameter in inspect.signature(function).parameters.values():
        if parameter.name == "self":
            continue
        if parameter.kind == parameter.KEYWORD_ONLY and "*" not in parameters:
            parameters.append("*")
        text = str(parameter.replace(annotation=parameter.empty))
        # The address of a sentinel means nothing.
        parameters.append(re.sub(r" at 0x\w+", "", text))
    return parameters


def members(kind: type) -> Iterator[tuple[str, Any]]:
    if issubclass(kind, enum.Enum):
        yield "is_integer", issubclass(kind, int)
        yield from ((member.name, member.value) for member in kind)
        return
    if kind.__name__ in CONSTRUCTED:
        yield "()", signature(kind)
    for name in ABSTRACT_CLASSES:
        if issubclass(kind, getattr(collections.abc, name)):
            yield f"is {name}", True
    for name in dir(kind):
        member = inspect.getattr_static(kind, name)
        if name in PROTOCOLS and member is not inspect.getattr_static(object, name, None):
            yield name, True
        elif not name.startswith("_"):
            yield name, signature(getattr(kind, name)) if callable(member) else "attribute"


def interface() -> dict[str, Any]:
    """Each public name of the package that `import clingo` gives, with a description."""
    package = importlib.import_module("clingo")
    found: dict[str, Any] = {name: True for name in vars(package) if not name.startswith("_")}
    found["__version__"] = package.__version__
    for module_name in MODULES:
        module = importlib.import_module(f"clingo.{module_name}")
        for name in getattr(module, "__all__", ["Slice", "SlicedSequence", "SlicedMutableSequence"]):
            value = getattr(module, name)
            path = f"{module_name}.{name}"
            found[path] = signature(value) if inspect.isroutine(value) else True
            if inspect.isclass(value):
                found.update((f"{path}.{member}", description) for member, description in members(value))
    return found


def accepts_the_same(ours: Any, theirs: Any) -> bool:
    """Whether the descriptions are equal, but for further parameters that only a keyword can give."""
    if isinstance(ours, list) and "*" in ours and isinstance(theirs, list) and "*" not in theirs:
        return ours[: ours.index("*")] == theirs
    return bool(ours == theirs)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("wellset", help="an interpreter that has wellset")
    parser.add_argument("clingo", help="an interpreter that has clingo 5.8")
    options = parser.parse_args()
    ours = json.loads(
        subprocess.check_output([options.wellset, "-m", "wellset.as_clingo", __file__, "--work"])
    )
    theirs = json.loads(subprocess.check_output([options.clingo, __file__, "--work"]))
    differing = [name for name in theirs if not accepts_the_same(ours.get(name, "missing"), theirs[name])]
    for name in differing:
        print(f"{name}: wellset {ours.get(name, 'missing')}, clingo {theirs[name]}")
    print(f"{len(theirs)} names, {len(differing)} missing or different")
    return int(bool(differing))


if __name__ == "__main__":
    if sys.argv[1:] == ["--work"]:
        print(json.dumps(interface()))
    else:
        sys.exit(main())
