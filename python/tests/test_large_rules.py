"""Rules that are too large to ground as they stand."""

import gc
import weakref

import pytest

from wellset import Control, Function, MessageCode, Number

KNAPSACK = "{ take(1..60) }. total(S) :- S = #sum { I*I*I+7,I : take(I) }. :- total(S), S < 100000."
PAIRS = "{ at(G,1..2) } = 1 :- G = 1..3. with(G,H) :- at(G,T), at(H,T), G < H. :- with(1,2). #show at/2."
WITH = Function("with", [Number(1), Number(3)])


def grounded(text, *arguments, **keywords):
    control = Control(arguments, **keywords)
    control.add("base", [], text)
    control.ground()
    return control


def test_a_model_has_a_sum_that_was_never_grounded():
    control = grounded(KNAPSACK, profile=True)
    assert len(list(control.symbolic_atoms.by_signature("take", 1))) == 60
    with control.solve(yield_=True) as models:
        model = next(iter(models))
        shown = model.symbols(shown=True)
        assert sorted(model.symbols(atoms=True)) == sorted(shown)
    total = sum(atom.arguments[0].number ** 3 + 7 for atom in shown if atom.name == "take")
    assert [atom for atom in shown if atom.name == "total"] == [Function("total", [Number(total)])]
    assert any("deferred" in treatment for _, treatment in control.profile.treatments)
    assert control.profile.rules < 10


@pytest.mark.parametrize("lazy", ["always", "never"])
def test_the_atoms_of_a_helper_are_there_when_they_are_asked_for(lazy):
    assert len(grounded(PAIRS, f"--lazy={lazy}").symbolic_atoms) == 9
    assert WITH in grounded(PAIRS, f"--lazy={lazy}").symbolic_atoms

    values = []

    def exclude(model):
        values.append(model.contains(WITH))
        model.context.add_nogood([(WITH, values[0])])

    grounded(PAIRS, "0", f"--lazy={lazy}").solve(on_model=exclude)
    assert len(values) == 3 and values.count(values[0]) == 1


def test_the_logger_hears_of_a_large_rule_while_it_is_grounded():
    messages = []

    def log(code, message):
        messages.append((code, message))
        raise KeyError("stop")

    control = Control(["--lazy=never"], logger=log)
    control.add("base", [], "{ p(1..1000) }. :- p(X), p(Y), p(Z), X*Y != Z.")
    with pytest.raises(KeyError):
        control.ground()
    assert messages[0][0] == MessageCode.Other and "about 1 billion instances" in messages[0][1]


def test_a_logger_that_refers_to_its_control_is_freed():
    class Owner:
        def __init__(self):
            self.control = Control(logger=self.log)

        def log(self, code, message):
            pass

    owner = weakref.ref(Owner())
    gc.collect()
    assert owner() is None
