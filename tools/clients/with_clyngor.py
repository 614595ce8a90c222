"""Drives the binary given as the argument through clyngor."""

import sys

import clyngor


def check(binary: str) -> None:
    answers = clyngor.solve(inline="1 { p(1..n) } 1.", constants={"n": 2}, clingo_bin_path=binary)
    assert set(answers) == {frozenset({("p", (number,))}) for number in (1, 2)}
    assert answers.statistics["Models"] == "2"

    program = "1 { p(1..3) }. #minimize { 4-X : p(X) }."
    *_, (best, costs, is_optimal) = clyngor.solve(inline=program, clingo_bin_path=binary).with_optimality
    assert (best, costs, is_optimal) == (frozenset({("p", (3,))}), (1,), True)

    try:
        list(clyngor.solve(inline="a.\nb :- c d.", clingo_bin_path=binary))
    except clyngor.ASPSyntaxError as error:
        assert error.lineno == 2
    else:
        raise AssertionError("the syntax error went unnoticed")

    version = clyngor.clingo_version(clingo_bin_path=binary)
    assert version["clingo version"] == "5.8.0" and not version["python"] and not version["lua"], version


if __name__ == "__main__":
    check(sys.argv[1])
