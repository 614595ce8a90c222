"""Times wellset beside Ganak and ProbLog on the same problems, and checks that the answers are equal.

usage: compare.py WELLSET [SECONDS]

It needs `pip install pyganak problog pysdd`, and prints the table of docs/performance.md.
"""

from __future__ import annotations

import itertools
import json
import math
import os
import random
import signal
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

Clause = list[int]

GANAK = """
import json, sys, pyganak
variables, clauses = json.load(sys.stdin)
counter = pyganak.Counter()
counter.new_vars(variables)
counter.add_clauses(clauses)
print(counter.count())
"""

PROBLOG = """
import json, sys, problog
from problog.program import PrologString
sys.setrecursionlimit(100000)
result = problog.get_evaluatable(sys.argv[1]).create_from(PrologString(sys.stdin.read())).evaluate()
print(json.dumps({str(atom): value for atom, value in result.items()}))
"""


@dataclass
class Formula:
    name: str
    variables: int
    clauses: list[Clause]


@dataclass
class Network:
    """Its rules mean the same to both systems."""

    name: str
    rules: list[str]
    query: str
    evidence: dict[str, bool]


def links(width: int, height: int) -> Iterator[tuple[int, int]]:
    """The neighbours in a grid whose cells are numbered from 0."""
    for cell in range(width * height):
        if (cell + 1) % height:
            yield cell, cell + 1
        if cell + height < width * height:
            yield cell, cell + height


def independent_sets(width: int, height: int) -> Formula:
    clauses = [[-one - 1, -other - 1] for one, other in links(width, height)]
    return Formula(f"independent sets of a grid of {width} by {height}", width * height, clauses)


def colourings(width: int, height: int) -> Formula:
    clauses = []
    for cell in range(width * height):
        colours = [3 * cell + colour for colour in (1, 2, 3)]
        clauses += [colours, *([-one, -other] for one, other in itertools.combinations(colours, 2))]
    for one, other in links(width, height):
        clauses += [[-3 * one - colour, -3 * other - colour] for colour in (1, 2, 3)]
    return Formula(f"3-colourings of a grid of {width} by {height}", 3 * width * height, clauses)


def random_formula(variables: int, size: int) -> Formula:
    rng = random.Random(1)
    picks = [rng.sample(range(1, variables + 1), 3) for _ in range(size)]
    clauses = [[variable * rng.choice((-1, 1)) for variable in pick] for pick in picks]
    return Formula(f"random 3-SAT, {variables} variables and {size} clauses", variables, clauses)


def reliability(width: int, height: int) -> Network:
    rules = [f"0.8::works({one},{other})." for one, other in links(width, height)]
    rules += ["at(0).", "at(B) :- at(A), works(A,B).", "at(A) :- at(B), works(A,B)."]
    return Network(f"reachability in a grid of {width} by {height}, all nodes", rules, "at(_)", {})


def smokers(people: int) -> Network:
    rng = random.Random(1)
    rules = [f"person({person})." for person in range(people)]
    for person in range(1, people):
        for friend in rng.sample(range(person), min(person, 2)):
            rules.append(f"knows({person},{friend}). knows({friend},{person}).")
    rules += ["0.2::smokes(X) :- person(X).", "0.3::smokes(X) :- knows(X,Y), smokes(Y)."]
    return Network(f"smokers, {people} people", rules, "smokes(_)", {"smokes(1)": True, "smokes(4)": False})


def bayesian_network(size: int) -> Network:
    rng = random.Random(1)
    rules = []
    for node in range(size):
        parents = rng.sample(range(max(0, node - 8), node), min(node, 3))
        for signs in itertools.product(("", "not "), repeat=len(parents)):
            body = ", ".join(f"{sign}on({parent})" for sign, parent in zip(signs, parents))
            rules.append(f"0.{rng.randint(10, 90)}::on({node}){' :- ' if body else ''}{body}.")
    return Network(f"a Bayesian network of {size} nodes", rules, "on(_)", {f"on({size - 1})": True})


def run(command: Sequence[str], text: str, limit: float) -> tuple[float, str]:
    """The wall time and the output. The time is infinite past the limit, and after a failure."""
    start = time.perf_counter()
    pipe = subprocess.PIPE
    # ProbLog starts a compiler, which must end with it.
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True, start_new_session=True) as process:
        try:
            output, _ = process.communicate(text, timeout=limit)
        except subprocess.TimeoutExpired:
            os.killpg(process.pid, signal.SIGKILL)
            return math.inf, ""
    return (time.perf_counter() - start if process.returncode in (0, 30) else math.inf), output


def print_row(name: str, peer: str, own_time: float, peer_time: float) -> None:
    times = [f"{seconds:.2f} s" if seconds < math.inf else "no answer" for seconds in (own_time, peer_time)]
    print(f"| {name} | {times[0]} | {peer} {times[1]} |", flush=True)


def compare_counts(wellset: str, formula: Formula, limit: float) -> None:
    rules = [f"{{ x(1..{formula.variables}) }}."]
    for clause in formula.clauses:
        rules.append(":- " + ", ".join(f"{'not ' * (lit > 0)}x({abs(lit)})" for lit in clause) + ".")
    own_time, own = run([wellset, "--count", "--outf=2"], "\n".join(rules), limit)
    peer_time, peer = run(
        [sys.executable, "-c", GANAK], json.dumps([formula.variables, formula.clauses]), limit
    )
    if max(own_time, peer_time) < math.inf and json.loads(own)["Models"]["Number"] != int(peer.split()[-1]):
        raise SystemExit(f"the counts differ on {formula.name}")
    print_row(formula.name, "Ganak", own_time, peer_time)


def compare_probabilities(wellset: str, network: Network, limit: float) -> None:
    rules = "\n".join(network.rules)
    constraints = "".join(f":- {'not ' * value}{atom}." for atom, value in network.evidence.items())
    own_time, own = run([wellset, f"--probability={network.query}", "--outf=2"], rules + constraints, limit)
    evidence = "".join(
        f"\nevidence({atom},{str(value).lower()})." for atom, value in network.evidence.items()
    )
    program = f"{rules}{evidence}\nquery({network.query}).".replace("not ", "\\+")
    peer_time, peer = min(
        run([sys.executable, "-c", PROBLOG, kind], program, limit) for kind in ("sdd", "ddnnf")
    )
    if max(own_time, peer_time) < math.inf:
        ours, theirs = json.loads(own)["Probabilities"], json.loads(peer)
        if ours.keys() != theirs.keys() or any(abs(ours[atom] - theirs[atom]) > 1e-9 for atom in ours):
            raise SystemExit(f"the probabilities differ on {network.name}")
    print_row(network.name, "ProbLog", own_time, peer_time)


def main(wellset: str, seconds: str = "60") -> None:
    print("| Problem | wellset | Peer |\n|---|---|---|")
    for formula in (independent_sets(14, 30), colourings(8, 20), random_formula(80, 200)):
        compare_counts(wellset, formula, float(seconds))
    for network in (reliability(4, 4), smokers(10), bayesian_network(40)):
        compare_probabilities(wellset, network, float(seconds))


if __name__ == "__main__":
    main(*sys.argv[1:])
