"""Counts and probabilities."""

import math
import threading
import time

import pytest
from support import ENDLESS, Mine, grounded, models

from wellset import Control, Function, Number, ast
from wellset.counting import Stopped

WIDE = "{ in(1..60,1..60) }. :- in(X,Y), in(X+1,Y). :- in(X,Y), in(X,Y+1)."


def test_a_count_is_an_integer_of_any_size():
    control = Control()
    control.add("{ a(1..20000) }.")
    control.ground()
    assert control.count() == 2**20000
    assert control.counted_models == 2**20000


def test_a_count_follows_steps_assumptions_and_the_configuration():
    control = grounded("{ a(1..80) }. #external e. :- e, a(1). #show a(X) : a(X), X < 4. #show.")
    control.configuration.solve.models = "1"
    assert control.solve().satisfiable
    assert control.count() == 2**80
    assert control.count([(Function("a", [Number(2)]), True)]) == 2**79
    control.assign_external(Function("e"), True)
    control.add("more", [], "{ b }. #minimize { 1,X : a(X), X > 70 }.")
    control.ground([("more", [])])
    assert control.count() == 2**70
    control.configuration.solve.project = "show"
    assert control.count(memory=64) == 4
    assert control.solve().satisfiable


def test_a_propagator_takes_part():
    class ForbidsA:
        def init(self, init):
            self.literal = init.solver_literal(init.symbolic_atoms[Function("a")].literal)

        def check(self, control):
            if control.assignment.is_true(self.literal):
                control.add_clause([-self.literal])

    class Fails:
        def check(self, control):
            raise Mine

    control = grounded("0.5::a. 0.3::b. { c }.")
    control.enable_cleanup = False
    control.register_propagator(ForbidsA())
    assert control.count() == 4
    assert control.probabilities("a", "b") == {Function("a"): 0, Function("b"): pytest.approx(0.3)}
    control.register_propagator(Fails())
    with pytest.raises(Mine):
        control.count()


def test_probabilities_are_a_dictionary():
    control = grounded("0.2::rain. 0.5::hose. wet :- rain. wet :- hose. 1e-400::rare(1..2).")
    rain, wet = Function("rain"), Function("wet")
    assert control.probabilities(rain, "wet") == pytest.approx({rain: 0.2, wet: 0.6})
    assert control.probabilities("rain", assumptions=[(wet, True)]) == pytest.approx({rain: 1 / 3})
    assert control.probabilities("rain", assumptions=[(wet, False), (rain, True)]) is None
    assert list(control.probabilities("rare(X)", log10=True).values()) == pytest.approx([-400, -400])
    assert control.probabilities("rare(3)", log10=True) == {Function("rare", [Number(3)]): -math.inf}
    assert len(models(control)) == 16


def test_bad_requests_leave_the_control_usable():
    messages = []
    control = grounded("0.5::a.", logger=lambda code, text: messages.append(text))
    with pytest.raises(RuntimeError):
        control.probabilities("a(")
    assert "syntax error" in messages[0]
    with pytest.raises(TypeError):
        control.probabilities(["a"])
    with pytest.raises(ValueError):
        control.count(time_limit=-1)
    control.configuration.solve.enum_mode = "brave"
    with pytest.raises(RuntimeError, match="brave or cautious"):
        control.count()
    control.configuration.solve.enum_mode = "auto"
    assert control.count() == 2


def test_a_time_limit_leaves_a_lower_bound():
    control = grounded(WIDE)
    with pytest.raises(Stopped) as stop:
        control.count(time_limit=0.5)
    assert stop.value.lower_bound > 0
    with pytest.raises(Stopped):
        control.probabilities("in(1,1)", time_limit=0.1)
    control.configuration.solve.models = "1"
    assert control.solve().satisfiable
    with pytest.raises(Stopped):
        grounded(ENDLESS, "--solve-limit=50").count()


def test_another_thread_can_watch_and_interrupt():
    control = grounded(WIDE)

    def watch():
        while control.counted_models < 1000:
            time.sleep(0.01)
        control.interrupt()

    watcher = threading.Thread(target=watch)
    watcher.start()
    with pytest.raises(Stopped) as stop:
        control.count()
    watcher.join()
    assert stop.value.lower_bound >= 1000


def test_a_probabilistic_rule_goes_past_a_syntax_tree_to_the_control():
    control = Control()
    statements = []
    ast.parse_string("0.25::a. b :- a.", statements.append, control)
    with ast.ProgramBuilder(control) as builder:
        for statement in statements:
            builder.add(statement)
    control.ground()
    assert control.probabilities("b") == {Function("b"): 0.25}
