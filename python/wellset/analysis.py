"""The classes that a program is in, and how its answers differ between the semantics.

>>> from wellset import Control
>>> control = Control()
>>> control.add("p :- p.")
>>> control.analyze().is_stratified
True
>>> [(str(group.meanings[0]), str(group.answers[-1])) for group in control.compare().groups]
[('stable/ferraris', ''), ('fitting', '?p'), ('supported', 'p')]
"""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum
from typing import Any, NamedTuple

from ._native import Symbol
from .semantics import Aggregates, Semantics

__all__ = ["Analysis", "Answer", "Comparison", "Cut", "Group", "Meaning", "Membership"]


@dataclass(frozen=True)
class Membership:
    """Whether a program is in a class, or `None` if that is not known, with the evidence.

    In `cycle`, each atom depends on the next. `stages` has the position of each predicate's stage, from 1.
    """

    holds: bool | None
    reason: str
    cycle: list[Symbol]
    stages: dict[str, int]

    def __bool__(self) -> bool:
        return self.holds is True


@dataclass(frozen=True)
class Analysis:
    """What `--analyze` prints.

    `cycle` has the dependencies that prevent `strata`, and `ground_cycle` the atoms that prevent modular
    stratification. `choice` and `recursive_aggregates` are places in the program.
    """

    is_stratified: bool
    strata: list[list[str]]
    cycle: list[str]
    choice: str | None
    is_modularly_stratified: bool
    ground_cycle: list[Symbol]
    locally_stratified: Membership
    weakly_stratified: Membership
    xy_stratified: Membership
    is_well_founded_total: bool
    is_tight: bool
    is_head_cycle_free: bool
    recursive_aggregates: list[str]


class Meaning(NamedTuple):
    """A semantics, with its reduct if it has one."""

    semantics: Semantics
    aggregates: Aggregates | None = None

    def __str__(self) -> str:
        return "/".join(part.value for part in (self.semantics, self.aggregates) if part is not None)


@dataclass(frozen=True)
class Answer:
    """What a model shows, sorted, with its costs and the values of its integer variables."""

    symbols: list[Symbol]
    undefined: list[Symbol]
    cost: list[int]
    assignment: dict[Symbol, int]

    def __str__(self) -> str:
        return " ".join([*map(str, self.symbols), *(f"?{symbol}" for symbol in self.undefined)])


class Cut(Enum):
    """What has ended a run before it had all its models."""

    ModelLimit = "the model limit"
    TimeLimit = "the time limit"
    GaveUp = "the default time limit"
    SearchLimit = "the solve limit"
    Cancelled = "an interruption"
    NotRun = "the end of the comparison, before its turn"


@dataclass(frozen=True)
class Group:
    """The meanings that have the same answers, or after a `cut` the same so far.

    Having the answers in `has` and not those in `lacks` tells it from each group that is known to differ.
    """

    meanings: list[Meaning]
    cut: Cut | None
    answers: list[Answer]
    has: list[Answer]
    lacks: list[Answer]


@dataclass(frozen=True)
class Comparison:
    """What `--compare` prints. `refusals` has the first error of each meaning that refuses the program."""

    groups: list[Group]
    refusals: dict[Meaning, str]


def _membership(data: Any) -> Membership:
    holds, reason, cycle, stages = data
    return Membership(holds, reason, cycle, dict(stages))


def _analysis(fields: dict[str, Any]) -> Analysis:
    for name in ("locally_stratified", "weakly_stratified", "xy_stratified"):
        fields[name] = _membership(fields[name])
    return Analysis(**fields)


def _meaning(text: str) -> Meaning:
    semantics, _, aggregates = text.partition("/")
    return Meaning(Semantics(semantics), Aggregates(aggregates) if aggregates else None)


def _answer(data: Any) -> Answer:
    symbols, undefined, cost, assignment = data
    return Answer(sorted(symbols), sorted(undefined), cost, dict(assignment))


def _group(data: Any) -> Group:
    meanings, cut, lists = data
    answers, has, lacks = ([_answer(answer) for answer in answers] for answers in lists)
    return Group([_meaning(text) for text in meanings], Cut[cut] if cut else None, answers, has, lacks)


def _comparison(data: Any) -> Comparison:
    groups, refusals = data
    return Comparison(
        [_group(group) for group in groups], {_meaning(text): error for text, error in refusals}
    )
