"""Why an atom holds, why a program has no model, and what its grounding has cost."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import Enum
from typing import Any

__all__ = ["Cost", "Explanation", "Profile", "Reason", "ReasonKind", "Source"]

# A reason is indented no further than this many levels, so that a long chain stays readable.
_DEEPEST_INDENT = 20


@dataclass(frozen=True)
class Source:
    """A statement of the program, with the values that its variables have in one instance."""

    file: str
    line: int
    column: int
    text: str
    bindings: dict[str, str] = field(hash=False)

    def __str__(self) -> str:
        values = ", ".join(f"{name}={value}" for name, value in self.bindings.items())
        return f"{self.file}:{self.line}: {self.text}" + (f"  with {values}" if values else "")


class ReasonKind(Enum):
    """How a literal gets its value."""

    Fact = "is a fact"
    External = "is an external that is true"
    Derived = "is derived"
    Chosen = "is chosen"
    SelfSupported = "supports itself"
    Holds = "holds"
    False_ = "has no rule that derives it"
    Fails = "fails"
    NotChosen = "is not chosen"
    NotSet = "is an external that is not true"
    Open = "is undefined"
    ClosesLoop = "closes a loop"
    Inherited = "comes from an earlier step"


@dataclass(eq=False, repr=False)
class Reason:
    """Why a literal has its value. Its premises are reasons too, and may be shared. `str` gives the tree."""

    literal: str
    kind: ReasonKind
    source: Source | None
    premises: list[Reason]

    def __repr__(self) -> str:
        return f"Reason({self.literal!r}, {self.kind})"

    def __str__(self) -> str:
        lines = []
        printed: set[Reason] = set()
        pending = [(self, 0)]
        while pending:
            reason, depth = pending.pop()
            line = "  " * min(depth, _DEEPEST_INDENT) + f"{reason.literal} {reason.kind.value}"
            if reason in printed and reason.premises:
                lines.append(line + ", as above")
                continue
            printed.add(reason)
            lines.append(line if reason.source is None else f"{line}: {reason.source}")
            pending.extend((premise, depth + 1) for premise in reversed(reason.premises))
        return "\n".join(lines)


@dataclass(frozen=True)
class Explanation:
    """Why there is no model under the assumptions. With neither constraints nor a loop, the assumptions
    contradict the rules, or the bound on the costs is too low.

    `constraints` cannot hold together, and if `is_minimal`, any fewer of them can. They rest on `facts`.
    `odd_loop` is a chain of atoms by which the first depends on its own negation.
    """

    constraints: list[Source]
    is_minimal: bool
    facts: list[Reason]
    odd_loop: list[Reason]

    def __str__(self) -> str:
        sections: dict[str, list[Any]] = {
            "These constraints cannot hold together:": self.constraints,
            "They rest on these facts:": self.facts,
            "This loop makes an atom depend on its own negation:": self.odd_loop,
        }
        lines = []
        for heading, items in sections.items():
            if items:
                lines.append(heading)
                lines.extend(f"  {item}" for item in items)
        return "\n".join(lines) or "No constraint is to blame, but the assumptions or the bound on the costs."


@dataclass(frozen=True)
class Cost:
    """What grounding one statement has taken and made. `work` counts the candidates of its joins."""

    statement: Source
    seconds: float
    work: int
    rules: int
    atoms: int


@dataclass(frozen=True)
class Profile:
    """The size of a grounding, its costliest statements, and the sizes of its largest predicates.

    `conflicts` counts those that the searches have learned from. `conflicts_by_statement` has the statements
    that took part in the most, and `conflicts_with_costs` counts those in which a bound on the costs did.
    `treatments` has the statements that were found to be large, each with what was done.
    """

    atoms: int
    rules: int
    statements: list[Cost]
    predicates: dict[str, int]
    conflicts: int = 0
    conflicts_by_statement: list[tuple[Source, int]] = field(default_factory=list)
    conflicts_with_costs: int = 0
    treatments: list[tuple[Source, str]] = field(default_factory=list)


def _source(data: Any) -> Source:
    (file, line, column, _, _), text, bindings = data
    return Source(file, line, column, text, dict(bindings))


def _reasons(steps: list[Any]) -> list[Reason]:
    reasons = []
    for literal, kind, source, _ in steps:
        member = ReasonKind.False_ if kind == "False" else ReasonKind[kind]
        reasons.append(Reason(literal, member, None if source is None else _source(source), []))
    for reason, (*_, premises) in zip(reasons, steps):
        reason.premises.extend(reasons[index] for index in premises)
    return reasons


def _reason(steps: list[Any]) -> Reason:
    return _reasons(steps)[0]


def _explanation(data: Any) -> Explanation:
    constraints, is_minimal, facts, odd_loop = data
    return Explanation(list(map(_source, constraints)), is_minimal, _reasons(facts), _reasons(odd_loop))


def _profile(data: Any) -> Profile:
    atoms, rules, statements, predicates, (conflicts, by_statement, with_costs), treated = data
    costs = [Cost(_source(source), *figures) for source, *figures in statements]
    causes = [(_source(source), count) for source, count in by_statement]
    treatments = [(_source(source), text) for source, text in treated]
    return Profile(atoms, rules, costs, dict(predicates), conflicts, causes, with_costs, treatments)
