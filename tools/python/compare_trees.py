"""Parses random programs with wellset and with clingo, and compares the trees.

For each node, that is its attributes with their locations, its printed text, and its results of `unpool`.
The order of all nodes of a program is compared too.
"""

from __future__ import annotations

import random
import sys
from collections.abc import Iterator
from typing import Any, Callable

from both_packages import compare

COMPARISONS = ["<", "<=", ">", ">=", "=", "==", "!="]
OPERATORS = ["+", "-", "*", "/", "\\", "**", "&", "?", "^", ".."]
THEORY_OPERATORS = ["+", "-", "*", "<=", "~", "..", "->", "not"]


class Writer:
    """Writes random statements. They need not be safe."""

    def __init__(self, seed: int) -> None:
        self.random = random.Random(seed)
        self.pools_left = 0

    def pick(self, *choices: str | Callable[[], str]) -> str:
        choice = self.random.choice(choices)
        return choice if isinstance(choice, str) else choice()

    def some(self, make: Callable[[], str], separator: str, least: int = 0, most: int = 2) -> str:
        separator += self.pick("", "", " ", " ", " ", "\n")
        return separator.join(make() for _ in range(self.random.randint(least, most)))

    def pooled(self, make: Callable[[], str]) -> str:
        if self.pools_left == 0 or self.random.random() < 0.7:
            return make()
        self.pools_left -= 1
        return self.some(make, ";", 2, 3)

    def term(self, depth: int = 2) -> str:
        def inner() -> str:
            return self.term(depth - 1)

        if depth == 0 or self.random.random() < 0.5:
            return self.pick(
                "a", "b", "X", "Y", "_", "0", "17", "0x1F", "-3", '"s%\\"\\n"', "#inf", "#sup", "@f"
            )
        return self.pick(
            lambda: f"{inner()} {self.pick(*OPERATORS)} {inner()}",
            lambda: self.pick("-", "~") + inner(),
            lambda: f"|{self.pooled(inner)}|",
            lambda: f"{self.pick('f', 'g', '@f', '')}({self.pooled(lambda: self.some(inner, ','))})",
            lambda: f"({self.pooled(lambda: inner() + self.pick('', ','))})",
        )

    def positive_atom(self) -> str:
        return self.pick("p", "q") + self.pick(
            "", lambda: f"({self.pooled(lambda: self.some(self.term, ','))})"
        )

    def atom(self) -> str:
        return self.pick("", "", "-") + self.positive_atom()

    def sign(self) -> str:
        return self.pick("", "", "not ", "not not ")

    def comparison(self) -> str:
        return self.term() + self.some(lambda: f" {self.pick(*COMPARISONS)} {self.term()}", "", 1)

    def literal(self) -> str:
        return self.sign() + self.pick(self.atom, self.atom, self.atom, self.comparison, "#true", "#false")

    def condition(self) -> str:
        return self.pick("", lambda: " : " + self.some(self.literal, ",", 1))

    def conditional(self) -> str:
        return self.literal() + self.condition()

    def aggregate(self, element: Callable[[], str]) -> str:
        function = self.pick("", "", "#count", "#sum", "#sum+", "#min", "#max")
        elements = self.some(element if function else self.conditional, ";")
        left = self.pick("", lambda: f"{self.term(1)} {self.pick('', *COMPARISONS)} ")
        right = self.pick("", lambda: f" {self.pick('', *COMPARISONS)} {self.term(1)}")
        # A statement that starts with `name ?` is a query to wellset.
        return f"{'' if '?' in left else left}{function}{{{elements}}}{right}"

    def theory_term(self, depth: int = 2) -> str:
        def members(least: int = 0) -> str:
            return self.some(lambda: self.theory_term(depth - 1), ",", least)

        if depth == 0 or self.random.random() < 0.4:
            return self.pick("a", "X", "1", '"s"', "#sup")
        return self.pick(
            lambda: f"f({members()})",
            lambda: f"({members()})",
            lambda: f"({self.theory_term(depth - 1)},)",
            lambda: f"[{members()}]",
            lambda: f"{{{members()}}}",
            lambda: f" {self.pick(*THEORY_OPERATORS)} {self.theory_term(depth - 1)}",
            lambda: (
                f"{self.theory_term(depth - 1)} {self.pick(*THEORY_OPERATORS)} {self.theory_term(depth - 1)}"
            ),
        )

    def theory_atom(self) -> str:
        elements = self.some(lambda: self.some(self.theory_term, ",", 1) + self.condition(), " ; ")
        guard = self.pick("", lambda: f" {self.pick(*THEORY_OPERATORS)} {self.theory_term()} ")
        return "&" + self.positive_atom() + self.pick("", f"{{{elements}}}{guard}", f"{{{elements}}}{guard}")

    def head(self) -> str:
        def disjunction() -> str:
            return self.some(self.conditional, self.pick(";", " | "), 1, 3)

        def element() -> str:
            return f"{self.some(self.term, ',')} : {self.conditional()}"

        head = self.pick(
            self.literal, self.atom, disjunction, lambda: self.aggregate(element), self.theory_atom
        )
        return head.replace("?", "^") if not head.startswith("&") else head

    def body_literal(self) -> str:
        def aggregate() -> str:
            return self.aggregate(lambda: self.some(self.term, ",", 1) + self.condition())

        return self.pick(
            self.literal, self.conditional, lambda: self.sign() + self.pick(aggregate, self.theory_atom)
        )

    def body(self, introducer: str) -> str:
        return self.pick("", lambda: f" {introducer} {self.some(self.body_literal, ' ; ', 1, 3)}") + " ."

    def weight(self) -> str:
        return self.term(1) + self.pick("", lambda: " @ (" + self.term(1) + ")")

    def cost(self) -> str:
        return self.weight() + self.some(lambda: "," + self.term(1), "")

    def objective(self) -> str:
        elements = self.some(lambda: self.cost() + self.condition(), ";")
        return f"{self.pick('#minimize', '#maximize')} {{{elements}}}."

    def signature(self) -> str:
        return f"{self.pick('', '-')}p/{self.random.randrange(3)}."

    def theory(self) -> str:
        def operator() -> str:
            return f"{self.pick(*THEORY_OPERATORS)} : 1, {self.pick('unary', 'binary, left', 'binary,right')}"

        def atom() -> str:
            guard = self.pick("", lambda: f"{{{self.some(lambda: self.pick(*THEORY_OPERATORS), ',')}}}, t,")
            return f"&a/1 : t, {guard} {self.pick('head', 'body', 'any', 'directive')}"

        def term() -> str:
            return f"t {{{self.some(operator, ' ; ')}}}"

        return f"#theory x {{ {self.some(lambda: self.pick(atom, term), ' ; ', 0, 3)} }}."

    def directive(self) -> str:
        return self.pick(
            lambda: f":~ {self.some(self.body_literal, ' ; ')} . [{self.cost()}]",
            self.objective,
            lambda: f"#{self.pick('show', 'project', 'defined')} {self.signature()}",
            lambda: f"#show ({self.term()}){self.body(':')}",
            lambda: f"#project {self.atom()}{self.body(':')}",
            lambda: f"#external {self.atom()}{self.body(':')}{self.pick('', lambda: f' [{self.term(1)}]')}",
            lambda: f"#edge ({self.pooled(lambda: self.some(self.term, ',', 2))}){self.body(':')}",
            lambda: f"#heuristic {self.atom()}{self.body(':')} [{self.weight()},{self.term(1)}]",
            lambda: (
                f"#const n = {self.pick('1', '-a', 'f(2+3,(b,))', '@f(1)')}.{self.pick('', ' [override]')}"
            ),
            lambda: f"#program s{self.pick('', '()', '(t)', '(t, u)')}.",
            lambda: self.pick("#show.", "#script (python) x = '%' \n#end.", "% a.\n", "%* a %* b *%\n*%"),
            self.theory,
        )

    def statement(self) -> str:
        self.pools_left = 3
        return self.pick(
            lambda: self.head() + self.body(":-"),
            lambda: f":- {self.some(self.body_literal, ' ; ')} .",
            self.directive,
        )


def descendants(node: Any) -> Iterator[Any]:
    yield node
    for key in node.child_keys:
        value = getattr(node, key)
        if value is not None:
            for child in [value] if hasattr(value, "ast_type") else value:
                yield from descendants(child)


def described(node: Any, has_location: bool) -> list[Any]:
    plain = [repr(value) for key, value in node.items() if key not in node.child_keys]
    if not has_location:
        del plain[0]
    flags = [(True, True), (True, False), (False, True)]
    unpooled = [[str(result) for result in node.unpool(*pair)] for pair in flags]
    return [node.ast_type.name, str(node), plain, unpooled]


def work(seed: int) -> tuple[str, Any]:
    from clingo import ast

    writer = Writer(seed)
    text = writer.some(writer.statement, " ", 1)
    statements: list[Any] = []
    try:
        ast.parse_string(text, statements.append, logger=lambda code, message: None)
    except RuntimeError as error:
        return text, str(error)
    nodes = [node for statement in statements for node in descendants(statement)]
    descriptions = []
    is_inside_negation = False
    for node in nodes:
        # In clingo, the location of a negated aggregate or theory atom ends before it begins.
        is_negation = node.ast_type.name == "Literal" and node.sign != 0 and "elements" in node.atom.keys()
        descriptions.append(described(node, has_location=not is_negation and not is_inside_negation))
        is_inside_negation = is_negation
    return text, [*descriptions, *map(str, sorted(nodes))]


if __name__ == "__main__":
    sys.exit(compare(__doc__, work))
