"""Compares the models of random sequences of calls: steps, backend, externals, assumptions and options."""

from __future__ import annotations

import sys
from random import Random
from typing import Any

from both_packages import compare

PRELUDE = """
from clingo import Control, Function, Number, TruthValue, parse_term as term
control = Control(["0"], logger=lambda *_: None)
results = []

class Context:
    def up_to(self, limit):
        return [Number(value) for value in range(limit.number + 1)]

def solve(assumptions, banned):
    models = []
    def on_model(model):
        if banned is not None and models and model.contains(term(banned)):
            results.append("a clause was ignored")
        if banned is not None:
            model.context.add_nogood([(term(banned), True)])
        everything = control.configuration.solve.enum_mode == "auto"
        models.append((sorted(map(str, model.symbols(shown=True, atoms=everything))), model.cost))
    atoms = {atom.symbol for atom in control.symbolic_atoms if atom.literal != 0}
    known = [(term(atom), truth) for atom, truth in assumptions if term(atom) in atoms]
    # clingo misreads an assumption on an atom that it does not know.
    if any(truth and (term(atom), truth) not in known for atom, truth in assumptions):
        results.append(("UNSAT", []))
        return
    result = control.solve(known, on_model=on_model)
    if banned is not None:
        models = []
    elif control.configuration.solve.enum_mode != "auto":
        models = [atoms for atoms, _ in models[-1:]]
    results.append((str(result), sorted(models)))

def count_projections():
    control.configuration.solve.project = "project"
    control.solve()
    results.append(control.statistics["summary"]["models"]["enumerated"])
"""


class Generator:
    def __init__(self, seed: int) -> None:
        self.random = Random(seed)
        # With `#project`, consequences also have the facts, which depend on the grounder.
        self.projects = self.random.random() < 0.4
        self.atoms: list[str] = []
        self.externals: list[str] = []
        self.lines = ["control.configuration.solve.opt_mode = 'enum,99'"]

    def body(self) -> list[tuple[str, bool]]:
        count = min(len(self.atoms), self.random.randrange(3))
        return [(atom, self.random.random() < 0.6) for atom in self.random.sample(self.atoms, count)]

    def text_step(self, step: int) -> None:
        heads = [f"p({step},{index})" for index in range(2)]
        self.externals.append(f"e({step})")
        self.atoms += [*heads, f"e({step})"]
        statements = [f"#external e({step})."]
        for _ in range(self.random.randint(1, 4)):
            body = ", ".join(("" if truth else "not ") + atom for atom, truth in self.body()) or "#true"
            head = self.random.choice(heads)
            statements.append(
                self.random.choice(
                    [
                        f"{head} :- {body}.",
                        f"{head} :- {body}.",
                        f"{{ p(t,@up_to(1)) }} :- {body}.",
                        f"{heads[0]} ; {heads[1]} :- {body}.",
                        f":- {body}, not {head}.",
                        f":~ {body}. [{self.random.randint(1, 3)},t]",
                        f"n(t,N) :- N = #count {{ S : p(S,0), S < t }}, {body}.",
                    ]
                )
            )
        if self.projects and self.random.random() < 0.5:
            statements.append(f"#project {self.random.choice(['p/2', 'e/1', heads[0]])}.")
        self.lines.append(f"control.add('s{step}', ['t'], {' '.join([':~ . [0,t]', *statements])!r})")
        self.lines.append(f"control.ground([('s{step}', [Number({step})])], Context())")

    def backend_step(self, step: int) -> None:
        heads = [f"p({step},{index})" for index in range(2)]
        self.atoms += heads
        self.lines.append("with control.backend() as backend:")
        self.lines.append("    atom = lambda text: backend.add_atom(term(text))")
        for _ in range(self.random.randint(1, 3)):
            body = [f"{'' if truth else '-'}atom({atom!r})" for atom, truth in self.body()]
            head = ", ".join(
                f"atom({atom!r})" for atom in self.random.sample(heads, self.random.choice([1, 1, 2]))
            )
            is_choice = self.random.random() < 0.5
            if self.random.random() < 0.7:
                self.lines.append(f"    backend.add_rule([{head}], [{', '.join(body)}], {is_choice})")
            else:
                # clingo loses models of a choice whose weighted body has one of its own atoms.
                body = [literal for literal in body if f"p({step}," not in literal]
                weighted = ", ".join(f"({literal}, {self.random.randint(1, 3)})" for literal in body)
                bound = self.random.randrange(4)
                self.lines.append(
                    f"    backend.add_weight_rule([{head}], {bound}, [{weighted}], {is_choice})"
                )

    def change(self) -> None:
        kind = self.random.randrange(6)
        if kind < 2 and self.externals:
            truth = self.random.choice([True, True, False, None])
            self.lines.append(
                f"control.assign_external(term({self.random.choice(self.externals)!r}), {truth})"
            )
        elif kind == 2 and self.externals:
            self.lines.append(f"control.release_external(term({self.random.choice(self.externals)!r}))")
        elif kind == 3 and not self.projects:
            mode = self.random.choice(["auto", "auto", "brave", "cautious"])
            self.lines.append(f"control.configuration.solve.enum_mode = {mode!r}")
        elif kind == 4:
            self.lines.append(f"control.enable_cleanup = {self.random.random() < 0.7}")

    def script(self) -> str:
        for step in range(self.random.randint(1, 4)):
            self.random.choice([self.text_step, self.text_step, self.backend_step])(step)
            for _ in range(self.random.randrange(3)):
                self.change()
                self.lines.append("solve([], None)")
        self.lines.append(f"solve({self.body()}, None)")
        self.lines.append("control.configuration.solve.enum_mode = 'auto'")
        self.lines.append(f"solve([], {self.random.choice(self.atoms)!r})")
        self.lines.append("solve([], None)")
        self.lines.append("count_projections()")
        return "\n".join(self.lines)


def work(seed: int) -> tuple[str, Any]:
    script = Generator(seed).script()
    names: dict[str, Any] = {}
    exec(PRELUDE + script, names)
    return script, names["results"]


if __name__ == "__main__":
    sys.exit(compare(__doc__, work))
