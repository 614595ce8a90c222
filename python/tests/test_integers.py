"""Integer variables."""

import pytest
from support import grounded, text_of

from wellset import Control, Function, Number


def assignments(control):
    with control.solve(yield_=True) as handle:
        return [{str(name): value for name, value in model.assignment.items()} for model in handle]


def test_the_assignment_maps_symbols_to_integers():
    control = grounded("&diff { 0 - x } <= -2. &diff { x - f(1) } <= -5000000000.")
    with control.solve(yield_=True) as handle:
        model = handle.model()
        assert list(model.assignment.items()) == [
            (Function("x"), 2),
            (Function("f", [Number(1)]), 5000000002),
        ]
        assert text_of(model.symbols(theory=True)) == "dl(f(1),5000000002) dl(x,2)"
        assert text_of(model.symbols(atoms=True, shown=True)) == ""
    with pytest.raises(RuntimeError):
        _ = model.assignment


def test_a_program_without_integers_has_an_empty_assignment():
    assert assignments(grounded("a.")) == [{}]


def test_the_arguments_choose_the_theory_and_the_range():
    control = grounded("&diff { x } <= 1.", "--theory=csp", "--min-int=0")
    assert sorted(values["x"] for values in assignments(control)) == [0, 1]
    with pytest.raises(RuntimeError, match="real numbers"):
        Control(["--rdl"])


def test_the_last_model_of_an_optimisation_has_its_values():
    program = "{ a }. &diff { 0 - end } <= -3 :- a. &diff { 0 - end } <= -7 :- not a."
    last = []
    control = grounded(program, "--minimize-variable=end")
    control.solve(on_last=lambda model: last.append((model.cost, model.assignment)))
    assert last == [([3], {Function("end"): 3})]


def test_a_bound_is_tightened_from_step_to_step():
    control = grounded("&dom { 1..3 } = x. #program bound(b). &sum { x } <= b.")
    counts = []
    for bound in (2, 1, 0):
        control.ground([("bound", [Number(bound)])])
        counts.append(len(assignments(control)))
    assert counts == [2, 1, 0]


@pytest.mark.parametrize("threads", [1, 2])
def test_a_propagator_works_beside_the_integers(threads):
    class Forbid:
        def init(self, init):
            self.literal = init.solver_literal(init.symbolic_atoms[Function("low")].literal)
            init.add_watch(self.literal)

        def propagate(self, control, changes):
            control.add_nogood([self.literal])

    control = grounded("&dom { 1..400 } = x. low :- &sum { x } <= 397.", f"-t{threads}")
    control.register_propagator(Forbid())
    assert sorted(values["x"] for values in assignments(control)) == [398, 399, 400]


def test_an_explanation_names_theory_atoms():
    control = grounded("&diff { x - y } <= -1.\n&diff { z } <= 1.\n&diff { y - x } <= -1.", explain=True)
    assert control.solve().unsatisfiable
    assert [source.line for source in control.explain().constraints] == [1, 3]


def test_the_logger_hears_of_a_default_range_that_matters():
    messages = []
    control = grounded(
        "&sum { x } = 1000000000. &sum { y } = 3*x.", logger=lambda _, text: messages.append(text)
    )
    assert control.solve().unsatisfiable
    assert "the default range of y" in messages[0]


@pytest.mark.parametrize(
    ("program", "message"),
    [
        ("&sum { x*y } <= 1.", "product of variables"),
        ("&diff { 0 - x } <= -9000000000000000000. &diff { x - y } <= -9000000000000000000.", "overflow"),
    ],
)
def test_errors_are_raised(program, message):
    with pytest.raises(RuntimeError, match=message):
        grounded(program).solve(on_model=lambda model: None)
    with pytest.raises(RuntimeError, match=message), grounded(program).solve(yield_=True) as handle:
        handle.model()
    with pytest.raises(RuntimeError, match=message):
        grounded(program).solve(on_model=lambda model: None, async_=True).get()
