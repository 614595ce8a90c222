"""A program as a syntax tree, which can be parsed, printed, changed and added to a control.

>>> from wellset import ast
>>> class Rename(ast.Transformer):
...     def visit_Variable(self, node):
...         return node.update(name=node.name + "1")
>>> ast.parse_string("p(X) :- q(X).", lambda statement: print(Rename()(statement)))
#program base.
p(X1) :- q(X1).

Each kind of node is made by a function that has its name, and whose parameters are its attributes.
"""

from __future__ import annotations

import os
import sys
from collections.abc import MutableSequence, Sequence
from contextlib import AbstractContextManager
from typing import Any, Callable, Union

from . import _native
from ._ast_nodes import *  # noqa: F403
from ._ast_sequences import ASTSequence, StrSequence
from ._ast_types import *  # noqa: F403
from ._ast_types import Location
from ._messages import Log
from ._native import AST, Symbol
from .control import Control
from .core import Logger, MessageCode

# ruff: noqa: F405
__all__ = [
    "AST",
    "ASTSequence",
    "ASTType",
    "ASTValue",
    "Aggregate",
    "AggregateFunction",
    "BinaryOperation",
    "BinaryOperator",
    "BodyAggregate",
    "BodyAggregateElement",
    "BooleanConstant",
    "Comment",
    "CommentType",
    "Comparison",
    "ComparisonOperator",
    "ConditionalLiteral",
    "Defined",
    "Definition",
    "Disjunction",
    "Edge",
    "External",
    "Function",
    "Guard",
    "HeadAggregate",
    "HeadAggregateElement",
    "Heuristic",
    "Id",
    "Interval",
    "Literal",
    "Location",
    "Minimize",
    "Pool",
    "Position",
    "Program",
    "ProgramBuilder",
    "ProjectAtom",
    "ProjectSignature",
    "Rule",
    "Script",
    "ShowSignature",
    "ShowTerm",
    "Sign",
    "StrSequence",
    "SymbolicAtom",
    "SymbolicTerm",
    "TheoryAtom",
    "TheoryAtomDefinition",
    "TheoryAtomElement",
    "TheoryAtomType",
    "TheoryDefinition",
    "TheoryFunction",
    "TheoryGuard",
    "TheoryGuardDefinition",
    "TheoryOperatorDefinition",
    "TheoryOperatorType",
    "TheorySequence",
    "TheorySequenceType",
    "TheoryTermDefinition",
    "TheoryUnparsedTerm",
    "TheoryUnparsedTermElement",
    "Transformer",
    "UnaryOperation",
    "UnaryOperator",
    "Variable",
    "parse_files",
    "parse_string",
]

ASTValue = Union[str, int, Symbol, Location, None, AST, StrSequence, ASTSequence]
ASTUpdate = Union[str, int, Symbol, Location, None, AST, Sequence[str], Sequence[AST]]


def parse_string(
    program: str,
    callback: Callable[[AST], None],
    control: Control | None = None,
    logger: Logger | None = None,
    message_limit: int = 20,
) -> None:
    """Calls `callback` with `#program base.`, and then with each statement and comment of the text.

    An `#include` of a file is followed. aspif and a query have no nodes, and go straight to `control`. After
    a syntax error the other statements are still read, and then a `RuntimeError` is raised.
    """
    reader = _native.Reader()
    reader.add_bytes("<string>", program.encode())
    _read(reader, callback, control, Log(logger, message_limit))


def parse_files(
    files: Sequence[str],
    callback: Callable[[AST], None],
    control: Control | None = None,
    logger: Logger | None = None,
    message_limit: int = 20,
) -> None:
    """As `parse_string` for each file, from the last to the first. `"-"` or no file is standard input."""
    reader = _native.Reader()
    for file in reversed(list(files) or ["-"]):
        if file == "-":
            reader.add_bytes("-", sys.stdin.buffer.read())
        else:
            reader.add_file(os.fspath(file))
    _read(reader, callback, control, Log(logger, message_limit))


def _read(reader: _native.Reader, callback: Callable[[AST], None], control: Control | None, log: Log) -> None:
    errors = []
    while True:
        try:
            statement = next(reader, None)
        except _native.InputError as error:
            errors += error.args[0]
            continue
        if statement is None:
            break
        if isinstance(statement, AST):
            callback(statement)
        elif statement.kind == "incmode":
            # Whoever reads the tree also grounds it, so nothing acts on this.
            continue
        elif control is not None:
            control._add_foreign(statement)
        else:
            text = (
                f"{statement.location}: error: {statement.kind} has no syntax tree; pass a control to take it"
            )
            errors.append((MessageCode.RuntimeError.value, text, text))
    log.write(reader.take_warnings())
    if errors:
        log.fail(_native.InputError(errors), "syntax error")


class ProgramBuilder(AbstractContextManager["ProgramBuilder"]):
    """A context manager through which statements are added to a control."""

    def __init__(self, control: Control) -> None:
        self._control = control

    def __enter__(self) -> ProgramBuilder:
        return self

    def __exit__(self, exc_type: object, exc_val: object, exc_tb: object) -> None:
        return None

    def add(self, statement: AST) -> None:
        """Adds a statement to the part that was entered last, and at first to `base`.

        A node in a wrong place, such as a term that stands as a literal, raises a `RuntimeError`.
        """
        self._control._add_statement(statement)


class Transformer:
    """Rewrites a tree. A subclass defines methods such as `visit_Rule` for the nodes that it changes.

    Such a method returns the node or another one, and visits the children itself if it wants them visited.
    Further arguments are passed down. A tree is never changed in place: what is above a change is copied.
    """

    def visit(self, ast: AST, *args: Any, **kwargs: Any) -> AST:
        """Calls the method for the node's kind, or without one visits the children."""
        method: Callable[..., AST] | None = getattr(self, ast._visitor, None)
        if method is not None:
            return method(ast, *args, **kwargs)
        changes = self.visit_children(ast, *args, **kwargs)
        return ast.update(**changes) if changes else ast

    def visit_children(self, ast: AST, *args: Any, **kwargs: Any) -> dict[str, ASTUpdate]:
        """Visits the children, and returns the attributes that have changed, for `AST.update`."""
        changes: dict[str, ASTUpdate] = {}
        for key in ast.child_keys:
            value = getattr(ast, key)
            visited = self._dispatch(value, *args, **kwargs)
            if visited is not value:
                changes[key] = visited
        return changes

    def visit_sequence(self, sequence: ASTSequence, *args: Any, **kwargs: Any) -> MutableSequence[AST]:
        """Visits each node, and returns a list of the results, or the sequence itself if none has changed."""
        results = []
        has_changed = False
        for node in sequence:
            visited = self(node, *args, **kwargs)
            has_changed = has_changed or visited is not node
            results.append(visited)
        return results if has_changed else sequence

    def _dispatch(self, ast: Any, *args: Any, **kwargs: Any) -> Any:
        """Visits the value of an attribute. Some subclasses call or override it."""
        if type(ast) is AST:
            return self.visit(ast, *args, **kwargs)
        if ast is None:
            return None
        if isinstance(ast, Sequence):
            return self.visit_sequence(ast, *args, **kwargs)  # type: ignore[arg-type]
        raise TypeError("unexpected type")

    def __call__(self, ast: AST, *args: Any, **kwargs: Any) -> AST:
        """The same as `visit`."""
        visited: AST = self._dispatch(ast, *args, **kwargs)
        return visited
