"""Runs one piece of work under wellset and under clingo, and reports where the results differ."""

from __future__ import annotations

import argparse
import json
import subprocess
import sys
from typing import Any, Callable

MOST_SHOWN = 5


def first_difference(ours: Any, theirs: Any) -> tuple[Any, Any]:
    """The first items in which two lists differ, or else the values themselves."""
    if isinstance(ours, list) and isinstance(theirs, list):
        for own, other in zip(ours, theirs):
            if own != other:
                return own, other
    return ours, theirs


def compare(description: str | None, work: Callable[[int], tuple[str, Any]]) -> int:
    """The main function of a comparison. `work` takes a seed, and returns its case as text and its result."""
    if sys.argv[1:2] == ["--work"]:
        print(json.dumps([work(seed) for seed in range(int(sys.argv[2]), int(sys.argv[3]))]))
        return 0
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("wellset", help="an interpreter that has wellset")
    parser.add_argument("clingo", help="an interpreter that has clingo 5.8")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=1000)
    options = parser.parse_args()
    arguments = [sys.argv[0], "--work", str(options.first), str(options.first + options.count)]
    ours = json.loads(subprocess.check_output([options.wellset, "-m", "wellset.as_clingo", *arguments]))
    theirs = json.loads(subprocess.check_output([options.clingo, *arguments]))

    differing = [index for index in range(options.count) if ours[index] != theirs[index]]
    for index in sorted(differing, key=lambda index: len(ours[index][0]))[:MOST_SHOWN]:
        print(f"seed {options.first + index}:\n{ours[index][0]}")
        own, other = first_difference(ours[index][1], theirs[index][1])
        print(f"  wellset: {own}\n  clingo:  {other}\n")
    print(f"{options.count} cases, {len(differing)} differ")
    return int(bool(differing))
