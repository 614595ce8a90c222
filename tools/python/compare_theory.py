"""Compares the theory atoms of random programs: as an observer hears them, as listed, and in the models."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from random import Random
from typing import Any

from both_packages import compare

OPERATORS = ["+", "-", "*", "..", "<=>", "not"]
ATOMS = 'fact. p(1..2). p(f(a);-3). {q(1..3)}. r(X) :- q(X), not q(X+1). s("x";(1,);#sup;-b). #const n = 7.\n'


class Generator:
    def __init__(self, seed: int) -> None:
        self.random = Random(seed)

    def theory(self) -> str:
        operators = []
        for operator in OPERATORS:
            operators.append(f"{operator} : {self.random.randrange(4)}, unary")
            side = self.random.choice(["left", "right"])
            operators.append(f"{operator} : {self.random.randrange(4)}, binary, {side}")
        atoms = "&a/0 : t, {=,<=}, t, any; &a/1 : t, {=,<=}, t, any; &d/0 : t, {=,<=}, t, directive"
        return f"#theory t {{ t {{ {'; '.join(operators)} }}; {atoms} }}.\n"

    def operand(self, variables: Sequence[str], depth: int) -> str:
        kind = self.random.randrange(8) if depth > 0 else 7
        members = (
            [self.term(variables, depth - 1) for _ in range(self.random.randrange(3))] if kind < 4 else []
        )
        inner = ",".join(members)
        if kind < 4:
            return [f"f({inner})", f"[{inner}]", f"{{{inner}}}", f"({inner}{',' * (len(members) == 1)})"][
                kind
            ]
        if kind == 4:
            return f"({self.term(variables, depth - 1)})"
        return self.random.choice([*variables, *variables, "1", "0", "x", "n", '"s\\"t"', "#inf"])

    def term(self, variables: Sequence[str], depth: int) -> str:
        pieces = []
        for index in range(self.random.choice([1, 1, 1, 2, 3, 4])):
            count = (index > 0) + self.random.choice([0, 0, 0, 1, 2])
            pieces.extend(self.random.choices(OPERATORS, k=count))
            pieces.append(self.operand(variables, depth))
        return " ".join(pieces)

    def element(self, variables: Sequence[str], depth: int) -> str:
        condition = self.random.sample(
            ["q(1)", "not q(2)", "r(1;3)", "p(1)", "not p(2)", "q(9)"], self.random.randrange(3)
        )
        if self.random.random() < 0.5:
            condition.append(self.random.choice(["p(Y)", "q(Y)", "s(Y)", "Y = 1..2", "r(Y), Y > 1"]))
            variables = [*variables, "Y"]
        terms = [self.term(variables, depth) for _ in range(self.random.choice([0, 1, 1, 1, 2]))]
        return f"{', '.join(terms)} : {', '.join(condition)}" if condition or not terms else ", ".join(terms)

    def atom(self, name: str, variables: Sequence[str]) -> str:
        # Shallow terms make equal atoms likely.
        depth = self.random.choice([0, 0, 2])
        elements = " ; ".join(self.element(variables, depth) for _ in range(self.random.randrange(3)))
        guard = f" {self.random.choice(['=', '<='])} {self.term(variables, depth)}"
        return f"&{name} {{ {elements} }}{guard * (self.random.random() < 0.3)}"

    def statement(self, number: int) -> str:
        if self.random.random() < 0.15:
            return f"{self.atom('d', [])} ."
        variables = ["X"] * self.random.randrange(2)
        body = [self.random.choice(["q(X)", "r(X)", "X = 1..2"])] if variables else []
        body += self.random.sample(["not q(1)", "r(2)", "p(1)", "p(5)"], self.random.randrange(2))
        atom = self.atom(self.random.choice(["a", "a", "a(1;n)", *["a(X+1)"] * len(variables)]), variables)
        if self.random.random() < 0.5:
            return f"{atom} :- {', '.join(body)} ."
        head = self.random.choice([f"h({number})", f"{{ h({number}) }}", "", "fact"])
        sign = self.random.choice(["", "not ", "not not "])
        return f"{head} :- {', '.join([*body, sign + atom])} ."

    def program(self) -> str:
        statements = [self.statement(number) for number in range(self.random.randint(1, 3))]
        return self.theory() + ATOMS + "\n".join(statements)


class Listener:
    """Rebuilds the theory atoms from an observer's calls."""

    def __init__(self) -> None:
        self.terms: dict[int, Any] = {}
        self.elements: dict[int, tuple[list[Any], Sequence[int]]] = {}
        self.atoms: list[tuple[int, Any, Sequence[int], Any]] = []

    def theory_term_number(self, term_id: int, number: int) -> None:
        self.terms[term_id] = number

    def theory_term_string(self, term_id: int, name: str) -> None:
        self.terms[term_id] = name

    def theory_term_compound(self, term_id: int, name: int, arguments: Sequence[int]) -> None:
        self.terms[term_id] = [
            name if name < 0 else self.terms[name],
            *(self.terms[term] for term in arguments),
        ]

    def theory_element(self, element_id: int, terms: Sequence[int], condition: Sequence[int]) -> None:
        self.elements[element_id] = ([self.terms[term] for term in terms], condition)

    def theory_atom(self, atom: int, name: int, elements: Sequence[int]) -> None:
        self.atoms.append((atom, self.terms[name], elements, None))

    def theory_atom_with_guard(
        self, atom: int, name: int, elements: Sequence[int], operator: int, right: int
    ) -> None:
        self.atoms.append((atom, self.terms[name], elements, [self.terms[operator], self.terms[right]]))


def work(seed: int) -> tuple[str, Any]:
    from clingo import Control

    program = Generator(seed).program()
    control = Control(["300"], logger=lambda *_: None)
    listener = Listener()
    control.register_observer(listener)
    control.add(program)
    control.ground()
    names = {atom.literal: str(atom.symbol) for atom in control.symbolic_atoms}

    def spelled(condition: Sequence[int]) -> list[str]:
        return sorted({"not " * (literal < 0) + names[abs(literal)] for literal in condition})

    heard = []
    for atom, name, elements, guard in listener.atoms:
        members = {
            str((listener.elements[element][0], spelled(listener.elements[element][1])))
            for element in elements
        }
        heard.append(str((atom == 0, name, sorted(members), guard)))
    listed = {}
    for theory_atom in control.theory_atoms:
        members = {
            str((list(map(str, element.terms)), spelled(element.condition)))
            for element in theory_atom.elements
        }
        guard = theory_atom.guard and (theory_atom.guard[0], str(theory_atom.guard[1]))
        listed[str((str(theory_atom.term), sorted(members), guard))] = theory_atom.literal

    models = []

    def on_model(model: Any) -> None:
        truths = [listed[text] == 0 or model.is_true(listed[text]) for text in sorted(listed)]
        atoms = [str(symbol) for symbol in sorted(model.symbols(shown=True)) if symbol.name in "hq"]
        models.append(str((atoms, truths)))

    is_exhausted = control.solve(on_model=on_model).exhausted and len(models) < 300
    return program, [sorted(heard), sorted(listed), sorted(models) if is_exhausted else "many models"]


if __name__ == "__main__":
    sys.exit(compare(__doc__, work))
