"""The backend, observers, writers and theory atoms."""

import pytest
from support import Mine, grounded, models

from wellset import BackendType, Control, Function, Number, TheoryTermType, TruthValue

THEORY = "#theory t { term { + : 1, binary, left }; &sum/0 : term, {<=}, term, any }."


class Copier:
    """Gives what it observes to the backend of another control."""

    def __init__(self, backend):
        self.backend = backend
        self.rule = lambda choice, head, body: backend.add_rule(head, body, choice)
        self.minimize = backend.add_minimize
        self.names = {}

    def weight_rule(self, choice, head, lower_bound, body):
        self.backend.add_weight_rule(head, lower_bound, body, choice)

    def output_atom(self, symbol, atom):
        self.names[str(symbol)] = atom


def test_the_backend_adds_rules_that_later_rules_can_read():
    control = Control(["0"])
    with control.backend() as backend:
        a, b, c = (backend.add_atom(Function("p", [Number(n)])) for n in (1, 2, 3))
        backend.add_rule([a, b], choice=True)
        backend.add_weight_rule([c], 3, [(a, 1), (b, 2)])
        backend.add_rule([], [-c])
        backend.add_external(backend.add_atom(Function("e")), TruthValue.True_)
    control.add("q(X) :- p(X), X > 2, e. #show q/1.")
    control.ground()
    assert models(control) == ["q(3)"]


def test_the_backend_refuses_bad_numbers_and_late_use():
    control = Control()
    with control.backend() as backend:
        for head, body in (([0], []), ([-1], []), ([1], [0]), ([2**31 - 1], [])):
            with pytest.raises(RuntimeError):
                backend.add_rule(head, body)
    with pytest.raises(RuntimeError):
        backend.add_atom()
    assert models(control) == [""]


def test_the_observed_program_has_the_same_models():
    program = "f. 1 { a; b; c } 2. d | e :- a, f. g :- #sum { 2 : a; 3 : d } >= 4."
    copy = Control(["0"])
    with copy.backend() as backend:
        copier = Copier(backend)
        control = Control(["0"])
        control.register_observer(copier)
        control.add(program)
        control.ground()
    with copy.solve(yield_=True) as handle:
        names = sorted(copier.names.items())
        found = [[name for name, atom in names if atom == 0 or model.is_true(atom)] for model in handle]
    assert sorted(map(" ".join, found)) == models(control) == models(grounded(program))


def test_an_observer_hears_the_steps():
    calls = []

    class Observer:
        def __getattr__(self, name):
            return lambda *_: calls.append(name)

    control = Control()
    control.register_observer(Observer())
    control.add("{ a }. #program later. #external b.")
    for part in ("base", "later"):
        control.ground([(part, [])])
        control.solve()
    assert calls[:2] == ["init_program", "begin_step"]
    assert calls.count("begin_step") == calls.count("end_step") == 2
    assert calls.index("rule") < calls.index("end_step") < calls.index("external")


def test_an_exception_of_an_observer_comes_out_as_itself():
    class Observer:
        def rule(self, *_):
            raise Mine()

    control = Control()
    control.register_observer(Observer())
    control.add("{ a }.")
    with pytest.raises(Mine):
        control.ground()


def test_a_written_program_can_be_loaded(tmp_path):
    file = str(tmp_path / "program.aspif")
    control = Control()
    control.register_backend(BackendType.Aspif, file)
    control.add(THEORY + "{ a }. &sum { x+1 : a } <= 2.")
    control.ground()
    control.solve()
    loaded = Control(["0"])
    loaded.load_aspif([file])
    assert list(map(str, loaded.theory_atoms)) == ["&sum{(x+1): a}<=2"]
    assert models(loaded) == ["", "a"]


def test_theory_atoms_have_their_parts():
    control = grounded(THEORY + "{ a(1) }. &sum { x(X)+1, [X] : a(X) } <= 2.")
    (atom,) = control.theory_atoms
    (element,) = atom.elements
    total, sequence = element.terms
    assert (atom.term.name, atom.guard[0], atom.guard[1].number) == ("sum", "<=", 2)
    assert element.condition == [control.symbolic_atoms[Function("a", [Number(1)])].literal]
    assert (total.name, list(map(str, total.arguments))) == ("+", ["x(1)", "1"])
    assert sequence.type == TheoryTermType.List
    control.solve()
    assert list(control.theory_atoms) == []


def test_the_backend_adds_theory_atoms():
    control = Control()
    with control.backend() as backend:
        term = backend.add_theory_term_function("f", [backend.add_theory_term_number(1)])
        element = backend.add_theory_element([term], [])
        backend.add_theory_atom(backend.add_theory_term_string("a"), [element], 0)
        with pytest.raises(RuntimeError):
            backend.add_theory_element([99], [])
    assert list(map(str, control.theory_atoms)) == ["&a{f(1)}"]


def test_an_observer_hears_the_atom_of_a_preserved_fact():
    heard = []

    class Observer:
        def rule(self, choice, head, body):
            heard.append(list(head))

        def output_atom(self, symbol, atom):
            heard.append((str(symbol), atom))

    control = Control(["--preserve-facts=symtab"])
    control.register_observer(Observer())
    control.add("a.")
    control.ground()
    assert heard == [[1], ("a", 1)] and control.symbolic_atoms[Function("a")].literal == 1
    assert models(control) == ["a"]


def test_an_observer_hears_the_rest_after_its_exception():
    heads = []

    class FailsOnce:
        def rule(self, choice, head, body):
            heads.append(head)
            if len(heads) == 1:
                raise KeyError

    control = Control()
    control.register_observer(FailsOnce())
    control.add("a. b. c.")
    with pytest.raises(KeyError):
        control.ground()
    control.solve()
    assert sorted(heads) == [[1], [2], [3]]


def test_the_other_observers_hear_the_event_at_which_one_has_failed():
    heads = []

    class Fails:
        def rule(self, choice, head, body):
            if head == [1]:
                raise KeyError

    class Listens:
        def rule(self, choice, head, body):
            heads.append(head)

    control = Control()
    control.register_observer(Fails())
    control.register_observer(Listens())
    control.add("a. b.")
    with pytest.raises(KeyError):
        control.ground()
    control.solve()
    assert sorted(heads) == [[1], [2]]


def test_a_control_can_solve_after_an_observer_has_failed_at_the_end_of_a_step():
    failures = [Mine()]

    class FailsOnce:
        def end_step(self):
            if failures:
                raise failures.pop()

    control = Control(["0"])
    control.register_observer(FailsOnce())
    control.add("{ a }.")
    control.ground()
    with pytest.raises(Mine):
        control.solve()
    assert models(control) == ["", "a"]
