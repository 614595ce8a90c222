"""Resolves the pools of a node, with the same results in the same order as clingo.

A pool in an element or a condition repeats that element. Any other pool repeats the whole node.
"""

from __future__ import annotations

from collections.abc import Iterable
from itertools import product
from typing import Any

from ._ast_sequences import ASTSequence
from ._ast_types import ASTType
from ._native import AST

_BRACED = {ASTType.Aggregate, ASTType.BodyAggregate, ASTType.HeadAggregate, ASTType.TheoryAtom}


def unpool(node: AST, other: bool, condition: bool) -> list[AST]:
    if node.ast_type != ASTType.ConditionalLiteral:
        return _alternatives(node) if other else [node]
    literals = _alternatives(node.literal) if other else [node.literal]
    conditions = _lists(node.condition) if condition else [list(node.condition)]
    return [node.update(literal=literal, condition=each) for literal, each in product(literals, conditions)]


def _alternatives(node: AST) -> list[AST]:
    if not node._has_pool():
        return [node]
    if node.ast_type == ASTType.Pool:
        return [term for argument in node.arguments for term in _alternatives(argument)]
    # The first attribute changes most slowly, and a body counts as the first.
    keys = sorted(node.child_keys, key=lambda key: key != "body")
    choices = [_values(node, key) for key in keys]
    return [node.update(**dict(zip(keys, values))) for values in product(*choices)]


def _values(node: AST, key: str) -> list[Any]:
    """The alternatives for an attribute."""
    value = getattr(node, key)
    if value is None:
        return [None]
    if not isinstance(value, ASTSequence):
        return _alternatives(value)
    if key == "elements" and node.ast_type in _BRACED:
        return [[each for element in value for each in _alternatives(element)]]
    return _lists(part for member in value for part in _by_condition(member))


def _by_condition(member: AST) -> list[AST]:
    """A member of a body or a disjunction stands there once for each alternative of its condition."""
    return unpool(member, other=False, condition=True)


def _lists(members: Iterable[AST]) -> list[list[AST]]:
    """All lists that have one alternative of each member."""
    lists: list[list[AST]] = [[]]
    for member in members:
        alternatives = _alternatives(member)
        if not alternatives:
            return []
        first, *others = alternatives
        further = [[*start, other] for start in lists for other in others]
        for start in lists:
            start.append(first)
        lists += further
    return lists
