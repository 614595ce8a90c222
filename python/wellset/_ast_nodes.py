"""The functions that make the nodes of syntax trees. A node's attributes are named as their parameters."""

from __future__ import annotations

from collections.abc import Sequence

from ._ast_types import Location
from ._native import AST, Symbol, make_node


def Id(location: Location, name: str) -> AST:
    """A parameter of `#program`."""
    return make_node("Id", location, name)


def Variable(location: Location, name: str) -> AST:
    """A variable. The name `_` is the anonymous one."""
    return make_node("Variable", location, name)


def SymbolicTerm(location: Location, symbol: Symbol) -> AST:
    """A ground term."""
    return make_node("SymbolicTerm", location, symbol)


def UnaryOperation(location: Location, operator_type: int, argument: AST) -> AST:
    """`-t`, `~t` or `|t|`, by a `UnaryOperator`."""
    return make_node("UnaryOperation", location, operator_type, argument)


def BinaryOperation(location: Location, operator_type: int, left: AST, right: AST) -> AST:
    """A calculation such as `X+1`, by a `BinaryOperator`."""
    return make_node("BinaryOperation", location, operator_type, left, right)


def Interval(location: Location, left: AST, right: AST) -> AST:
    """`left..right`"""
    return make_node("Interval", location, left, right)


def Function(location: Location, name: str, arguments: Sequence[AST], external: int) -> AST:
    """`f(a,b)`, or a tuple if the name is empty. With `external` it is the call `@f(a,b)`."""
    return make_node("Function", location, name, arguments, external)


def Pool(location: Location, arguments: Sequence[AST]) -> AST:
    """`(a;b)`. The parser reads `f(a;b)` as the pool of `f(a)` and `f(b)`."""
    return make_node("Pool", location, arguments)


def BooleanConstant(value: int) -> AST:
    """`#true` or `#false`."""
    return make_node("BooleanConstant", value)


def SymbolicAtom(symbol: AST) -> AST:
    """An atom such as `p(X)`: a function, or the classical negation or a pool of those."""
    return make_node("SymbolicAtom", symbol)


def Comparison(term: AST, guards: Sequence[AST]) -> AST:
    """`1 < X <= 5`: a term, and one or more guards."""
    return make_node("Comparison", term, guards)


def Guard(comparison: int, term: AST) -> AST:
    """A `ComparisonOperator` with one of its sides."""
    return make_node("Guard", comparison, term)


def ConditionalLiteral(location: Location, literal: AST, condition: Sequence[AST]) -> AST:
    """`literal : condition`"""
    return make_node("ConditionalLiteral", location, literal, condition)


def Aggregate(
    location: Location, left_guard: AST | None, elements: Sequence[AST], right_guard: AST | None
) -> AST:
    """`1 { a; b : c } 2`. Its elements are conditional literals."""
    return make_node("Aggregate", location, left_guard, elements, right_guard)


def BodyAggregateElement(terms: Sequence[AST], condition: Sequence[AST]) -> AST:
    """`terms : condition`"""
    return make_node("BodyAggregateElement", terms, condition)


def BodyAggregate(
    location: Location,
    left_guard: AST | None,
    function: int,
    elements: Sequence[AST],
    right_guard: AST | None,
) -> AST:
    """`1 < #sum { X : p(X) }` in a body, by an `AggregateFunction`."""
    return make_node("BodyAggregate", location, left_guard, function, elements, right_guard)


def HeadAggregateElement(terms: Sequence[AST], condition: AST) -> AST:
    """`terms : literal : condition`. The last two are one conditional literal."""
    return make_node("HeadAggregateElement", terms, condition)


def HeadAggregate(
    location: Location,
    left_guard: AST | None,
    function: int,
    elements: Sequence[AST],
    right_guard: AST | None,
) -> AST:
    """`1 < #sum { X : p(X) }` in a head, by an `AggregateFunction`."""
    return make_node("HeadAggregate", location, left_guard, function, elements, right_guard)


def Disjunction(location: Location, elements: Sequence[AST]) -> AST:
    """`a; b : c` in a head. Its elements are conditional literals."""
    return make_node("Disjunction", location, elements)


def TheorySequence(location: Location, sequence_type: int, terms: Sequence[AST]) -> AST:
    """A tuple, a set or a list in a theory atom, by a `TheorySequenceType`."""
    return make_node("TheorySequence", location, sequence_type, terms)


def TheoryFunction(location: Location, name: str, arguments: Sequence[AST]) -> AST:
    """`f(a,b)` in a theory atom, or an operator that has been applied."""
    return make_node("TheoryFunction", location, name, arguments)


def TheoryUnparsedTermElement(operators: Sequence[str], term: AST) -> AST:
    """A theory term with the operators before it."""
    return make_node("TheoryUnparsedTermElement", operators, term)


def TheoryUnparsedTerm(location: Location, elements: Sequence[AST]) -> AST:
    """Operands and operators as they were written. Grounding groups them."""
    return make_node("TheoryUnparsedTerm", location, elements)


def TheoryGuard(operator_name: str, term: AST) -> AST:
    """What follows the braces of a theory atom."""
    return make_node("TheoryGuard", operator_name, term)


def TheoryAtomElement(terms: Sequence[AST], condition: Sequence[AST]) -> AST:
    """`terms : condition` in a theory atom."""
    return make_node("TheoryAtomElement", terms, condition)


def TheoryAtom(location: Location, term: AST, elements: Sequence[AST], guard: AST | None) -> AST:
    """`&term { elements } guard`"""
    return make_node("TheoryAtom", location, term, elements, guard)


def Literal(location: Location, sign: int, atom: AST) -> AST:
    """An atom, a comparison, a truth value, or in a body an aggregate or a theory atom, with a `Sign`."""
    return make_node("Literal", location, sign, atom)


def TheoryOperatorDefinition(location: Location, name: str, priority: int, operator_type: int) -> AST:
    """`name : priority, unary` and the like, by a `TheoryOperatorType`."""
    return make_node("TheoryOperatorDefinition", location, name, priority, operator_type)


def TheoryTermDefinition(location: Location, name: str, operators: Sequence[AST]) -> AST:
    """`name { operators }` in a `#theory`."""
    return make_node("TheoryTermDefinition", location, name, operators)


def TheoryGuardDefinition(operators: Sequence[str], term: str) -> AST:
    """`{ operators }, term` in the definition of a theory atom."""
    return make_node("TheoryGuardDefinition", operators, term)


def TheoryAtomDefinition(
    location: Location, atom_type: int, name: str, arity: int, term: str, guard: AST | None
) -> AST:
    """`&name/arity : term, guard, head` and the like, by a `TheoryAtomType`."""
    return make_node("TheoryAtomDefinition", location, atom_type, name, arity, term, guard)


def Rule(location: Location, head: AST, body: Sequence[AST]) -> AST:
    """A rule or a fact. The head of a constraint is the literal `#false`."""
    return make_node("Rule", location, head, body)


def Definition(location: Location, name: str, value: AST, is_default: int) -> AST:
    """`#const name = value.` Unless it `is_default`, it is marked `[override]`."""
    return make_node("Definition", location, name, value, is_default)


def ShowSignature(location: Location, name: str, arity: int, positive: int) -> AST:
    """`#show name/arity.`, or `#show.` if the name is empty."""
    return make_node("ShowSignature", location, name, arity, positive)


def ShowTerm(location: Location, term: AST, body: Sequence[AST]) -> AST:
    """`#show term : body.`"""
    return make_node("ShowTerm", location, term, body)


def Minimize(
    location: Location, weight: AST, priority: AST, terms: Sequence[AST], body: Sequence[AST]
) -> AST:
    """`:~ body. [weight@priority,terms]`, or one element of `#minimize`."""
    return make_node("Minimize", location, weight, priority, terms, body)


def Script(location: Location, name: str, code: str) -> AST:
    """`#script (name) code #end.`"""
    return make_node("Script", location, name, code)


def Program(location: Location, name: str, parameters: Sequence[AST]) -> AST:
    """`#program name(parameters).` Each parameter is an `Id`."""
    return make_node("Program", location, name, parameters)


def External(location: Location, atom: AST, body: Sequence[AST], external_type: AST) -> AST:
    """`#external atom : body. [external_type]`"""
    return make_node("External", location, atom, body, external_type)


def Edge(location: Location, node_u: AST, node_v: AST, body: Sequence[AST]) -> AST:
    """`#edge (node_u,node_v) : body.`"""
    return make_node("Edge", location, node_u, node_v, body)


def Heuristic(
    location: Location, atom: AST, body: Sequence[AST], bias: AST, priority: AST, modifier: AST
) -> AST:
    """`#heuristic atom : body. [bias@priority,modifier]`"""
    return make_node("Heuristic", location, atom, body, bias, priority, modifier)


def ProjectAtom(location: Location, atom: AST, body: Sequence[AST]) -> AST:
    """`#project atom : body.`"""
    return make_node("ProjectAtom", location, atom, body)


def ProjectSignature(location: Location, name: str, arity: int, positive: int) -> AST:
    """`#project name/arity.`"""
    return make_node("ProjectSignature", location, name, arity, positive)


def Defined(location: Location, name: str, arity: int, positive: int) -> AST:
    """`#defined name/arity.`"""
    return make_node("Defined", location, name, arity, positive)


def TheoryDefinition(location: Location, name: str, terms: Sequence[AST], atoms: Sequence[AST]) -> AST:
    """`#theory name { terms; atoms }.`"""
    return make_node("TheoryDefinition", location, name, terms, atoms)


def Comment(location: Location, value: str, comment_type: int) -> AST:
    """A comment with its `%` signs, by a `CommentType`."""
    return make_node("Comment", location, value, comment_type)
